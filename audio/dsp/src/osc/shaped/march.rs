//! Cuts a block of a shaped wave into smooth pieces, and integrates them.
//!
//! Each lane has one sample's interval. In a *pass* every lane finds the piece that it stands in and where
//! that ends, integrates it, and moves there. So a block takes as many passes as its busiest sample has pieces.

use std::f32::consts::TAU;

use fearless_simd::{Level, dispatch, prelude::*};

use super::Shaping;
use super::jet::{AHEAD, Control, Jet};
use super::moments::{Moments, NODES};
use super::outline::{Cell, MARGIN, Outline};
use super::phases::{GRAIN, Phase, Phases};
use super::swing::{Swing, finely};
use super::wide::Wide;
use crate::osc::drawing::Segments;
use crate::osc::math::Ramp;
use crate::osc::run::Run;

/// The last pass takes all that is left of a sample. Only a leap of the controls comes to that.
const MOST_PASSES: usize = 1024;
const MOST_REFINEMENTS: usize = 5;
/// The most radians that an arc turns through in a piece. Gauss's rule then holds to 10⁻⁷.
const WIDEST_TURN: f32 = 1.0;
/// A parabola that follows an arc of ω radians a sample is trusted for τ samples to find a jump while ω²τ³ is
/// under the first, and to find a fold while ω³τ³ is under the second. A corner's error counts only as its square.
const TRUST: [f32; 2] = [1e-6, 1.5e-4];
/// More than the error that this leaves in the unfolded wave.
const FOLD_MARGIN: f32 = 6e-5;

/// Adds a block of `run`, at a level of 1 and raised by 1, to `moments`, and moves the run on.
pub(super) fn march(level: Level, shaping: &Shaping, drawn: &Segments, run: &mut Run, moments: &mut Moments) {
    let master = shaping.is_modulated().then(|| shaping.master(drawn).is_curved());
    let march = match (master, run.wave.is_curved()) {
        (None, false) => Course::<false, false, false>::march,
        (None, true) => Course::<false, false, true>::march,
        (Some(false), false) => Course::<true, false, false>::march,
        (Some(false), true) => Course::<true, false, true>::march,
        (Some(true), false) => Course::<true, true, false>::march,
        (Some(true), true) => Course::<true, true, true>::march,
    };
    march(level, shaping, drawn, run, moments);
}

/// What holds for a whole block. The slave is `MODULATED` if the master acts on it, and `SWUNG` if that
/// master is curved. It may be `CURVED` itself. Each case has its own code, which is twice as fast.
struct Course<'a, const MODULATED: bool, const SWUNG: bool, const CURVED: bool> {
    shaping: &'a Shaping,
    master: Outline<'a>,
    slave: Outline<'a>,
    folds: bool,
    /// Whether the master's phase, the slave's position and the unfolded wave can have a bend.
    clock_bends: bool,
    position_bends: bool,
    wave_bends: bool,
}

/// One piece in each lane, with time counted from its start.
///
/// The slave's wave times the envelope, plus ¼, is the *unfolded* wave. The envelope has a factor of ¼, so that
/// the folds lie at its multiples of ½, and its distance from a whole number is (wave + 1) / 4.
#[derive(Clone, Copy)]
struct Piece<S: Simd> {
    /// The fine part of the slave's position, and its envelope. Both lack the change of a curved master.
    position: Jet<S>,
    envelope: Jet<S>,
    /// That change is multiplied by `fm` and by `ring`, and added to those.
    swing: Swing<S>,
    fm: Control<S>,
    ring: Jet<S>,
    cell: Cell<S>,
}

impl<'a, const MODULATED: bool, const SWUNG: bool, const CURVED: bool> Course<'a, MODULATED, SWUNG, CURVED> {
    #[inline(never)]
    fn march(level: Level, shaping: &'a Shaping, drawn: &'a Segments, run: &mut Run, moments: &mut Moments) {
        dispatch!(level, simd => Self::new(shaping, drawn, run).passes(simd, run, moments));
    }

    #[inline(always)]
    fn new(shaping: &'a Shaping, drawn: &'a Segments, run: &Run) -> Self {
        let moves = |ramp: Ramp| ramp.from != ramp.to;
        let clock_bends = moves(run.clock_frequency);
        let position_bends = SWUNG || clock_bends || moves(run.frequency) || MODULATED && moves(shaping.fm);
        let rings = MODULATED && shaping.ring != Ramp::level(0.0);
        Self {
            shaping,
            master: shaping.master(drawn),
            slave: Outline::new(run.wave, run.split, drawn),
            folds: shaping.gain != Ramp::level(1.0),
            clock_bends,
            position_bends,
            wave_bends: CURVED || position_bends || rings || moves(shaping.gain),
        }
    }

    #[inline(always)]
    fn passes<S: Simd>(&self, simd: S, run: &mut Run, moments: &mut Moments) {
        let phases = Phases::take(simd, run, self.shaping.reverses);
        let mut start = Wide::splat(simd, -0.5);
        for passes_left in (0..MOST_PASSES).rev() {
            let (piece, length) = self.piece(&phases, start);
            let end = (start + length.max(if passes_left > 0 { AHEAD } else { 1.0 })).min(0.5);
            let goes_on = end.simd_lt(0.5).any();
            moments.add(start, end - start, self.values(&piece, end - start));
            if !goes_on {
                break;
            }
            start = end;
        }
    }

    /// The piece that begins at `start` from the middle of each sample, and its length.
    #[inline(always)]
    fn piece<S: Simd>(&self, phases: &Phases<S>, start: Wide<S>) -> (Piece<S>, Wide<S>) {
        let (zero, time) = (Wide::splat(start.simd(), 0.0), Wide::middles(start.simd()) + start);
        let (clock, fm) = (phases.clock.fine.since(start), Control::new(self.shaping.fm, time));
        // A little more than is left, so that rounding does not leave a sliver.
        let (mut longest, mut own) = (Wide::splat(start.simd(), 0.5 + AHEAD) - start, phases.own[0]);
        if let Some(past) = phases.past_mark {
            let clock = clock.plus(past);
            let is_before = clock.ahead(MARGIN).simd_lt(0.0);
            own = Phase::select(is_before, &own, &phases.own[1]);
            longest = is_before.select(longest.min(clock.reaches(0.0, self.clock_bends)), longest);
        }

        let Ramp { from, to } = self.shaping.gain;
        let mut envelope = Control::new(Ramp { from: from / 4.0, to: to / 4.0 }, time).jet();
        let (Phase { mut coarse, fine }, mut ring) = (own, Jet::level(zero));
        let (mut fine, mut swing) = (fine.since(start), Swing::new(ring));
        if MODULATED {
            let cell = self.master.cell::<S, SWUNG>(phases.clock.coarse, clock, time);
            let (place, [offset, scale]) = (clock.plus(cell.shift), cell.line);
            longest = longest.min(self.master.exit::<S, SWUNG>(&cell, clock, zero, self.clock_bends));
            // The master has a coarse and a fine part too.
            let (mut master, mut parts) =
                (place.mapped(cell.line), [cell.shift.mul_add(scale, offset), clock.value * scale]);
            let turn = parts;
            if SWUNG {
                swing = Swing::new(master);
                (master, parts) = (Jet::level(swing.wave), [swing.wave, zero]);
            }
            let push = (fm.value * GRAIN.recip() * parts[0]).round_ties_even() * GRAIN;
            let value = if SWUNG && !CURVED {
                finely([-push, fine.value], fm, turn)
            } else {
                fm.value.mul_add(parts[0], -push) + fm.value.mul_add(parts[1], fine.value)
            };
            (coarse, fine) = ((coarse + push).centred(), Jet { value, ..fm.mul_add(master, fine) });
            ring = Control::new(self.shaping.ring, time).mul_add(envelope, ring);
            envelope = ring.mul_add(master, envelope.minus(ring));
        }
        let [position, whole_envelope] = Self::swung(swing.first(), fm, ring, [fine, envelope]);
        let cell = self.slave.cell::<S, CURVED>(coarse, position, time);
        let piece = Piece { position: fine, envelope, swing, fm, ring, cell };
        (piece, self.length(&piece, [position, whole_envelope], longest))
    }

    /// A position and an envelope with the `change` of a curved master.
    #[inline(always)]
    fn swung<S: Simd>(
        change: Jet<S>,
        fm: Control<S>,
        ring: Jet<S>,
        [position, envelope]: [Jet<S>; 2],
    ) -> [Jet<S>; 2] {
        if SWUNG {
            [fm.mul_add(change, position), ring.mul_add(change, envelope)]
        } else {
            [position, envelope]
        }
    }

    #[inline(always)]
    fn unfolded<S: Simd>(cell: &Cell<S>, [position, envelope]: [Jet<S>; 2]) -> Jet<S> {
        let slave = position.plus(cell.shift).mapped(cell.line);
        if CURVED { slave.cosine() } else { slave }
            .mul_add(envelope, Jet::level(Wide::splat(position.value.simd(), 0.25)))
    }

    /// How long `piece` lasts, up to `longest`, until the slave leaves its cell or meets a fold. It begins
    /// with the position and the envelope in `whole`.
    #[inline(always)]
    fn length<S: Simd>(&self, piece: &Piece<S>, whole: [Jet<S>; 2], mut longest: Wide<S>) -> Wide<S> {
        let (zero, cell) = (Wide::splat(longest.simd(), 0.0), &piece.cell);
        let (mut exit, mut folds) =
            (self.slave.exit::<S, CURVED>(cell, whole[0], zero, self.position_bends), [zero; 2]);
        if self.folds {
            let wave = Self::unfolded(cell, whole);
            let under = (wave.ahead(FOLD_MARGIN) * 2.0).floor() * 0.5;
            folds = [under, under + 0.5];
            exit = exit.min(wave.leaves(folds, zero, self.wave_bends));
        }
        if !SWUNG && !CURVED {
            return exit.min(longest);
        }

        // The fastest that its arcs turn, in radians a sample.
        let master = if SWUNG { piece.swing.angle.slope } else { zero };
        let speed = whole[0].bend.abs().mul_add(2.0, whole[0].slope.abs());
        let omega = if CURVED { speed.mul_add(cell.line[1] * TAU, master * 2.0) } else { master * 2.0 };
        longest = longest.min(Wide::splat(zero.simd(), WIDEST_TURN) / omega);
        let jumps = master * master * if self.slave.has_joints::<CURVED>() { TRUST[0].recip() } else { 0.0 };
        let doubt = (omega * omega).mul_add(omega * if self.folds { TRUST[1].recip() } else { 0.0 }, jumps);

        // Seen from the end, the parabolas also find a peak that just crosses a bound and comes back.
        let [mut length, mut step] = [exit.min(longest); 2];
        for _ in 0..MOST_REFINEMENTS {
            if !(step * step * (step.abs() * doubt)).simd_gt(1.0).any() {
                break;
            }
            let Piece { position, envelope, swing, fm, ring, .. } = *piece;
            let plain = [position.since(length), envelope.since(length)];
            let whole = Self::swung(swing.since(length), fm.since(length), ring.since(length), plain);
            exit = self.slave.exit::<S, CURVED>(cell, whole[0], -length, self.position_bends);
            if self.folds {
                exit = exit.min(Self::unfolded(cell, whole).leaves(folds, -length, true));
            }
            step = (length + exit).simd_lt(longest).select(exit, 0.0);
            length = length + step;
        }
        length
    }

    /// (wave + 1) / 4 at the nodes of the first `length` of `piece`.
    #[inline(always)]
    fn values<S: Simd>(&self, piece: &Piece<S>, length: Wide<S>) -> [Wide<S>; NODES.len()] {
        let Piece { position, envelope, swing, fm, ring, cell } = *piece;
        let place = position.plus(cell.shift);
        let mut values = [length; NODES.len()];
        for (value, node) in values.iter_mut().zip(NODES) {
            let time = length * node;
            let unfolded = if SWUNG {
                let master = swing.at(time);
                let slave = fm.at(time).mul_add(master, place.at(time)).mul_add(cell.line[1], cell.line[0]);
                let envelope = ring.at(time).mul_add(master, envelope.at(time));
                if CURVED { slave.cosine() } else { slave }.mul_add(envelope, 0.25)
            } else if CURVED {
                place.mapped(cell.line).at(time).cosine().mul_add(envelope.at(time), 0.25)
            } else {
                // A product of lines is a parabola, and moving controls add a cubic term.
                let (wave, slave) = (Self::unfolded(&cell, [position, envelope]), place.mapped(cell.line));
                let twist = slave.slope.mul_add(envelope.bend, slave.bend * envelope.slope);
                Jet { bend: twist.mul_add(time, wave.bend), ..wave }.at(time)
            };
            *value = unfolded.centred().abs();
        }
        values
    }
}
