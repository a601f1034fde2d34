//! The metronome and the looper's strip.

use iced::keyboard::key::Code;
use syncline_engine::{Param, Patch};
use syncline_live::{Looping, TransportStatus};

use super::rig::Rig;

fn status(rig: &Rig) -> TransportStatus {
    rig.app.around.meters.transport
}

fn fast() -> Rig {
    let mut patch = Patch::default();
    patch.values.set(Param::CLOCK_TEMPO, 300.0);
    let mut rig = Rig::with(patch);
    rig.click("Looper");
    rig
}

#[test]
fn a_loop_is_recorded_is_seen_to_go_round_keeps_its_tempo_in_another_patch_and_is_undone() {
    let mut rig = fast();
    rig.click("Bars in a new loop");
    rig.click("New loop: 1 bar");
    rig.click("Record loop");
    rig.wait_until(|rig| status(rig).looping == Looping::Recording && status(rig).rounds > 0.0);
    rig.press(Code::KeyA, "a", false);
    rig.release(Code::KeyA);
    rig.wait_until(|rig| status(rig).looping == Looping::Playing);
    assert_eq!(status(&rig).rolls[1].0.iter().fold(0, |all, keys| all | keys), 1 << 60);
    assert!(rig.shows("Overdub") && rig.shows("Looper •"));

    rig.command("n");
    rig.wait_until(|rig| rig.app.around.meters.engine.modulated[Param::CLOCK_TEMPO] == 120.0);
    assert!((rig.app.around.meters.engine.tempo - 300.0).abs() < 0.01);
    rig.click("Undo pass");
    rig.wait_until(|rig| status(rig).passes == 0 && rig.app.around.meters.engine.tempo == 120.0);
    rig.click("Redo pass");
    rig.wait_until(|rig| status(rig).passes == 1);
}

#[test]
fn a_take_waits_for_its_count_which_can_be_given_up() {
    let mut rig = Rig::new();
    rig.click("Looper");
    rig.click("Count-in");
    rig.click("Count in 4 bars");
    rig.click("Record");
    rig.wait_until(|rig| status(rig).count.is_some());
    assert!(rig.app.around.meters.take.is_none());
    rig.click("Record");
    rig.wait_until(|rig| !status(rig).is_going);
    assert!(rig.app.around.meters.take.is_none());
}
