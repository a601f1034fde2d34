//! What a recording leaves in a patch: partials that come and go, and noise, in finer detail than keyframes.
//!
//! A [`Score`] is the open form, which analysis and importers fill in. [`Tracks`] is the sealed form that
//! patches share: the bytes of its [`packing`], and the [`Table`] that voices read.
//! An instrument's [`Zones`] are each a [`Note`], which is far smaller than a score, and makes a table too.

mod bits;
mod note;
mod numbering;
mod packing;
mod score;
mod table;
mod zones;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use note::{Mode, Note};
pub use score::{NOISE_BANDS, Score, Track, TracksError};
pub(crate) use table::{Cell, Place, Table};
pub(crate) use zones::Stages;
pub use zones::{Zone, Zones};

/// A [`Score`] that is within the limits and no longer changes. A clone shares it.
#[derive(Clone)]
pub struct Tracks(Arc<Sealed>);

struct Sealed {
    bytes: Vec<u8>,
    seconds: f64,
    table: OnceLock<Table>,
}

impl Tracks {
    /// Seals `score`. `precision` is given a track's place and a point's place in it, and returns that point's
    /// amplitude over the error that it may take. It is met from 18 to 68 dB.
    pub fn new(score: &Score, precision: impl Fn(usize, usize) -> f32) -> Result<Self, TracksError> {
        score.check()?;
        // Whatever is sealed is about to be played, so one unpacking serves both as a check and for the table.
        let bytes = packing::pack(score, precision);
        let score = packing::unpack(&bytes)?;
        let table = Table::new(&score, &score.pitches(), table::DEEPEST_DIP).into();
        Ok(Self(Arc::new(Sealed { bytes, seconds: score.seconds(), table })))
    }

    /// From what [`Self::bytes`] gave, in this version or an earlier one.
    ///
    /// They are unpacked to be checked, and again if they are played. A score is some twenty times their size,
    /// so a library of patches keeps none.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, TracksError> {
        let seconds = packing::unpack(&bytes)?.seconds();
        Ok(Self(Arc::new(Sealed { bytes, seconds, table: OnceLock::new() })))
    }

    /// Its stored form.
    pub fn bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    /// Its open form.
    pub fn score(&self) -> Score {
        packing::unpack(self.bytes()).expect("these bytes were unpacked when they were sealed")
    }

    /// The time of its last row.
    pub fn seconds(&self) -> f64 {
        self.0.seconds
    }

    /// The highest number that any of its partials has.
    pub fn partials(&self) -> usize {
        self.table().partials
    }

    /// The first call is slow, and is made when a spectrum is prepared.
    pub(crate) fn table(&self) -> &Table {
        self.0.table.get_or_init(|| {
            let score = self.score();
            Table::new(&score, &score.pitches(), table::DEEPEST_DIP)
        })
    }
}

impl PartialEq for Tracks {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.bytes() == other.bytes()
    }
}

impl fmt::Debug for Tracks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Tracks({} s in {} bytes)", self.seconds(), self.bytes().len())
    }
}
