//! The sync source: partial n is scaled and turned by harmonic n of the hard-synced slave.
//!
//! The factor is complex, not a level and a phase, so it passes smoothly through zero as the ratio moves.

use fearless_simd::prelude::*;

use super::{Cell, Colours, Note, Processor, Run, Slave, Stage};
use crate::control::Row;
use crate::osc::JointSeries;

crate::choice! {
    /// What excites the envelopes.
    enum Source {
        Flat = "flat", "Flat", "Every partial is as loud as it is drawn";
        Synced = "sync", "Sync", "The harmonics of the slave's wave, hard-synced at its ratio";
    }
}

crate::controls! {
    pub(super) struct SyncControls = "additive", "Sync", Processor {
        source: Row::choice::<Source>("Source").amount().since(2).help("What sounds beneath the drawn curve"),
    }
}

#[derive(Default)]
pub(super) struct SyncSource(Option<JointSeries>);

impl Processor for SyncSource {
    type Controls = SyncControls;
    const STAGE: Stage = Stage::Turn;

    fn prepare(&mut self, SyncControls { source: _source }: SyncControls, note: &Note, _: f32) {
        let Slave { wave, width, ratio, detune } = note.slave;
        let ratio = (ratio * (detune / 1200.0).exp2()).clamp(0.25, 32.0);
        self.0 = Some(JointSeries::new(wave, width.into(), ratio.into(), note.hz.into()));
    }

    #[inline(always)]
    fn colour<S: Simd>(&mut self, simd: S, run: Run, colours: &mut Colours, _: &mut [Cell]) {
        if let Some(series) = &self.0 {
            series.fill(simd, run.level, run.first, colours.factors);
        }
    }
}
