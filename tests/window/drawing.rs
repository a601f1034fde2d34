//! What is drawn is what is recorded.

use syncline_engine::{Layer, Param, note_to_hz};
use syncline_files::read_patch;
use syncline_testing::servers::wait_until;
use syncline_testing::signal::{Spectrum, cents, db};

use crate::places::{on_contour, on_pad, on_spectrogram};
use crate::take::{RATE, flat, left, samples, start, strike};
use crate::valley::{FLAT_DB, play_and_draw_a_valley};

#[test]
fn a_stroke_under_a_held_key_changes_the_recorded_spectrum_as_drawn() {
    let Some(mut desktop) = start(&flat(FLAT_DB)) else { return };
    play_and_draw_a_valley(&mut desktop);
}

/// Draws a dip on a factory patch, and compares a later note with the same one of the patch as it was.
fn a_dip_lasts_through_a_new_note(text: &str, is_contour: bool) {
    const EDGES: [f64; 2] = [350.0, 2000.0];
    const DEPTH: f64 = 20.0;
    const SECONDS: f64 = 3.0;
    const WINDOW: f64 = 0.2;
    let Some(mut desktop) = start(text) else { return };
    let patch = read_patch(&desktop.sandbox.path("patch.toml")).unwrap();
    let shown = |hz: f64| match is_contour {
        true => 0.0,
        false => {
            let tilt = f64::from(patch.values[Param::ADDITIVE_TILT]) * (hz / note_to_hz(60.0)).log2();
            f64::from(patch.spectrum.keyframes[0].value_at(Layer::Amplitude, hz as f32)) + tilt
        }
    };
    let [first, last] = EDGES.map(|hz| shown(hz) - DEPTH);
    let drawn = |hz: f64| first + (last - first) * (hz / EDGES[0]).ln() / (EDGES[1] / EDGES[0]).ln();
    let place = if is_contour { on_contour } else { on_pad };
    desktop.drag(EDGES.map(|hz| place(hz, drawn(hz))));
    let (note, onset) = strike(&desktop, SECONDS);
    desktop.close();
    desktop.sandbox.succeed(&[
        "render",
        "take.mid",
        "-o",
        "plain.wav",
        "--patch",
        "patch.toml",
        "--tail",
        "0",
    ]);
    let plain = &left(&desktop, "plain.wav")[onset..];

    for time in [0.0, SECONDS - WINDOW] {
        let [note, plain] =
            [&note, plain].map(|it| Spectrum::of(&it[samples(time)..][..samples(WINDOW)], RATE));
        let change = |band: std::ops::Range<u16>, gain: &dyn Fn(f64) -> f64| {
            let slices = band.step_by(20).map(f64::from).map(|hz| {
                let expected = plain.band_rms(hz, hz + 20.0) * 10f64.powf(gain(hz + 10.0) / 20.0);
                [note.band_rms(hz, hz + 20.0), expected].map(|rms| rms * rms)
            });
            let [heard, expected] = slices.fold([0.0; 2], |[a, b], [c, d]| [a + c, b + d]);
            db((heard / expected).sqrt())
        };
        let inside = [460..900, 900..1500].map(|band| change(band, &|hz| drawn(hz) - shown(hz)));
        let beneath = change(100..280, &|_| 0.0);
        println!("at {time} s, {inside:.2?} dB from what was drawn, and {beneath:.2} dB beneath it");
        assert!(inside.iter().chain([&beneath]).all(|error| error.abs() < 2.0));
    }
}

#[test]
fn a_dip_lasts_on_the_start_up_patch() {
    a_dip_lasts_through_a_new_note(include_str!("../../resources/patches/pads/first-light.toml"), false);
}

#[test]
fn a_dip_lasts_on_a_sync_lead() {
    a_dip_lasts_through_a_new_note(include_str!("../../resources/patches/sync-leads/razor.toml"), true);
}

#[test]
fn a_dip_lasts_on_a_decaying_bell() {
    a_dip_lasts_through_a_new_note(include_str!("../../resources/patches/bells/tower-bell.toml"), false);
}

#[test]
fn a_line_painted_on_the_spectrogram_is_a_glide_where_it_was_painted() {
    let Some(mut desktop) = start(&flat(-120.0)) else { return };
    let hz = |time: f64| 600.0 * 8f64.powf((time - 0.4) / 1.2);
    desktop.leave_play("key z key z key ctrl+2");
    let current = desktop.sandbox.path(".local/state/syncline/current.toml");
    desktop.drag([0.4, 1.6].map(|time| on_spectrogram(time, hz(time))));
    wait_until("the stroke", || read_patch(&current).is_ok_and(|patch| patch.spectrum.keyframes.len() > 8));
    strike(&desktop, 2.1);
    desktop.close();

    let song = syncline_files::Song::read(&desktop.sandbox.path("take.mid")).unwrap();
    let struck =
        song.events.iter().find(|event| event.message.bytes().is_some_and(|it| it[0] & 0xf0 == 0x90));
    let note = &left(&desktop, "take.wav")[samples(struck.unwrap().seconds)..];
    let around = |time: f64| Spectrum::of(&note[samples(time - 0.1)..samples(time + 0.1)], RATE);
    for time in [0.5, 0.75, 1.0, 1.25, 1.5] {
        // The harmonics lie 65 Hz apart, which at first is 160 cents.
        let error = cents(around(time).strongest(100.0, 10_000.0), hz(time));
        assert!(error.abs() < 150.0, "{error} cents off at {time} s");
    }
    for time in [0.1, 1.9] {
        assert!(db(around(time).band_rms(20.0, 20_000.0) / around(1.0).band_rms(20.0, 20_000.0)) < -60.0);
    }
}
