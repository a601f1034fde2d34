//! Arcs through the low-pass: the sine and the Moog wave.
//!
//! Over a short span an arc is the real part of C(τ)·e^(jωτ), with C a quadratic. That forces a
//! pole p to e^(jωτ)·(C·g − C′·g² + C″·g³), where g = 1 / (jω − p).

use std::f64::consts::TAU;

use fearless_simd::{f32x8, prelude::*};
use rustfft::num_complex::Complex64;

use super::{Lowpass, Sum};
use crate::osc::math::{Lanes, Phasors, phasor};
use crate::osc::piece::{Arc, Envelope, Instant, part};
use crate::osc::run::Run;
use crate::osc::walker::Walk;

/// How an arc drives the poles. `TERMS` is 1 for a steady arc and 3 for one that moves.
struct Drive<S: Simd, const TERMS: usize> {
    /// r·g, r·g² and r·g³, for the arc's positive and for its negative frequency.
    gains: [[Phasors<S>; TERMS]; 2],
    arc: Arc,
    envelope: Envelope,
}

impl<S: Simd, const TERMS: usize> Drive<S, TERMS> {
    #[inline(always)]
    fn new(simd: S, lowpass: &Lowpass, arc: Arc) -> Self {
        let (poles, omega) = (lowpass.poles.load(simd), TAU * arc.frequency);
        // Near the filter's edge, ω − Im p cancels: ω keeps what f32 would round off.
        let (high, low) = (omega as f32, (omega - f64::from(omega as f32)) as f32);
        let mut gains = [[lowpass.residues.load(simd); TERMS]; 2];
        for (gains, apart) in gains.iter_mut().zip([poles.im - high - low, poles.im + high]) {
            let scale = f32x8::splat(simd, 1.0) / (poles.re * poles.re + apart * apart);
            let g = Phasors { re: -poles.re, im: apart }.scaled(scale);
            for term in 0..TERMS {
                gains[term] = gains[term.saturating_sub(1)].times(g);
            }
        }
        Self { gains, arc, envelope: arc.envelope() }
    }

    /// The states that the arc forces at `time`.
    #[inline(always)]
    fn states(&self, simd: S, time: f64) -> Phasors<S> {
        let ([a, b, c], since) = (self.envelope, time - self.arc.time);
        let factors = [a + (b + c * since) * since, -(b + 2.0 * c * since), 2.0 * c];
        let turned = phasor(self.arc.phase + self.arc.frequency * since);
        let mut states = Phasors::zero(simd);
        for (term, factor) in factors.iter().enumerate().take(TERMS) {
            let factor = factor * turned;
            states = states.plus(self.gains[0][term].times(Phasors::splat(simd, factor)));
            states = states.plus(self.gains[1][term].times(Phasors::splat(simd, factor.conj())));
        }
        states
    }

    /// The envelope that comes out once the arc has gone in for ever.
    #[inline(always)]
    fn steady(&self, direct: f64) -> Envelope {
        let mut sums = [direct.into(), Complex64::ZERO, Complex64::ZERO];
        for (term, sum) in sums.iter_mut().enumerate().take(TERMS) {
            let (up, down) = (self.gains[0][term], self.gains[1][term]);
            *sum +=
                Complex64::new((up.re + down.re).reduce_sum().into(), (up.im - down.im).reduce_sum().into());
        }
        let [a, b, c] = self.envelope;
        [a * sums[0] - b * sums[1] + 2.0 * c * sums[2], b * sums[0] - 2.0 * c * sums[1], c * sums[0]]
    }
}

/// For a steady sine: its complex gain times its `level`, and the states that it forces at phase 0 and a quarter cycle on.
#[inline(always)]
pub(super) fn answer_to_sine<S: Simd>(
    simd: S,
    lowpass: &Lowpass,
    frequency: f64,
    level: f64,
) -> (Complex64, [Lanes; 2]) {
    let drive = Drive::<S, 1>::new(
        simd,
        lowpass,
        Arc { time: 0.0, phase: 0.0, frequency, bend: 0.0, level, swell: 0.0 },
    );
    let ([[up], [down]], gain) = (drive.gains, f32x8::splat(simd, level as f32));
    let rising = Phasors { re: up.im - down.im, im: down.re - up.re };
    (drive.steady(lowpass.direct)[0], [rising.scaled(gain).store(), up.plus(down).scaled(gain).store()])
}

/// Adds a curved run to `sum`, but for its offset. Returns what it adds to the states at the start
/// of the block, whose ringing is still to be added.
#[inline(always)]
pub(super) fn add<S: Simd, const TERMS: usize>(
    simd: S,
    lowpass: &Lowpass,
    run: &mut Run,
    sum: &mut Sum<S>,
) -> Phasors<S> {
    let mut walk = Walk::<true>::new(run);
    let [mut opening, mut forced] = [Phasors::zero(simd); 2];
    loop {
        let (piece, stretch, joint) = walk.next_stretch();
        let whole = walk.arc(piece, stretch[0].midpoint(stretch[1]));
        let spans = if TERMS == 1 { 1 } else { whole.spans(stretch[1] - stretch[0]) };
        for index in 0..spans {
            let span = part(stretch, index, spans);
            let arc = if spans == 1 { whole } else { walk.arc(piece, span[0].midpoint(span[1])) };
            let drive = Drive::<S, TERMS>::new(simd, lowpass, arc);
            arc.add(simd, &drive.steady(lowpass.direct)[..TERMS], span, &mut sum.samples);
            // The states cannot jump, so what the forced part loses, the ringing gains.
            let kick = drive.states(simd, span[0]).scaled_plus(-1.0, forced);
            if span[0] == 0.0 {
                opening = opening.plus(kick);
            } else {
                sum.states =
                    sum.states.plus(lowpass.ring_from(simd, kick, Instant::new(span[0]), &mut sum.samples));
            }
            forced = drive.states(simd, span[1]);
        }
        if joint.is_none() {
            break;
        }
    }
    walk.finish();
    sum.states = sum.states.plus(forced);
    opening
}
