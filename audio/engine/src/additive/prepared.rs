//! A spectrum in the form that voices read.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};
use syncline_dsp::lanes::{LANES, Lanes};
use syncline_dsp::processors::MUTED;

use super::curve::{Corner, Curve, Segment};
use super::maths::greater;
use super::playhead::Spot;
use super::recorded::Recorded;
use super::{AdditiveControls, DB_PER_DOUBLING, SILENCE, octaves, tracked};
use crate::formants::{LOWEST, Levels, POINTS, Survey};
use crate::tracks::{Table, Tracks, Zones};
use crate::{Keyframe, Layer, PartialEdit, Spectrum};

const LAYERS: [Layer; 4] = [Layer::Amplitude, Layer::Noise, Layer::Deviation, Layer::Phase];
/// About the width of a bin of noise.
const STEEP_HZ: f32 = 100.0;
/// The least seconds between the instants at which a recording's formants are found, and the most of those.
const SURVEY_STEP: f64 = 0.04;
const SURVEY_INSTANTS: f64 = 512.0;

/// A [`Spectrum`] made ready for the engine, at any sample rate. Build it off the audio thread.
#[derive(Clone, Debug)]
pub struct PreparedSpectrum {
    /// One from each keyframe to the next, and one that holds the last. Never empty.
    spans: Vec<Span>,
    pub(super) loop_start: Option<f64>,
    pub(super) release: Option<f64>,
    /// Each partial's own gain and detune, as far as the last that has any.
    pub(super) gains: Vec<Lanes>,
    pub(super) detunes: Vec<Lanes>,
    pub(super) widest_detune: f32,
    tracks: Option<Tracks>,
    pub(super) zones: Option<Zones>,
    /// The length of the one or the other.
    recorded_seconds: Option<f64>,
    pub(super) second: Option<Box<PreparedSecond>>,
    /// Whether it is one of two sounds. Only then has it a survey and an attack, which leave out any zones.
    pub(super) is_morphed: bool,
    pub(super) survey: Survey,
    pub(super) attack: Option<f64>,
}

/// As a [`Second`](crate::patch::Second).
#[derive(Clone, Debug)]
pub(super) struct PreparedSecond {
    pub(super) spectrum: PreparedSpectrum,
    partials: usize,
    root: f32,
    keytrack: Option<f32>,
    /// In octaves.
    formant: f32,
}

impl PreparedSecond {
    /// Its own, given those of the first sound.
    pub(super) fn controls(&self, first: &AdditiveControls) -> AdditiveControls {
        let tracked = tracked(self.keytrack.unwrap_or(first.keytrack), first.hz, self.root);
        AdditiveControls { partials: self.partials, shift: first.formant + self.formant + tracked, ..*first }
    }
}

/// From one keyframe to the next.
#[derive(Clone, Debug)]
pub(super) struct Span {
    seconds: Range<f64>,
    curves: [Curve; 4],
    /// The octaves outside which partials are silent, unless they are everywhere.
    pub(super) audible: Option<Range<f32>>,
    /// The least and the greatest deviation.
    pub(super) deviation: [f32; 2],
    widest_deviation: f32,
    pub(super) has_phase: bool,
    pub(super) has_noise: bool,
    /// The octaves above which the noise envelope is smooth at the scale of a bin.
    pub(super) steep_noise_below: f32,
}

impl PreparedSpectrum {
    /// Values beyond their ranges are clamped, and keyframes past the limit are left out.
    pub fn new(spectrum: &Spectrum) -> Self {
        Self::around(spectrum, [(); 2].map(|()| f64::MIN..f64::MAX))
    }

    /// Only as much of the first and the second sound as is heard during these seconds of each.
    pub(super) fn around(spectrum: &Spectrum, [seconds, its_seconds]: [Range<f64>; 2]) -> Self {
        let second = spectrum.second.as_ref().map(|second| PreparedSecond {
            spectrum: Self::sound(&second.spectrum, its_seconds, true),
            partials: usize::from(second.partials).min(Spectrum::MAX_PARTIALS),
            root: second.root.min(127).into(),
            keytrack: second.keytrack.filter(|share| (0.0..=1.0).contains(share)),
            formant: if second.formant.is_nan() { 0.0 } else { (second.formant / 12.0).clamp(-8.0, 8.0) },
        });
        let first = Self::sound(spectrum, seconds, second.is_some());
        Self { second: second.map(Box::new), ..first }
    }

    fn sound(spectrum: &Spectrum, mut seconds: Range<f64>, is_morphed: bool) -> Self {
        let tracks = spectrum.tracks.as_ref().filter(|_| is_morphed && spectrum.zones.is_none());
        let step = tracks.map_or(0.0, |tracks| SURVEY_STEP.max(tracks.seconds() / SURVEY_INSTANTS));
        seconds = seconds.start - 2.0 * step..seconds.end + 2.0 * step;
        let keyframes = in_order(spectrum);
        let [first, last] = [seconds.start, seconds.end].map(|seconds| {
            keyframes.partition_point(|keyframe| time(keyframe.time) <= seconds).saturating_sub(1)
        });
        let mut own =
            Self::with_keyframes(spectrum, &keyframes[first..keyframes.len().min(first.max(last) + 2)]);
        if is_morphed {
            let levels = |seconds| own.moment(&Spot { seconds, ..Spot::default() }).levels();
            own.survey = match tracks {
                Some(tracks) => {
                    let [first, last] =
                        [seconds.start, seconds.end].map(|at| (at.min(tracks.seconds()) / step) as u32);
                    Survey::new((first..=last + 1).map(|count| step * f64::from(count)), step / 3.0, levels)
                }
                None => Survey::new(own.spans.iter().map(|span| span.seconds.start), 0.0, levels),
            };
            (own.is_morphed, own.attack) = (true, own.survey.attack());
        }
        own
    }

    fn with_keyframes(spectrum: &Spectrum, keyframes: &[&Keyframe]) -> Self {
        let silent = [&Keyframe::default()];
        let keyframes = if keyframes.is_empty() { &silent } else { keyframes };
        let corners: Vec<_> =
            keyframes.iter().map(|keyframe| LAYERS.map(|layer| corners(keyframe, layer))).collect();
        let span = |from: usize| {
            let to = (from + 1).min(keyframes.len() - 1);
            let curves =
                LAYERS.map(|layer| Curve::new([from, to].map(|at| &corners[at][layer as usize][..])));
            Span::new(time(keyframes[from].time)..time(keyframes[to].time), curves)
        };
        let detunes = by_partial(&spectrum.edits, |edit| {
            edit.detune.clamp(*PartialEdit::DETUNE.start(), *PartialEdit::DETUNE.end()) / 1200.0
        });
        Self {
            spans: (0..keyframes.len()).map(span).collect(),
            loop_start: spectrum.loop_start.map(time),
            release: spectrum.release.map(time),
            gains: by_partial(&spectrum.edits, |edit| match edit.gain.min(*PartialEdit::GAIN.end()) {
                db if db <= Layer::SILENCE => MUTED,
                db => db / DB_PER_DOUBLING,
            }),
            widest_detune: detunes.iter().flat_map(|lanes| lanes.0).map(f32::abs).fold(0.0, f32::max),
            detunes,
            // Their tables are made now, and not when a voice first asks for one.
            tracks: spectrum.tracks.clone().filter(|_| spectrum.zones.is_none()).inspect(|it| _ = it.table()),
            zones: spectrum.zones.clone().inspect(|zones| _ = zones.partials()),
            recorded_seconds: spectrum.recorded_seconds(),
            second: None,
            is_morphed: false,
            survey: Survey::default(),
            attack: None,
        }
    }

    pub(super) fn table(&self) -> Option<&Table> {
        self.tracks.as_ref().map(Tracks::table)
    }

    /// Whether either sound was made from recordings, so that its partials need not be harmonics.
    pub(super) fn is_free(&self) -> bool {
        self.recorded_seconds.is_some()
            || self.second.as_ref().is_some_and(|second| second.spectrum.is_free())
    }

    /// The times of the first and the last keyframe, or row of the tracks or the zones.
    pub(super) fn extent(&self) -> Range<f64> {
        let keyframes = self.spans[0].seconds.start..self.spans[self.spans.len() - 1].seconds.end;
        self.recorded_seconds.map_or(keyframes.clone(), |seconds| 0.0..keyframes.end.max(seconds))
    }

    #[inline(always)]
    pub(super) fn moment(&self, spot: &Spot) -> Moment<'_> {
        let (now, table) = (spot.seconds, self.table());
        let mut moment = Moment { now: self.blend(now, 1.0), fading: None, recorded: None };
        if let Some(table) = table {
            moment.recorded = Some(Recorded { now: table.at(now), fading: None });
        }
        if let Some((from, share)) = spot.fading {
            (moment.now, moment.fading) = (self.blend(now, share), Some(self.blend(from, 1.0 - share)));
            if let Some((recorded, table)) = moment.recorded.as_mut().zip(table) {
                recorded.fading = Some((table.at(from), 1.0 - share));
            }
        }
        moment
    }

    #[inline(always)]
    fn blend(&self, seconds: f64, weight: f32) -> (&Span, [f32; 2]) {
        let span = &self.spans[self.spans[1..].partition_point(|span| span.seconds.start <= seconds)];
        let Range { start, end } = span.seconds;
        let share = if end > start { ((seconds - start) / (end - start)).max(0.0) as f32 } else { 0.0 };
        (span, [weight * (1.0 - share), weight * share])
    }
}

impl Span {
    fn new(seconds: Range<f64>, curves: [Curve; 4]) -> Self {
        let segments = |layer: Layer| curves[layer as usize].segments().iter();
        let values = |layer| segments(layer).flat_map(|segment| segment.extremes());
        let sounding =
            |layer| segments(layer).filter(|segment| segment.extremes().any(|level| level > SILENCE));
        let audible = (sounding(Layer::Amplitude).map(|segment| segment.start..segment.end))
            .reduce(|low, high| low.start..high.end);
        let deviation = values(Layer::Deviation).fold([0.0f32; 2], |[min, max], x| [min.min(x), max.max(x)]);
        let has_phase = values(Layer::Phase).any(|cycles| cycles != 0.0);
        let has_noise = sounding(Layer::Noise).next().is_some();
        let steep_noise_below = steep_below(curves[Layer::Noise as usize].segments());
        let widest_deviation = deviation[1].max(-deviation[0]);
        Self {
            seconds,
            curves,
            audible,
            deviation,
            widest_deviation,
            has_phase,
            has_noise,
            steep_noise_below,
        }
    }
}

/// The octaves above which a level has no step and never doubles within [`STEEP_HZ`].
fn steep_below(segments: &[Segment]) -> f32 {
    let steps = segments.windows(2).filter_map(|pair| {
        let mut sides = pair[0].extremes().skip(2).zip(pair[1].value);
        sides.any(|(end, start)| (end - start).abs() > 0.1).then_some(pair[1].start)
    });
    let slopes = segments.iter().filter_map(|segment| {
        let slope = segment.slope[0].abs().max(segment.slope[1].abs());
        let gentle_from = octaves(STEEP_HZ * slope * std::f32::consts::LOG2_E);
        (gentle_from > segment.start).then_some(gentle_from.min(segment.end))
    });
    steps.chain(slopes).fold(f32::NEG_INFINITY, f32::max)
}

/// The envelopes at one instant: a weighted sum of the keyframes of one span, or of two.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    now: (&'a Span, [f32; 2]),
    fading: Option<(&'a Span, [f32; 2])>,
    pub(super) recorded: Option<Recorded<'a>>,
}

impl Moment<'_> {
    /// Its two spans, which are the same unless it is fading.
    #[inline(always)]
    pub(super) fn spans(&self) -> [&Span; 2] {
        [self.now.0, self.fading.map_or(self.now.0, |(span, _)| span)]
    }

    /// The most octaves by which the deviation envelope detunes any partial.
    #[inline(always)]
    pub(super) fn deviation(&self) -> f32 {
        let [now, fading] = self.spans();
        greater(now.widest_deviation, fading.widest_deviation)
    }

    /// The envelopes of the partials and of the noise, with what any tracks add to them.
    fn levels(&self) -> [Levels; 2] {
        let mut levels = self.recorded.map_or([[0.0; POINTS]; 2], |recorded| recorded.now.levels());
        let places: [_; POINTS / LANES] =
            std::array::from_fn(|at| Lanes(std::array::from_fn(|lane| (at * LANES + lane) as f32 / 12.0)));
        for (layer, sums) in [Layer::Amplitude, Layer::Noise].into_iter().zip(&mut levels) {
            let mut drawn = places;
            dispatch!(Level::new(), simd => self.read(simd, layer, LOWEST, &places, &mut drawn));
            sums.iter_mut().zip(drawn.iter().flat_map(|lanes| lanes.0)).for_each(|(sum, own)| *sum += own);
        }
        levels
    }

    /// Reads a layer at `octaves` above `origin` into `values`.
    #[inline(always)]
    pub(super) fn read<S: Simd>(
        &self,
        simd: S,
        layer: Layer,
        origin: f32,
        octaves: &[Lanes],
        values: &mut [Lanes],
    ) {
        let (span, weights) = self.now;
        let are_scattered = layer == Layer::Amplitude && self.recorded.is_some();
        span.curves[layer as usize].read::<S, false>(simd, (weights, origin), are_scattered, octaves, values);
        if let Some((span, weights)) = self.fading {
            span.curves[layer as usize].read::<S, true>(
                simd,
                (weights, origin),
                are_scattered,
                octaves,
                values,
            );
        }
    }
}

fn time(seconds: f32) -> f64 {
    if seconds.is_nan() { 0.0 } else { seconds.clamp(0.0, Spectrum::MAX_TIME).into() }
}

fn in_order(spectrum: &Spectrum) -> Vec<&Keyframe> {
    let mut keyframes: Vec<_> = spectrum.keyframes.iter().take(Spectrum::MAX_KEYFRAMES).collect();
    keyframes.sort_by(|a, b| time(a.time).total_cmp(&time(b.time)));
    keyframes
}

fn corners(keyframe: &Keyframe, layer: Layer) -> Vec<Corner> {
    let unit = match layer {
        Layer::Amplitude | Layer::Noise => DB_PER_DOUBLING,
        Layer::Deviation => 1200.0,
        Layer::Phase => 1.0,
    };
    let (min, max) = layer.range().into_inner();
    let corner = |hz, value: f32| Corner { octaves: octaves(hz), value: value.clamp(min, max) / unit };
    match keyframe[layer].points() {
        [] => vec![corner(1000.0, layer.rest())],
        points => points.iter().map(|point| corner(point.hz, point.value)).collect(),
    }
}

/// One value for each partial, as far as the last for which it is not zero.
fn by_partial(edits: &[PartialEdit], value: impl Fn(&PartialEdit) -> f32) -> Vec<Lanes> {
    let mut values = Vec::new();
    for edit in edits.iter().filter(|edit| !edit.gain.is_nan() && !edit.detune.is_nan()) {
        let index = usize::from(edit.number).wrapping_sub(1);
        if index < Spectrum::MAX_PARTIALS && value(edit) != 0.0 {
            values.resize(values.len().max(index / LANES + 1), Lanes::default());
            values[index / LANES][index % LANES] = value(edit);
        }
    }
    values
}
