//! A take that is heard over the engine's sound and outside any take. A thread of its own reads it from the disk, at
//! the device's rate, into a ring.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use rtrb::{Consumer, Producer, RingBuffer};
use syncline_engine::Frame;
use syncline_files::{Error, Excerpt, Resampler, Trim};

use super::preview::FADE;
use crate::threads::{lock, spawn};

/// The ring holds 2.7 s at 48 kHz, in 1 MB.
const PACKET: usize = 256;
const PACKETS: usize = 512;
/// How often a reader with nothing to do looks for room in the ring.
const PAUSE: Duration = Duration::from_millis(5);

/// What is to be played. Each has the next serial number, by which the sound of earlier ones is known.
#[derive(Clone)]
struct Cue {
    serial: u32,
    path: PathBuf,
    trim: Trim,
    from: f64,
}

struct Packet {
    serial: u32,
    rate: u32,
    /// The second of the file at which it begins.
    place: f64,
    /// The last packet of a cue has none.
    length: usize,
    frames: [Frame; PACKET],
}

#[derive(Default)]
struct Shared {
    /// Those of the newest cue, and of the last that was played to its end.
    serial: AtomicU32,
    ended: AtomicU32,
    is_stopped: AtomicBool,
    /// The bits of a second of the file.
    position: AtomicU64,
    /// The device's, once the callback has run.
    rate: AtomicU32,
    /// The callback never looks here.
    problem: Mutex<Option<Error>>,
}

/// The owner's side. Dropping it stops the sound, and so does a panic; neither can be taken back.
pub struct Playback {
    shared: Arc<Shared>,
    cues: Sender<Cue>,
}

impl Playback {
    /// It is silent until the instrument has been given the head, and something has been cued.
    pub fn new() -> (Self, Playhead) {
        let (shared, (cues, cued)) = (Arc::<Shared>::default(), crossbeam_channel::unbounded());
        let (feed, packets) = RingBuffer::new(PACKETS);
        let reader = Reader { shared: shared.clone(), cued, feed };
        spawn("playback", || reader.run());
        (Self { shared: shared.clone(), cues }, Playhead { shared, packets, offset: 0, gain: 0.0 })
    }

    /// Plays the take at `path`, `from` this second of the file to the end of the `trim`, in place of any other.
    pub fn cue(&self, path: &Path, trim: Trim, from: f64) {
        let serial = self.shared.serial.fetch_add(1, Relaxed) + 1;
        self.shared.position.store(from.to_bits(), Relaxed);
        let _ = self.cues.send(Cue { serial, path: path.into(), trim, from });
    }

    /// The second of the file that it has come to.
    pub fn seconds(&self) -> f64 {
        f64::from_bits(self.shared.position.load(Relaxed))
    }

    /// Whether it has come to the end.
    pub fn has_ended(&self) -> bool {
        self.shared.ended.load(Relaxed) == self.shared.serial.load(Relaxed)
    }

    /// Whether a panic has stopped it, or something else is heard in its place.
    pub fn is_stopped(&self) -> bool {
        self.shared.is_stopped.load(Relaxed)
    }

    /// Why the take could not be read to its end.
    pub fn problem(&self) -> Option<Error> {
        lock(&self.shared.problem).take()
    }
}

impl Drop for Playback {
    fn drop(&mut self) {
        self.shared.is_stopped.store(true, Relaxed);
    }
}

/// The callback's side.
pub struct Playhead {
    shared: Arc<Shared>,
    packets: Consumer<Packet>,
    /// The frames of the first packet that have been played.
    offset: usize,
    gain: f32,
}

impl Playhead {
    pub(super) fn stop(&self) {
        self.shared.is_stopped.store(true, Relaxed);
    }

    /// Sound that is no longer wanted fades out, and the rest of it is then passed over. If the disk falls behind,
    /// the take waits for it.
    pub(super) fn add_to(&mut self, mut frames: &mut [Frame], rate: u32) {
        let (shared, pace) = (&*self.shared, 1.0 / (FADE * rate as f32));
        shared.rate.store(rate, Relaxed);
        while !frames.is_empty() {
            let Ok(packet) = self.packets.peek() else { return self.gain = 0.0 };
            let is_wanted = packet.serial == shared.serial.load(Relaxed)
                && packet.rate == rate
                && !shared.is_stopped.load(Relaxed);
            let is_heard = is_wanted || self.gain > 0.0;
            let rest = &packet.frames[self.offset..packet.length];
            let now = frames.split_off_mut(..if is_heard { rest.len().min(frames.len()) } else { 0 });
            for (frame, sound) in now.into_iter().flatten().zip(rest) {
                self.gain = (self.gain + if is_wanted { pace } else { -pace }).clamp(0.0, 1.0);
                *frame = [frame[0] + self.gain * sound[0], frame[1] + self.gain * sound[1]];
                self.offset += 1;
            }
            if is_wanted {
                shared
                    .position
                    .store((packet.place + self.offset as f64 / f64::from(rate)).to_bits(), Relaxed);
                if packet.length == 0 {
                    shared.ended.store(packet.serial, Relaxed);
                }
            }
            if self.offset == packet.length || !is_heard {
                self.offset = 0;
                let _ = self.packets.pop();
            }
        }
    }
}

impl Drop for Playhead {
    fn drop(&mut self) {
        self.stop();
    }
}

struct Reader {
    shared: Arc<Shared>,
    cued: Receiver<Cue>,
    feed: Producer<Packet>,
}

/// Why a cue was not played out.
enum Break {
    Cued(Cue),
    Closed,
    Failed(Error),
}

impl Reader {
    fn run(mut self) {
        let mut next = self.cued.recv().ok();
        while let Some(cue) = next {
            // A scrub sends more cues than are worth reading.
            let cue = self.cued.try_iter().last().unwrap_or(cue);
            next = match self.play(&cue) {
                Break::Cued(cue) => Some(cue),
                Break::Closed => None,
                Break::Failed(error) => {
                    *lock(&self.shared.problem) = Some(error);
                    self.shared.ended.store(cue.serial, Relaxed);
                    self.cued.recv().ok()
                }
            };
        }
    }

    fn play(&mut self, cue: &Cue) -> Break {
        let rate = self.shared.rate.load(Relaxed);
        let mut outcome = if rate > 0 { self.stream(cue, rate) } else { Ok(()) };
        loop {
            match outcome {
                Ok(()) if self.shared.ended.load(Relaxed) == cue.serial => {
                    return self.cued.recv().map_or(Break::Closed, Break::Cued);
                }
                Ok(()) => outcome = self.heed(cue, rate, PAUSE),
                Err(cause) => return cause,
            }
        }
    }

    fn stream(&mut self, cue: &Cue, rate: u32) -> Result<(), Break> {
        let mut excerpt = Excerpt::open(&cue.path, cue.trim, cue.from).map_err(Break::Failed)?;
        let (mut resampler, mut place) = (Resampler::new(excerpt.rate(), rate), excerpt.position());
        let mut send = |sound: &[Frame]| {
            self.heed(cue, rate, Duration::ZERO)?;
            while self.feed.is_full() {
                self.heed(cue, rate, PAUSE)?;
            }
            let mut frames = [[0.0; 2]; PACKET];
            frames[..sound.len()].copy_from_slice(sound);
            let _ = self.feed.push(Packet { serial: cue.serial, rate, place, length: sound.len(), frames });
            place += sound.len() as f64 / f64::from(rate);
            Ok(())
        };
        while let frames @ [_, ..] = excerpt.read().map_err(Break::Failed)? {
            resampler.push(frames).chunks(PACKET).try_for_each(&mut send)?;
        }
        resampler.finish().chunks(PACKET).chain([&[][..]]).try_for_each(send)
    }

    /// Waits so long for a reason not to go on with a `cue` at this `rate`.
    fn heed(&self, cue: &Cue, rate: u32, wait: Duration) -> Result<(), Break> {
        match self.cued.recv_timeout(wait) {
            Ok(next) => Err(Break::Cued(next)),
            Err(RecvTimeoutError::Disconnected) => Err(Break::Closed),
            Err(_) if self.shared.is_stopped.load(Relaxed) => Err(Break::Closed),
            Err(_) if self.shared.rate.load(Relaxed) != rate => Err(Break::Cued(Cue {
                from: f64::from_bits(self.shared.position.load(Relaxed)),
                ..cue.clone()
            })),
            Err(_) => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fs::File;
    use std::time::Instant;

    use syncline_files::{SampleFormat, WavWriter};
    use syncline_testing::assert_says;
    use syncline_testing::signal::{channel, error_db, sharpest_bend, sine};

    use super::*;

    const HZ: [f64; 2] = [110.0, 330.0];

    fn write_take(folder: &Path, rate: u32) -> PathBuf {
        let (path, [left, right]) = (folder.join("take.wav"), HZ.map(|hz| sine(hz, 0.5, rate, 1.0)));
        let mut wav = WavWriter::new(File::create(&path).unwrap(), rate, 2, SampleFormat::F32).unwrap();
        wav.write(&Vec::from_iter(left.into_iter().zip(right).flat_map(Frame::from))).unwrap();
        wav.finish().map(|_| path).unwrap()
    }

    /// Plays until the reader has begun on this rate and this cue, and has filled the ring so far that it cannot
    /// fall behind; and then `count` frames more.
    fn hear(head: &mut Playhead, rate: u32, count: usize) -> Vec<Frame> {
        let (deadline, mut heard) = (Instant::now() + Duration::from_secs(60), Vec::new());
        head.add_to(&mut [], rate);
        while heard.len() < count {
            let serial = head.shared.serial.load(Relaxed);
            let is_stale =
                head.packets.peek().is_ok_and(|packet| (packet.serial, packet.rate) != (serial, rate));
            if is_stale && head.gain == 0.0 {
                (_, head.offset) = (head.packets.pop(), 0);
            } else if head.packets.slots() >= 3 {
                heard.push([0.0; 2]);
                head.add_to(heard.last_chunk_mut::<1>().unwrap(), rate);
            } else {
                assert!(Instant::now() < deadline, "nothing came");
                std::thread::sleep(PAUSE);
            }
        }
        heard
    }

    #[test]
    fn both_sides_are_heard_at_their_pitch_from_where_they_are_cued() {
        let folder = tempfile::tempdir().unwrap();
        for rate in [22_050, 48_000, 96_000] {
            let ((playback, mut head), path) = (Playback::new(), write_take(folder.path(), rate));
            playback.cue(&path, Trim::default(), 0.2);
            let heard = hear(&mut head, 48_000, 9600);
            for (side, hz) in HZ.into_iter().enumerate() {
                let wanted = sine(hz, 0.5, 48_000, 0.4);
                assert!(error_db(&channel(&heard, side)[600..], &wanted[10_200..]) < -80.0, "{rate}");
            }
            assert!((playback.seconds() - 0.4).abs() < 1e-6 && !playback.has_ended());
        }
    }

    #[test]
    fn a_jump_does_not_click_and_another_rate_goes_on_from_the_same_place() {
        let folder = tempfile::tempdir().unwrap();
        let ((playback, mut head), path) = (Playback::new(), write_take(folder.path(), 48_000));
        playback.cue(&path, Trim::default(), 0.102);
        let mut heard = hear(&mut head, 48_000, 2000);
        playback.cue(&path, Trim::default(), 0.503);
        heard.extend(hear(&mut head, 48_000, 2400));
        assert!(sharpest_bend(&channel(&heard, 0)) < 0.003);
        assert!((playback.seconds() - 0.543).abs() < 0.002, "{}", playback.seconds());
        hear(&mut head, 8000, 880);
        assert!((playback.seconds() - 0.643).abs() < 0.002, "{}", playback.seconds());
    }

    #[test]
    fn it_ends_at_the_trim_or_with_the_reason_why_it_cannot_be_read() {
        let folder = tempfile::tempdir().unwrap();
        let ((playback, mut head), path) = (Playback::new(), write_take(folder.path(), 44_100));
        let mut play_out = |path: &Path| {
            playback.cue(path, Trim { start: 0.2, end: 0.3, ..Trim::default() }, 0.0);
            let deadline = Instant::now() + Duration::from_secs(60);
            while !playback.has_ended() {
                assert!(Instant::now() < deadline, "it never ended");
                head.add_to(&mut [[0.0; 2]; 1000], 48_000);
                std::thread::yield_now();
            }
        };
        play_out(&path);
        assert!((playback.seconds() - 0.3).abs() < 1e-3 && playback.problem().is_none());
        play_out(&folder.path().join("gone.wav"));
        assert_says(playback.problem().unwrap(), &["gone.wav"]);
    }
}
