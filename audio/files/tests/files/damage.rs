//! Every reader, on truncated and mutated files: an error that names the file, or a result.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use syncline_analysis::{AnalysisOptions, analyze_partials};
use syncline_files::{
    Excerpt, Folders, Outline, Result, SettingsFile, Song, Sound, Take, read_partials, read_patch,
    read_picture, read_tuning,
};
use syncline_testing::fixture;

use crate::Scratch;

/// Words that tend to reach the edges of a parser.
const TOKENS: [&[u8]; 12] = [
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\x7f\xff\xff\xff",
    b"-",
    b"nan",
    b"1e999",
    b"99999999999999999999",
    b"[",
    b"]]",
    b"\n",
    b"/0",
    b"\xc3\xa9",
];

fn damaged(original: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..4) {
        // Headers are short and decide the most.
        let reach = if rng.bool() { bytes.len() } else { bytes.len().min(100) };
        let at = rng.usize(..=reach);
        let token = *rng.choice(&TOKENS).unwrap();
        let (removed, added) = match rng.u8(..6) {
            0 => (usize::MAX, Vec::new()),
            1 => (rng.usize(..16), Vec::new()),
            2 => (0, token.into()),
            3 => (token.len(), token.into()),
            4 => (1, vec![rng.u8(..4)]),
            _ => (1, vec![rng.u8(..)]),
        };
        bytes.splice(at..at.saturating_add(removed).min(bytes.len()), added);
    }
    bytes
}

/// `SYNCLINE_DAMAGE_CASES` asks for a longer search.
fn survives<T>(name: &str, saved_as: &str, read: impl Fn(&Path) -> Result<T>) {
    survives_cases(1000, name, saved_as, read);
}

fn survives_cases<T>(cases: usize, name: &str, saved_as: &str, read: impl Fn(&Path) -> Result<T>) {
    let cases = std::env::var("SYNCLINE_DAMAGE_CASES").map_or(cases, |cases| cases.parse().unwrap());
    let original = fs::read(fixture(name)).unwrap();
    let (scratch, mut rng) = (Scratch::new(), Rng::with_seed(7));
    let mut refused = 0;
    for _ in 0..cases {
        let path = scratch.write(saved_as, damaged(&original, &mut rng));
        if let Err(error) = read(&path) {
            let message = error.to_string();
            assert!(message.starts_with(&*path.to_string_lossy()) && !message.contains('\n'), "{message}");
            refused += 1;
        }
    }
    assert!(0 < refused && refused < cases, "{name}: {refused} of {cases} were refused");
}

#[test]
fn damaged_patches_never_panic() {
    survives("patch-v1.toml", "patch.toml", read_patch);
    survives("patch-v2-tracks.toml", "patch.toml", read_patch);
}

#[test]
fn damaged_partials_never_panic_in_reading_or_in_making_a_patch() {
    for name in ["partials.sdif", "partials-frames.txt", "partials.txt"] {
        survives(name, name, read_partials);
        survives_cases(100, name, name, |path| {
            let made =
                analyze_partials(&read_partials(path)?, 0.0..0.3, &AnalysisOptions::default(), |_| true);
            assert!(made.iter().all(|made| made.report.error_db.is_finite()));
            Ok(())
        });
    }
}

#[test]
fn damaged_settings_never_panic() {
    survives("settings-v1.toml", "config/settings.toml", |path| {
        let folders = Folders::under(path.ancestors().nth(2).unwrap());
        let (_, problem) = SettingsFile::open(&folders);
        fs::remove_dir_all(folders.config).unwrap();
        problem.map_or(Ok(()), Err)
    });
}

#[test]
fn damaged_songs_never_panic_and_stay_in_order() {
    survives("take-v1.mid", "song.mid", |path| {
        let song = Song::read(path)?;
        assert!(song.events.iter().map(|event| event.seconds).chain([song.seconds, f64::MAX]).is_sorted());
        Ok(())
    });
}

#[test]
fn damaged_scripts_never_panic() {
    survives("script-v1.replay", "take.replay", |path| {
        let mut script = syncline_files::Script::open(path)?;
        let mut patch = (*script.patch).clone();
        for (_, cue) in &mut script {
            if let syncline_files::Cue::Changes { changes, .. } = cue {
                changes.iter().for_each(|change| _ = change.make(&mut patch));
            }
        }
        script.damage.map_or(Ok(()), Err)
    });
}

#[test]
fn damaged_tunings_never_panic() {
    survives("just.scl", "scale.scl", |path| read_tuning(Some(path), Some(&fixture("white-keys.kbm"))));
    survives("white-keys.kbm", "keys.kbm", |path| read_tuning(Some(&fixture("just.scl")), Some(path)));
}

#[test]
fn damaged_sounds_never_panic() {
    let videos = ["sweep-video.mp4", "sweep-video.mov", "sweep-video.webm"];
    let sounds = ["sweep.flac", "sweep.mp3", "sweep.ogg", "sweep.opus", "sweep.caf", "sweep-adpcm.wav"];
    for name in [&["take-v1.wav", "sweep-start.aiff"][..], &sounds, &videos].concat() {
        survives(name, "sound", |path| Sound::read(path, 0.001, 0.3).map(|sound| sound.mono()));
    }
}

#[test]
fn damaged_takes_and_their_marks_never_panic() {
    survives("take-v1.wav", "take.wav", |path| {
        Outline::glance(path, 7).and(Excerpt::open(path, Take::read(path).trim, 0.002)?.read().map(drop))
    });
    survives("take-v1.marks", "take.marks", |path| {
        let sound = path.with_extension("wav");
        fs::copy(fixture("take-v1.wav"), &sound).unwrap();
        let take = Take::read(&sound);
        assert!(Excerpt::open(&sound, take.trim, 0.0)?.read()?.as_flattened().iter().all(|x| x.is_finite()));
        take.problem.map_or(Ok(()), Err)
    });
}

#[test]
fn damaged_pictures_never_panic() {
    // A PNG's checksums let little damage through, and a refusal is quick.
    for (name, cases) in
        [("block-interlaced.png", 1000), ("block-progressive.jpg", 60), ("block-cmyk.jpg", 60)]
    {
        survives_cases(cases, name, "picture", read_picture);
    }
}
