//! Drawing an oscillator's wave.

use iced::keyboard::Modifiers;
use syncline_engine::{DrawnWave, Param, Patch, Wave};

use super::pad::Pad;
use super::rig::Rig;
use crate::panels::oscillators::plot;

const PAD: Pad = Pad { id: "wave", plot };

#[test]
fn a_stroke_becomes_the_slaves_wave_in_one_step_of_undo() {
    let mut rig = Rig::on_page("Voice");
    let curve = |position: f32| 0.8 * (11.0 * position).cos();
    PAD.drag(&mut rig, &Vec::from_iter((0..=80).map(|step| step as f32 / 80.0).map(|x| [x, curve(x)])));
    assert_eq!(rig.patch().values.choice::<Wave>(Param::SLAVE_WAVE), Wave::Drawn);
    let drawn = rig.patch().drawn;
    for pair in drawn.points().windows(2) {
        let [position, value] = [0, 1].map(|axis| pair[0][axis].midpoint(pair[1][axis]));
        assert!((value - curve(position)).abs() < 0.06, "{drawn:?}");
    }
    assert!(rig.shows("Slave wave is now Drawn"));
    rig.command("z");
    assert_eq!(*rig.patch(), Patch::default());
}

#[test]
fn points_are_added_moved_between_their_neighbours_and_removed() {
    let mut rig = Rig::on_page("Voice");
    rig.hold(Modifiers::SHIFT);
    PAD.drag(&mut rig, &[[0.26, 0.52]]);
    PAD.drag(&mut rig, &[[0.5, -0.5]]);
    assert_eq!(rig.patch().drawn.points(), [[0.0, -1.0], [0.25, 0.5], [0.5, -0.5], [1.0, 1.0]]);
    PAD.drag(&mut rig, &[[0.25, 0.5], [0.8, 0.75]]);
    assert_eq!(rig.patch().drawn.points(), [[0.0, -1.0], [0.5, 0.75], [0.5, -0.5], [1.0, 1.0]]);
    for point in [[0.5, -0.5], [0.0, -1.0], [0.5, 0.75]] {
        let point = PAD.at(&mut rig, point);
        rig.double_click(point);
    }
    assert_eq!(rig.patch().drawn.points(), [[0.5, 0.75], [1.0, 1.0]]);
    assert!(rig.shows("at least two points"));
}

#[test]
fn a_scribble_keeps_to_the_most_points_and_goes_to_a_drawn_master() {
    let mut patch = Patch::default();
    patch.values.set_choice(Param::MASTER_WAVE, Wave::Drawn);
    let mut rig = Rig::with(patch);
    rig.click("Voice");
    PAD.drag(
        &mut rig,
        &Vec::from_iter((0..90).map(|step| [0.95 - step as f32 / 100.0, [0.5, -0.5][step % 2]])),
    );
    assert_eq!(rig.patch().drawn.points().len(), DrawnWave::MAX_POINTS);
    assert_eq!(rig.patch().values.choice::<Wave>(Param::SLAVE_WAVE), Wave::Saw);
    PAD.drag(&mut rig, &[[0.5, 0.95]]);
    assert!(rig.shows("all the points that it can"));
}

#[test]
fn a_silent_master_that_modulates_is_not_turned_up_when_its_wave_is_changed() {
    let mut patch = Patch::default();
    patch.values.set(Param::SLAVE_FM, 0.3);
    let mut rig = Rig::with(patch);
    rig.click("Voice");
    rig.drag_by("master.width", 0.0, -20.0);
    assert_eq!(rig.patch().values.choice::<Wave>(Param::MASTER_WAVE), Wave::Pulse);
    assert_eq!(rig.value(Param::MASTER_LEVEL), 0.0);
}
