//! The wave `moog-eq`: a saw through g·(1 − b·z⁻¹) / (1 − a·z⁻¹), with g, b and a set by its pitch.
//!
//! After Pekonen et al., "Discrete-Time Modelling of the Moog Sawtooth Oscillator Waveform", section
//! 3.2. Its fits are for 44.1 kHz. At any rate, z⁻¹ is made a delay of 1/44,100 s, which keeps the
//! response. (The paper's other model, `moog-pd`, is a pair of arcs: see `wave`.)

use super::Method;
use super::fdl::allpass_coefficient;
use super::highpass::settled;
use super::math::{Ramp, polynomial};
use super::run::Run;
use crate::Block;

pub(super) const PAPER_RATE: f64 = 44_100.0;
/// The pitches that were fitted, in Hz. Outside them, some of the poles leave the unit circle.
const FITTED: [f64; 2] = [86.0, 8_300.0];
/// Longer than the delay at the highest rate, in samples.
const PAST: usize = 16;

/// g, b and a, as polynomials in the pitch in Hz.
type Fit = [[f64; 3]; 3];

/// Table 3, for a source with a flat response.
const IDEAL: Fit = [[0.5400, 4.473e-5, 0.0], [0.3894, -3.102e-4, 2.417e-8], [0.6398, -2.417e-4, 1.335e-8]];
/// Table 4(a).
const BLIT: Fit = [[0.6599, 3.608e-5, 0.0], [0.9741, -5.876e-4, 5.279e-8], [0.9963, -4.634e-4, 3.696e-8]];
/// Table 4(b), where the linear terms of b and a are misprinted ten times too small.
const BLEP: Fit = [[0.7105, 3.380e-5, 0.0], [1.0161, -5.850e-4, 5.220e-8], [1.0294, -4.8921e-4, 3.974e-8]];
/// Table 4(c).
const DPW2: Fit = [[0.5727, 4.230e-5, 0.0], [0.5192, -3.650e-4, 2.959e-8], [0.7027, -2.806e-4, 1.741e-8]];
/// Table 4(d).
const DPW4: Fit = [[0.6603, 3.600e-5, 0.0], [0.9736, -5.871e-4, 5.272e-8], [0.9959, -4.630e-4, 3.691e-8]];

/// g, b and a for a saw at `hz`.
fn coefficients(fit: &Fit, hz: f64) -> [f64; 3] {
    fit.map(|terms| polynomial(&terms, hz.clamp(FITTED[0], FITTED[1])))
}

/// g, b and a for a saw at `hz` that has lost no treble.
pub(super) fn ideal_coefficients(hz: f64) -> [f64; 3] {
    coefficients(&IDEAL, hz)
}

pub(super) struct Equaliser {
    fit: &'static Fit,
    /// The delay is `whole` samples and then an allpass.
    whole: usize,
    coefficient: f32,
    state: f32,
    past: [f32; PAST],
    head: usize,
}

impl Equaliser {
    /// For the saws of `runs` as `method` makes them, and as if they had always played.
    pub(super) fn new(method: Method, rate: f64, runs: &[Run]) -> Self {
        let fit = match method {
            Method::BSplineBlit => &BLIT,
            Method::BSplineBlep => &BLEP,
            Method::Dpw2 => &DPW2,
            // The quadratic B-spline is the filter that DPW 4 amounts to.
            Method::Dpw4 | Method::FirBSpline => &DPW4,
            _ => &IDEAL,
        };
        let delay = rate / PAPER_RATE;
        let whole = ((delay - 0.5) as usize).min(PAST - 1);
        let coefficient = allpass_coefficient(delay - whole as f64, (10_000.0 / rate).min(0.25)) as f32;
        // What the filter adds to its input is that input through a one-pole low-pass.
        let [g, b, a] = coefficients(fit, runs[0].frequency.from * rate);
        let held: f64 = runs.iter().map(|run| run.level.from * settled(run, (1.0 - a) / delay)[0]).sum();
        let past = (held * g * (a - b) / (1.0 - a)) as f32;
        Self { fit, whole, coefficient, state: past * (1.0 - coefficient), past: [past; PAST], head: 0 }
    }

    /// Filters a block of a saw whose pitch is `hz`.
    #[inline(always)]
    pub(super) fn filter(&mut self, hz: Ramp, block: &mut Block) {
        let [from, to] = [hz.from, hz.to].map(|hz| coefficients(self.fit, hz));
        let ramps = [0, 1, 2].map(|index| Ramp { from: from[index], to: to[index] });
        for (n, sample) in (0..).zip(block) {
            let [g, b, a] = ramps.map(|ramp| ramp.at(f64::from(n)) as f32);
            // The output is the input plus, delayed, a times the output less b times the input.
            let input = g * *sample;
            let entering = if self.whole == 0 {
                // The allpass passes some of its input at once: the loop is solved for that.
                ((a - b) * input + a * self.state) * (1.0 / (1.0 - a * self.coefficient))
            } else {
                self.past[(self.head + PAST - self.whole) % PAST]
            };
            let delayed = self.coefficient * entering + self.state;
            self.state = entering - self.coefficient * delayed;
            *sample = input + delayed;
            self.past[self.head % PAST] = a * *sample - b * input;
            self.head = (self.head + 1) % PAST;
        }
    }
}
