//! The ladder with its saturator and its feedback at sixteen times the sample rate.
//!
//! With L one pole, k the feedback and v what the saturator gives, the ladder is
//!
//! ```text
//! v = saturate(L²·input − k·L⁴·v)        output = L²·v
//! ```
//!
//! Only the loop has to run fast. The two sections outside it stay at the sample rate, where they are
//! the plain ladder's very poles, and other mixes of those poles give the other responses.
//!
//! Near Nyquist a fast loop has a broader peak than a slow one. So at high cutoffs a linear loop at the
//! sample rate takes a share r of the feedback, and the fast one feeds back only what that has left:
//!
//! ```text
//! u = L²·input − k·L⁴·r·u                v = saturate(u − k·L⁴·(v − r·u))
//! ```

use std::f32::consts::PI;

use fearless_simd::mask32x16;
use fearless_simd::prelude::*;

use super::handover::Handover;
use super::resampler::{FACTOR, RUN, Resampler, Steps};
use super::{Common, Section, saturator};
use crate::lanes::{LaneBlock, Lanes, Ramp, Vector};

#[derive(Clone, Copy, Default)]
pub(super) struct State {
    /// The poles of the sections before and after the saturator.
    before: [Lanes; 2],
    after: [Lanes; 2],
    /// The poles of the loops.
    slow: [Lanes; 4],
    fast: [Lanes; 4],
    /// The last step's u, what went into its saturator, and what is to be taken from the next step.
    led_in: Lanes,
    driven: Lanes,
    fed_back: Lanes,
    resampler: Resampler,
    pub(super) dc: Lanes,
}

impl State {
    pub(super) fn all(&mut self) -> impl Iterator<Item = &mut Lanes> {
        let Self { before, after, slow, fast, led_in, driven, fed_back, resampler, dc } = self;
        let poles = [&mut before[..], after, slow, fast].into_iter().flatten();
        poles.chain([led_in, driven, fed_back, dc]).chain(resampler.all())
    }
}

/// What the plain ladder made of the same block.
pub(super) struct Guide {
    pub(super) output: LaneBlock,
    /// What went into its saturator.
    pub(super) driven: LaneBlock,
}

/// What it follows besides its own settings.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a> {
    pub(super) section: Section,
    pub(super) common: &'a Common,
    pub(super) handover: &'a Handover,
}

/// One sample through a trapezoidal pole with the gain `g`.
#[inline(always)]
fn pole<S: Simd>(state: &mut Lanes, g: Vector<S>, x: Vector<S>) -> Vector<S> {
    let before = state.load(x.simd);
    let change = (x - before) * g;
    *state = change.mul_add(2.0, before).into();
    before + change
}

#[inline(always)]
fn pass<S: Simd>(Section(mix): Section, states: &mut [Lanes; 2], g: Vector<S>, x: Vector<S>) -> Vector<S> {
    let once = pole(&mut states[0], g, x);
    pole(&mut states[1], g, once).mul_add(mix[2], once.mul_add(mix[1], x * mix[0]))
}

#[derive(Clone, Copy, Default)]
pub(super) struct Oversampled {
    input: Ramp,
    /// The slow loop's k, and its r.
    feedback: Ramp,
    slow_share: Ramp,
    /// The fast loop's k, and the share of the way to its input that each of its poles goes in a step.
    fast_feedback: Ramp,
    leak: Ramp,
}

/// The slow loop's most feedback, which keeps it well short of oscillating.
const MOST_SLOW_FEEDBACK: f32 = 3.0;
/// The cutoffs between which the slow loop comes in, as π times cycles a sample.
const SLOW_ANGLES: [f32; 2] = [0.2, 0.3];

/// k·r, for a `cutoff` in cycles a sample.
pub(super) fn slow_feedback(cutoff: f32, feedback: f32) -> f32 {
    let [from, to] = SLOW_ANGLES;
    ((PI * cutoff - from) / (to - from)).clamp(0.0, 1.0) * feedback.min(MOST_SLOW_FEEDBACK)
}

impl Oversampled {
    /// `angle` is π times the cutoff in cycles a sample.
    #[inline(always)]
    pub(super) fn aim<S: Simd>(
        &mut self,
        angle: Vector<S>,
        feedback: Vector<S>,
        input: Vector<S>,
        fresh: mask32x16<S>,
    ) {
        let [from, to] = SLOW_ANGLES;
        let wanted = ((angle - from) * (1.0 / (to - from))).max(0.0).min(1.0);
        self.input.aim(input, fresh);
        self.feedback.aim(feedback, fresh);
        self.slow_share.aim(wanted * MOST_SLOW_FEEDBACK / feedback.max(MOST_SLOW_FEEDBACK), fresh);

        let angle = angle * (1.0 / FACTOR as f32);
        let tangent = angle * (1.0 + angle * angle * (1.0 / 3.0));
        self.leak.aim((tangent + tangent) / (1.0 + tangent), fresh);
        // At the cutoff, the fast loop is this much louder than one of trapezoidal poles.
        self.fast_feedback.aim(feedback / (1.0 + angle * angle * 3.0), fresh);
    }

    #[inline(always)]
    pub(super) fn process<S: Simd>(
        &self,
        simd: S,
        shared: Shared<'_>,
        guide: &Guide,
        state: &mut State,
        block: &mut LaneBlock,
    ) {
        self.lead_in(simd, shared, guide, state, block);
        self.saturate(simd, shared.handover, state, block);

        let Shared { section, common, handover } = shared;
        let (mut g, mut output) = (common.pole.begin(simd), common.output.begin(simd));
        let (mut own, mut dc) = (handover.own.begin(simd), state.dc.load(simd));
        for (sample, plain) in block.iter_mut().zip(&guide.output) {
            let y = pass(section, &mut state.after, g.next(), sample.load(simd)) - dc;
            dc = y.mul_add(common.dc_step, dc);
            let own = own.next();
            *sample = (y * output.next() * own + plain.load(simd) * (1.0 - own)).into();
        }
        state.dc = dc.into();
    }

    /// Turns the input into u.
    #[inline(always)]
    fn lead_in<S: Simd>(
        &self,
        simd: S,
        Shared { section, common, handover }: Shared<'_>,
        guide: &Guide,
        state: &mut State,
        block: &mut LaneBlock,
    ) {
        let first = state.before[0].load(simd);
        let stir = first.abs() + state.fast[0].load(simd).abs() + state.fast[2].load(simd).abs();
        let at_rest = stir.simd_lt(1e-3) & !handover.unheard(simd);
        state.before[0] = at_rest.select(first + common.nudge.load(simd), first).into();

        let (mut g, mut input) = (common.pole.begin(simd), self.input.begin(simd));
        let (mut feedback, mut share) = (self.feedback.begin(simd), self.slow_share.begin(simd));
        let (mut presence, mut own) = (handover.presence.begin(simd), handover.own.begin(simd));
        for (sample, plain) in block.iter_mut().zip(&guide.driven) {
            let (g, presence, own) = (g.next(), presence.next(), own.next());
            let (k, r) = (feedback.next(), share.next());
            let x = pass(section, &mut state.before, g, sample.load(simd) * input.next() * presence);
            let [s1, s2, s3, s4] = &state.slow;
            let coasting =
                g.mul_add(g.mul_add(g.mul_add(s1.load(simd), s2.load(simd)), s3.load(simd)), s4.load(simd));
            let solved = 1.0 / (1.0 + own * k * r * (g * g) * (g * g));
            let guided = plain.load(simd) * (presence - own);
            let u = coasting.mul_add(k * (g - 1.0), x).mul_add(own, guided) * solved;
            let mut through = u * r;
            for state in &mut state.slow {
                through = pole(state, g, through);
            }
            *sample = u.into();
        }
    }

    /// Turns u into v.
    ///
    /// A trapezoidal pole is a leaky sum and half a step of delay, so four want two steps in all. Here
    /// the saturator takes half a step, the feedback waits two so that steps can overlap in the
    /// processor, and the odd half is won back by extrapolating the last pole.
    #[inline(always)]
    fn saturate<S: Simd>(&self, simd: S, handover: &Handover, state: &mut State, block: &mut LaneBlock) {
        let (mut leak, mut feedback) = (self.leak.begin(simd), self.fast_feedback.begin(simd));
        let (mut share, mut closed) = (self.slow_share.begin(simd), handover.closed.begin(simd));
        let mut steps = Steps::default();
        for samples in block.chunks_exact_mut(RUN) {
            state.resampler.up(simd, samples, &mut steps);
            let [a, b, c, d] = &state.fast;
            let mut poles = [a.load(simd), b.load(simd), c.load(simd), d.load(simd)];
            let (mut driven, mut fed_back) = (state.driven.load(simd), state.fed_back.load(simd));
            let mut u = state.led_in.load(simd);
            for steps in &mut steps {
                let (leak, k, half_r) = (leak.next(), feedback.next() * closed.next(), share.next() * 0.5);
                let kept = 1.0 - leak;
                let of_third = k * leak / (kept + kept);
                let of_fourth = k - of_third;
                for step in steps {
                    let (u_before, before) = (u, driven);
                    u = step.load(simd);
                    driven = u - fed_back;
                    fed_back = poles[3].mul_add(of_fourth, poles[2] * of_third);
                    let v = saturator::between(before, driven);
                    // v is half a step late, and so must u be.
                    let mut through = (u + u_before).mul_add(-half_r, v);
                    for pole in &mut poles {
                        through = through.mul_add(leak, *pole * kept);
                        *pole = through;
                    }
                    *step = v.into();
                }
            }
            state.fast = [poles[0].into(), poles[1].into(), poles[2].into(), poles[3].into()];
            (state.led_in, state.driven, state.fed_back) = (u.into(), driven.into(), fed_back.into());
            state.resampler.down(simd, &mut steps, samples);
        }
    }
}
