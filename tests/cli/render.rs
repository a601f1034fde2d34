//! `syncline render`.

use std::fs;

use syncline_files::Song;
use syncline_testing::sandbox::Sandbox;
use syncline_testing::signal::{Spectrum, cents, db, peak, rms};
use syncline_testing::{assert_says, corpus, fixture};

use crate::{Wav, sandbox, words, write_note, write_song};

/// Renders `song.mid` with `init`. Returns the sound and the notes on standard error.
fn render(sandbox: &Sandbox, options: &str) -> (Wav, String) {
    let printed = sandbox.succeed(&words(&format!("render song.mid -o out.wav --patch init {options}")));
    (Wav::read(sandbox), printed.stderr)
}

fn pitch(wav: &Wav) -> f64 {
    Spectrum::of(wav.during(0.2..0.9), wav.spec.sample_rate).strongest(50.0, 4000.0)
}

#[test]
fn a_note_has_its_pitch_in_every_format_and_at_every_rate() {
    let sandbox = sandbox();
    write_note(&sandbox, 69, 0.0..1.0);
    for (options, rate, bits) in [
        ("", 48_000, 24),
        ("--format I16 --rate 44100", 44_100, 16),
        ("--format f32 --rate 96000", 96_000, 32),
    ] {
        let (wav, notes) = render(&sandbox, options);
        assert_eq!((wav.spec.channels, wav.spec.sample_rate, wav.spec.bits_per_sample), (2, rate, bits));
        assert!(cents(pitch(&wav), 440.0).abs() < 0.1);
        assert_eq!(notes, "");
    }
}

#[test]
fn a_note_starts_on_its_sample() {
    let sandbox = sandbox();
    // A tick is 6.25 samples. These fall before, within and across the blocks that are written.
    for frame in [0, 25, 4075, 4100, 12_325] {
        write_note(&sandbox, 60, f64::from(frame) / 48_000.0..0.5);
        let (wav, _) =
            render(&sandbox, "--format f32 --set slave.level=0 --set noise.level=1 --set env1.attack=0");
        assert_eq!(wav.samples.iter().position(|&sample| sample != 0.0), Some(frame as usize));
    }
}

#[test]
fn a_held_note_of_init_under_sync_aliases_under_115_db() {
    let sandbox = sandbox();
    write_note(&sandbox, 81, 0.0..2.0);
    for rate in [44_100, 48_000] {
        let options = format!("--format f32 --rate {rate} --set slave.sync=reset --set slave.ratio=3.3475");
        let aliasing = Spectrum::of(render(&sandbox, &options).0.during(0.9..1.9), rate).alias_db(880.0);
        assert!(aliasing <= -115.0, "{aliasing} dB at {rate} Hz");
    }
}

#[test]
fn the_pedal_holds_a_note_and_the_songs_end_lets_go_of_everything() {
    let sandbox = sandbox();
    let events: [(f64, &[u8]); 4] =
        [(0.0, &[0xB0, 64, 127]), (0.0, &[0x90, 69, 100]), (0.1, &[0x80, 69, 0]), (1.0, &[0x91, 50, 100])];
    write_song(&sandbox, 120.0, &events, 1.5);
    let (wav, _) = render(&sandbox, "--set env1.release=0.3");
    assert!(db(rms(wav.during(0.8..0.9)) / rms(wav.during(0.02..0.09))).abs() < 0.5);
    assert!((1.75..2.0).contains(&wav.seconds()), "{}", wav.seconds());
}

#[test]
fn the_file_runs_to_the_end_of_the_last_echo_or_of_the_tails_limit() {
    let sandbox = sandbox();
    write_note(&sandbox, 60, 0.0..0.1);
    let echoes = "--set delay.mix=0.5 --set delay.time=1 --set delay.feedback=0.3 --set delay.bounce=0";
    let (wav, _) = render(&sandbox, echoes);
    assert!(peak(wav.during(3.0..3.1)) > 1e-3);
    assert!(db(peak(wav.during(wav.seconds() - 1.0..wav.seconds()))) < -80.0);

    let (wav, notes) = render(&sandbox, "--set env1.release=30 --tail 1");
    assert!((1.1..1.2).contains(&wav.seconds()) && wav.samples.last() == Some(&0.0));
    assert_says(notes, &["faded out", "--tail"]);
}

#[test]
fn a_song_of_rests_is_as_long_as_it_says() {
    let sandbox = sandbox();
    for seconds in [0.0, 0.5] {
        write_song(&sandbox, 120.0, &[], seconds);
        let (wav, notes) = render(&sandbox, "");
        assert_eq!((wav.seconds(), peak(&wav.samples)), (seconds, 0.0));
        assert_says(notes, &["has no notes"]);
    }
}

#[test]
fn a_synced_echo_follows_the_files_tempo() {
    let sandbox = sandbox();
    write_song(&sandbox, 80.0, &[(0.0, &[0x90, 69, 100]), (0.05, &[0x80, 69, 0])], 0.1);
    let (wav, _) =
        render(&sandbox, "--set env1.release=0.01 --set delay.mix=0.5 --set delay.sync=1/4 --tail 1");
    let echo = wav.during(0.3..1.0).iter().position(|sample| sample.abs() > 1e-3).unwrap();
    assert!((0.3 + echo as f64 / 48_000.0 - 0.75).abs() < 0.005, "{echo}");
}

#[test]
fn program_changes_leave_the_chosen_patch() {
    let sandbox = sandbox();
    let note: [(f64, &[u8]); 1] = [(0.125, &[0x90, 60, 100])];
    write_song(&sandbox, 120.0, &note, 0.5);
    let (plain, _) = render(&sandbox, "");
    write_song(&sandbox, 120.0, &[(0.0, &[0xB0, 0, 0]), (0.0, &[0xC0, 3]), note[0]], 0.5);
    assert!(render(&sandbox, "").0.samples == plain.samples);
}

#[test]
fn drums_are_left_out_with_a_word_unless_their_channel_is_chosen() {
    let sandbox = sandbox();
    write_song(&sandbox, 120.0, &[(0.0, &[0x90, 69, 100]), (0.0, &[0x99, 57, 100])], 1.0);
    for (options, expected) in
        [("", [true, false]), ("--channels all", [true, true]), ("--channels 2-9,10", [false, true])]
    {
        let (wav, notes) = render(&sandbox, &format!("--set slave.wave=sine {options}"));
        let spectrum = Spectrum::of(wav.during(0.2..0.9), 48_000);
        assert_eq!([440.0, 220.0].map(|hz| spectrum.amplitude(hz) > 1e-3), expected, "{options}");
        assert_eq!(notes.contains("channel 10 is left out"), options.is_empty());
    }
    assert_says(render(&sandbox, "--channels 3").1, &["no notes on those channels", "1,10"]);
}

#[test]
fn scala_files_tune_the_keys() {
    let sandbox = sandbox();
    for name in ["just.scl", "white-keys.kbm"] {
        fs::copy(fixture(name), sandbox.path(name)).unwrap();
    }
    write_note(&sandbox, 64, 0.0..1.0);
    let (wav, _) = render(&sandbox, "--scl just.scl --kbm white-keys.kbm");
    assert!(cents(pitch(&wav), 330.0).abs() < 0.01);
}

#[test]
fn a_patch_saved_by_a_windows_editor_gives_the_same_sound() {
    let (sandbox, text) = (sandbox(), fs::read_to_string(fixture("patch-v1.toml")).unwrap());
    let variant =
        format!("\u{feff}{text}").replace('\n', "\r\n").replace("pulse", "Pulse").replace("1.0", "1");
    sandbox.write("clean.toml", &text);
    sandbox.write("Пэтчи/voix è.TOML", variant.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    fs::copy(fixture("take-v1.mid"), sandbox.path("曲.MID")).unwrap();
    let [clean, variant] = ["clean.toml", "Пэтчи/voix è.TOML"].map(|patch| {
        sandbox.succeed(&["render", "曲.MID", "-o", "out.wav", "--patch", patch]);
        Wav::read(&sandbox).samples
    });
    assert!(clean == variant && peak(&clean) > 0.01);
}

#[test]
fn a_stand_in_is_announced() {
    let sandbox = sandbox();
    write_note(&sandbox, 60, 0.0..0.1);
    let options = "--set slave.wave=sine --set slave.sync=reset --set oscillators.antialias=dpw2";
    assert_says(render(&sandbox, options).1, &["dpw2", "exact stands in"]);
}

#[corpus::test]
fn the_corpus_pianists_are_played_whole_with_their_pedal() {
    let (folder, sandbox) = (corpus::folder("midi/piano"), sandbox());
    let mut pedalled_rests = 0;
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        fs::write(sandbox.path("song.mid"), fs::read(&path).unwrap()).unwrap();
        let (wav, _) = render(&sandbox, "--rate 22050 --set env1.release=0.02");
        let song = Song::read(&path).unwrap();
        assert!((0.0..0.2).contains(&(wav.seconds() - song.seconds + 1e-4)), "{}", path.display());

        // A stretch with every key up is loud if the pedal caught the last key, and silent if the pedal is up.
        let (mut keys, mut pedal, mut is_caught, mut since) = (0u128, 0, false, 0.0);
        for event in &song.events {
            let state = (keys == 0, is_caught, pedal == 0);
            match *event.message.bytes().unwrap_or_default() {
                [0x90..=0x9F, key, 1..=127] => keys |= 1 << key,
                [0x80..=0x9F, key, _] => (keys, is_caught) = (keys & !(1 << key), pedal >= 120),
                [0xB0..=0xBF, 64, value] => (pedal, is_caught) = (value, is_caught && value >= 120),
                _ => {}
            }
            if state == (keys == 0, is_caught, pedal == 0) {
                continue;
            }
            if state.0 && event.seconds - since > 0.2 {
                let level = db(rms(wav.during(event.seconds - 0.05..event.seconds - 0.001)));
                assert!(!state.1 || level > -50.0, "{} is cut at {since} s", path.display());
                assert!(!state.2 || level < -80.0, "{} hangs at {since} s", path.display());
                pedalled_rests += usize::from(state.1);
            }
            since = event.seconds;
        }
    }
    assert!(pedalled_rests > 10);
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_shows_progress() {
    let sandbox = sandbox();
    write_note(&sandbox, 60, 0.0..5.0);
    let line = format!("'{}' render song.mid -o out.wav --patch init", env!("CARGO_BIN_EXE_syncline"));
    let output =
        sandbox.command("script").args(["-qec", &line, "screen.txt"]).env("TERM", "xterm").output().unwrap();
    assert_says(
        String::from_utf8_lossy(&output.stdout),
        &["%, ", " left", "out.wav: 1 note of init in 5.000 s"],
    );
}

#[test]
fn a_legato_repeat_of_one_key_lasts_until_its_own_note_off() {
    let sandbox = sandbox();
    let [on, off]: [&[u8]; 2] = [&[0x90, 60, 100], &[0x80, 60, 0]];
    write_song(&sandbox, 120.0, &[(0.0, on), (0.4, on), (0.5, off), (1.5, off)], 2.5);
    let (wav, _) = render(&sandbox, "");
    assert!(rms(wav.during(1.3..1.5)) > 0.01 && peak(wav.during(2.0..2.5)) == 0.0);
}

#[test]
fn the_tail_may_be_a_part_of_a_second() {
    let sandbox = sandbox();
    write_note(&sandbox, 60, 0.0..1.0);
    for tail in ["0.5", "0,5"] {
        let (wav, _) = render(&sandbox, &format!("--set env1.release=10 --tail {tail}"));
        assert!((1.5..1.53).contains(&wav.seconds()), "{}", wav.seconds());
    }
}

#[test]
fn the_bend_range_of_mpe_notes_is_an_option() {
    let sandbox = sandbox();
    write_song(&sandbox, 120.0, &[(0.0, &[0xE1, 0, 0]), (0.0, &[0x91, 81, 100])], 1.0);
    assert!(cents(pitch(&render(&sandbox, "--mpe --mpe-bend-range 12").0), 440.0).abs() < 0.1);
}
