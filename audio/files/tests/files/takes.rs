//! The folder of takes, their marks, and their export.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use syncline_engine::Frame;
use syncline_files::{ErrorKind, Excerpt, Level, Outline, SampleFormat, SoundOptions, Take, Trim, WavWriter};
use syncline_testing::ffmpeg::hear;
use syncline_testing::signal::sine;
use syncline_testing::{assert_says, fixture};

use crate::{Scratch, fixture_text, names_in};

const DATED: &str = "take-2026-03-14-201500";

fn write_wav(scratch: &Scratch, name: &str, rate: u32, channels: u16, samples: &[f32]) -> PathBuf {
    let path = scratch.write(name, "");
    let mut wav = WavWriter::new(File::create(&path).unwrap(), rate, channels, SampleFormat::I24).unwrap();
    wav.write(samples).and_then(|()| wav.finish()).map(|_| path).unwrap()
}

/// The three files that the first release wrote.
fn released_take(scratch: &Scratch, name: &str) -> PathBuf {
    let copy = |from: &str, extension: &str| {
        scratch.write(&format!("{name}.{extension}"), fs::read(fixture(from)).unwrap())
    };
    copy("patch-v1.toml", "toml");
    copy("take-v1.mid", "mid");
    copy("take-v1.wav", "wav")
}

fn list(folder: &Path) -> Vec<Take> {
    Take::list(folder, drop).unwrap()
}

fn heard(path: &Path, trim: Trim, from: f64) -> Vec<Frame> {
    let (mut excerpt, mut frames) = (Excerpt::open(path, trim, from).unwrap(), Vec::new());
    while let piece @ [_, ..] = excerpt.read().unwrap() {
        frames.extend(piece);
    }
    frames
}

#[test]
fn every_wav_file_is_listed_by_its_date_with_what_is_known_of_it() {
    let scratch = Scratch::new();
    assert!(list(&scratch.root().join("none")).is_empty());
    released_take(&scratch, DATED);
    released_take(&scratch, &format!("{DATED}-2"));
    write_wav(&scratch, "microphone-2026-03-15-080000.WAV", 16_000, 1, &[0.5; 8000]);
    scratch.write("take-2001-01-01-000000.wav", "RIFF");
    for other in ["._shadow.wav", "notes.txt", "Deleted/old.wav", "folder.wav/x"] {
        scratch.write(other, "");
    }
    let takes = list(scratch.root());
    let names = ["microphone-2026-03-15-080000", &format!("{DATED}-2"), DATED, "take-2001-01-01-000000"];
    assert_eq!(Vec::from_iter(takes.iter().map(Take::name)), names);
    assert_eq!((takes[0].seconds, &takes[0].patch, takes[0].trim.end), (0.5, &None, 0.5));
    let patch = syncline_files::read_patch(&fixture("patch-v1.toml")).unwrap().name;
    assert_eq!(
        (takes[2].seconds, &takes[2].patch, &*takes[2].date()),
        (0.01, &Some(patch), "14 Mar 2026, 20:15")
    );
    assert_says(takes[3].problem.as_ref().unwrap(), &["take-2001-01-01-000000.wav"]);
}

#[test]
fn of_a_thousand_takes_the_newest_come_before_the_rest_are_read() {
    let scratch = Scratch::new();
    for number in 0..1000 {
        scratch.write(&format!("take-2026-03-14-20{:02}{:02}.wav", number / 60, number % 60), "");
    }
    let mut first = Vec::new();
    let all = Take::list(scratch.root(), |early| first = early).unwrap();
    assert!(all.len() == 1000 && (20..50).contains(&first.len()) && all.starts_with(&first));
    assert_eq!(all[0].name(), "take-2026-03-14-201639");
}

#[test]
fn marks_of_version_1_load_and_are_stored_as_they_were_without_touching_the_take() {
    let scratch = Scratch::new();
    let path = released_take(&scratch, "Song");
    let marks = scratch.write("Song.marks", fixture_text("take-v1.marks"));
    let take = Take::read(&path);
    let trim = Trim { start: 0.001, end: 0.009, fade_in: 0.002, fade_out: 0.004 };
    assert_eq!((take.is_starred, take.trim, &*take.date()), (true, trim, "14 Mar 2026, 20:15"));
    let mut plain = take.clone();
    (plain.is_starred, plain.trim) = (false, Trim::default().within(take.seconds));
    plain.store_marks().unwrap();
    assert_eq!(Take::read(&path), plain);
    take.store_marks().unwrap();
    assert_eq!(fs::read_to_string(marks).unwrap(), fixture_text("take-v1.marks"));
    assert!(fs::read(path).unwrap() == fs::read(fixture("take-v1.wav")).unwrap());
}

#[test]
fn marks_that_cannot_be_read_leave_the_take_playable_and_are_never_lost() {
    let scratch = Scratch::new();
    let path = released_take(&scratch, "Song");
    let marks = scratch.write("Song.marks", "version = 2");
    let take = Take::read(&path);
    assert!(take.seconds > 0.0 && take.problem.as_ref().unwrap().kind() == ErrorKind::Newer);
    assert!(take.store_marks().is_err() && marks.exists());
    scratch.write("Song.marks", "start = -1");
    assert_says(take.store_marks().unwrap_err(), &["Song.marks, line 1", "Song.damaged"]);
    scratch.write("Song.marks", "start = 5\nfade_in = 9");
    assert_eq!(Take::read(&path).trim, Trim { start: 0.0, end: 0.01, fade_in: 0.01, fade_out: 0.0 });
}

#[test]
fn renaming_moves_every_file_keeps_the_date_and_overwrites_nothing() {
    let scratch = Scratch::new();
    let path = released_take(&scratch, DATED);
    scratch.write(&format!("{DATED}.replay"), "");
    scratch.write("Taken.mid", "another's");
    let before = names_in(scratch.root());
    assert_says(
        Take::relocate(&path, &Take::path_named(&path, "Taken"), false).unwrap_err(),
        &["Taken.mid", "already"],
    );
    assert_eq!(names_in(scratch.root()), before);

    let take = Take::relocate(&path, &Take::path_named(&path, " ../Étude no. 2.WAV"), false).unwrap();
    assert_eq!((&*take.name(), &*take.date()), ("_Étude no. 2", "14 Mar 2026, 20:15"));
    let names =
        ["marks", "mid", "replay", "toml", "wav"].map(|extension| format!("_Étude no. 2.{extension}"));
    assert_eq!(names_in(scratch.root())[1..], names);
}

#[test]
fn two_deleted_takes_of_one_name_are_both_kept_and_both_come_back() {
    let scratch = Scratch::new();
    let bin = scratch.root().join(Take::DELETED);
    let deleted = [0; 2]
        .map(|_| Take::relocate(&released_take(&scratch, "Song"), &bin.join("Song.wav"), true).unwrap());
    assert_eq!((names_in(scratch.root()).len(), names_in(&bin).len()), (1, 6));
    let back =
        deleted.map(|take| Take::relocate(&take.path, &scratch.root().join("Song.wav"), true).unwrap());
    assert_eq!(
        back.map(|take| (take.name(), take.patch.is_some())),
        [("Song".into(), true), ("Song-2".into(), true)]
    );
    assert!(names_in(&bin).is_empty());
}

#[test]
fn an_excerpt_is_cut_on_its_frames_and_faded_by_half_a_cosine() {
    let scratch = Scratch::new();
    let path = write_wav(&scratch, "take.wav", 10_000, 1, &[0.5; 50_000]);
    assert!(heard(&path, Trim::default(), 0.0) == [[0.5; 2]; 50_000]);
    let trim = Trim { start: 1.0, end: 4.0, fade_in: 0.6, fade_out: 0.0 };
    let frames = heard(&path, trim, 0.0);
    assert_eq!(frames.len(), 30_000);
    // The end has no fade of its own, so it gets 5 ms.
    for (index, gain) in [(0, 0.0), (2000, 0.25), (3000, 0.5), (6000, 1.0), (29_950, 1.0), (29_975, 0.5)] {
        assert!((frames[index][1] - 0.5 * gain).abs() < 1e-6, "{index}");
    }
    assert!(heard(&path, trim, 1.3) == frames[3000..] && heard(&path, trim, 9.0).is_empty());
}

#[test]
fn exports_open_in_ffmpeg_with_their_trim_and_their_level() {
    for rate in [44_100, 96_000] {
        let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
        let tones = sine(220.0, 0.3, rate, 3.0).into_iter().zip(sine(9000.0, 0.2, rate, 3.0));
        let samples = Vec::from_iter(tones.flat_map(|(low, high)| [low + high, low * rng.f32()]));
        let path = write_wav(&scratch, "take.wav", rate, 2, &samples);
        let (original, trim) =
            (fs::read(&path).unwrap(), Trim { start: 0.5, end: 2.5, fade_in: 0.0, fade_out: 1.0 });
        for name in ["out.wav", "out.flac", "out.mp3"] {
            for level in [None, Some(Level::TruePeak(-1.0)), Some(Level::Loudness(-16.0))] {
                let (output, mut options) =
                    (scratch.root().join(name), SoundOptions::new(0, SampleFormat::I16));
                options.level = level;
                let reading =
                    Excerpt::export(&path, trim, &output, options, |_| true).unwrap().unwrap().reading;
                let (heard, frames) = hear(&output);
                let (true_peak, loudness) = match level {
                    Some(Level::TruePeak(wanted)) => (wanted, reading.loudness.unwrap()),
                    Some(Level::Loudness(wanted)) => (reading.true_peak, wanted),
                    None => (reading.true_peak, reading.loudness.unwrap()),
                };
                let agrees =
                    (heard.true_peak - true_peak).abs() < 0.3 && (heard.loudness - loudness).abs() < 0.2;
                assert!(
                    agrees && frames.len().abs_diff(2 * heard.rate as usize) <= 1,
                    "{heard:?} {reading:?}"
                );
            }
        }
        let options = SoundOptions::new(0, SampleFormat::I16);
        assert_says(Excerpt::export(&path, trim, &path, options, |_| true).unwrap_err(), &["also an input"]);
        assert_eq!(
            Excerpt::export(&path, trim, &scratch.root().join("x.flac"), options, |done| done < 0.5),
            Ok(None)
        );
        assert!(fs::read(&path).unwrap() == original && names_in(scratch.root()).len() == 4);
    }
}

/// Elsewhere the hole in the file may take up the disk.
#[cfg(target_os = "linux")]
#[test]
fn a_take_of_three_hours_is_listed_sketched_and_played_from_its_end_without_being_read_through() {
    use std::io::{Seek, SeekFrom, Write};

    let bytes_read = || -> u64 {
        let counts = fs::read_to_string("/proc/thread-self/io").unwrap();
        counts.split_whitespace().nth(1).unwrap().parse().unwrap()
    };
    let scratch = Scratch::new();
    let path = write_wav(&scratch, "long.wav", 96_000, 2, &[]);
    let mut file = File::options().write(true).open(&path).unwrap();
    // Past 4 GiB. The last minute is at half of full scale.
    file.seek(SeekFrom::End(6 * 96_000 * 10_740)).unwrap();
    file.write_all(&[0, 0, 0x40].repeat(2 * 96_000 * 60)).unwrap();

    let before = bytes_read();
    assert_eq!(list(scratch.root())[0].seconds, 10_800.0);
    let outline = Outline::glance(&path, 360).unwrap();
    assert_eq!(
        (outline.seconds(), outline.peak(0.0, 10_730.0), outline.peak(10_750.0, 10_760.0)),
        (10_800.0, 0.0, 0.5)
    );
    assert!(heard(&path, Trim::default(), 10_799.5) == [[0.5; 2]; 48_000]);
    assert!(bytes_read() - before < 20 << 20);
}
