//! The partials and the noise that a spectrum's tracks have at one instant.

use std::ops::Range;

use fearless_simd::prelude::*;
use syncline_dsp::lanes::{Lanes, Vector};
use syncline_dsp::processors::{DB_PER_DOUBLING, INAUDIBLE};

use super::maths::amplitude;
use super::octaves;
use super::pipeline::CHUNK;
use crate::formants::{Levels, POINTS};
use crate::tracks::{Cell, NOISE_BANDS, Place, Score};

/// Across a seam, two tracks that are within this many octaves glide into one another. Others take turns.
const SAME_PITCH: f32 = 0.06;
/// The most that a partial gains by moving under a formant, and the highest amplitude that it can have.
const MOST_GAIN: f32 = 30.0 / DB_PER_DOUBLING;
const LOUDEST: f32 = 64.0;

/// An instant of the tracks.
#[derive(Clone, Copy)]
pub(super) struct Recorded<'a> {
    pub(super) now: Place<'a>,
    /// Just after a seam: the place before it, and the share of the sound that is still from there.
    pub(super) fading: Option<(Place<'a>, f32)>,
}

/// Sixteen partials, in the terms of a [`Cell`].
pub(super) struct Reading<S: Simd> {
    pub(super) octaves: Vector<S>,
    pub(super) harmonic: Vector<S>,
    pub(super) amplitude: Vector<S>,
}

/// What the pipeline keeps of a chunk of them.
#[derive(Default)]
pub(super) struct Recollection {
    /// Each one's harmonic, and its pitch as recorded, in octaves above the note.
    pub(super) harmonics: [Lanes; CHUNK],
    pub(super) octaves: [Lanes; CHUNK],
    pub(super) amplitudes: [Lanes; CHUNK],
}

impl Recollection {
    /// Scales `amplitudes` by its own.
    #[inline(always)]
    pub(super) fn scale<S: Simd>(&self, simd: S, amplitudes: &mut [Lanes]) {
        for (scaled, own) in amplitudes.iter_mut().zip(&self.amplitudes) {
            let amplitude = (scaled.load(simd) * own.load(simd)).min(LOUDEST);
            *scaled = amplitude.simd_gt(INAUDIBLE).select(amplitude, Vector::splat(simd, 0.0)).into();
        }
    }
}

impl Recorded<'_> {
    /// The vectors outside which every partial is silent.
    pub(super) fn sounding(&self) -> usize {
        self.now.sounding().max(self.fading.map_or(0, |(place, _)| place.sounding()))
    }

    /// Octaves by which the recording's own pitch lies above the note.
    pub(super) fn course(&self) -> f32 {
        self.blend(|place| [place.course()])[0]
    }

    #[inline(always)]
    fn blend<const N: usize>(&self, read: impl Fn(&Place) -> [f32; N]) -> [f32; N] {
        let mut values = read(&self.now);
        if let Some((place, share)) = &self.fading {
            values.iter_mut().zip(read(place)).for_each(|(value, old)| *value += (old - *value) * share);
        }
        values
    }

    /// What its formants have that the keyframes lack.
    #[inline(always)]
    pub(super) fn detail(&self) -> Levels {
        self.blend(|place| place.detail())
    }

    #[inline(always)]
    pub(super) fn reading<S: Simd>(&self, simd: S, vector: usize) -> Reading<S> {
        let now = Reading::at(simd, &self.now, vector);
        match &self.fading {
            Some((place, share)) => now.after(Reading::at(simd, place, vector), *share),
            None => now,
        }
    }

    /// The Hz by which the partials of a `vector` stray from their pitches, at the speed of the recording.
    #[inline(always)]
    pub(super) fn sway<S: Simd>(&self, simd: S, vector: usize) -> Vector<S> {
        match self.now.cells().map(|cells| cells.get(vector)) {
            [Some(from), Some(to)] => (to.offset.load(simd) - from.offset.load(simd)) * self.now.span.recip(),
            _ => Vector::splat(simd, 0.0),
        }
    }

    #[inline(always)]
    pub(super) fn read<S: Simd>(&self, simd: S, vectors: Range<usize>, out: &mut Recollection) {
        for (at, vector) in (0..CHUNK).zip(vectors) {
            let now = self.reading(simd, vector);
            (out.harmonics[at], out.octaves[at]) = (now.harmonic.into(), now.octaves.into());
            out.amplitudes[at] = now.amplitude.into();
        }
    }

    /// Scales the drawn `amplitudes` by the tracks' own. The partials now lie at `octaves` above `base`, which is
    /// where the note reads the envelopes. If they `have_moved` against those, each row's formants stay behind too.
    #[inline(always)]
    pub(super) fn scale<S: Simd>(
        &self,
        simd: S,
        own: &Recollection,
        (base, moved): (f32, Option<&[Lanes]>),
        amplitudes: &mut [Lanes],
    ) {
        if let Some(moved) = moved {
            let (detail, origin) = (self.detail(), self.now.table.detail_origin());
            let start = origin + 12.0 * (base - octaves(self.now.table.key_hz));
            for ((scaled, from), to) in amplitudes.iter_mut().zip(&own.octaves).zip(moved) {
                let gain = look_up::<S, POINTS>(&detail, to.load(simd) * 12.0 + start)
                    - look_up::<S, POINTS>(&detail, from.load(simd) * 12.0 + origin);
                *scaled = (scaled.load(simd) * amplitude(gain.min(MOST_GAIN).max(-100.0))).into();
            }
        }
        own.scale(simd, amplitudes);
    }

    /// The gains of the noise, with the envelopes `shift` octaves up.
    #[inline(always)]
    pub(super) fn noise(&self, shift: f32) -> Option<NoiseGains> {
        self.now.noise()?;
        let table = self.now.table;
        let lowest = octaves(Score::noise_hz(0) * table.key_hz / table.hz as f32) + shift;
        Some(NoiseGains { gains: self.blend(|place| place.noise().unwrap_or([0.0; _])), lowest })
    }
}

impl<S: Simd> Reading<S> {
    #[inline(always)]
    fn at(simd: S, place: &Place, vector: usize) -> Self {
        let [before, after] = place.cells();
        let (Some(from), Some(to)): (Option<&Cell>, _) = (before.get(vector), after.get(vector)) else {
            let zero = Vector::splat(simd, 0.0);
            return Self { octaves: zero, harmonic: zero, amplitude: zero };
        };
        Self {
            octaves: between(from.octaves.load(simd), to.octaves.load(simd), place.share),
            harmonic: from.harmonic.load(simd),
            amplitude: between(from.amplitude.load(simd), to.amplitude.load(simd), place.share),
        }
    }

    /// With a `share` of `old` still sounding.
    #[inline(always)]
    fn after(self, old: Self, share: f32) -> Self {
        let joins = (self.octaves - old.octaves).abs().simd_lt(SAME_PITCH);
        let (turn, gain) = (if share > 0.5 { &old } else { &self }, (2.0 * share - 1.0).abs());
        Self {
            octaves: joins.select(between(self.octaves, old.octaves, share), turn.octaves),
            harmonic: turn.harmonic,
            amplitude: joins.select(between(self.amplitude, old.amplitude, share), turn.amplitude * gain),
        }
    }
}

#[inline(always)]
pub(super) fn between<S: Simd>(from: Vector<S>, to: Vector<S>, share: f32) -> Vector<S> {
    from + (to - from) * share
}

/// The line through `points`, at any `places` among them.
#[inline(always)]
pub(super) fn look_up<S: Simd, const N: usize>(points: &[f32; N], places: Vector<S>) -> Vector<S> {
    let places = places.max(0.0).min(N as f32 - 1.001);
    let whole: fearless_simd::i32x16<S> = places.to_int();
    let (indices, mut pairs) = (whole.to_array(), [Lanes::default(); 2]);
    for (lane, index) in indices.into_iter().enumerate() {
        let index = (index as usize).min(N - 2);
        (pairs[0][lane], pairs[1][lane]) = (points[index], points[index + 1]);
    }
    let [from, to] = [pairs[0].load(places.simd), pairs[1].load(places.simd)];
    (to - from).mul_add(places - whole.to_float::<Vector<S>>(), from)
}

/// What the tracks make of the noise envelope at one instant.
#[derive(Clone, Copy)]
pub(super) struct NoiseGains {
    gains: [f32; NOISE_BANDS],
    /// The octaves of the first band.
    lowest: f32,
}

impl NoiseGains {
    pub(super) fn is_silent(&self) -> bool {
        self.gains.iter().all(|&gain| gain == 0.0)
    }

    /// The mean in amplitude of some that have the same bands, and weights that add up to 1.
    pub(super) fn mean(all: impl Iterator<Item = (f32, Self)>) -> Option<Self> {
        let weighted =
            all.map(|(weight, own)| Self { gains: own.gains.map(|gain| weight * gain.sqrt()), ..own });
        let sum = weighted
            .reduce(|a, b| Self { gains: std::array::from_fn(|at| a.gains[at] + b.gains[at]), ..a })?;
        Some(Self { gains: sum.gains.map(|gain| gain * gain), ..sum })
    }

    /// The gains in power at some rising `octaves`.
    #[inline(always)]
    pub(super) fn at<S: Simd>(&self, simd: S, octaves: &Lanes) -> Vector<S> {
        let places = (octaves.load(simd) - self.lowest) * 6.0;
        let [first, last] =
            [0, 15].map(|lane| (((octaves[lane] - self.lowest) * 6.0) as usize).min(NOISE_BANDS - 2));
        let (mut gain, mut beyond) = (Vector::splat(simd, self.gains[first]), places - first as f32);
        for pair in self.gains[first..last.max(first) + 2].windows(2) {
            gain = beyond.max(0.0).min(1.0).mul_add(pair[1] - pair[0], gain);
            beyond -= 1.0;
        }
        gain.max(0.0)
    }
}
