//! What the live tests share.

use std::ops::Deref;
use std::path::Path;
use std::process::Command;
use std::sync::MutexGuard;

use syncline_files::MidiWriter;
use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::{Jack, JackCapture, JackKeyboard, Process, Pulse, alone, wait_until};
use syncline_testing::signal::{Spectrum, cents, peak};

pub(crate) const MIDI_IN: &str = "syncline:midi_in";
pub(crate) const OUTPUTS: [&str; 2] = ["syncline_out:out_0", "syncline_out:out_1"];
pub(crate) const PLAYING: &str = "Playing through";
/// A plain sine with a short release.
pub(crate) const SINE: [&str; 6] =
    ["--patch", "init", "--set", "slave.wave=sine", "--set", "env1.release=0.01"];
pub(crate) const A4: &[u8] = &[0x90, 69, 100];

/// A sandbox, and the only real-time test that is running.
pub(crate) struct Rig {
    sandbox: Sandbox,
    _alone: MutexGuard<'static, ()>,
}

impl Deref for Rig {
    type Target = Sandbox;

    fn deref(&self) -> &Sandbox {
        &self.sandbox
    }
}

impl Rig {
    pub(crate) fn new() -> Self {
        Self { _alone: alone(), sandbox: Sandbox::new(env!("CARGO_BIN_EXE_syncline")) }
    }

    pub(crate) fn headless(&self, arguments: &[&[&str]]) -> Command {
        self.syncline(&[&["--headless"], &arguments.concat()[..]].concat())
    }

    /// Starts `syncline --headless`, and waits until it has settled on a device or on none.
    pub(crate) fn play(&self, arguments: &[&[&str]]) -> Process {
        settled(&mut self.headless(arguments))
    }
}

pub(crate) fn settled(command: &mut Command) -> Process {
    let mut syncline = Process::start(command);
    wait_until("a device", || {
        assert!(syncline.is_running());
        [PLAYING, "No sound output", "There is no sound device"]
            .iter()
            .any(|words| syncline.said().contains(words))
    });
    syncline
}

/// A keyboard and a listener on the instrument's ports.
pub(crate) fn plug_in<'a>(jack: &'a Jack) -> (JackKeyboard<'a>, JackCapture<'a>) {
    (jack.keyboard(Some(MIDI_IN)), jack.capture(OUTPUTS))
}

pub(crate) fn read_wav(path: &Path) -> (Vec<[f32; 2]>, u32) {
    let mut reader = hound::WavReader::open(path).unwrap();
    let spec = reader.spec();
    assert_eq!(spec.channels, 2);
    let full_scale = (1u32 << (spec.bits_per_sample - 1)) as f32;
    let samples: Vec<f32> = match spec.sample_format {
        hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
        hound::SampleFormat::Int => {
            reader.samples::<i32>().map(|sample| sample.unwrap() as f32 / full_scale).collect()
        }
    };
    (samples.as_chunks().0.to_vec(), spec.sample_rate)
}

/// Whether the strongest tone is clearly there, and within a cent of `hz`.
pub(crate) fn is_tone(samples: &[f32], rate: u32, hz: f64) -> bool {
    peak(samples) > 0.01 && cents(Spectrum::of(samples, rate).strongest(20.0, 20_000.0), hz).abs() < 1.0
}

#[track_caller]
pub(crate) fn wait_for_tone(capture: &JackCapture, rate: u32, hz: f64) {
    wait_until(&format!("{hz} Hz"), || is_tone(&capture.listen(0.25), rate, hz));
}

#[track_caller]
pub(crate) fn wait_for_silence(capture: &JackCapture) {
    wait_until("silence", || peak(&capture.listen(0.25)) == 0.0);
}

/// The first frame of each sound that follows at least 10 ms of silence at 48 kHz.
pub(crate) fn onsets(frames: &[[f32; 2]]) -> Vec<usize> {
    let sounding: Vec<_> = (0..frames.len()).filter(|&index| frames[index][0].abs() > 1e-5).collect();
    let later = sounding.windows(2).filter(|pair| pair[1] - pair[0] > 480).map(|pair| pair[1]);
    sounding.first().copied().into_iter().chain(later).collect()
}

/// Short notes of one key, at these frames.
pub(crate) fn taps(key: u8, frames: &[u32]) -> Vec<(u32, Vec<u8>)> {
    frames
        .iter()
        .flat_map(|&frame| [(frame, vec![0x90, key, 100]), (frame + 1000, vec![0x80, key, 0])])
        .collect()
}

/// The options that hold A4 for ten minutes.
pub(crate) fn held_note(rig: &Rig) -> [&'static str; 2] {
    let mut song = MidiWriter::new(std::fs::File::create(rig.path("held.mid")).unwrap(), 120.0).unwrap();
    song.push(0.0, A4);
    song.finish(600.0).unwrap();
    ["--play", "held.mid"]
}

#[track_caller]
pub(crate) fn wait_for_held_note(pulse: &Pulse, sink: &str) {
    wait_until("the held note", || is_tone(&pulse.listen(sink, 0.25), Pulse::RATE, 440.0));
}
