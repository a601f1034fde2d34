//! Writing sound files of each type.

use std::fs;
use std::path::Path;

use syncline_engine::Frame;
use syncline_files::{Level, SampleFormat, Sound, SoundOptions, SoundWriter, Written};
use syncline_testing::assert_says;
use syncline_testing::ffmpeg::hear;
use syncline_testing::signal::sine;

use crate::{Scratch, names_in};

fn begin(path: &Path, options: SoundOptions, frames: &[Frame]) -> SoundWriter {
    let mut writer = SoundWriter::create(path, options).unwrap();
    frames.chunks(3000).for_each(|piece| writer.write(piece).unwrap());
    writer
}

fn write(path: &Path, options: SoundOptions, frames: &[Frame]) -> Written {
    begin(path, options, frames).finish(|_| true).unwrap().unwrap()
}

/// A block each of what a predictor finds easy, hard and impossible, in every relation between the sides.
fn trials() -> Vec<Frame> {
    let (mut rng, tone) = (fastrand::Rng::with_seed(3), sine(440.0, 0.7, 48_000, 0.1));
    let mut frame = |n: usize| {
        let (noise, tone, flip) = (2.0 * rng.f32() - 1.0, tone[n % 4096], [1.0, -1.0][n % 2]);
        match n / 4096 {
            0 => [tone, 0.5 * tone + 1e-3 * noise],
            1 => [noise, 2.0 * rng.f32() - 1.0],
            2 => [flip, -flip],
            3 => [0.0, if n % 4096 == 77 { 1.0 } else { 0.0 }],
            4 => [2.0 * tone; 2],
            5 => [tone + 0.1 * noise, tone - 0.1 * noise],
            6 => [0.1 * noise + tone, tone],
            _ => [(n % 100) as f32 / 100.0, -1.0],
        }
    };
    (0..8 * 4096).map(&mut frame).collect()
}

#[test]
fn flac_gives_back_every_sample_of_the_wav_file_at_any_length() {
    let (scratch, frames) = (Scratch::new(), trials());
    let [wav, flac] = ["out.wav", "out.flac"].map(|name| scratch.root().join(name));
    for (format, rate) in
        [(SampleFormat::I16, 44_100), (SampleFormat::I24, 384_000), (SampleFormat::I24, 12_345)]
    {
        for length in [1, 2, 3, 9, 64, 4097, 4096 + 320, frames.len()] {
            let mut options = SoundOptions::new(rate, format);
            options.is_mono = length == 64;
            let [wanted, given] = [&wav, &flac].map(|path| {
                write(path, options, &frames[..length]);
                Sound::read(path, 0.0, 100.0).unwrap()
            });
            assert!(given == wanted, "{length} frames of {format:?}");
        }
        assert!(hear(&flac).1.as_flattened() == Sound::read(&wav, 0.0, 100.0).unwrap().samples);
    }
}

#[test]
fn flac_of_a_tone_takes_under_half_the_room() {
    let (scratch, tone) = (Scratch::new(), sine(440.0, 0.5, 48_000, 1.0));
    let path = scratch.root().join("out.flac");
    let frames = Vec::from_iter(tone.iter().zip(&tone[20..]).map(|(&left, &right)| [left, right]));
    write(&path, SoundOptions::new(48_000, SampleFormat::I24), &frames);
    assert!(fs::metadata(path).unwrap().len() < 3 * frames.len() as u64);
}

#[test]
fn an_mp3_of_noise_has_its_true_peak_although_each_coding_moves_it() {
    let (scratch, mut options) = (Scratch::new(), SoundOptions::new(44_100, SampleFormat::I24));
    let path = scratch.root().join("out.mp3");
    options.level = Some(Level::TruePeak(-1.0));
    for mut rng in (0..4).map(fastrand::Rng::with_seed) {
        let frames = Vec::from_iter((0..20_000).map(|_| [rng.f32() - 0.5, rng.f32() - 0.5]));
        let (written, (heard, _)) = (write(&path, options, &frames), hear(&path));
        assert!(written.shortfall.is_none() && (heard.true_peak + 1.0).abs() < 0.3, "{written:?} {heard:?}");
    }
    assert_eq!(names_in(scratch.root()), ["out.mp3"]);
}

#[test]
fn a_file_that_is_stopped_or_may_not_replace_another_leaves_things_as_they_were() {
    let frames = trials();
    for name in ["out.wav", "out.flac", "out.mp3"] {
        let (scratch, mut options) = (Scratch::new(), SoundOptions::new(48_000, SampleFormat::I24));
        let path = scratch.root().join(name);
        (options.level, options.may_replace) = (Some(Level::Loudness(-20.0)), false);
        drop(begin(&path, options, &frames));
        assert_eq!(begin(&path, options, &frames).finish(|share| share < 0.5), Ok(None));
        assert!(names_in(scratch.root()).is_empty());

        let writer = begin(&path, options, &frames[..5000]);
        scratch.write(name, "came meanwhile");
        assert_says(writer.finish(|_| true).unwrap_err(), &[name, "already"]);
        assert!(SoundWriter::create(&path, options).is_err());
        assert_eq!(
            (names_in(scratch.root()), fs::read(path).unwrap()),
            (vec![name.into()], b"came meanwhile".into())
        );
    }
}
