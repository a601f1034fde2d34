//! The stereo effects that follow the sum of the voices.
//!
//! Each one works in place, is left out while its mix is 0 or it is bypassed, and says how long it rings.

mod guard;
mod line;
mod list;
mod order;
mod rack;
mod slot;
mod sweep;

pub use guard::Guard;
pub use order::RackOrder;
pub use rack::{Rack, Readings};

use crate::choice::{Choice, Named};
use crate::control::{Controls, Group, with_bypass};
use crate::drift::Drift;
use crate::{BLOCK, Block, Level, StereoBlock, TO_GO};

// In the order in which the sound passes through them, unless a patch gives another.
list::effects! {
    distortion::Distortion = "Bends the wave, which adds harmonics",
    equaliser::Equaliser = "Two shelves and two bells",
    compressor::Compressor = "Turns down what is loud",
    phaser::Phaser = "A few notches that sweep",
    flanger::Flanger = "A comb of notches that sweeps",
    chorus::Chorus = "Copies whose delays wander",
    delay::Delay = "Echoes, which can bounce between the sides",
    reverb::Reverb = "A room, or a hall",
}

const COUNT: usize = GROUPS.len();

/// Makes an effect for a sample rate.
type Maker = fn(u32) -> Box<dyn slot::Slot>;

impl EffectKind {
    /// Its share of the `values` of all the rows of [`GROUPS`].
    fn own(self, values: &[f32]) -> &[f32] {
        const STARTS: [usize; COUNT + 1] = {
            let (mut starts, mut index) = ([0; COUNT + 1], 0);
            while index < COUNT {
                starts[index + 1] = starts[index] + GROUPS[index].rows.len();
                index += 1;
            }
            starts
        };
        &values[STARTS[self.index()]..STARTS[self.index() + 1]]
    }
}

/// What an effect needs beside its controls.
#[derive(Clone, Copy)]
pub struct Context {
    /// Quarter notes a minute.
    pub tempo: f64,
    /// The instructions to use.
    pub level: Level,
}

/// What an effect is doing, for its picture. What it does not have is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    /// The left side's place in its sweep, from 0 to 1.
    pub phase: f32,
    /// The recent peak of what goes in.
    pub level: f32,
    /// The dB by which it turns the sound down.
    pub reduction: f32,
}

/// A tail under this level (−100 dB) has ended.
const QUIET: f32 = 1e-5;

/// The greatest magnitude in both channels. It passes over NaN.
fn peak(block: &StereoBlock) -> f32 {
    let mut peaks = [0.0; 8];
    for samples in block.as_flattened().chunks_exact(8) {
        for (peak, sample) in peaks.iter_mut().zip(samples) {
            *peak = if sample.abs() > *peak { sample.abs() } else { *peak };
        }
    }
    peaks.into_iter().fold(0.0, f32::max)
}

/// Adds `gain` times `block` to `sum`.
#[inline]
fn add(sum: &mut Block, block: &Block, gain: f32) {
    sum.iter_mut().zip(block).for_each(|(sum, sample)| *sum += sample * gain);
}

/// Each sample of `block` times its own gain.
#[inline]
pub fn product(block: &Block, gains: &Block) -> Block {
    let mut block = *block;
    block.iter_mut().zip(gains).for_each(|(sample, gain)| *sample *= gain);
    block
}

/// The share of the way that a one-pole low-pass at `hz` moves on each sample.
fn one_pole(hz: f32, rate: f32) -> f32 {
    1.0 - (-std::f32::consts::TAU * hz / rate).exp()
}

/// The gain of an effect's input. It closes as the mix does, so that turning an effect on in the
/// middle of a note puts no edge into its memory.
fn send(mix: f32) -> f32 {
    (mix * 50.0).min(1.0)
}

/// A control that moves in a straight line across each block.
#[derive(Clone, Copy, Default)]
pub struct Slope(f32);

impl Slope {
    /// The value on each sample of a block that ends at `end`.
    #[inline]
    pub fn to(&mut self, end: f32) -> Block {
        let (step, mut values) = ((end - std::mem::replace(&mut self.0, end)) / BLOCK as f32, [end; BLOCK]);
        values.iter_mut().zip(TO_GO).for_each(|(value, to_go)| *value -= step * to_go);
        values
    }

    /// Like [`Self::to`], but rises by no more than a twentieth of `end` in one block.
    fn rise_to(&mut self, end: f32) -> Block {
        self.to(end.min(self.0 + 0.05 * end))
    }

    /// Goes to `value` at once.
    pub fn jump(&mut self, value: f32) {
        self.0 = value;
    }
}

/// Tells when nothing audible is left in an effect's memory.
#[derive(Clone, Copy, Default)]
struct Tail {
    samples_left: usize,
}

impl Tail {
    /// Notes that a block with this `peak` went into a memory `length` samples long.
    fn feed(&mut self, peak: f32, length: usize) {
        let left = self.samples_left.saturating_sub(BLOCK);
        self.samples_left = if peak > QUIET { left.max(length + BLOCK) } else { left };
    }

    fn is_ringing(self) -> bool {
        self.samples_left > 0
    }
}

/// A peak that sinks slowly enough to be seen.
#[derive(Clone, Copy, Default)]
struct Meter(f32);

impl Meter {
    /// The time constant, in seconds.
    const FALL: f32 = 0.12;

    fn feed(&mut self, peak: f32, rate: f32) {
        self.0 = peak.max(self.0 * (1.0 - BLOCK as f32 / (Self::FALL * rate)));
    }
}

/// What every effect can do.
trait Effect {
    /// Its settings for the end of a block.
    type Controls: Controls;

    /// Whether its mix alone takes it into the sound and out of it with no click. Otherwise its slot fades it.
    const OPENS_ITSELF: bool = false;

    /// A silent one for `rate` samples a second.
    fn new(rate: u32) -> Self;

    /// Whether it would touch the next block.
    fn is_on(&self, controls: &Self::Controls) -> bool;

    /// Whether it can glide to `controls`. If not, its slot fades it out, settles it, and fades it in.
    fn can_reach(&self, _controls: &Self::Controls) -> bool {
        true
    }

    /// Takes `controls` with no ramp, for the first sound since it was cleared.
    fn settle(&mut self, controls: &Self::Controls);

    /// Works on one block, in place.
    fn process(&mut self, controls: &Self::Controls, context: Context, block: &mut StereoBlock);

    /// Whether silence in would still give sound out.
    fn is_ringing(&self) -> bool;

    /// What it is doing.
    fn reading(&self) -> Reading {
        Reading::default()
    }

    /// Passes what [`Self::clear`] leaves, and the next sound depends on.
    fn drift(&mut self, _drift: &mut Drift) {}

    /// Forgets the past, without going over a long memory.
    fn clear(&mut self);

    /// See [`EffectKind::plot`].
    fn plot(_controls: &Self::Controls, _reading: Reading, _rate: f32, _points: &mut [f32]) {}
}
