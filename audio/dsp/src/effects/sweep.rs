//! What the phaser and the flanger share: a sine that sweeps them, and the blend that makes their notches.

use std::f32::consts::TAU;

use rustfft::num_complex::Complex32;

use super::Slope;
use crate::choice::Choice;
use crate::control::{Beats, Row, Unit};
use crate::drift::Drift;
use crate::{BLOCK, Block};

pub(super) const MIX: Row = Row::share("Mix", 0.0).amount().since(2).help("How deep the notches are");
pub(super) const RATE: Row = Row::number("Rate", [0.02, 10.0], 0.3, Unit::Hertz)
    .logarithmic()
    .since(2)
    .help("Sweeps a second, when not synced");
pub(super) const SYNC: Row = Row::choice::<Beats>("Sync").since(2).help("One sweep as a note value");
pub(super) const DEPTH: Row =
    Row::number("Depth", [0.0, 2.0], 1.0, Unit::Octaves).since(2).help("How far the notches move each way");
pub(super) const FEEDBACK: Row = Row::number("Feedback", [-0.9, 0.9], 0.4, Unit::Share)
    .since(2)
    .help("Sharpens the peaks between the notches; below 0 it is hollow");
pub(super) const SPREAD: Row =
    Row::share("Spread", 0.5).since(2).help("How far the right side is ahead, up to half a sweep");

/// The ratio by which a sweep of `depth` octaves has moved the notches at `phase`.
pub(super) fn ratio(phase: f32, depth: f32) -> f32 {
    (depth * (TAU * phase).sin()).exp2()
}

/// A place in the sweep's cycle. A slow sweep's steps would be lost in an `f32`.
#[derive(Default)]
pub(super) struct Sweep(f64);

impl Sweep {
    /// Moves on by a block, at `hz` unless it has a `sync`.
    pub(super) fn advance(&mut self, hz: f32, sync: f32, tempo: f64, rate: f32) {
        let quarters = Beats::from_index(sync as usize).quarters();
        let hz = quarters.map_or(hz.into(), |quarters| tempo / 60.0 / quarters);
        self.0 = (self.0 + hz * BLOCK as f64 / f64::from(rate)).fract();
    }

    pub(super) fn drift(&mut self, drift: &mut Drift) {
        drift.number(&mut self.0);
    }

    /// Each side's phase.
    pub(super) fn phases(&self, spread: f32) -> [f32; 2] {
        [self.0 as f32, self.0 as f32 + 0.5 * spread]
    }
}

/// The gains of the sound, of its copy, and of the copy fed back.
///
/// At a mix of 1 and with no feedback the first two are equal, so the notches are whole. Feedback raises
/// the copy's mean power by 1 / (1 − feedback²), which is taken out.
fn gains(mix: f32, feedback: f32) -> [f32; 3] {
    [1.0 - 0.4 * mix, 0.6 * mix * (1.0 - feedback * feedback).sqrt(), feedback]
}

/// The whole effect's gain where its `copy` has this response, and `returned` that of the way round.
pub(super) fn gain(mix: f32, feedback: f32, copy: Complex32, returned: Complex32) -> f32 {
    let [dry, wet, back] = gains(mix, feedback);
    (dry + wet * copy / (1.0 - back * returned)).norm()
}

/// Those three gains, from block to block.
#[derive(Default)]
pub(super) struct Blend([Slope; 3]);

impl Blend {
    pub(super) fn at(mix: f32, feedback: f32) -> Self {
        Self(gains(mix, feedback).map(Slope))
    }

    pub(super) fn to(&mut self, mix: f32, feedback: f32) -> [Block; 3] {
        let ends = gains(mix, feedback);
        std::array::from_fn(|gain| self.0[gain].to(ends[gain]))
    }
}
