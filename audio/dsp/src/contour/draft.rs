//! A curve on its way to a [`Contour`](super::Contour), with all the memory that it may need there.

use super::convolver::{Convolver, Response};
use super::design::Designer;
use super::transform::taps_at;

/// A curve that is not flat, and its response.
pub(super) struct Filter {
    pub(super) curve: Vec<(f32, f32)>,
    pub(super) response: Response,
}

/// Build it off the audio thread, and drop it there too: it comes back with what it displaced.
///
/// It has room for the highest rate, of which it touches only what its own rate needs.
#[derive(Default)]
pub struct Draft {
    /// None if it is flat.
    pub(super) filter: Option<Box<Filter>>,
    /// For a contour that has none yet.
    pub(super) convolver: Option<Box<Convolver>>,
    designer: Option<Designer>,
    /// The rate that it has been designed for.
    rate: Option<u32>,
    pub(super) is_spent: bool,
}

impl Draft {
    /// For `(Hz, dB)` points by rising frequency, which are joined by straight lines over log frequency.
    pub fn new(curve: Vec<(f32, f32)>) -> Self {
        if curve.iter().all(|&(_, gain)| gain == 0.0) {
            return Self::default();
        }
        Self {
            filter: Some(Box::new(Filter { curve, response: Response::new() })),
            convolver: Some(Box::new(Convolver::new())),
            designer: Some(Designer::new()),
            ..Self::default()
        }
    }

    /// Designs the filter for `rate`, unless that has been done. It does not allocate.
    pub fn design(&mut self, rate: u32) {
        if let Self { filter: Some(filter), convolver: Some(convolver), designer: Some(designer), .. } = self
            && self.rate.replace(rate) != Some(rate)
        {
            filter.response.set(designer.response(&filter.curve, rate, taps_at(rate)), convolver);
        }
    }
}
