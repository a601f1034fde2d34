//! Syncline's sound analysis: resynthesis, the alias meter and the spectrum analyser.

mod alias;
mod analyser;
mod onset;
mod resynthesis;
mod window;

pub use alias::{AliasReading, SpectralLine};
pub use analyser::SpectrumAnalyser;
pub use onset::OnsetFinder;
pub use resynthesis::{Analysis, AnalysisError, AnalysisOptions, Report, SoundKind, analyze};
