//! What is done to a voice's partials between the drawn spectrum and the inverse FFT.
//!
//! Processors work on runs of partials, sixteen to a vector, and each acts at one [`Stage`]. Pitches
//! are in octaves, and gains in doublings of amplitude, unless they are said to be in Hz or amplitudes.

mod chain;
mod maths;
mod memory;
mod scale;
mod stages;
mod voicing;

pub use memory::{Cell, Column, Reached};
pub use scale::{Chord, Scale};
pub use stages::{Colours, Note, Run, Shapes, Slave, Stage};
pub use voicing::{Replica, Voicing};

use stages::Processor;

/// Decibels in a doubling of amplitude.
pub const DB_PER_DOUBLING: f32 = 6.020_6;
/// A gain that no curve and no other gain can bring back from silence.
pub const MUTED: f32 = -1000.0;
/// The amplitude at or under which a partial is left out.
pub const INAUDIBLE: f32 = 1e-6;
/// The most partials in a voice.
pub const MOST_PARTIALS: usize = 2048;
/// The most vectors in a [`Run`]: few enough to stay in the first-level cache.
///
/// A long formula is worked out in several short passes over a run. In one loop, each vector's steps would
/// wait for one another, and too few vectors would be under way at once.
pub const LONGEST_RUN: usize = 16;
/// The golden share of 2³². Its multiples scatter evenly.
pub const GOLDEN: u32 = 0x9e37_79b9;

// In the order in which they act.
chain::processors! {
    tilt::Tilt,
    odd_even::OddEven,
    stretch::Stretch,
    prism::Prism,
    pull::Pull,
    shimmer::Shimmer,
    blur::Blur,
    sync::SyncSource,
    bandwidth::Bandwidth,
    harmoniser::Harmoniser,
    unison::Unison,
    shift::Shift,
    walls::Walls,
    comb::Comb,
    damping::Damping,
}
