//! What the additive source plays: envelopes over frequency, at instants of a note.

use std::ops::{Index, IndexMut, RangeInclusive};
use std::sync::Arc;

use crate::tracks::{Tracks, Zones};

syncline_dsp::choice! {
    /// One of a keyframe's four envelopes over frequency.
    pub enum Layer {
        Amplitude = "amplitude", "Amplitude", "The level of a partial at each frequency, in dB";
        Noise = "noise", "Noise", "The level of noise at each frequency, in dB";
        Deviation = "deviation", "Deviation", "How far each harmonic is detuned, in cents";
        Phase = "phase", "Phase", "Where in its cycle each harmonic starts, in cycles";
    }
}

impl Layer {
    /// A level at or under this many dB is silence.
    pub const SILENCE: f32 = -120.0;

    /// The values that its points may have.
    pub fn range(self) -> RangeInclusive<f32> {
        match self {
            Self::Amplitude | Self::Noise => Self::SILENCE..=24.0,
            Self::Deviation => -2400.0..=2400.0,
            Self::Phase => -64.0..=64.0,
        }
    }

    /// Its value where it has no points: silence, or zero.
    pub fn rest(self) -> f32 {
        match self {
            Self::Amplitude | Self::Noise => Self::SILENCE,
            Self::Deviation | Self::Phase => 0.0,
        }
    }
}

/// A corner of a [`SpectralEnvelope`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// Its frequency.
    pub hz: f32,
    /// In the [`Layer`]'s unit.
    pub value: f32,
}

/// Points joined by straight lines over log frequency, and flat beyond the ends.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SpectralEnvelope(Vec<Point>);

impl SpectralEnvelope {
    /// The most points in one envelope.
    pub const MAX_POINTS: usize = 4096;
    /// The frequencies that a point may have.
    pub const HZ: RangeInclusive<f32> = 1.0..=96_000.0;

    /// An envelope through `(Hz, value)` pairs in any order. Two at one frequency make a step.
    /// Pairs that are not finite are left out, and frequencies are clamped to [`Self::HZ`].
    pub fn new(points: impl IntoIterator<Item = (f32, f32)>) -> Self {
        let mut points: Vec<_> = (points.into_iter())
            .filter(|(hz, value)| hz.is_finite() && value.is_finite())
            .map(|(hz, value)| Point { hz: hz.clamp(*Self::HZ.start(), *Self::HZ.end()), value })
            .collect();
        points.sort_by(|a, b| a.hz.total_cmp(&b.hz));
        Self(points)
    }

    /// Its points, by rising frequency.
    pub fn points(&self) -> &[Point] {
        &self.0
    }

    /// Its value at `hz`, unless it has no points.
    pub fn value_at(&self, hz: f32) -> Option<f32> {
        let above = self.0.partition_point(|point| point.hz <= hz);
        match (self.0[..above].last(), self.0.get(above)) {
            (Some(a), Some(b)) => {
                let share = (f64::from(hz) / f64::from(a.hz)).ln() / (f64::from(b.hz) / f64::from(a.hz)).ln();
                Some(a.value + (b.value - a.value) * share as f32)
            }
            (a, b) => a.or(b).map(|point| point.value),
        }
    }
}

/// The four envelopes at one instant of a note. Index it with a [`Layer`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Keyframe {
    /// Seconds from note-on, at a speed of 1.
    pub time: f32,
    layers: [SpectralEnvelope; 4],
}

impl Keyframe {
    /// A silent keyframe.
    pub fn at(time: f32) -> Self {
        Self { time, ..Self::default() }
    }

    /// A layer's value at `hz`, within the layer's range.
    pub fn value_at(&self, layer: Layer, hz: f32) -> f32 {
        let (min, max) = layer.range().into_inner();
        self[layer].value_at(hz).map_or(layer.rest(), |value| value.clamp(min, max))
    }
}

impl Index<Layer> for Keyframe {
    type Output = SpectralEnvelope;

    fn index(&self, layer: Layer) -> &SpectralEnvelope {
        &self.layers[layer as usize]
    }
}

impl IndexMut<Layer> for Keyframe {
    fn index_mut(&mut self, layer: Layer) -> &mut SpectralEnvelope {
        &mut self.layers[layer as usize]
    }
}

/// A change to one partial, on top of the envelopes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PartialEdit {
    /// Which partial, counting the fundamental as 1.
    pub number: u16,
    /// Added to its level, in dB, within [`Self::GAIN`]. The least silences it.
    pub gain: f32,
    /// Added to its pitch, in cents, within [`Self::DETUNE`].
    pub detune: f32,
}

impl PartialEdit {
    /// The range of `gain`.
    pub const GAIN: RangeInclusive<f32> = Layer::SILENCE..=60.0;
    /// The range of `detune`.
    pub const DETUNE: RangeInclusive<f32> = -7200.0..=7200.0;
}

/// What the additive source plays. The default is one keyframe that falls as a saw does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// By rising time. With none, the source is silent.
    pub keyframes: Vec<Keyframe>,
    /// Seconds. A held note that reaches `release` loops back to here; with none, it waits there.
    pub loop_start: Option<f32>,
    /// Seconds. A held note goes no further, and a released one plays on from here.
    pub release: Option<f32>,
    /// Changes to single partials.
    pub edits: Vec<PartialEdit>,
    /// A recording's partials and noise. If there are any, they sound beneath the keyframes in place of
    /// harmonics and even noise.
    #[doc(hidden)]
    pub tracks: Option<Tracks>,
    /// An instrument's notes. They sound beneath the keyframes as tracks do, and in place of any.
    #[doc(hidden)]
    pub zones: Option<Zones>,
    /// What `additive.morph` leads to.
    #[doc(hidden)]
    pub second: Option<Arc<Second>>,
}

/// A patch's second sound, with the settings that it does not share with the first.
#[derive(Clone, Debug, PartialEq)]
pub struct Second {
    /// That of the patch or the file that it came from.
    pub name: String,
    /// Any second sound of its own is not played.
    pub spectrum: Spectrum,
    /// In place of `additive.partials`.
    pub partials: u16,
    /// In place of `additive.root`.
    pub root: u8,
    /// In place of `additive.keytrack`.
    pub keytrack: Option<f32>,
    /// Added to `additive.formant`.
    pub formant: f32,
}

impl Spectrum {
    /// The most keyframes.
    pub const MAX_KEYFRAMES: usize = 256;
    /// The most partials in a voice.
    pub const MAX_PARTIALS: usize = syncline_dsp::processors::MOST_PARTIALS;
    /// The latest time of a keyframe or a mark, in seconds.
    pub const MAX_TIME: f32 = 600.0;

    /// These keyframes, with no marks and no edits.
    pub fn new(keyframes: Vec<Keyframe>) -> Self {
        Self {
            keyframes,
            loop_start: None,
            release: None,
            edits: Vec::new(),
            tracks: None,
            zones: None,
            second: None,
        }
    }

    /// The length of its tracks or its longest zone, if it was made from recordings.
    #[doc(hidden)]
    pub fn recorded_seconds(&self) -> Option<f64> {
        self.zones.as_ref().map(Zones::seconds).or(self.tracks.as_ref().map(Tracks::seconds))
    }

    /// Itself, and any second sound's.
    #[doc(hidden)]
    pub fn sounds(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.second.as_ref().map(|second| &second.spectrum))
    }
}

impl Default for Spectrum {
    fn default() -> Self {
        let mut keyframe = Keyframe::at(0.0);
        keyframe[Layer::Amplitude] = SpectralEnvelope::new([(200.0, -6.0), (20_000.0, -46.0)]);
        Self::new(vec![keyframe])
    }
}
