//! Decoding sound files.

use std::f64::consts::TAU;
use std::io::Cursor;

use syncline_files::{SampleFormat, Sound, WavWriter};
use syncline_testing::fixture;
use syncline_testing::signal::{error_db, peak, rms, sine};

use crate::{Scratch, assert_says, expectations};

#[crate::corpus::test]
fn every_file_of_the_corpus_decodes_as_libsndfile_reads_it() {
    let (folder, expected) = expectations("audio");
    let mut wrong = Vec::new();
    for (name, expected) in expected {
        let number = |key: &str| expected[key].as_f64().unwrap();
        let near = |value: f64, expected: f64| (value - expected).abs() <= 2e-7 * expected.abs().max(1.0);
        let is_right = Sound::read(&folder.join(&name), 0.0, f64::INFINITY).map(|sound| {
            let listed = expected["samples"].as_array().into_iter().flatten();
            [f64::from(sound.rate), sound.channels as f64, sound.mono().len() as f64]
                == ["rate", "channels", "frames"].map(number)
                && near(peak(&sound.samples), number("peak"))
                && near(rms(&sound.samples), number("rms"))
                && listed.zip(&sound.samples).all(|(listed, &x)| near(x.into(), listed.as_f64().unwrap()))
        });
        wrong.extend((is_right != Ok(true)).then(|| format!("{name}: {is_right:?}")));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_stretch_of_each_format_starts_on_its_sample() {
    for (name, rate) in [
        ("sweep.flac", 22_050),
        ("sweep.mp3", 22_050),
        ("sweep.ogg", 22_050),
        ("sweep.m4a", 22_050),
        ("sweep.caf", 22_050),
        ("sweep.opus", 48_000),
        ("sweep-adpcm.wav", 22_050),
        ("sweep-video.mp4", 22_050),
        ("sweep-video.mov", 22_050),
        ("sweep-video.webm", 48_000),
        ("sweep-fragments.mp4", 22_050),
    ] {
        assert!(Sound::EXTENSIONS.contains(&name.rsplit('.').next().unwrap()));
        for (start, has_more) in [(0.0, true), (1.2, true), (1.8, false)] {
            let sound = Sound::read(&fixture(name), start, 0.5).unwrap();
            assert_eq!((sound.rate, sound.channels, sound.has_more), (rate, 1, has_more), "{name}");
            let frames = if has_more { rate / 2 } else { rate / 5 } as usize;
            // Some containers do not say how much of the last packet is padding.
            let padding = if has_more || name.ends_with(".mp3") { 0 } else { 2048 };
            assert!((frames..=frames + padding).contains(&sound.samples.len()), "{name} from {start} s");
            // The codecs are lossy. Being out by one sample at 22,050 Hz would give −21 dB or worse.
            let error = error_db(&sound.samples[..frames], &sweep(start, rate, frames));
            assert!(error < -24.0, "{name} from {start} s: {error} dB");
        }
    }
}

#[test]
fn quicktime_pcm_is_big_endian_unless_it_says_otherwise() {
    let sound = Sound::read(&fixture("sweep-start.mov"), 0.0, 1.0).unwrap();
    assert!(error_db(&sound.samples, &sweep(0.0, 22_050, sound.samples.len())) < -40.0);
}

fn sweep(start: f64, rate: u32, frames: usize) -> Vec<f64> {
    let times = (0..frames).map(|frame| start + frame as f64 / f64::from(rate));
    times.map(|t| 0.5 * (TAU * (200.0 * t + 200.0 * t * t)).sin()).collect()
}

#[test]
fn the_delay_in_apples_tag_is_taken_off_as_an_edit_lists_is() {
    let atom = |name: &[u8], body: &[u8]| [&(body.len() as u32 + 8).to_be_bytes(), name, body].concat();
    let text = atom(b"data", b"\0\0\0\x01\0\0\0\0 00000000 00000400 000003BC 000000000000AC44");
    let tag = [atom(b"mean", b"\0\0\0\0com.apple.iTunes"), atom(b"name", b"\0\0\0\0iTunSMPB"), text].concat();
    let tags = atom(b"udta", &atom(b"meta", &[&[0; 4], &atom(b"ilst", &atom(b"----", &tag))[..]].concat()));

    // The index comes last, so the tags can be added to its end.
    let mut bytes = std::fs::read(fixture("sweep.m4a")).unwrap();
    let place = |name: &[u8]| bytes.windows(4).rposition(|four| four == name).unwrap();
    let (index, edits, old_tags) = (place(b"moov"), place(b"edts"), place(b"udta"));
    for unwanted in [edits, old_tags] {
        bytes[unwanted..][..4].copy_from_slice(b"free");
    }
    let tagged = [&bytes[..index - 4], &atom(b"moov", &[&bytes[index + 4..], &tags].concat())].concat();
    let path = Scratch::new();
    assert_eq!(
        Sound::read(&path.write("memo.m4a", tagged), 0.0, 1.0),
        Sound::read(&fixture("sweep.m4a"), 0.0, 1.0)
    );
}

fn stereo_file(frames: impl Iterator<Item = [f32; 2]>) -> Vec<u8> {
    let mut writer = WavWriter::new(Cursor::new(Vec::new()), 48_000, 2, SampleFormat::F32).unwrap();
    writer.write(&frames.flatten().collect::<Vec<_>>()).unwrap();
    writer.finish().unwrap().into_inner()
}

#[test]
fn channels_are_averaged_unless_they_cancel() {
    let (scratch, tone) = (Scratch::new(), sine(440.0, 0.5, 48_000, 0.1));
    for (right, gain) in [(1.0, 1.0), (0.0, 0.5), (-0.9, 1.0)] {
        let path = scratch.write("wrongly named.mp3", stereo_file(tone.iter().map(|&x| [x, right * x])));
        let expected: Vec<_> = tone.iter().map(|x| gain * x).collect();
        assert_eq!(Sound::read(&path, 0.0, 1.0).unwrap().mono(), expected);
    }
}

#[test]
fn a_cut_file_gives_what_it_has_and_only_finite_samples() {
    let whole = stereo_file(std::iter::repeat_n([0.5, f32::NAN], 48_000));
    let sound = Sound::read(&Scratch::new().write("cut.wav", &whole[..whole.len() / 2]), 0.0, 9.0).unwrap();
    assert!((22_000..=24_000).contains(&sound.mono().len()));
    assert_eq!(peak(&sound.samples), 0.5);
}

#[test]
fn what_cannot_be_read_is_refused_with_the_cause() {
    let scratch = Scratch::new();
    let refusal = |bytes: &[u8]| Sound::read(&scratch.write("x.wav", bytes), 0.0, 1.0).unwrap_err();
    assert_says(refusal(b"just some words, and no sound"), &["x.wav", "not a sound file"]);
    assert_says(refusal(b""), &["x.wav", "not a sound file"]);
    assert_says(refusal(&stereo_file(std::iter::empty())), &["no sound"]);
    assert_says(Sound::read(&fixture("sweep.flac"), 5.0, 1.0).unwrap_err(), &["ends at 2.00 s"]);
    assert_says(Sound::read(&fixture("sweep.flac"), f64::NAN, 1.0).unwrap_err(), &["start"]);
    assert_says(Sound::read(scratch.root(), 0.0, 1.0).unwrap_err(), &["folder"]);
}
