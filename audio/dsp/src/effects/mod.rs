//! The stereo effects that follow the sum of the voices.
//!
//! Each one works in place, leaves the sound untouched while its mix is 0, and says how long it rings.

mod guard;
mod line;
mod rack;

pub use guard::Guard;
pub use rack::Rack;

use crate::control::{Controls, Group};
use crate::{BLOCK, Block, StereoBlock, TO_GO};

/// Makes an effect for a sample rate.
type Maker = fn(u32) -> Box<dyn rack::Slot>;

macro_rules! effects {
    ($($module:ident::$ty:ident,)+) => {
        $(mod $module;)+

        /// Each effect's parameters.
        pub const GROUPS: &[Group] = &[$(<$module::$ty as Effect>::Controls::GROUP),+];
        const EFFECTS: &[Maker] = &[$(|rate| Box::new($module::$ty::new(rate))),+];
    };
}

// In the order in which the sound passes through them.
effects! {
    chorus::Chorus,
    delay::Delay,
    reverb::Reverb,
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

/// What every effect can do.
trait Effect {
    /// Its settings for the end of a block.
    type Controls: Controls;

    /// A silent one for `rate` samples a second.
    fn new(rate: u32) -> Self;

    /// Takes `controls` with no ramp, for the first sound after silence.
    fn settle(&mut self, controls: &Self::Controls);

    /// Works on one block, in place. `tempo` is in quarter notes a minute.
    fn process(&mut self, controls: &Self::Controls, tempo: f64, block: &mut StereoBlock);

    /// Whether silence in would still give sound out.
    fn is_ringing(&self) -> bool;

    /// Forgets the past, in constant time.
    fn clear(&mut self);
}
