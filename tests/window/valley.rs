//! The one performance that every display, renderer and system has to get right.

use syncline_engine::note_to_hz;
use syncline_testing::servers::wait_until;

use crate::desktop::Desktop;
use crate::places::on_pad;
use crate::take::settled;

pub(crate) const FLAT_DB: f64 = -30.0;

fn shows_curve(desktop: &Desktop, hz: f64, db: f64) -> bool {
    desktop.colours_around(on_pad(hz, db)).iter().any(|&[red, green, _]| green > 160 && red < 120)
}

/// Until the window is laid out and shows a patch that is flat at [`FLAT_DB`].
pub(crate) fn wait_for_the_curve(desktop: &Desktop) {
    wait_until("the curve", || [30.0, 1200.0, 15_000.0].iter().all(|&hz| shows_curve(desktop, hz, FLAT_DB)));
}

/// Holds a key, draws, and closes the window. The screen and the take must both change as was drawn.
///
/// The program must be recording `take.wav` from such a patch.
pub(crate) fn play_and_draw_a_valley(desktop: &mut Desktop) {
    wait_for_the_curve(desktop);
    desktop.xdotool("keydown a");
    let before = settled(desktop, "the note", |_| true);

    // A valley from 600 Hz to 4.8 kHz, in just three moves of the mouse.
    let corners = [(600.0, -10.0), (1200.0, -60.0), (4800.0, -10.0)];
    let drawn = |hz: f64| {
        let segment = corners.windows(2).find(|pair| (pair[0].0..pair[1].0).contains(&hz));
        segment.map_or(FLAT_DB, |pair| {
            pair[0].1 + (pair[1].1 - pair[0].1) * (hz / pair[0].0).ln() / (pair[1].0 / pair[0].0).ln()
        })
    };
    let [first, second, third] = corners.map(|(hz, level)| desktop.move_to(on_pad(hz, level)));
    desktop.xdotool(&format!("{first} mousedown 1 {second}"));
    // Windows merges moves that a program has not yet read.
    wait_until("the first slope to show", || shows_curve(desktop, 700.0, drawn(700.0)));
    desktop.xdotool(&format!("{third} mouseup 1"));
    // The 18th harmonic lies just inside the stroke's end, so it is the last to change.
    let after = settled(desktop, "the stroke", |now| now[17] > before[17] + 10.0);
    wait_until("the stroke to show", || {
        shows_curve(desktop, 3600.0, drawn(3600.0)) && !shows_curve(desktop, 1200.0, FLAT_DB)
    });
    desktop.close();

    for (number, (before, after)) in (1..).zip(before.into_iter().zip(after)) {
        let expected = drawn(f64::from(number) * note_to_hz(60.0)) - FLAT_DB;
        // Half a pixel each way on the steeper slope is 0.5 dB.
        assert!(
            (after - before - expected).abs() < 0.75,
            "harmonic {number} moved {} dB, not {expected}",
            after - before
        );
    }
}
