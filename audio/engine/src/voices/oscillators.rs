//! The controls that a group's oscillators take from its lanes.

use fearless_simd::prelude::*;
use syncline_dsp::lanes::{Lanes, Vector, exp2};
use syncline_dsp::osc::OscControls;

use crate::Param;
use crate::matrix::Table;

/// For notes at `hz`, with samples `period` seconds apart.
#[inline(always)]
pub(super) fn controls<S: Simd>(hz: Vector<S>, period: f32, table: &Table) -> OscControls<Lanes> {
    let simd = hz.simd;
    let octaves =
        table[Param::MASTER_OCTAVE].load(simd) + table[Param::MASTER_DETUNE].load(simd) * (1.0 / 1200.0);
    let detune = exp2(table[Param::SLAVE_DETUNE].load(simd) * (1.0 / 1200.0));
    OscControls {
        frequency: (hz * exp2(octaves) * period).into(),
        ratio: (table[Param::SLAVE_RATIO].load(simd) * detune).max(0.25).min(32.0).into(),
        master_level: table[Param::MASTER_LEVEL],
        slave_level: table[Param::SLAVE_LEVEL],
        master_width: table[Param::MASTER_WIDTH],
        slave_width: table[Param::SLAVE_WIDTH],
        detune: table[Param::OSCILLATORS_DETUNE],
        drift: table[Param::OSCILLATORS_DRIFT],
        spread: table[Param::OSCILLATORS_SPREAD],
        noise_level: table[Param::NOISE_LEVEL],
        fm: table[Param::SLAVE_FM],
        ring: table[Param::SLAVE_RING],
        fold: table[Param::SLAVE_FOLD],
    }
}
