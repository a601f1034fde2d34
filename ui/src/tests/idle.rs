//! Controls of what is off.

use syncline_engine::{Param, Patch};

use super::rig::Rig;

fn text(rig: &Rig, param: Param) -> String {
    param.format(rig.value(param))
}

#[test]
fn turning_a_control_turns_on_what_it_needs_in_the_same_step_of_undo_and_says_so() {
    let cases = [
        (Param::FILTER_CUTOFF, &[(Param::FILTER_TYPE, "Ladder")][..]),
        (Param::REVERB_DECAY, &[(Param::REVERB_MIX, "30%")]),
        (Param::SLAVE_WIDTH, &[(Param::SLAVE_WAVE, "Pulse")]),
        (Param::MASTER_WIDTH, &[(Param::MASTER_LEVEL, "50%"), (Param::MASTER_WAVE, "Pulse")]),
        (Param::OSCILLATORS_DETUNE, &[(Param::OSCILLATORS_UNISON, "3")]),
    ];
    let mut rig = Rig::new();
    for (param, switches) in cases {
        rig.reach(param);
        rig.drag_by(param.key(), 0.0, -20.0);
        for &(switch, value) in switches {
            assert_eq!(text(&rig, switch), value);
            assert!(rig.shows(&format!("is now {value}")), "{param:?}");
        }
        rig.command("z");
        assert_eq!(*rig.patch(), Patch::default(), "{param:?}");
    }
}

#[test]
fn a_source_dropped_on_the_cutoff_turns_the_filter_on_but_a_reset_does_not() {
    let mut patch = Patch::default();
    patch.values.set(Param::FILTER_CUTOFF, 500.0);
    let mut rig = Rig::with(patch);
    rig.click("Voice");
    let path = [rig.bounds("lfo1").center(), rig.bounds("filter.cutoff").center()];
    rig.double_click(path[1]);
    assert_eq!(*rig.patch(), Patch::default());
    rig.drag(&path);
    assert_eq!(text(&rig, Param::FILTER_TYPE), "Ladder");
}

#[test]
fn a_control_with_no_one_switch_says_why_it_is_idle_and_changes_nothing_else() {
    let cases = [
        (Param::ADDITIVE_FORMANT, "while the partials' Source is off"),
        (Param::MACRO1_VALUE, "while Macro 1 moves nothing"),
        (Param::ENV3_DECAY, "while Env 3 moves nothing"),
    ];
    let mut rig = Rig::new();
    for (param, why) in cases {
        let before = rig.patch().clone();
        rig.reach(param);
        rig.drag_by(param.key(), 0.0, -20.0);
        assert!(rig.shows(why) && before.edits_to(rig.patch()).len() == 1, "{param:?}");
    }
}
