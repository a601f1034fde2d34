//! The thread that writes a take: the WAV file, and beside it the MIDI file, the patch and the script.

mod chunk;
mod queue;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use syncline_engine::{Engine, Frame, Param, Patch};
use syncline_files::{
    Error, MidiWriter, Result, SCRIPT_EXTENSION, SampleFormat, ScriptWriter, WavWriter, create_new,
    create_take, write_new_patch,
};

use crate::hub::Hub;
use crate::midi::Ports;
use crate::status::{Event, Severity, TakeStatus};
pub(crate) use chunk::Chunk;
pub(crate) use queue::{BACKLOG, Take};
use queue::{Feed, clock};

/// How often the files are made whole, which is the most that a crash can cost.
const REFRESH: Duration = Duration::from_millis(200);
/// The most frames in one write.
const BATCH: usize = 1 << 15;
/// How often the system is made to put the sound on the disk itself, against a power cut.
const SYNC: Duration = Duration::from_secs(5);

/// Where a take goes. A name that is taken gets a number.
#[derive(Clone)]
pub(crate) enum Destination {
    /// Under a dated name.
    Folder(PathBuf),
    File(PathBuf),
}

/// How a take begins.
pub(crate) struct Opening {
    pub(crate) destination: Destination,
    pub(crate) format: SampleFormat,
    pub(crate) patch: Arc<Patch>,
    pub(crate) state: Ports,
    /// Whether it is being played now, as opposed to captured.
    pub(crate) live: bool,
}

/// Writes until the feed ends or the disk fails, and tells the user how it went.
pub(crate) fn run(hub: &Hub, opening: Opening, feed: &Feed) {
    // By default a limit on file size kills the process, where it should only stop the take.
    #[cfg(unix)]
    // SAFETY: ignoring a signal runs none of our code.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    let Ok(first) = feed.chunks.recv() else { return };
    let mut writer = match Writer::create(hub, opening, first.rate) {
        Ok(writer) => writer,
        Err(error) => {
            crate::threads::lock(&feed.progress).failed = true;
            return hub.tell(Severity::Error, format!("Nothing can be recorded: {error}."));
        }
    };
    writer.add(&first);
    let outcome = writer.follow(feed);
    crate::threads::lock(&feed.progress).failed = outcome.is_err();
    writer.finish(outcome);
}

struct Writer<'a> {
    hub: &'a Hub,
    wav: WavWriter<File>,
    path: PathBuf,
    rate: u32,
    /// Sound that is not written yet.
    batch: Vec<Frame>,
    midi: Option<(MidiWriter<File>, PathBuf)>,
    script: Option<(ScriptWriter<File>, PathBuf)>,
    state: Ports,
    /// Where sound was first lost, and how much in all, in seconds.
    lost: Option<(f64, f64)>,
    syncing: (Instant, Option<JoinHandle<()>>),
}

impl<'a> Writer<'a> {
    fn create(hub: &'a Hub, opening: Opening, rate: u32) -> Result<Self> {
        let (file, path) = match &opening.destination {
            Destination::Folder(folder) => create_take(folder),
            Destination::File(path) => create_new(path),
        }?;
        let wav = WavWriter::new(file, rate, 2, opening.format).map_err(|error| discard(&path, &error))?;
        if opening.live {
            hub.tell(Severity::Info, format!("Recording to {}.", path.display()));
        }

        let midi = create_new(&path.with_extension("mid")).and_then(|(file, path)| {
            let bpm = opening.patch.sound(0).values[Param::CLOCK_TEMPO].into();
            let mut midi = MidiWriter::new(file, bpm).map_err(|error| discard(&path, &error))?;
            opening
                .state
                .send(|state, send| state.restore(send), |it| midi.push_on(it.port, 0.0, it.bytes()));
            Ok((midi, path))
        });
        let patch = write_new_patch(&path.with_extension("toml"), &opening.patch);
        let script = create_new(&path.with_extension(SCRIPT_EXTENSION))
            .map(|(file, path)| (ScriptWriter::new(file, rate), path));
        let companions = [
            ("mid", midi.as_ref().map(|(_, path)| path)),
            ("toml", patch.as_ref()),
            (SCRIPT_EXTENSION, script.as_ref().map(|(_, path)| path)),
        ];
        for (extension, outcome) in companions {
            match outcome {
                Ok(written) if *written == path.with_extension(extension) => {}
                Ok(written) => hub.tell(
                    Severity::Warning,
                    format!("A name was taken, so the take has {} beside it.", written.display()),
                ),
                Err(error) => hub.tell(Severity::Error, format!("The take goes on without {error}.")),
            }
        }
        let (batch, syncing) = (Vec::new(), (Instant::now(), None));
        Ok(Self {
            hub,
            wav,
            path,
            rate,
            batch,
            midi: midi.ok(),
            script: script.ok(),
            state: opening.state,
            lost: None,
            syncing,
        })
    }

    fn seconds(&self, frames_ahead: usize) -> f64 {
        (self.wav.frames() + frames_ahead as u64) as f64 / f64::from(self.rate)
    }

    fn add(&mut self, chunk: &Chunk) {
        for &(frame, message) in &chunk.midi {
            // A note stands in the MIDI file where it is heard in the WAV file.
            let seconds = self.seconds(self.batch.len() + frame as usize + Engine::LATENCY);
            self.state.follow(message);
            if let Some((midi, _)) = &mut self.midi {
                midi.push_on(message.port, seconds, message.bytes());
            }
        }
        if let Some((script, _)) = &mut self.script {
            let start = (self.wav.frames() + self.batch.len() as u64) as i64;
            chunk.cues.iter().for_each(|(frame, cue)| script.push(start + frame, cue));
        }
        if chunk.lost {
            let start = self.seconds(self.batch.len());
            self.lost.get_or_insert((start, 0.0)).1 += chunk.seconds();
        }
        self.batch.extend(&chunk.sound);
        self.batch.resize(self.batch.len() + chunk.frames - chunk.sound.len(), Frame::default());
    }

    fn follow(&mut self, feed: &Feed) -> std::io::Result<()> {
        loop {
            self.write()?;
            let written =
                TakeStatus { path: self.path.clone(), seconds: self.seconds(0), bytes: self.wav.bytes() };
            crate::threads::lock(&feed.progress).written = written;
            let deadline = Instant::now() + REFRESH;
            while self.batch.len() < BATCH {
                match feed.chunks.recv_deadline(deadline) {
                    Ok(chunk) => self.add(&chunk),
                    Err(error) if error.is_timeout() => break,
                    Err(_) => return self.write(),
                }
            }
        }
    }

    fn write(&mut self) -> std::io::Result<()> {
        // It goes first, since it needs little room. What fails now waits for the next try, and is reported at the end.
        if let Some((script, _)) = &mut self.script {
            let _ = script.refresh((self.wav.frames() + self.batch.len() as u64) as i64);
        }
        self.wav.write(self.batch.as_flattened())?;
        self.batch.clear();
        self.wav.refresh()?;
        if let Some((midi, _)) = &mut self.midi {
            let _ = midi.refresh();
        }
        // Syncing can take seconds, so it has a thread of its own.
        if self.syncing.0.elapsed() > SYNC && self.syncing.1.as_ref().is_none_or(JoinHandle::is_finished) {
            let script = self.script.as_ref().map(|(script, _)| script.get_ref());
            let files: Vec<_> =
                script.into_iter().chain([self.wav.get_ref()]).flat_map(File::try_clone).collect();
            let sync = move || files.iter().for_each(|file| _ = file.sync_data());
            self.syncing = (Instant::now(), Some(crate::threads::spawn("sync", sync)));
        }
        Ok(())
    }

    fn finish(self, outcome: std::io::Result<()>) {
        let seconds = self.seconds(0);
        let Self { hub, wav, path, midi, script, state, lost, .. } = self;
        let (frames, finished) = (wav.frames(), wav.finish());
        let report = |what: &str, path: &Path, written: std::io::Result<File>| {
            if let Err(error) = written.and_then(|file| sync(&file)) {
                hub.tell(
                    Severity::Error,
                    format!("The take's {what} is cut short: {}.", Error::io(path, &error)),
                );
            }
        };
        if let Some((script, path)) = script {
            report("script", &path, script.finish(frames as i64));
        }
        if let Some((mut midi, path)) = midi {
            state.send(|state, send| state.release(send), |it| midi.push_on(it.port, seconds, it.bytes()));
            report("MIDI file", &path, midi.finish(seconds));
        }
        let (length, name) = (clock(seconds), path.display());
        let (severity, text) = match (outcome.and(finished.and_then(|file| sync(&file))), lost) {
            (Err(error), _) => {
                let error = Error::io(&path, &error);
                (Severity::Error, format!("Recording has stopped: {error}. The first {length} is kept."))
            }
            (Ok(()), Some((start, lost))) => {
                let gap = format!("silence stands for {lost:.1} s that were lost, from {}", clock(start));
                (Severity::Error, format!("Saved {name} ({length}), but {gap}."))
            }
            (Ok(()), None) => (Severity::Info, format!("Saved {name} ({length}).")),
        };
        hub.change(|state| {
            state.announce(Event::Saved(path.clone()));
            state.tell(severity, text);
        });
    }
}

/// Some file systems cannot sync, which is no fault in the take.
fn sync(file: &File) -> std::io::Result<()> {
    use std::io::ErrorKind::{InvalidInput, Unsupported};
    file.sync_all()
        .or_else(|error| if matches!(error.kind(), InvalidInput | Unsupported) { Ok(()) } else { Err(error) })
}

/// Removes a new file that could not even be given its header.
fn discard(path: &Path, error: &std::io::Error) -> Error {
    let _ = std::fs::remove_file(path);
    Error::io(path, error)
}

#[cfg(test)]
mod tests {
    use syncline_files::{Library, Settings};

    use super::*;
    use crate::midi::MidiMessage;

    #[test]
    fn a_disk_that_stalls_past_the_backlog_leaves_a_gap_that_is_reported_and_keeps_its_length() {
        const RATE: u32 = 8000;
        let folder = tempfile::tempdir().unwrap();
        let library = Arc::new(Library::new(&[], folder.path()));
        let hub = Hub::new(Patch::default(), library, Settings::default(), None);
        let path = folder.path().join("take.wav");
        let (mut take, feed) = Take::new(path.clone());
        let note = [(0, MidiMessage::key(60, 90).unwrap())];
        for _ in 0..130 {
            take.follow(&hub, Arc::new(Chunk::new(RATE, &[[0.5; 2]; RATE as usize], &note)));
        }
        drop(take);
        let (destination, format) = (Destination::File(path.clone()), SampleFormat::F32);
        let opening =
            Opening { destination, format, patch: Arc::default(), state: Ports::default(), live: false };
        run(&hub, opening, &feed);

        let samples: Vec<f32> =
            hound::WavReader::open(&path).unwrap().samples().map(|sample| sample.unwrap()).collect();
        let seconds: Vec<_> = samples.chunks(2 * RATE as usize).map(|second| second[0]).collect();
        assert_eq!(seconds, [&[0.5; 121][..], &[0.0; 9]].concat());
        let song = syncline_files::Song::read(&path.with_extension("mid")).unwrap();
        assert_eq!(song.events.iter().filter(|event| event.message.is_note_on()).count(), 130);

        let events = &hub.lock().events;
        let told = |words: &str| {
            events.iter().any(|event| matches!(event, Event::Message(m) if m.text.contains(words)))
        };
        assert!(
            told("not keeping up") && told("gap from 2:01") && told("9.0 s that were lost"),
            "{events:?}"
        );
    }
}
