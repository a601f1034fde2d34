//! The shapes of the filter, the effects, the envelopes and the LFOs, for drawing.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use syncline_dsp::effects::Reading;
use syncline_dsp::envelope::way_left;
use syncline_dsp::lanes::Vector;
use syncline_dsp::lfo::position;

use crate::{DrawnLfo, EffectKind, FilterType, LfoShape, Param, Values};

/// The filter's gain in dB for a quiet sinusoid at `hz`.
pub fn filter_db(values: &Values, hz: f32) -> f32 {
    let kind: FilterType = values.choice(Param::FILTER_TYPE);
    20.0 * kind.gain(hz / values[Param::FILTER_CUTOFF], values[Param::FILTER_RESONANCE]).max(1e-9).log10()
}

/// As [`filter_db`], but as it is played at `rate`, where a filter steepens towards Nyquist.
#[doc(hidden)]
pub fn played_filter_db(values: &Values, hz: f32, rate: u32) -> f32 {
    let kind: FilterType = values.choice(Param::FILTER_TYPE);
    let [frequency, cutoff] = [hz, values[Param::FILTER_CUTOFF]].map(|hz| hz / rate as f32);
    20.0 * kind.sampled_gain(frequency, cutoff, values[Param::FILTER_RESONANCE]).max(1e-9).log10()
}

/// Replaces each of `points` with what an effect makes of it, as `EffectKind::plot` says.
#[doc(hidden)]
pub fn effect(kind: EffectKind, values: &Values, reading: Reading, rate: u32, points: &mut [f32]) {
    kind.plot(values.of_effects(), reading, rate, points);
}

/// The share of its way that an envelope's stage has gone at `phase`. Both run from 0 to 1.
pub fn envelope(curve: f32, phase: f32) -> f32 {
    1.0 - dispatch!(Level::new(), simd => way_left(Vector::splat(simd, phase), Vector::splat(simd, curve))[0])
}

/// An LFO's value after this many `cycles`. For a drawn one, ask its [`DrawnLfo`].
pub fn lfo(shape: LfoShape, cycles: f32) -> f32 {
    shape.value(&DrawnLfo::default(), Level::new(), position(cycles.into()))
}
