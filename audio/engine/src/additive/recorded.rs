//! The partials and the noise that a spectrum's tracks have at one instant.

use std::ops::Range;

use fearless_simd::prelude::*;
use syncline_dsp::lanes::{Lanes, Vector};
use syncline_dsp::processors::{DB_PER_DOUBLING, INAUDIBLE};

use super::maths::amplitude;
use super::octaves;
use super::pipeline::CHUNK;
use crate::tracks::{Cell, DETAIL_POINTS, NOISE_BANDS, Place, Score};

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
struct Reading<S: Simd> {
    octaves: Vector<S>,
    harmonic: Vector<S>,
    amplitude: Vector<S>,
}

/// What the pipeline keeps of a chunk of them.
#[derive(Default)]
pub(super) struct Recollection {
    /// Each one's harmonic, and its pitch as recorded, in octaves above the note.
    pub(super) harmonics: [Lanes; CHUNK],
    pub(super) octaves: [Lanes; CHUNK],
    pub(super) amplitudes: [Lanes; CHUNK],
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

    #[inline(always)]
    pub(super) fn read<S: Simd>(&self, simd: S, vectors: Range<usize>, out: &mut Recollection) {
        for (at, vector) in (0..CHUNK).zip(vectors) {
            let mut now = Reading::at(simd, &self.now, vector);
            if let Some((place, share)) = &self.fading {
                now = now.after(Reading::at(simd, place, vector), *share);
            }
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
            let (detail, origin) = (self.blend(|place| place.detail()), self.now.table.detail_origin());
            let start = origin + 12.0 * (base - octaves(self.now.table.key_hz));
            for ((scaled, from), to) in amplitudes.iter_mut().zip(&own.octaves).zip(moved) {
                let gain = look_up::<S, DETAIL_POINTS>(&detail, to.load(simd) * 12.0 + start)
                    - look_up::<S, DETAIL_POINTS>(&detail, from.load(simd) * 12.0 + origin);
                *scaled = (scaled.load(simd) * amplitude(gain.min(MOST_GAIN).max(-100.0))).into();
            }
        }
        for (scaled, own) in amplitudes.iter_mut().zip(&own.amplitudes) {
            let amplitude = (scaled.load(simd) * own.load(simd)).min(LOUDEST);
            *scaled = amplitude.simd_gt(INAUDIBLE).select(amplitude, Vector::splat(simd, 0.0)).into();
        }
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
fn look_up<S: Simd, const N: usize>(points: &[f32; N], places: Vector<S>) -> Vector<S> {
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

    /// The gain in power at these `octaves`.
    pub(super) fn at_one(&self, octaves: f32) -> f32 {
        let place = ((octaves - self.lowest) * 6.0).clamp(0.0, NOISE_BANDS as f32 - 1.001);
        let [from, to] = [0, 1].map(|next| self.gains[place as usize + next]);
        from + (to - from) * place.fract()
    }

    /// The gains in power at some rising `octaves`.
    #[inline(always)]
    pub(super) fn at<S: Simd>(&self, simd: S, octaves: &Lanes) -> Vector<S> {
        let places = (octaves.load(simd) - self.lowest) * 6.0;
        let [first, last] =
            [0, 15].map(|lane| (((octaves[lane] - self.lowest) * 6.0) as usize).min(NOISE_BANDS - 2));
        let mut gain = Vector::splat(simd, self.gains[first]);
        for band in first..=last {
            let share = (places - band as f32).max(0.0).min(1.0);
            gain = share.mul_add(self.gains[band + 1] - self.gains[band], gain);
        }
        gain.max(0.0)
    }
}
