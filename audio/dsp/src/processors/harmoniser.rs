//! The harmoniser: copies of the whole spectrum an octave up, a pure fifth up and an octave down.

use super::{Note, Processor, Stage, Voicing};
use crate::control::Row;

crate::controls! {
    pub(super) struct HarmoniserControls = "additive", "Harmoniser", Processor {
        harmony_octave: Row::share("Octave", 0.0).amount().since(2).help("Level of a copy an octave up"),
        harmony_fifth: Row::share("Fifth", 0.0).amount().since(2).help("Level of a copy a pure fifth up"),
        harmony_sub: Row::share("Sub", 0.0).amount().since(2).help("Level of a copy an octave down"),
    }
}

#[derive(Default)]
pub(super) struct Harmoniser(HarmoniserControls);

impl Processor for Harmoniser {
    type Controls = HarmoniserControls;
    const STAGE: Stage = Stage::Voice;

    fn prepare(&mut self, controls: HarmoniserControls, _: &Note, _: f32) {
        self.0 = controls;
    }

    fn voice(&self, voicing: &mut Voicing) {
        voicing.harmonies = [self.0.harmony_sub, 1.0, self.0.harmony_fifth, self.0.harmony_octave];
    }
}
