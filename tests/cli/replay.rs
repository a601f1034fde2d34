//! `syncline replay`.

use std::fs;

use syncline_testing::sandbox::Sandbox;
use syncline_testing::signal::{Spectrum, cents};
use syncline_testing::{assert_says, fixture};

use crate::{Wav, sandbox, words, write_note};

fn with_script() -> Sandbox {
    let sandbox = sandbox();
    fs::copy(fixture("script-v1.replay"), sandbox.path("take.replay")).unwrap();
    sandbox
}

/// The pitch of `out.wav` for a fifth of a second.
fn hz_from(sandbox: &Sandbox, seconds: f64) -> f64 {
    let Wav { spec, samples } = Wav::read(sandbox);
    let rate = f64::from(spec.sample_rate);
    Spectrum::of(&samples[(seconds * rate) as usize..][..(0.2 * rate) as usize], spec.sample_rate)
        .strongest(50.0, 9000.0)
}

#[test]
fn a_script_is_played_with_its_tuning_and_its_knobs_as_long_as_its_take_at_any_rate() {
    let sandbox = with_script();
    for (option, rate) in [("", 48_000), ("--rate 44100", 44_100)] {
        let said = sandbox.succeed(&words(&format!("replay take.wav -o out.wav {option}")));
        assert_says(said.stdout, &["1.000 s", "LUFS"]);
        assert_eq!(Wav::read(&sandbox).samples.len(), rate);
        assert!(
            cents(hz_from(&sandbox, 0.0), 432.0).abs() < 1.0
                && cents(hz_from(&sandbox, 0.3), 864.0).abs() < 1.0
        );
    }
    sandbox.succeed(&words("replay take.wav -o out.wav --patch init --set voice.pitch=-12"));
    assert!(cents(hz_from(&sandbox, 0.3), 216.0).abs() < 1.0);
}

#[test]
fn each_part_gets_a_file_and_no_file_of_the_take_is_written_over() {
    let sandbox = with_script();
    sandbox.succeed(&words("replay take.wav -o stem.flac --parts"));
    assert!(["stem-1-sine.flac", "stem-2-second.flac"].iter().all(|name| sandbox.path(name).is_file()));
    sandbox.write("take.wav", "precious");
    for name in ["take.wav", "take.replay"] {
        assert_says(sandbox.fail(&["replay", "take.wav", "-o", name]), &[name, "also an input"]);
    }
    assert_says(sandbox.fail(&words("replay tak.wav -o out.wav")), &["tak.wav", "`take.wav`"]);
}

#[test]
fn a_take_of_the_first_release_is_played_from_its_midi_file_and_its_patch() {
    let sandbox = sandbox();
    write_note(&sandbox, 57, 0.1..0.6);
    fs::copy(fixture("patch-v1.toml"), sandbox.path("song.toml")).unwrap();
    sandbox.succeed(&words("render song.mid -o out.wav --patch song.toml"));
    let rendered = Wav::read(&sandbox).samples;
    sandbox.succeed(&words("replay song.wav -o out.wav"));
    assert_eq!(Wav::read(&sandbox).samples, rendered[..28_800]);
}
