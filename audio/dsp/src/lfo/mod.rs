//! Low-frequency oscillators for a group of voices, read once a block.

mod drawn;

use std::f32::consts::FRAC_PI_2;

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, mask32x16, u32x16};

use crate::lanes::{LANES, LaneSet, Lanes, Vector, sin};
pub use drawn::DrawnLfo;

crate::choice! {
    /// One cycle of an LFO, from −1 to 1.
    #[non_exhaustive]
    pub enum LfoShape {
        Sine = "sine", "Sine", "Starts at 0 and rises";
        Triangle = "triangle", "Triangle", "Starts at 0 and rises in a straight line";
        SawUp = "saw-up", "Saw up", "Rises, then drops";
        SawDown = "saw-down", "Saw down", "Falls, then jumps";
        Square = "square", "Square", "High, then low";
        Steps = "steps", "Steps", "A new random value each cycle";
        Wander = "wander", "Wander", "Slides to a new random value each cycle";
        Drawn = "drawn", "Drawn", "The lines or the steps that you draw", since 2;
    }
}

/// Positions are fixed-point numbers of cycles. The whole part picks the random shapes' values.
const FRACTION_BITS: u32 = 24;
const CYCLE: u32 = 1 << FRACTION_BITS;
/// Seconds in which a jump from −1 to 1 is made. A 50 Hz sine is slower.
const JUMP_TIME: f32 = 0.004;

/// A number of cycles as a position.
pub fn position(cycles: f64) -> u32 {
    (cycles * f64::from(CYCLE)).round() as i64 as u32
}

#[inline(always)]
fn positions<S: Simd>(cycles: Vector<S>) -> u32x16<S> {
    (cycles * CYCLE as f32 + 0.5).to_int::<i32x16<S>>().bitcast()
}

#[inline(always)]
fn fraction<S: Simd>(position: u32x16<S>) -> Vector<S> {
    (position & (CYCLE - 1)).bitcast::<i32x16<S>>().to_float::<Vector<S>>() * (1.0 / CYCLE as f32)
}

/// A value from −1 to 1 that depends on the whole part of `position` alone.
#[inline(always)]
fn random<S: Simd>(position: u32x16<S>, seed: u32x16<S>) -> Vector<S> {
    let mut bits = ((position >> FRACTION_BITS) + seed + 1) * 0x9e37_79b9;
    bits = (bits ^ (bits >> 16_u32)) * 0x85eb_ca6b;
    bits = (bits ^ (bits >> 13_u32)) * 0xc2b2_ae35;
    fraction(bits >> (32 - FRACTION_BITS)) * 2.0 - 1.0
}

impl LfoShape {
    /// The value at each position.
    #[inline(always)]
    fn at<S: Simd>(self, drawn: &DrawnLfo, position: u32x16<S>, seed: u32x16<S>) -> Vector<S> {
        let phase = fraction(position);
        let triangle = 1.0 - (fraction(position + CYCLE / 4) * 4.0 - 2.0).abs();
        match self {
            Self::Sine => sin(triangle * FRAC_PI_2),
            Self::Triangle => triangle,
            Self::SawUp => phase * 2.0 - 1.0,
            Self::SawDown => 1.0 - phase * 2.0,
            Self::Square => {
                phase.simd_lt(0.5).select(Vector::splat(phase.simd, 1.0), Vector::splat(phase.simd, -1.0))
            }
            Self::Drawn => drawn.at(phase),
            Self::Steps => random(position, seed),
            Self::Wander => {
                let (from, to) = (random(position, seed), random(position + CYCLE, seed));
                from + (to - from) * phase * phase * (3.0 - phase * 2.0)
            }
        }
    }
}

/// An LFO's settings in each lane.
pub struct LfoControls<'a, S: Simd> {
    /// The shape, or none if nothing listens.
    pub shape: Option<LfoShape>,
    /// What the shape `drawn` is.
    pub drawn: &'a DrawnLfo,
    /// Cycles a second.
    pub rate: Vector<S>,
    /// Cycles added to the position.
    pub phase: Vector<S>,
    /// Seconds from the start of a note to full depth.
    pub fade: Vector<S>,
    /// The position that all lanes share, if the LFO runs free.
    pub free: Option<u32>,
    /// If it plays once, the place in its cycle that a held note goes no further than.
    pub hold: Option<&'a Lanes>,
}

/// One LFO of each voice in a group.
#[derive(Default)]
pub struct Lfos {
    output: Lanes,
    /// Seconds since the note began.
    age: Lanes,
    position: [u32; LANES],
    seed: [u32; LANES],
    /// The positions with their phases, when it was last listened to.
    place: [u32; LANES],
    released: LaneSet,
}

impl Lfos {
    /// Starts the cycle and the fade of `lane` again.
    pub fn restart(&mut self, lane: usize, seed: u32) {
        (self.position[lane], self.seed[lane], self.age[lane]) = (0, seed, 0.0);
        self.released.set(lane, false);
    }

    /// Lets `lane` go on past its hold.
    pub fn release(&mut self, lane: usize) {
        self.released.set(lane, true);
    }

    /// Where `lane` is, in cycles from 0 to 256.
    pub fn cycles(&self, lane: usize) -> f32 {
        self.place[lane] as f32 / CYCLE as f32
    }

    /// Moves on by `seconds` and returns the values there. Only the `fresh` lanes may jump.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        controls: &LfoControls<'_, S>,
        seconds: f32,
        fresh: mask32x16<S>,
    ) -> Vector<S> {
        let (mut position, seed) = match controls.free {
            Some(position) => (u32x16::splat(simd, position), u32x16::splat(simd, 0)),
            None => (
                u32x16::load_array(simd, self.position) + positions(controls.rate * seconds),
                u32x16::load_array(simd, self.seed),
            ),
        };
        let mut phase = positions(controls.phase);
        if let Some(hold) = controls.hold {
            // It stops just short, so that it never takes a jump there.
            let stop = self.released.mask(simd).select(Vector::splat(simd, 1.0), hold.load(simd));
            phase = phase.min(CYCLE - 1);
            position = position.min(positions(stop).max(phase + 1) - 1 - phase);
        }
        let age = self.age.load(simd) + seconds;
        (self.position, self.age) = (position.to_array(), age.into());
        let Some(shape) = controls.shape else { return Vector::splat(simd, 0.0) };

        self.place = (position + phase).to_array();
        let value = shape.at(controls.drawn, position + phase, seed) * (age / controls.fade.max(age));
        let (last, reach) = (self.output.load(simd), 2.0 * seconds / JUMP_TIME);
        let output = fresh.select(value, value.max(last - reach).min(last + reach));
        self.output = output.into();
        output
    }
}

impl LfoShape {
    /// The value of a free-running LFO at one position.
    pub fn value(self, drawn: &DrawnLfo, level: crate::Level, position: u32) -> f32 {
        fearless_simd::dispatch!(level, simd => self.at(drawn, u32x16::splat(simd, position), u32x16::splat(simd, 0))[0])
    }
}
