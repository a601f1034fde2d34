//! A phaser: the sound beside a copy that has been through a chain of swept allpass filters.
//!
//! Each is (k + z⁻¹) / (1 + k z⁻¹), as a normalised lattice. That only ever rotates its input and its state,
//! so it gains no energy however fast k moves.

use std::f32::consts::{PI, TAU};

use rustfft::num_complex::Complex32;

use super::sweep::{self, Blend, Sweep};
use super::{Context, Effect, Reading, Slope, Tail, peak};
use crate::control::{Row, Unit};
use crate::drift::Drift;
use crate::{BLOCK, StereoBlock};

/// Two filters make a notch.
const MOST_STAGES: usize = 12;
/// Seconds: longer than the delay through all stages at the lowest frequency.
const MEMORY: f32 = 0.2;

crate::controls! {
    pub(super) struct PhaserControls = "phaser", "Phaser", Effect {
        mix: sweep::MIX,
        frequency: Row::number("Frequency", [100.0, 5000.0], 800.0, Unit::Hertz).logarithmic().since(2)
            .help("The middle of the notches, half way through the sweep"),
        notches: Row::integer("Notches", [1.0, (MOST_STAGES / 2) as f32], 3.0, Unit::None).since(2)
            .help("How many notches there are"),
        rate: sweep::RATE,
        sync: sweep::SYNC,
        depth: sweep::DEPTH,
        feedback: sweep::FEEDBACK,
        spread: sweep::SPREAD,
    }
}

impl PhaserControls {
    fn stages(&self) -> usize {
        (2 * self.notches as usize).min(MOST_STAGES)
    }

    /// k and √(1 − k²), with which each filter lags by a quarter of a cycle at the swept frequency.
    fn rotation(&self, phase: f32, rate: f32) -> [f32; 2] {
        let g = (PI * (self.frequency * sweep::ratio(phase, self.depth) / rate).min(0.45)).tan();
        [(g - 1.0) / (g + 1.0), 2.0 * g.sqrt() / (g + 1.0)]
    }
}

/// A stereo phaser.
#[derive(Default)]
pub(super) struct Phaser {
    rate: f32,
    stages: usize,
    sweep: Sweep,
    blend: Blend,
    rotations: [[Slope; 2]; 2],
    /// Each has the two sides side by side, so that one's steps are taken while the other's wait.
    states: [[f32; 2]; MOST_STAGES],
    copy: [f32; 2],
    tail: Tail,
}

impl Effect for Phaser {
    type Controls = PhaserControls;

    fn new(rate: u32) -> Self {
        Self { rate: rate as f32, ..Self::default() }
    }

    fn is_on(&self, controls: &PhaserControls) -> bool {
        controls.mix > 0.0
    }

    fn can_reach(&self, controls: &PhaserControls) -> bool {
        controls.stages() == self.stages
    }

    fn settle(&mut self, controls: &PhaserControls) {
        (self.stages, self.blend) = (controls.stages(), Blend::at(controls.mix, controls.feedback));
        self.rotations =
            self.sweep.phases(controls.spread).map(|phase| controls.rotation(phase, self.rate).map(Slope));
    }

    fn process(&mut self, controls: &PhaserControls, context: Context, block: &mut StereoBlock) {
        self.sweep.advance(controls.rate, controls.sync, context.tempo, self.rate);
        let phases = self.sweep.phases(controls.spread);
        let rotations = [0, 1].map(|side| {
            let ([k, c], ends) = (&mut self.rotations[side], controls.rotation(phases[side], self.rate));
            [k.to(ends[0]), c.to(ends[1])]
        });
        let ([dry, wet, back], mut copy) = (self.blend.to(controls.mix, controls.feedback), self.copy);
        let before = peak(block);
        for n in 0..BLOCK {
            copy = [0, 1].map(|side| block[side][n] + copy[side] * back[n]);
            for states in &mut self.states[..self.stages] {
                for ((x, state), [k, c]) in copy.iter_mut().zip(states).zip(&rotations) {
                    (*x, *state) = (k[n] * *x + c[n] * *state, c[n] * *x - k[n] * *state);
                }
            }
            block.iter_mut().zip(copy).for_each(|(side, copy)| side[n] = side[n] * dry[n] + copy * wet[n]);
        }
        self.copy = copy;
        self.tail.feed(before.max(peak(block)), (MEMORY * self.rate) as usize);
    }

    fn is_ringing(&self) -> bool {
        self.tail.is_ringing()
    }

    fn reading(&self) -> Reading {
        Reading { phase: self.sweep.phases(0.0)[0], ..Reading::default() }
    }

    fn drift(&mut self, drift: &mut Drift) {
        self.sweep.drift(drift);
    }

    fn clear(&mut self) {
        (self.states, self.copy, self.tail) = Default::default();
    }

    fn plot(controls: &PhaserControls, reading: Reading, rate: f32, points: &mut [f32]) {
        let [k, _] = controls.rotation(reading.phase, rate);
        for point in points {
            let delay = Complex32::cis(-TAU * (*point / rate).min(0.5));
            let copy = ((k + delay) / (1.0 + k * delay)).powu(controls.stages() as u32);
            *point = sweep::gain(controls.mix, controls.feedback, copy, copy * delay);
        }
    }
}
