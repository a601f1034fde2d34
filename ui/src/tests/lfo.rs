//! Drawing an LFO.

use iced::keyboard::Modifiers;
use iced::keyboard::key::Code;
use syncline_engine::{LfoMode, LfoShape, ModSource, Param, Patch, Route};

use super::pad::Pad;
use super::rig::Rig;
use crate::panels::modulation::plot;

/// With LFO 2's triangle open for drawing.
fn drawing() -> Rig {
    let mut patch = Patch::default();
    patch.values.set_choice(Param::LFO2_SHAPE, LfoShape::Triangle);
    patch.routes.push(Route::new(ModSource::Lfo2, Param::VOICE_PITCH, 0.125));
    let mut rig = Rig::with(patch);
    rig.click("lfo2");
    assert!(rig.find("LFO pad").is_none());
    rig.click("LFO wave");
    rig
}

const PAD: Pad = Pad { id: "LFO pad", plot };

#[test]
fn points_are_added_on_the_grid_moved_bent_and_removed_each_in_one_step_of_undo() {
    let mut rig = drawing();
    let before = rig.patch().clone();
    PAD.drag(&mut rig, &[[0.4, -0.7], [0.51, 0.49]]);
    assert_eq!(rig.patch().lfos[1].points()[2], [0.5, 0.5, 0.0]);
    PAD.drag(&mut rig, &[[0.125, 0.5], [0.125, 0.8]]);
    assert!((rig.patch().lfos[1].value(0.125) - 0.8).abs() < 0.02);
    rig.hold(Modifiers::SHIFT);
    PAD.drag(&mut rig, &[[0.5, 0.5], [0.9, 0.3]]);
    rig.hold(Modifiers::empty());
    assert_eq!(rig.patch().lfos[1].points()[2], [0.75, 0.3, 0.0]);
    let point = PAD.at(&mut rig, [0.75, 0.3]);
    rig.double_click(point);
    assert_eq!(rig.patch().lfos[1].points().len(), 4);
    (0..4).for_each(|_| rig.command("z"));
    assert_eq!(*rig.patch(), before);
    rig.command("z");
    assert!(rig.find("LFO pad").is_none());
}

#[test]
fn steps_fill_the_chosen_grid_and_the_pencil_follows_the_hand() {
    let mut rig = drawing();
    for id in ["LFO grid", "4 steps", "LFO steps"] {
        rig.click(id);
    }
    PAD.drag(&mut rig, &[[0.1, 0.26], [0.6, -0.49], [0.9, 1.0]]);
    assert_eq!([0.1, 0.3, 0.7, 0.8].map(|at| rig.patch().lfos[1].value(at)), [0.25, -0.5, -0.5, 1.0]);

    rig.click("LFO pencil");
    let curve = |position: f32| 0.8 * (20.0 * position).cos();
    PAD.drag(
        &mut rig,
        &Vec::from_iter((0..=100u8).map(|step| f32::from(step) / 200.0).map(|x| [x, curve(x)])),
    );
    let drawn = &rig.patch().lfos[1];
    assert!((0..50u8).map(|step| f32::from(step) / 100.0).all(|x| (drawn.value(x) - curve(x)).abs() < 0.1));
    assert_eq!(drawn.value(0.8), 1.0);
}

#[test]
fn a_ready_envelope_plays_once_and_its_place_comes_from_the_engine() {
    let mut rig = drawing();
    let before = rig.patch().clone();
    for id in ["Start from", "Two peaks"] {
        rig.click(id);
    }
    assert_eq!(rig.patch().values.choice::<LfoMode>(Param::LFO2_MODE), LfoMode::Once);
    assert!(rig.shows("A held note waits here"));
    rig.press(Code::KeyA, "a", false);
    rig.wait_until(|rig| (rig.app.around.meters.engine.lfo_cycles[1] - 0.625).abs() < 1e-4);
    rig.command("z");
    assert_eq!(*rig.patch(), before);
}
