//! Syncline's sound analysis: resynthesis, the alias meter and the spectrum analyser.

mod alias;
mod analyser;
mod meter;
mod onset;
mod picture;
mod resynthesis;
mod variation;
mod window;

pub use alias::{AliasReading, SpectralLine};
#[doc(hidden)]
pub use alias::{HeldVoice, VoiceReading};
pub use analyser::SpectrumAnalyser;
#[doc(hidden)]
pub use meter::{Loudness, TruePeak};
pub use onset::OnsetFinder;
#[doc(hidden)]
pub use picture::{Blank, Picture, PictureOptions};
pub use resynthesis::{Analysis, AnalysisError, AnalysisOptions, Report, SoundKind, Trouble, analyze};
#[doc(hidden)]
pub use resynthesis::{Breakpoint, Comparison, FAR, analyze_partials, breakpoints};
#[doc(hidden)]
pub use resynthesis::{Glance, analyze_zone, glance, instrument};
#[doc(hidden)]
pub use variation::{Barren, breed, mutate};
