//! The offline commands of the built program.

mod arpeggiator;
mod levels;
mod lists;
mod manual;
mod refusals;
mod render;
mod replay;
mod sets;
mod tone;

use std::fs::File;
use std::ops::Range;

use syncline_files::MidiWriter;
use syncline_testing::sandbox::Sandbox;

fn sandbox() -> Sandbox {
    Sandbox::new(env!("CARGO_BIN_EXE_syncline"))
}

/// The words of a command line that needs no quotes.
fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

/// Writes `song.mid`, which lasts `seconds`.
fn write_song(sandbox: &Sandbox, bpm: f64, events: &[(f64, &[u8])], seconds: f64) {
    let mut writer = MidiWriter::new(File::create(sandbox.path("song.mid")).unwrap(), bpm).unwrap();
    events.iter().for_each(|(seconds, message)| writer.push(*seconds, message));
    writer.finish(seconds).unwrap();
}

/// Writes `song.mid` with one note.
fn write_note(sandbox: &Sandbox, key: u8, seconds: Range<f64>) {
    write_song(
        sandbox,
        120.0,
        &[(seconds.start, &[0x90, key, 100]), (seconds.end, &[0x80, key, 0])],
        seconds.end,
    );
}

/// `out.wav`, as hound reads it.
struct Wav {
    spec: hound::WavSpec,
    /// The first channel.
    samples: Vec<f32>,
}

impl Wav {
    fn read(sandbox: &Sandbox) -> Self {
        let mut reader = hound::WavReader::open(sandbox.path("out.wav")).unwrap();
        let spec = reader.spec();
        let full_scale = 2f32.powi(i32::from(spec.bits_per_sample) - 1);
        let all: Vec<f32> = match spec.sample_format {
            hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
            hound::SampleFormat::Int => {
                reader.samples::<i32>().map(|x| x.unwrap() as f32 / full_scale).collect()
            }
        };
        Self { spec, samples: all.into_iter().step_by(spec.channels.into()).collect() }
    }

    fn seconds(&self) -> f64 {
        self.samples.len() as f64 / f64::from(self.spec.sample_rate)
    }

    fn during(&self, seconds: Range<f64>) -> &[f32] {
        let frame = |seconds: f64| (seconds * f64::from(self.spec.sample_rate)) as usize;
        &self.samples[frame(seconds.start)..frame(seconds.end)]
    }
}
