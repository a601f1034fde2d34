//! What a recording leaves in a patch: partials that come and go, and noise, in finer detail than keyframes.
//!
//! A [`Score`] is the open form, which analysis and importers fill in. [`Tracks`] is the sealed form that
//! patches share: the bytes of its [`packing`], and the [`Table`] that voices read.

mod bits;
mod numbering;
mod packing;
mod score;
mod table;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use score::{NOISE_BANDS, Score, Track, TracksError};
pub(crate) use table::{Cell, DETAIL_POINTS, Place, Table};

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
        Self::from_bytes(packing::pack(score, precision))
    }

    /// From what [`Self::bytes`] gave, in this version or an earlier one.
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
        self.0.table.get_or_init(|| Table::new(&self.score()))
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
