//! A flanger: the sound beside a copy whose short delay is swept, and fed back.

use std::f32::consts::TAU;

use rustfft::num_complex::Complex32;

use super::line::interpolate;
use super::sweep::{self, Blend, Sweep};
use super::{Context, Effect, Reading, Slope, Tail, peak};
use crate::control::{Row, Unit};
use crate::drift::Drift;
use crate::{BLOCK, StereoBlock};

/// Seconds: the longest time, at the foot of the deepest sweep.
const LONGEST: f32 = 0.02;

crate::controls! {
    pub(super) struct FlangerControls = "flanger", "Flanger", Effect {
        mix: sweep::MIX,
        time: Row::number("Time", [0.0003, 0.005], 0.0015, Unit::Seconds).logarithmic().since(2)
            .help("The copy's delay, half way through the sweep"),
        rate: sweep::RATE,
        sync: sweep::SYNC,
        depth: sweep::DEPTH,
        feedback: sweep::FEEDBACK,
        spread: sweep::SPREAD,
    }
}

impl FlangerControls {
    /// In samples. Interpolation needs a sample newer than the one that is wanted.
    fn delay(&self, phase: f32, rate: f32) -> f32 {
        (self.time / sweep::ratio(phase, self.depth) * rate).clamp(2.0, LONGEST * rate)
    }
}

/// A stereo flanger. Its loop is shorter than a block, so it works a sample at a time.
#[derive(Default)]
pub(super) struct Flanger {
    rate: f32,
    sweep: Sweep,
    blend: Blend,
    delays: [Slope; 2],
    /// Rings whose length is a power of two, and the place of the next sample in them.
    rings: [Box<[f32]>; 2],
    head: usize,
    tail: Tail,
}

impl Effect for Flanger {
    type Controls = FlangerControls;

    fn new(rate: u32) -> Self {
        let rate = rate as f32;
        let ring = || vec![0.0; ((LONGEST * rate) as usize + 4).next_power_of_two()].into_boxed_slice();
        let mut flanger = Self { rate, rings: [ring(), ring()], ..Self::default() };
        // Zeroed memory is mapped on its first write, which must not be left to the audio thread.
        std::hint::black_box(&mut flanger).clear();
        flanger
    }

    fn is_on(&self, controls: &FlangerControls) -> bool {
        controls.mix > 0.0
    }

    fn settle(&mut self, controls: &FlangerControls) {
        self.blend = Blend::at(controls.mix, controls.feedback);
        self.delays = self.sweep.phases(controls.spread).map(|phase| Slope(controls.delay(phase, self.rate)));
    }

    fn process(&mut self, controls: &FlangerControls, context: Context, block: &mut StereoBlock) {
        self.sweep.advance(controls.rate, controls.sync, context.tempo, self.rate);
        let [dry, wet, back] = self.blend.to(controls.mix, controls.feedback);
        let (before, length) = (peak(block), self.rings[0].len());
        for (side, phase) in self.sweep.phases(controls.spread).into_iter().enumerate() {
            let (ring, delays) =
                (&mut self.rings[side], self.delays[side].to(controls.delay(phase, self.rate)));
            for (n, sample) in block[side].iter_mut().enumerate() {
                let (now, whole) = (self.head + n + length, delays[n] as usize);
                let points = [0, 1, 2, 3].map(|older| ring[(now + 1 - whole - older) & (length - 1)]);
                let copy = interpolate(points, delays[n] - whole as f32);
                ring[now & (length - 1)] = *sample + copy * back[n];
                *sample = *sample * dry[n] + copy * wet[n];
            }
        }
        self.head = (self.head + BLOCK) & (length - 1);
        self.tail.feed(before.max(peak(block)), length);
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
        self.rings.iter_mut().for_each(|ring| ring.fill(0.0));
        self.tail = Tail::default();
    }

    fn plot(controls: &FlangerControls, reading: Reading, rate: f32, points: &mut [f32]) {
        let seconds = controls.delay(reading.phase, rate) / rate;
        for point in points {
            let copy = Complex32::cis(-TAU * *point * seconds);
            *point = sweep::gain(controls.mix, controls.feedback, copy, copy);
        }
    }
}
