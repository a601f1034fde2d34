//! The master and slave oscillators, and every way of keeping them from aliasing.
//!
//! [`Oscillators`] plays a *layer* of *runs*, one for each unison copy of the master and the slave.
//! A *bus* renders the runs that can share one method's state. Most methods take a run's joints
//! from the *walker*, and differ in how they round them off. A *shaped* wave has a way of its own.
//! An [`Ensemble`] is sixteen voices, of which the plainest are played together by a *bank*.

mod blep;
mod blit;
mod bus;
mod comb;
mod dpw;
mod drawing;
mod drawn;
mod ensemble;
mod exact;
mod fdl;
mod fourier;
mod highpass;
mod ideal;
mod interpolator;
mod joints;
mod kernel;
mod kinds;
mod layer;
mod math;
mod memory;
mod moog;
mod naive;
mod oscillators;
mod piece;
mod plan;
mod run;
mod series;
mod shaped;
mod source;
mod tables;
mod unison;
mod walker;
mod wave;
mod wavetable;

pub use drawing::Drawing;
pub use drawn::{DrawnWave, DrawnWaveError};
pub use ensemble::{Ensemble, Score};
pub use exact::Elliptic;
pub(crate) use joints::JointSeries;
pub use kinds::{Method, SyncMode, Wave};
pub use memory::Stock;
pub use oscillators::{OscControls, Oscillators};
pub use plan::OscShape;
pub use shaped::continuous_waves;
pub use tables::OscTables;
