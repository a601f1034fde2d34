//! `syncline render` with a set.

use std::fs;

use syncline_testing::assert_says;
use syncline_testing::sandbox::Sandbox;
use syncline_testing::signal::{Spectrum, db, error_db, rms};

use crate::{Wav, sandbox, words, write_note, write_song};

/// Its amplitude is 0.1 at any velocity.
const SINE: &str = "slave.wave = 'sine'\noutput.volume = -20\nvoice.velocity = 0\nenv1.release = 0.01";

/// Renders a set of sines, each part with these keys. Each note is a channel, a key and a velocity.
fn render(parts: &[&str], notes: &[[u8; 3]], options: &str) -> (Sandbox, Wav) {
    let sandbox = sandbox();
    sandbox.write("gig/sine.toml", SINE);
    let parts =
        parts.iter().map(|keys| format!("[[parts]]\npatch = 'sine.toml'\n{}\n", keys.replace("; ", "\n")));
    sandbox.write("gig/set.toml", format!("version = 2\n{}", parts.collect::<String>()));
    let messages: Vec<_> =
        notes.iter().map(|&[channel, key, velocity]| [0x8f + channel, key, velocity]).collect();
    write_song(&sandbox, 120.0, &Vec::from_iter(messages.iter().map(|message| (0.0, &message[..]))), 0.6);
    sandbox
        .succeed(&words(&format!("render song.mid -o out.wav --format f32 --patch gig/set.toml {options}")));
    let wav = Wav::read(&sandbox);
    (sandbox, wav)
}

/// The keys that are heard on the left, each with its level in whole dB above that of one sine.
fn heard(parts: &[&str], notes: &[[u8; 3]]) -> Vec<(u8, i32)> {
    let spectrum = Spectrum::of(render(parts, notes, "").1.during(0.1..0.6), 48_000);
    let level = |key: u8| db(spectrum.amplitude(440.0 * ((f64::from(key) - 69.0) / 12.0).exp2()) / 0.1);
    (72..110).map(|key| (key, level(key).round() as i32)).filter(|&(_, level)| level > -40).collect()
}

#[test]
fn a_split_goes_by_the_keys_as_played_and_then_transposes() {
    let parts = ["keys = [0, 83]; transpose = 12", "keys = [84, 127]; transpose = -7"];
    assert_eq!(heard(&parts, &[[1, 83, 90], [1, 84, 90]]), [(77, 0), (95, 0)]);
    assert_eq!(heard(&["transpose = 48"], &[[1, 40, 90], [1, 100, 90]]), [(88, 0)]);
}

#[test]
fn layers_sound_together_within_their_velocities() {
    let parts =
        ["", "transpose = 7; velocities = [1, 63]", "transpose = 12; velocities = [64, 127]; level = -6"];
    assert_eq!(heard(&parts, &[[1, 80, 63]]), [(80, 0), (87, 0)]);
    assert_eq!(heard(&parts, &[[1, 80, 64]]), [(80, 0), (92, -6)]);
}

#[test]
fn each_of_sixteen_channels_has_its_own_sound_and_the_drum_channel_too() {
    let parts =
        Vec::from_iter((1..=16).map(|n| format!("channel = {n}; transpose = {}; level = -{}", 2 * n, n + 6)));
    let notes = Vec::from_iter((1..=16).map(|channel| [channel, 74, 90]));
    let expected = Vec::from_iter((1..=16).map(|n| (74 + 2 * n, -6 - i32::from(n))));
    assert_eq!(heard(&Vec::from_iter(parts.iter().map(String::as_str)), &notes), expected);
    assert_eq!(heard(&["channel = 3"], &[[2, 80, 90], [3, 90, 90]]), [(90, 0)]);
}

#[test]
fn a_part_on_the_first_channel_plays_a_whole_mpe_zone() {
    let wav = render(&["channel = 1"], &[[5, 80, 90]], "--mpe").1;
    assert!((rms(wav.during(0.1..0.6)) - 0.1 / 2f64.sqrt()).abs() < 1e-3);
}

#[test]
fn mute_solo_and_pan_act_as_on_a_mixer() {
    let note = [[1, 80, 90]];
    assert_eq!(heard(&["mute = true", "transpose = 5"], &note), [(85, 0)]);
    assert_eq!(
        heard(&["", "transpose = 5; solo = true", "transpose = 9; solo = true"], &note),
        [(85, 0), (89, 0)]
    );
    assert_eq!(
        heard(&["pan = -1", "transpose = 5; pan = 1", "transpose = 9; pan = 0.5"], &note),
        [(80, 3), (89, -3)]
    );
}

#[test]
fn a_set_of_one_is_its_patch_and_set_changes_every_part() {
    let (sandbox, set) = render(&["", "level = -60; mute = true"], &[[1, 60, 90]], "--set slave.wave=saw");
    sandbox.succeed(&words(
        "render song.mid -o out.wav --format f32 --patch gig/sine.toml --set slave.wave=saw",
    ));
    assert!(rms(&set.samples) > 0.01 && error_db(&set.samples, &Wav::read(&sandbox).samples) < -200.0);
}

#[test]
fn the_file_of_a_part_is_never_rendered_over() {
    let sandbox = render(&[""], &[[1, 60, 90]], "").0;
    assert_says(
        sandbox.fail(&words("render song.mid -o gig/sine.toml --patch gig/set.toml")),
        &["also an input"],
    );
    assert_eq!(fs::read_to_string(sandbox.path("gig/sine.toml")).unwrap(), SINE);
}

#[test]
fn the_factory_sets_are_listed_with_their_parts() {
    let printed = sandbox().succeed(&words("patches --json"));
    let items: Vec<serde_json::Value> = serde_json::from_str(&printed.stdout).unwrap();
    let sets = items.iter().filter(|item| item["parts"].as_array().unwrap().len() > 1);
    let mut programs = Vec::from_iter(sets.map(|set| set["program"].as_u64().unwrap()));
    programs.sort();
    assert_eq!((programs, &*printed.stderr), (Vec::from_iter(119..127), ""));
}

#[test]
fn a_faulty_set_says_what_is_wrong_and_where_and_loses_nothing() {
    let sandbox = sandbox();
    write_note(&sandbox, 60, 0.0..0.1);
    sandbox.write("out.wav", "an earlier render");
    sandbox.write("typo.toml", "[filter]\nresonanse = 0.5");
    sandbox.write("other.toml", "[[parts]]\npatch = 'set.toml'");
    let seventeen = "patch = 'init'\n[[parts]]\n".repeat(16) + "patch = 'init'";
    let cases: [(&str, &[&str]); 13] = [
        ("patch = 'gone.toml'", &["line 3", "gone.toml"]),
        ("patch = 'First Lite'", &["line 3", "First Lite", "`First Light`"]),
        ("patch = './set.toml'", &["line 3", "itself"]),
        ("patch = 'My Set'", &["line 3", "itself"]),
        ("patch = 'other.toml'", &["other.toml", "a part cannot be"]),
        ("patch = 'typo.toml'", &["typo.toml, line 2", "filter.resonance"]),
        ("keys = [0, 59]", &["needs a patch"]),
        ("patch = 'init'\nkeys = [60, 59]", &["line 4", "in that order"]),
        ("patch = 'init'\nchannel = 0", &["from 1 to 16"]),
        ("patch = 'init'\ntranspose = 300", &["from -48 to 48"]),
        ("patch = 'init'\nvelocity = [1, 9]", &["parts.velocities"]),
        ("patch = 'init'\n[filter]\ncutoff = 9", &["filter.cutoff", "part's patch"]),
        (&seventeen, &["17 parts", "16"]),
    ];
    for (part, said) in cases {
        let text = format!("name = 'My Set'\n[[parts]]\n{part}");
        sandbox.write("set.toml", &text);
        let error = sandbox.fail(&words("render song.mid -o out.wav --patch set.toml"));
        assert_says(error, &[&["set.toml"], said].concat());
        assert_eq!(fs::read_to_string(sandbox.path("set.toml")).unwrap(), text);
        assert_eq!(fs::read_to_string(sandbox.path("out.wav")).unwrap(), "an earlier render");
    }
}
