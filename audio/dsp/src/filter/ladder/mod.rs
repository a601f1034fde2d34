//! A four-pole ladder with a saturator between its second and third poles.
//!
//! The saturator is inside the loop, so it also sets the level of self-oscillation and bounds the
//! output whatever the modulation. The ladder is made in two ways, with the same level and phase.
//! `plain` runs at the sample rate, and is clean while the cutoff is low and the saturator stays short
//! of its corners. `oversampled` is clean everywhere, at many times the cost. A voice that
//! leaves the plain one's range goes over to the other for the rest of its note; `handover` says how.

mod handover;
mod oversampled;
mod plain;
mod resampler;
mod saturator;

use std::f32::consts::TAU;

use fearless_simd::prelude::*;
use rustfft::num_complex::Complex32;

use super::{FilterControls, FilterType};
use crate::lanes::{LaneBlock, LaneSet, Lanes, Ramp, Vector, exp2};
use handover::Handover;
use oversampled::Oversampled;
use plain::Plain;
use saturator::CORNER;

/// The feedback at which four poles begin to oscillate.
const EDGE: f32 = 4.0;
/// The feedback at full resonance. It passes the edge at a resonance of 0.9.
const FULL_FEEDBACK: f32 = EDGE / 0.9;
/// Feedback k lowers a low-pass's pass band by 1 + k. Its input is raised by 1 + k times this.
const BASS_RESTORED: f32 = 0.5;
/// The gain into the saturator with no drive, and the octaves that full drive adds to it (24 dB).
const LEAST_DRIVE: f32 = 0.35;
const DRIVE_OCTAVES: f32 = 4.0;
/// The corner of the high-pass that removes the DC of a lopsided wave, once saturated.
const DC_HZ: f32 = 4.0;
/// The highest cutoff of the plain ladder, in cycles a sample, up to the first resonance and from the second.
/// A sharp peak drives the saturator harder, and shows more of how the two ways differ.
const PLAIN_CUTOFFS: [f32; 2] = [0.085, 0.06];
const PLAIN_RESONANCES: [f32; 2] = [0.5, 0.7];
const PLAIN_SLOPE: f32 = (PLAIN_CUTOFFS[1] - PLAIN_CUTOFFS[0]) / (PLAIN_RESONANCES[1] - PLAIN_RESONANCES[0]);

/// What the sound passes through before the saturator, and again after it: a mix of itself, of itself
/// through one pole, and of itself through two.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Section([f32; 3]);

impl Section {
    const LOW_PASS: Self = Self([0.0, 0.0, 1.0]);

    /// The section that makes `kind`, if that is a ladder.
    pub(super) fn of(kind: FilterType) -> Option<Self> {
        match kind {
            FilterType::Ladder => Some(Self::LOW_PASS),
            FilterType::Ladder12 => Some(Self([0.0, 1.0, 0.0])),
            FilterType::LadderBand => Some(Self([0.0, 2.0, -2.0])),
            FilterType::LadderHigh => Some(Self([1.0, -2.0, 1.0])),
            _ => None,
        }
    }

    fn bass_restored(self) -> f32 {
        BASS_RESTORED * self.0.iter().sum::<f32>()
    }

    /// The whole ladder's response in the analogue prototype.
    pub(super) fn response(self, s: Complex32, resonance: f32) -> Complex32 {
        let feedback = resonance * FULL_FEEDBACK;
        self.open_loop(s, feedback) / closing(s, feedback)
    }

    /// Its gain when oversampled, which is close to the plain ladder's. `warped` is s as a pole at the sample rate sees it.
    pub(super) fn sampled_gain(self, warped: Complex32, frequency: f32, cutoff: f32, resonance: f32) -> f32 {
        let (s, feedback) = (Complex32::new(0.0, frequency / cutoff), resonance * FULL_FEEDBACK);
        let slow = oversampled::slow_feedback(cutoff, feedback);
        let loops = closing(warped, slow) * closing(s, feedback) / closing(s, slow);
        (self.open_loop(warped, feedback) / loops).norm() * resampler::gain(frequency)
    }

    fn open_loop(self, s: Complex32, feedback: f32) -> Complex32 {
        let (Self([none, one, two]), pole) = (self, (s + 1.0).inv());
        ((pole * two + one) * pole + none).powi(2) * (1.0 + self.bass_restored() * feedback)
    }
}

/// What closing the loop divides a response by.
fn closing(s: Complex32, feedback: f32) -> Complex32 {
    1.0 + feedback.min(0.99 * EDGE) * (s + 1.0).inv().powi(4)
}

/// The settings that both ways share.
#[derive(Clone, Copy, Default)]
struct Common {
    /// How much of a pole's input is in its output on the same sample.
    pole: Ramp,
    /// The gain after the last pole.
    output: Ramp,
    /// A nudge for the lanes that should be oscillating, in case nothing else starts them.
    nudge: Lanes,
    /// The share of its output that the high-pass takes off in each sample.
    dc_step: f32,
}

/// What one channel remembers.
#[derive(Clone, Copy, Default)]
struct Channel {
    plain: plain::State,
    oversampled: oversampled::State,
}

#[derive(Clone, Copy)]
pub(super) struct Ladder {
    common: Common,
    plain: Plain,
    oversampled: Oversampled,
    handover: Handover,
    channels: [Channel; 2],
    /// The lanes that start the next block from rest.
    resting: LaneSet,
    /// The lanes whose plain saturator reached a corner in the last block.
    cornered: LaneSet,
}

impl Ladder {
    /// At rest, for samples `period` seconds long.
    pub(super) fn new(period: f32) -> Self {
        Self {
            common: Common { dc_step: TAU * DC_HZ * period, ..Common::default() },
            plain: Plain::default(),
            oversampled: Oversampled::default(),
            handover: Handover::default(),
            channels: Default::default(),
            resting: LaneSet::ALL,
            cornered: LaneSet::default(),
        }
    }

    pub(super) fn reset(&mut self, lane: usize) {
        self.resting.set(lane, true);
    }

    pub(super) fn widen(&mut self) {
        self.channels[1] = self.channels[0];
    }

    /// It is a function of its own, so that each SIMD level has just one copy.
    #[inline(never)]
    pub(super) fn process<S: Simd>(
        &mut self,
        simd: S,
        section: Section,
        controls: &FilterControls<S>,
        fresh: LaneSet,
        blocks: &mut [LaneBlock],
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                self.aim(simd, section, controls, fresh);
                self.filter(simd, section, controls.active, blocks);
            },
        );
    }

    #[inline(always)]
    fn aim<S: Simd>(&mut self, simd: S, section: Section, controls: &FilterControls<S>, fresh: LaneSet) {
        let (fresh, resting) = (fresh.mask(simd), self.resting.mask(simd));
        if !std::mem::take(&mut self.resting).is_empty() {
            for channel in &mut self.channels {
                for lanes in channel.plain.all().chain(channel.oversampled.all()) {
                    *lanes = resting.select(Vector::splat(simd, 0.0), lanes.load(simd)).into();
                }
            }
        }

        let (sine, cosine) = controls.tangent();
        let pole = sine / (sine + cosine);
        let feedback = controls.resonance * FULL_FEEDBACK;
        let drive = exp2(controls.drive * DRIVE_OCTAVES) * LEAST_DRIVE;
        let input = drive * (1.0 + feedback * section.bass_restored());
        // Undoes the drive while the saturator is linear, and keeps about the same loudness after that.
        let squared = drive * drive;
        self.common.output.aim((1.0 + squared * squared * 0.2).sqrt().sqrt() / drive, fresh);
        self.common.pole.aim(pole, fresh);
        self.common.nudge = ((feedback - EDGE).max(0.0) * 0.1).into();
        self.plain.aim(pole, feedback, input, fresh);
        self.oversampled.aim(controls.angle(), feedback, input, fresh);

        // Before there is any sound to go by, it is taken to have a peak of 1.
        let cornered = resting.select(input.simd_gt(CORNER), self.cornered.mask(simd));
        let sloping = (controls.resonance - PLAIN_RESONANCES[0]) * PLAIN_SLOPE + PLAIN_CUTOFFS[0];
        let excess = controls.cutoff / sloping.max(PLAIN_CUTOFFS[1]).min(PLAIN_CUTOFFS[0]) - 1.0;
        let needed = if section == Section::LOW_PASS {
            cornered | excess.simd_gt(0.0)
        } else {
            LaneSet::ALL.mask(simd)
        };
        self.handover.advance(controls.cutoff, excess, needed, resting, controls.active.mask(simd));
    }

    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, section: Section, active: LaneSet, blocks: &mut [LaneBlock]) {
        let (any_plain, any_oversampled) = self.handover.ways(simd, active);
        let mut cornered = LaneSet::default().mask(simd);
        for (channel, block) in self.channels.iter_mut().zip(blocks) {
            if !any_oversampled {
                cornered |= self.plain.process(simd, &self.common, &mut channel.plain, block, None);
                continue;
            }
            let mut guide = oversampled::Guide { output: *block, driven: LaneBlock::default() };
            if any_plain {
                let (output, driven) = (&mut guide.output, Some(&mut guide.driven));
                cornered |= self.plain.process(simd, &self.common, &mut channel.plain, output, driven);
            }
            let shared = oversampled::Shared { section, common: &self.common, handover: &self.handover };
            self.oversampled.process(simd, shared, &guide, &mut channel.oversampled, block);
            // The high-pass is too slow to settle by itself in time.
            let dc = &mut channel.oversampled.dc;
            *dc = self.handover.unheard(simd).select(channel.plain.dc(simd), dc.load(simd)).into();
        }
        self.cornered = LaneSet::of(cornered);
    }
}
