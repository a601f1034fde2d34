//! The arpeggiator's strip.

use iced::Point;
use iced::keyboard::key::Code;
use syncline_engine::{Patch, Step};

use super::rig::Rig;

#[test]
fn a_drawn_pattern_turns_it_on_is_seen_to_play_and_is_undone() {
    let mut rig = Rig::new();
    rig.click("Arpeggiator");
    let area = rig.bounds("arp.steps");
    let at = |step: f32, y| Point::new(area.x + area.width * (step + 0.5) / 8.0, y);
    let (top, bottom) = (area.y + 10.0, area.y + area.height - 19.0);
    rig.drag(&[at(1.0, bottom), at(3.0, bottom), at(4.0, top)]);
    rig.drag(&[at(5.0, area.y + area.height - 8.0)]);
    rig.click("One step fewer");
    let (note, rest) = (Step::Note(1.0), Step::Rest);
    assert_eq!(rig.patch().pattern.steps(), [note, rest, rest, rest, note, Step::Tie, note]);

    rig.press(Code::KeyA, "a", false);
    rig.wait_until(|rig| rig.app.around.meters.engine.step.is_some_and(|step| step > 0));
    assert!(rig.shows("Arpeggiator •"));
    (0..3).for_each(|_| rig.command("z"));
    assert_eq!(*rig.patch(), Patch::default());
}
