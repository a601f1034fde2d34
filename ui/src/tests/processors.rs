//! The strip of processors.

use iced::{Point, Vector};
use syncline_engine::{Param, Patch};

use super::drawing::{drawing, flat};
use super::rig::Rig;
use crate::edit::units;

fn param(key: &str) -> Param {
    Param::from_key(key).unwrap()
}

fn switch(rig: &mut Rig, name: &str) {
    let card = rig.bounds(&format!("{name} card"));
    rig.drag(&[Point::new(card.x + card.width, card.y + card.height) - Vector::new(10.0, 10.0)]);
}

#[test]
fn each_switch_makes_its_processor_act_and_then_passes_it_by() {
    let mut rig = drawing(flat(&[(0.0, -20.0)]));
    for unit in units::all().into_iter().skip(3) {
        let first = unit.controls()[0];
        switch(&mut rig, unit.name);
        assert!(rig.patch().values.acts(first), "{}", unit.name);
        let set = rig.value(first);
        switch(&mut rig, unit.name);
        assert!(!rig.patch().values.acts(first), "{}", unit.name);
        assert!(unit.bypass().is_none() || rig.value(first) == set, "{} keeps its setting", unit.name);
    }
}

#[test]
fn the_sources_switch_brings_back_the_level_that_it_had() {
    let mut rig = drawing(flat(&[(0.0, -20.0)]));
    for level in [0.0, 1.0] {
        switch(&mut rig, "Source");
        assert_eq!(rig.value(Param::ADDITIVE_LEVEL), level);
    }
}

#[test]
fn turning_a_knob_of_a_processor_that_is_off_turns_it_on() {
    let patch = flat(&[(0.0, -20.0)]);
    let mut rig = drawing(patch.clone());
    rig.click("Unison card");
    rig.drag_by("additive.detune", 0.0, -20.0);
    assert!(rig.value(param("additive.unison")) > 1.0);
    switch(&mut rig, "Unison");
    rig.drag_by("additive.unison", 0.0, -40.0);
    assert!(rig.patch().values.acts(param("additive.unison")));
    (0..3).for_each(|_| rig.command("z"));
    assert_eq!(*rig.patch(), patch);
}

#[test]
fn without_partials_a_processor_says_that_it_needs_them() {
    let mut rig = drawing(Patch::default());
    rig.click("Comb card");
    assert!(rig.shows("Needs partials"));
}
