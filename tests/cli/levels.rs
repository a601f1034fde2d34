//! The types of file that `render` writes, and their levels, as FFmpeg finds them.

use syncline_testing::assert_says;
use syncline_testing::ffmpeg::{Heard, hear};
use syncline_testing::sandbox::Sandbox;
use syncline_testing::signal::error_db;

use crate::{sandbox, words, write_note, write_song};

/// A bright chord, a rest, and a soft note.
fn write_phrase(sandbox: &Sandbox) {
    let events: [(f64, &[u8]); 6] = [
        (0.0, &[0x90, 48, 127]),
        (0.0, &[0x90, 79, 127]),
        (0.3, &[0x90, 100, 127]),
        (1.0, &[0xB0, 123, 0]),
        (1.6, &[0x90, 60, 30]),
        (2.3, &[0x80, 60, 0]),
    ];
    write_song(sandbox, 120.0, &events, 2.4);
}

/// Renders, and checks that the last line agrees with FFmpeg. Returns the remarks too.
fn render(sandbox: &Sandbox, name: &str, options: &str) -> (Heard, Vec<[f32; 2]>, String) {
    let printed = sandbox.succeed(&words(&format!("render song.mid -o {name} --patch init {options}")));
    let (heard, frames) = hear(&sandbox.path(name));
    let before = |unit: &str| -> f64 {
        printed.stdout.split_once(unit).unwrap().0.rsplit(' ').next().unwrap().parse().unwrap()
    };
    let agrees =
        (before(" LUFS") - heard.loudness).abs() < 0.2 && (before(" dBTP") - heard.true_peak).abs() < 0.3;
    assert!(agrees, "{options}: {heard:?} against {}", printed.stdout);
    (heard, frames, printed.stderr)
}

#[test]
fn each_type_of_file_has_the_level_that_was_asked_for() {
    let sandbox = sandbox();
    write_phrase(&sandbox);
    for (name, options, codec, rate) in [
        ("out.wav", "--rate 44100", "pcm_s24le", 44_100),
        ("out.FLAC", "--format i16 --rate 96000", "flac", 96_000),
        ("out.mp3", "--rate 88200", "mp3", 44_100),
    ] {
        let (heard, ..) = render(&sandbox, name, &format!("{options} --true-peak -1"));
        assert!(
            (heard.true_peak + 1.0).abs() < 0.3 && heard.codec == codec && heard.rate == rate,
            "{heard:?}"
        );
        let (heard, _, remarks) = render(&sandbox, name, &format!("{options} --loudness=-19,5LUFS"));
        assert!((heard.loudness + 19.5).abs() < 0.2, "{heard:?}");
        let of_rate = "syncline: out.mp3 is written at 44100 Hz, since MP3 has no rate of 88200\n";
        assert_eq!(remarks, if codec == "mp3" { of_rate } else { "" });
    }
}

#[test]
fn flac_has_the_samples_of_wav_and_mp3_has_its_length_and_its_time() {
    let sandbox = sandbox();
    write_phrase(&sandbox);
    let [wav, flac, mp3] = ["out.wav", "out.flac", "out.mp3"].map(|name| render(&sandbox, name, "").1);
    assert!(wav == flac && error_db(mp3.as_flattened(), wav.as_flattened()) < -20.0);
}

#[test]
fn a_loud_render_owns_up_to_its_true_peak() {
    let sandbox = sandbox();
    write_phrase(&sandbox);
    assert!(render(&sandbox, "out.wav", "--set output.volume=12 --set noise.level=1").0.true_peak > 0.5);
}

#[test]
fn a_loudness_that_would_clip_is_reached_only_in_floats() {
    let sandbox = sandbox();
    write_phrase(&sandbox);
    let (heard, _, remarks) = render(&sandbox, "out.wav", "--loudness -2");
    assert!((-0.3..=0.0).contains(&heard.true_peak) && heard.loudness < -3.0, "{heard:?}");
    assert_says(remarks, &["out.wav", "would clip"]);
    assert!((render(&sandbox, "out.wav", "--loudness -2 --format f32").0.loudness + 2.0).abs() < 0.2);
}

#[test]
fn a_sound_with_no_level_to_set_is_written_as_it_is_with_a_remark() {
    let sandbox = sandbox();
    write_note(&sandbox, 60, 0.0..0.05);
    let printed = sandbox.succeed(&words("render song.mid -o out.flac --patch init --loudness -16 --tail 0"));
    assert_says(printed.stderr + &printed.stdout, &["under 0.4 s", "dBTP"]);
    for (seconds, name) in [(0.0, "out.flac"), (0.0, "out.mp3"), (0.5, "out.flac"), (0.5, "out.mp3")] {
        write_song(&sandbox, 120.0, &[], seconds);
        let printed = sandbox.succeed(&["render", "song.mid", "-o", name, "--true-peak", "-1"]);
        assert_says(printed.stderr, &["it is silent"]);
        assert!(seconds == 0.0 || hear(&sandbox.path(name)).1 == [[0.0; 2]; 24_000]);
    }
}
