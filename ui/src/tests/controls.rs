//! Knobs, selectors, displays that can be dragged, modulation and MIDI learn.

use std::time::{Duration, Instant};

use iced::keyboard::Modifiers;
use iced::keyboard::key::Named;
use iced::mouse::{self, ScrollDelta};
use iced::{Event, Point, Vector};
use syncline_engine::{Choice, FilterType, Method, ModSource, Param};

use super::rig::Rig;

#[test]
fn a_knob_is_dragged_finely_with_shift_and_reset_by_a_double_click() {
    let mut rig = Rig::on_page("Voice");
    rig.drag_by("master.level", 0.0, -100.0);
    assert_eq!(rig.value(Param::MASTER_LEVEL), 0.5);
    rig.hold(Modifiers::SHIFT);
    rig.drag_by("slave.level", 0.0, 100.0);
    assert_eq!(rig.value(Param::SLAVE_LEVEL), 0.95);
    let knob = rig.bounds("master.level").center();
    rig.double_click(knob);
    assert_eq!(rig.value(Param::MASTER_LEVEL), 0.0);
}

#[test]
fn a_drag_or_a_run_of_the_wheel_is_one_step_of_undo() {
    let mut rig = Rig::on_page("Voice");
    rig.drag_by("master.level", 0.0, -100.0);
    let notch = Event::Mouse(mouse::Event::WheelScrolled { delta: ScrollDelta::Lines { x: 0.0, y: 1.0 } });
    for id in ["filter.drive", "noise.level"] {
        let knob = rig.bounds(id).center();
        rig.point(knob);
        rig.send(&[notch.clone(), notch.clone(), notch.clone()]);
    }
    let values = |rig: &Rig| {
        [Param::MASTER_LEVEL, Param::FILTER_DRIVE, Param::NOISE_LEVEL].map(|param| rig.value(param))
    };
    for expected in [[0.5, 0.13, 0.03], [0.5, 0.13, 0.0], [0.5, 0.1, 0.0], [0.0, 0.1, 0.0]] {
        assert_eq!(values(&rig), expected);
        rig.command("z");
    }
    rig.click("Redo");
    assert_eq!(values(&rig), [0.5, 0.1, 0.0]);
}

#[test]
fn a_value_is_typed_in_any_usual_way() {
    let cases = [
        ("0,5", Param::MASTER_LEVEL, 0.5),
        ("0.5", Param::NOISE_LEVEL, 0.5),
        ("50", Param::SLAVE_LEVEL, 0.5),
    ];
    let cutoffs = [("500", 500.0), ("2k", 2000.0), ("1,5 kHz", 1500.0), ("2 kHz", 2000.0)];
    let mut rig = Rig::on_page("Voice");
    for (text, param, plain) in
        cases.into_iter().chain(cutoffs.map(|(text, hz)| (text, Param::FILTER_CUTOFF, hz)))
    {
        rig.right_click(param.key());
        rig.click("Type a value…");
        rig.write(text);
        rig.tap(Named::Enter);
        assert_eq!(rig.value(param), plain, "{text}");
    }
}

#[test]
fn a_digit_starts_the_entry_and_a_bad_value_changes_nothing() {
    let mut rig = Rig::on_page("Voice");
    rig.search("cutoff");
    rig.write("90k");
    rig.tap(Named::Enter);
    assert!(rig.value(Param::FILTER_CUTOFF) == 2000.0 && rig.find("filter.cutoff").is_none());
    rig.tap(Named::Backspace);
    rig.tap(Named::Enter);
    assert_eq!(rig.value(Param::FILTER_CUTOFF), 90.0);
}

#[test]
fn a_resting_pointer_brings_a_tip_from_deep_in_a_page_and_a_move_takes_it_away() {
    let mut rig = Rig::on_page("Voice");
    let knob = rig.bounds("filter.cutoff").center();
    rig.point(knob);
    rig.window(iced::window::Event::RedrawRequested(Instant::now() + Duration::from_secs(1)));
    assert!(rig.app.tip.as_ref().is_some_and(|tip| tip.lines[0].starts_with("Filter cutoff")));
    rig.point(Point::ORIGIN);
    assert!(rig.app.tip.is_none());
}

#[test]
fn tab_reaches_the_next_control_and_arrows_move_it() {
    let mut rig = Rig::on_page("Voice");
    rig.click("master.level");
    rig.tap(Named::Tab);
    rig.tap(Named::ArrowUp);
    assert_eq!(rig.value(Param::MASTER_OCTAVE), 1.0);
    rig.hold(Modifiers::SHIFT);
    (0..2).for_each(|_| rig.tap(Named::Tab));
    [Named::Enter, Named::ArrowDown, Named::ArrowDown, Named::Enter].into_iter().for_each(|key| rig.tap(key));
    assert_eq!(Param::MASTER_WAVE.format(rig.value(Param::MASTER_WAVE)), "Pulse");
}

#[test]
fn the_method_menu_explains_every_method_and_a_stand_in_is_owned_up_to() {
    let mut rig = Rig::on_page("Voice");
    rig.click("slave.wave");
    rig.click("Sine");
    rig.click("slave.sync");
    rig.click("Reset");
    assert!(!rig.shows("stands in"));
    rig.click("oscillators.antialias");
    assert!(Method::ALL.iter().all(|method| rig.shows(method.label()) && rig.shows(method.help())));
    rig.click("DPW 2");
    assert!(rig.shows("stands in"));
}

#[test]
fn a_stand_in_that_only_modulation_brings_about_is_owned_up_to() {
    let mut rig = Rig::on_page("Voice");
    let choices = ["slave.wave", "Sine", "slave.sync", "Reset", "oscillators.antialias", "DPW 2"];
    choices.into_iter().for_each(|id| rig.click(id));
    rig.drag_by("slave.level", 0.0, 200.0);
    assert!(!rig.shows("stands in"), "a silent slave needs none");
    let path = [rig.bounds("wheel").center(), rig.bounds("slave.level").center()];
    rig.drag(&path);
    assert!(rig.value(Param::SLAVE_LEVEL) == 0.0 && rig.shows("exact stands in for the slave"));
}

#[test]
fn the_alias_meter_reads_a_naive_saw_as_the_series_predicts() {
    let mut rig = Rig::on_page("Voice");
    rig.click("oscillators.antialias");
    rig.click("Naive");
    // Harmonic k has a power of 1/k², and is heard as an alias if it folds to under 20 kHz.
    let hz = syncline_engine::note_to_hz(60.0);
    let is_heard =
        |k: &f64| k * hz > 24_000.0 && (k * hz / 48_000.0 - (k * hz / 48_000.0).round()).abs() < 20.0 / 48.0;
    let power: f64 = (1..100_000).map(f64::from).filter(is_heard).map(|k| k.powi(-2)).sum();
    let db = 10.0 * (power / (std::f64::consts::PI.powi(2) / 6.0)).log10();
    rig.wait_until(|rig| [db.floor(), db.ceil()].iter().any(|db| rig.shows(&format!("Aliases {db} dB"))));
}

#[test]
fn the_alias_meter_says_what_it_leaves_out() {
    let mut rig = Rig::on_page("Voice");
    rig.click("filter.type");
    rig.click("Ladder high");
    rig.wait_until(|rig| rig.shows("The whole voice, filter included"));
    rig.drag_by("filter.resonance", 0.0, -200.0);
    rig.wait_until(|rig| rig.shows("Leaves out resonance over 85%"));
}

#[test]
fn dragging_the_filter_curve_turns_the_filter_on_and_sets_it() {
    let mut rig = Rig::on_page("Voice");
    let curve = rig.bounds("filter curve");
    rig.drag(&[Point::new(curve.x + 20.0, curve.center_y()), Point::new(curve.center_x(), curve.y)]);
    assert_eq!(rig.patch().values.choice::<FilterType>(Param::FILTER_TYPE), FilterType::Ladder);
    // Half-way from 20 Hz to 20 kHz.
    assert!(
        (rig.value(Param::FILTER_CUTOFF) - 632.5).abs() < 1.0 && rig.value(Param::FILTER_RESONANCE) == 1.0
    );
}

#[test]
fn dragging_an_envelopes_peak_lengthens_its_attack() {
    let mut rig = Rig::new();
    rig.click("env1");
    let corner = rig.bounds("envelope").position() + Vector::new(12.0, 6.0);
    rig.drag(&[corner, corner + Vector::new(120.0, 0.0)]);
    assert!(
        rig.value(Param::ENV1_ATTACK) > 0.5
            && rig.value(Param::ENV1_DECAY) == Param::ENV1_DECAY.default_value()
    );
}

#[test]
fn a_source_dragged_on_to_a_knob_modulates_it_and_its_dot_sets_how_far() {
    let mut rig = Rig::on_page("Voice");
    let (chip, knob) = (rig.bounds("macro2").center(), rig.bounds("slave.level"));
    let stepped = rig.bounds("master.octave").center();
    rig.drag(&[chip, stepped]);
    assert!(rig.patch().routes.is_empty() && rig.shows("cannot be modulated"));
    rig.drag(&[chip, knob.center()]);
    let route = rig.patch().routes[0];
    assert_eq!(
        (route.source, route.target, rig.patch().routes.len()),
        (ModSource::Macro2, Param::SLAVE_LEVEL, 1)
    );

    let dot = Point::new(knob.center_x() + 25.0, knob.y + 5.0);
    rig.drag(&[dot, dot + Vector::new(0.0, 300.0)]);
    assert_eq!((rig.patch().routes[0].amount, rig.value(Param::SLAVE_LEVEL)), (-1.0, 1.0));
    rig.click("macro2");
    rig.drag_by("macro2.value", 0.0, -50.0);
    rig.click("keyboard");
    rig.press(iced::keyboard::key::Code::KeyA, "a", false);
    rig.wait_until(|rig| (rig.app.around.meters.engine.modulated[Param::SLAVE_LEVEL] - 0.75).abs() < 1e-3);
}

#[test]
fn the_matrix_adds_changes_and_removes_routes() {
    let mut rig = Rig::new();
    for id in ["Matrix", "Add a route", "Cutoff", "route 0 source", "Velocity", "route 0 via", "Wheel"] {
        rig.click(id);
    }
    let route = rig.patch().routes[0];
    assert_eq!(
        (route.source, route.target, route.via),
        (ModSource::Velocity, Param::FILTER_CUTOFF, Some(ModSource::Wheel))
    );
    rig.click("Remove the route");
    assert!(rig.patch().routes.is_empty());
}

#[test]
fn midi_learn_binds_the_next_controller_and_it_can_be_forgotten() {
    let mut rig = Rig::on_page("Voice");
    rig.right_click("master.level");
    rig.click("MIDI learn");
    assert!(rig.shows("Move a MIDI controller for Master level"));
    rig.wait_until(|rig| {
        rig.live().play_midi(&[0xb0, 21, 0]);
        rig.shows("CC 21 now moves Master level")
    });
    rig.wait_until(|rig| {
        (0..=127).for_each(|value| rig.live().play_midi(&[0xb0, 21, value]));
        rig.value(Param::MASTER_LEVEL) == 1.0
    });
    rig.right_click("master.level");
    rig.click("Forget CC 21");
    assert!(rig.app.instrument.settings().bindings.is_empty());
}
