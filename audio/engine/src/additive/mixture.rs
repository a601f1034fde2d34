//! The source of a patch that has zones or a second sound: one set of partials, made from one [`Side`] or two.

use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};
use syncline_dsp::lanes::{LANES, Lanes, Vector};
use syncline_dsp::processors::{DB_PER_DOUBLING, Processors};

use super::maths::amplitude;
use super::playhead::Spot;
use super::prepared::PreparedSpectrum;
use super::recorded::{Recollection, Recorded};
use super::side::Side;
use super::{AdditiveControls, SILENCE, VECTORS, octaves};
use crate::Layer;
use crate::formants::{CUTS, Formants, LOWEST, Levels, POINTS};

/// A sound that lies the first of these under the other begins to lose its say in their shape, and by the second
/// has none. So when one has died away, the other is left, and not a blend of it with silence.
const FADING: [f32; 2] = [30.0 / DB_PER_DOUBLING, 70.0 / DB_PER_DOUBLING];

/// From where the morph has a formant to where one of its sounds has it, in octaves above 1 kHz.
pub(super) struct Warp {
    cuts: [f32; CUTS],
    /// How far the first cut moves, and then how much further each octave before each of the others does.
    slopes: [f32; CUTS],
}

impl Warp {
    fn new(mean: &Formants, own: &Formants) -> Self {
        let moved = |cut: usize| own.salience * (own.cuts[cut] - mean.cuts[cut]);
        let slopes = std::array::from_fn(|cut| match cut {
            0 => moved(0),
            _ => (moved(cut) - moved(cut - 1)) / (mean.cuts[cut] - mean.cuts[cut - 1]).max(1e-4),
        });
        Self { cuts: mean.cuts, slopes }
    }

    #[inline(always)]
    pub(super) fn apply<S: Simd>(&self, places: Vector<S>) -> Vector<S> {
        let mut moved = [places + self.slopes[0], Vector::splat(places.simd, 0.0)];
        for cut in 1..CUTS {
            let way = places.min(self.cuts[cut]).max(self.cuts[cut - 1]) - self.cuts[cut - 1];
            moved[cut % 2] = way.mul_add(self.slopes[cut], moved[cut % 2]);
        }
        moved[0] + moved[1]
    }
}

/// A side, and what the morph makes of it.
pub(super) struct Share<'a> {
    pub(super) side: Side<'a>,
    /// Of the noise, and of the partials.
    pub(super) weight: f32,
    say: f32,
    pub(super) warp: Option<Warp>,
}

impl Share<'_> {
    #[inline(always)]
    fn warped<S: Simd>(&self, places: Vector<S>) -> Vector<S> {
        match &self.warp {
            Some(warp) => warp.apply(places),
            None => places,
        }
    }
}

pub(super) struct Mixture<'a> {
    shares: [Option<Share<'a>>; 2],
    /// The note, in octaves above 1 kHz, and the octaves by which the sounds' own pitch moves it.
    note: f32,
    course: f32,
    /// Added to the envelope.
    gain: f32,
    /// Whether any partial is a track's, or may be at another morph.
    pub(super) is_free: bool,
    level: Level,
}

impl<'a> Mixture<'a> {
    /// The first and the second sound are at these `spots`.
    #[inline(never)]
    pub(super) fn new(
        spectrum: &'a PreparedSpectrum,
        spots: [Spot; 2],
        controls: &AdditiveControls,
        level: Level,
    ) -> Self {
        let second = spectrum.second.as_deref().filter(|_| controls.morph > 0.0);
        let morph = second.map_or(0.0, |_| controls.morph);
        let share = |weight, side| Share { side, weight, say: weight, warp: None };
        let mut shares = [
            (morph < 1.0).then(|| share(1.0 - morph, Side::new(spectrum, spots[0], *controls))),
            second
                .map(|second| share(morph, Side::new(&second.spectrum, spots[1], second.controls(controls)))),
        ];
        let mut gain = 0.0;
        if let [Some(first), Some(second)] = &mut shares {
            let both = [&*first, &*second].map(|share| (share.weight, share.side.formants));
            let (mean, highest) = (Formants::mean(both), both[0].1.peak.max(both[1].1.peak));
            let says = both.map(|(weight, formants)| {
                weight * ((formants.peak - highest + FADING[1]) / (FADING[1] - FADING[0])).clamp(0.0, 1.0)
            });
            // Loudness goes about as the root of amplitude.
            gain = 2.0 * both.iter().map(|(weight, of)| weight * (0.5 * of.peak).exp2()).sum::<f32>().log2();
            for (share, say) in [first, second].into_iter().zip(says) {
                share.say = say / (says[0] + says[1]);
                share.warp = Some(Warp::new(&mean, &share.side.formants));
                gain -= share.say * share.side.formants.peak;
            }
        }
        let course: f32 = shares.iter().flatten().map(|share| share.say * share.side.course()).sum();
        let (note, course) = (octaves(controls.hz), controls.intonation * course);
        Self { shares, note, course, gain, is_free: spectrum.is_free(), level }
    }

    pub(super) fn shares(&self) -> impl Iterator<Item = &Share<'a>> {
        self.shares.iter().flatten()
    }

    /// The recording or the zone that has the most weight, unless a drawn sound has more.
    pub(super) fn leader(&self) -> Option<&Recorded<'a>> {
        self.shares().max_by(|a, b| a.weight.total_cmp(&b.weight))?.side.leader()
    }

    /// The most octaves by which what is drawn takes any partial off its harmonic.
    pub(super) fn reach(&self) -> f32 {
        let reach = |Share { side, .. }: &Share| side.moment.deviation() + side.spectrum.widest_detune;
        self.shares().map(reach).fold(0.0, f32::max)
    }

    /// The vectors outside which every partial is silent or above `top_hz`, once `processors` have moved it.
    pub(super) fn audible(&self, top_hz: f32, processors: &Processors) -> Range<usize> {
        let top = octaves(top_hz) - self.note - self.course.min(0.0);
        let vectors = |Share { side, .. }: &Share| {
            let highest = processors.origins(-1.0..top + side.moment.deviation()).end.exp2() as usize;
            let drawn = (highest / LANES + 1).max(side.spectrum.detunes.len());
            side.sounding().unwrap_or(drawn).min(side.controls.partials.div_ceil(LANES))
        };
        0..self.shares().map(vectors).max().unwrap_or(0).min(VECTORS)
    }

    /// The partials of some `vectors`. Their amplitudes are gains on the [envelope](Self::read).
    #[inline(never)]
    pub(super) fn partials(&self, vectors: Range<usize>, out: &mut Recollection) {
        dispatch!(self.level, simd => for (at, vector) in vectors.enumerate() {
            let mut joined = None;
            for share in self.shares() {
                joined = Some(share.side.slots(simd, vector, share.say).join(joined));
            }
            let Some(slots) = joined else { return };
            (out.harmonics[at], out.octaves[at]) = (slots.harmonic.into(), (slots.octaves + self.course).into());
            out.amplitudes[at] = slots.strength.into();
        });
    }

    /// Reads the envelope, or the phase, for partials that lie so many `octaves` above the note.
    #[inline(never)]
    pub(super) fn read(&self, layer: Layer, octaves: &[Lanes], values: &mut [Lanes]) {
        dispatch!(self.level, simd => for (octaves, value) in octaves.iter().zip(values) {
            let places = octaves.load(simd) + self.note;
            let mut sum = Vector::splat(simd, if layer == Layer::Phase { 0.0 } else { self.gain });
            for share in self.shares() {
                sum += match layer {
                    Layer::Phase => share.side.drawn(layer, places) * share.weight,
                    _ => share.side.envelope(share.warped(places)) * share.say,
                };
            }
            *value = sum.into();
        });
    }

    /// The envelopes of the partials and of the noise, in dB.
    pub(super) fn envelopes(&self) -> [Levels; 2] {
        let place = |vector: usize, lane| LOWEST + (vector * LANES + lane) as f32 / 12.0;
        let places: [_; POINTS / LANES] =
            std::array::from_fn(|at| Lanes(std::array::from_fn(|lane| place(at, lane))));
        let [mut partials, mut noise] = [[Lanes::default(); POINTS / LANES]; 2];
        self.read(
            Layer::Amplitude,
            &places.map(|lanes| Lanes(lanes.0.map(|at| at - self.note))),
            &mut partials,
        );
        for share in self.shares() {
            let gains = share.side.noise();
            dispatch!(self.level, simd => for (places, sum) in places.iter().zip(&mut noise) {
                let places = share.warped(places.load(simd));
                let level = share.side.drawn(Layer::Noise, places);
                let mut own = level.simd_gt(SILENCE).select(amplitude(level), Vector::splat(simd, 0.0));
                if let Some(gains) = &gains {
                    own *= gains.at(simd, &places.into()).sqrt();
                }
                *sum = own.mul_add(share.weight, sum.load(simd)).into();
            });
        }
        [
            std::array::from_fn(|at| partials[at / LANES][at % LANES] * DB_PER_DOUBLING),
            std::array::from_fn(|at| 20.0 * noise[at / LANES][at % LANES].log10()),
        ]
        .map(|levels: Levels| levels.map(|db| db.max(Layer::SILENCE)))
    }
}
