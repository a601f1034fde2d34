//! Syncline's oscillators, inverse-FFT synthesis and its processors, filters and effects.
//!
//! This crate is internal to Syncline: programs use `syncline-engine`. It knows no threads, files
//! or patches. Only constructors allocate, and everything works on blocks of [`BLOCK`] samples.

pub mod amplifier;
pub mod choice;
pub mod contour;
pub mod control;
pub mod denormals;
pub mod drift;
pub mod effects;
pub mod envelope;
pub mod filter;
pub mod ifft;
pub mod lanes;
pub mod lfo;
pub mod osc;
pub mod processors;
pub mod random;

pub use fearless_simd::Level;

/// Samples in one control period. Controls are given for the end of a block and ramp across it.
pub const BLOCK: usize = 32;

/// For each sample of a block, how many follow it.
pub const TO_GO: Block = {
    let (mut to_go, mut n) = ([0.0; BLOCK], 0);
    while n < BLOCK {
        to_go[n] = (BLOCK - 1 - n) as f32;
        n += 1;
    }
    to_go
};

/// One block of one channel.
pub type Block = [f32; BLOCK];

/// One block of the left and the right channel.
pub type StereoBlock = [Block; 2];
