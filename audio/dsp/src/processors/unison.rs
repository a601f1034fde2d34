//! Unison: copies of every partial, evenly spaced in pitch, which share its power.

use std::f32::consts::LN_2;

use super::{Note, Processor, Stage, Voicing};
use crate::control::{Curve, Row, Unit};

crate::controls! {
    pub(super) struct UnisonControls = "additive", "Unison", Processor {
        unison: Row::integer("Unison", [1.0, 8.0], 1.0, Unit::None).amount().since(2)
            .help("Copies of every partial"),
        detune: Row::number("Detune", [0.0, 200.0], 12.0, Unit::Cents).curve(Curve::Cubic).since(2)
            .help("How far the outermost copies lie from the note"),
        unison_spread: Row::share("Spread", 0.7).since(2).help("Stereo width of the copies"),
    }
}

#[derive(Default)]
pub(super) struct Unison(UnisonControls);

impl Processor for Unison {
    type Controls = UnisonControls;
    const STAGE: Stage = Stage::Voice;

    fn prepare(&mut self, controls: UnisonControls, _: &Note, _: f32) {
        self.0 = controls;
    }

    fn voice(&self, voicing: &mut Voicing) {
        let UnisonControls { unison, detune, unison_spread } = self.0;
        // The odd and the even part of eˣ, which put the outermost copies in their exact places.
        let (x, outermost) = (detune * (LN_2 / 1200.0), unison - 1.0);
        let (odd, even) = (x * (1.0 + x * x / 6.0), x * x / 2.0 * (1.0 + x * x / 12.0));
        voicing.detuning = [odd / outermost, even / (outermost * outermost)];
        (voicing.unison, voicing.spread) = (unison as usize, unison_spread);
    }
}
