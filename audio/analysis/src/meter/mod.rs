//! The loudness and the true peak of a stereo sound, by ITU-R BS.1770.

mod loudness;
mod true_peak;

pub use loudness::Loudness;
pub use true_peak::TruePeak;
