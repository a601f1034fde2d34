//! Bad input gets one clear message, and costs the user nothing.

use std::fs;

use syncline_testing::assert_says;
use syncline_testing::sandbox::Sandbox;

use crate::{sandbox, words, write_note};

/// Each file in the sandbox's home, with its content.
fn files(sandbox: &Sandbox) -> Vec<(std::path::PathBuf, Vec<u8>)> {
    let paths = sandbox.path("").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths.filter_map(|path| Some((path.clone(), fs::read(path).ok()?))).collect();
    files.sort();
    files
}

#[test]
fn each_mistake_gets_one_line_and_changes_no_file() {
    let sandbox = sandbox();
    write_note(&sandbox, 60, 0.0..13.0 * 3600.0);
    fs::rename(sandbox.path("song.mid"), sandbox.path("endless.mid")).unwrap();
    write_note(&sandbox, 60, 0.0..0.1);
    sandbox.write("out.wav", "an earlier render");
    sandbox.write("pad.toml", "version = 1");
    sandbox.write("typo.toml", "[filter]\nresonanse = 0.5");
    sandbox.write("newer.toml", "version = 99");
    sandbox.write("fifths.scl", "Fifths\n1\n3/2");
    let before = files(&sandbox);
    let cases: [(&str, &[&str]); 23] = [
        ("render snog.mid -o out.wav", &["snog.mid", "`song.mid`"]),
        ("render typo.toml -o out.wav", &["typo.toml", "not a MIDI file"]),
        ("render endless.mid -o out.wav", &["13.0 hours", "the limit is 12"]),
        ("render song.mid -o nowhere/out.wav", &["no folder nowhere"]),
        ("render song.mid -o out.wav --patch inti", &["inti", "`init`"]),
        ("render song.mid -o out.wav --patch pads.toml", &["pads.toml", "`pad.toml`"]),
        ("render song.mid -o out.wav --patch typo.toml", &["typo.toml, line 2", "`filter.resonance`"]),
        ("render song.mid -o out.wav --patch newer.toml", &["newer.toml", "newer Syncline"]),
        ("render song.mid -o out.wav --patch song.mid", &["song.mid", "not a patch"]),
        ("render song.mid -o out.wav --set filter.cutof=1", &["`filter.cutof`", "`filter.cutoff`"]),
        ("render song.mid -o out.wav --set slave.wave=sow", &["`saw`"]),
        ("render song.mid -o out.wav --set slave.level=2", &["from 0 to 1"]),
        ("render song.mid -o out.wav --set slave.level", &["KEY=VALUE"]),
        ("render song.mid -o out.wav --kbm fifths.scl", &["fifths.scl, line 1"]),
        ("render song.mid -o out.flac --format f32", &["out.flac", "16 or 24 bits"]),
        ("render song.mid -o nowhere/out.mp3 --loudness -16", &["no folder nowhere"]),
        ("render song.mid -o ./song.mid", &["also an input"]),
        ("render song.mid -o pad.toml --patch pad.toml", &["also an input"]),
        ("render song.mid -o fifths.scl --scl fifths.scl", &["also an input"]),
        ("tone -o out.wav --freq 30000", &["frequency", "24000"]),
        ("tone -o out.wav --freq 100 --seconds NaN", &["--seconds"]),
        ("tone -o out.wav --freq 100 --sync comb", &["--sync-freq"]),
        ("--headless --set slave.ration=2", &["`slave.ratio`"]),
    ];
    for (line, expected) in cases {
        let message = sandbox.fail(&words(line));
        assert_eq!(message.lines().count(), 1, "{line}: {message}");
        assert_says(message, expected);
        assert!(files(&sandbox) == before, "{line}");
    }
}

#[test]
fn a_mistyped_word_gets_the_nearest_one() {
    let sandbox = sandbox();
    assert_says(sandbox.fail(&words("rendre song.mid")), &["'render'"]);
    assert_says(sandbox.fail(&words("tone -o out.wav --freq 1 --antialias polyblip")), &["'polyblep'"]);
    assert_says(sandbox.fail(&words("render song.mid -o out.wav --channels 0")), &["from 1 to 16"]);
    assert_says(sandbox.fail(&words("render song.mid -o out.wav --rate 0")), &["8000"]);
    assert_says(sandbox.fail(&words("render song.mid -o out.wav --loudness 14")), &["from -60 to 0"]);
    assert_says(
        sandbox.fail(&words("render song.mid -o x --loudness -9 --true-peak -1")),
        &["cannot be used"],
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_fails_midway_leaves_the_earlier_file() {
    let sandbox = sandbox();
    write_note(&sandbox, 60, 0.0..5.0);
    for (name, options) in [("out.wav", ""), ("out.flac", ""), ("out.mp3", ""), ("out.wav", "--true-peak -1")]
    {
        sandbox.write(name, "an earlier render");
        let before = files(&sandbox);
        let limited = format!("trap '' XFSZ; ulimit -f 100; exec \"$0\" render song.mid -o {name} {options}");
        let output =
            sandbox.command("sh").args(["-c", &limited, env!("CARGO_BIN_EXE_syncline")]).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert_says(String::from_utf8_lossy(&output.stderr), &[&format!("{name}: File too large")]);
        assert!(files(&sandbox) == before);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_render_leaves_nothing_behind() {
    let sandbox = sandbox();
    write_note(&sandbox, 60, 0.0..3600.0);
    let before = files(&sandbox);
    // Tests that run in the background inherit ignored signals.
    let mut command = sandbox.command("env");
    command
        .args(["--default-signal", env!("CARGO_BIN_EXE_syncline")])
        .args(words("render song.mid -o out.wav"));
    let mut child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    while files(&sandbox).len() == before.len() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    sandbox.command("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_says(String::from_utf8_lossy(&output.stderr), &["interrupted"]);
    assert!(files(&sandbox) == before);
}
