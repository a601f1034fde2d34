//! From what the hand draws to the keyframes and the contour.
//!
//! A tool works on the one [`Polyline`] in view, which is what sounds at some moment as a [`Lens`] shows it.
//! A [`Reshaping`] then carries the difference to all that its [`Scope`] takes in. The spectrogram's
//! brush works on the keyframes themselves, through a [`Painting`].

mod brush;
mod lens;
pub(crate) mod piece;
mod polyline;
mod reshape;
mod shapes;
mod sheet;
mod snap;
pub(crate) mod stroke;

pub(crate) use brush::{Brush, Painting};
pub(crate) use lens::Lens;
pub(crate) use polyline::{Place, Polyline};
pub(crate) use reshape::{Reshaping, Scope};
pub(crate) use shapes::Shape;
pub(crate) use sheet::{Sheet, has_oscillators};
pub(crate) use snap::Snap;

use syncline_engine::{Edit, Patch, SpectralEnvelope, Spectrum};

/// The frequency range of every display, as octaves: 20 Hz to 20 kHz.
pub(crate) const AUDIBLE: [f32; 2] = [4.321_928, 14.287_712];
/// The lowest level in view until the player zooms, in dB. What lies under it is as good as silent.
pub(crate) const FLOOR: f32 = -90.0;

/// All of a patch that is drawn.
#[derive(Clone, Debug)]
pub(crate) struct Drawing {
    pub(crate) spectrum: Spectrum,
    pub(crate) contour: SpectralEnvelope,
}

impl Drawing {
    pub(crate) fn of(patch: &Patch) -> Self {
        Self { spectrum: patch.spectrum.clone(), contour: patch.contour.clone() }
    }

    /// The edits that put it in `patch`.
    pub(crate) fn edits(self, patch: &Patch) -> Vec<Edit> {
        const MOST_STROKES: usize = 16;
        let mut next = patch.clone();
        (next.spectrum, next.contour) = (self.spectrum, self.contour);
        let mut edits = patch.edits_to(&next);
        if edits.len() > MOST_STROKES {
            edits.retain(|edit| !matches!(edit, Edit::Stroke { .. }));
            edits.push(Edit::Spectrum(next.spectrum));
        }
        edits
    }
}
