//! Shift: so many Hz are added to every partial, which takes its level along.

use super::{Note, Processor, Stage, Voicing};
use crate::control::{Curve, Row, Unit};

crate::controls! {
    pub(super) struct ShiftControls = "additive", "Shift", Processor {
        shift: Row::number("Shift", [-10_000.0, 10_000.0], 0.0, Unit::Hertz).curve(Curve::Centred).amount().since(2)
            .help("Added to every partial's frequency"),
    }
}

#[derive(Default)]
pub(super) struct Shift(ShiftControls);

impl Processor for Shift {
    type Controls = ShiftControls;
    const STAGE: Stage = Stage::Voice;

    fn prepare(&mut self, controls: ShiftControls, _: &Note, _: f32) {
        self.0 = controls;
    }

    fn voice(&self, voicing: &mut Voicing) {
        voicing.shift = self.0.shift;
    }
}
