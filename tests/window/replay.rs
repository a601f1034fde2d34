//! A take remembers all that was done in the window.

use syncline_testing::servers::wait_until;
use syncline_testing::signal::error_db;

use crate::places::{MACRO, on_pad};
use crate::take::{flat, left, samples, start, strike, take};

#[test]
fn a_take_with_strokes_knob_moves_and_a_patch_change_replays_to_its_own_samples() {
    let Some(mut desktop) = start(&flat(-30.0)) else {
        return;
    };
    let script = desktop.sandbox.path("take.replay");
    let wait_for_line = |word: &str, count: usize| {
        wait_until(word, || {
            std::fs::read_to_string(&script).is_ok_and(|text| text.matches(word).count() >= count)
        });
    };
    strike(&desktop, 0.1);
    desktop.drag((0..12).map(|step| on_pad(300.0 + 200.0 * f64::from(step), -50.0)));
    wait_for_line(" stroke ", 1);
    desktop.drag((0..6).map(|step| [MACRO[0], MACRO[1] - 15.0 * f64::from(step)]));
    wait_for_line(" set macro", 1);
    desktop.xdotool("key Next");
    wait_for_line(" load ", 2);
    desktop.xdotool("keydown g");
    let length = take(&desktop).len() + samples(1.0);
    wait_until("another second", || take(&desktop).len() > length);
    desktop.close();

    desktop.sandbox.succeed(&["replay", "take.wav", "-o", "again.wav"]);
    let (taken, again) = (take(&desktop), left(&desktop, "again.wav"));
    let error = error_db(&again, &taken);
    println!("{error:.0} dB");
    assert!(again.len() == taken.len() && error < -100.0);
}
