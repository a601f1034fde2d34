//! The spectrogram's pixels. Each source has its colour: the partials, bright over the haze of the envelope
//! that they lie under; the drawn noise; and the oscillators. A recording's tracks and zones have no haze, since no key
//! finds anything between them.

use std::f32::consts::LOG2_E;
use std::ops::Range;
use std::time::Instant;

use iced::advanced::image::Handle;
use iced::{Color, Rectangle};
use syncline_engine::internal::{Portrait, Pose, Role};
use syncline_engine::{Layer, Param, Partial, Patch, Values};

use super::Measured;
use crate::edit::drawing::{Lens, Polyline, Sheet};
use crate::edit::is_off;
use crate::paint::rect;
use crate::panels::spectral::moment;
use crate::scene::Scene;
use crate::theme::{self, Ink, Theme};

/// The levels that are darkest and brightest, in dB.
const LEVELS: [f32; 2] = [-86.0, -10.0];
/// How bright the envelope is between the partials, as a share of their brightness.
const HAZE: f32 = 0.62;
/// The width of a tile, in pixels. The software renderer goes over all of any picture that a change touches.
const TILE: usize = 32;

/// All that the picture depends on, but the patch.
#[derive(Clone, PartialEq)]
pub(super) struct Subject {
    pub(super) theme: Theme,
    pub(super) hz: f32,
    pub(super) times: [f32; 2],
    pub(super) octaves: [f32; 2],
    /// In pixels.
    pub(super) size: [usize; 2],
    /// The keys that are down, if partials are pulled to them.
    pub(super) keys: u128,
    pub(super) oscillators: Option<Measured>,
}

/// Only what has changed is made anew.
#[derive(Default)]
pub(super) struct Picture {
    of: Option<(Patch, Subject)>,
    tiles: Vec<(Rectangle, Handle)>,
    /// Until then, a picture that may lag is left as it is.
    rests_until: Option<Instant>,
}

impl Picture {
    /// A stroke on the curve changes every column, so then the picture `may_lag`, and takes a tenth of the time at most.
    pub(super) fn tiles(
        &mut self,
        scene: &Scene<'_>,
        subject: Subject,
        may_lag: bool,
    ) -> &[(Rectangle, Handle)] {
        let (patch, began) = (scene.patch, Instant::now());
        let old = self.of.as_ref().filter(|of| of.1 == subject).map(|of| &of.0);
        if old.is_some_and(|old| may_lag && Some(began) < self.rests_until || old == patch) {
            return &self.tiles;
        }
        let ([width, height], [first, last]) = (subject.size, subject.times);
        let times = old.and_then(|old| changed_times(old, patch)).unwrap_or(subject.times);
        let [from, to] =
            times.map(|time| width.min(((time - first) / (last - first) * width as f32) as usize));
        let columns = from.saturating_sub(1) / TILE * TILE..width.min((to + 3).next_multiple_of(TILE));
        let pixels = render(scene, &subject, columns.clone());
        if old.is_none() {
            self.tiles.clear();
        }
        for (left, pixels) in columns.step_by(TILE).zip(pixels.chunks(TILE * height.max(1))) {
            let wide = pixels.len() / height;
            let rows = (0..height).rev().flat_map(|row| pixels[row..].iter().step_by(height));
            let handle =
                Handle::from_rgba(wide as u32, height as u32, Vec::from_iter(rows.copied()).into_flattened());
            let tile = (rect(left as f32, 0.0, wide as f32, height as f32), handle);
            match self.tiles.get_mut(left / TILE) {
                Some(old) => *old = tile,
                None => self.tiles.push(tile),
            }
        }
        self.of = Some((patch.clone(), subject));
        self.rests_until = Some(began + 10 * began.elapsed());
        &self.tiles
    }
}

fn is_processed(values: &Values) -> bool {
    Param::all().any(|param| param.group().role == Role::Processor && values.acts(param))
}

/// The times outside which two patches sound alike, if only keyframes differ and no processor could carry that on.
fn changed_times(old: &Patch, new: &Patch) -> Option<[f32; 2]> {
    let (before, after) = (&old.spectrum.keyframes, &new.spectrum.keyframes);
    let mut rest = old.clone();
    rest.spectrum.keyframes.clone_from(after);
    let head = before.iter().zip(after).take_while(|(a, b)| a == b).count();
    let tail = before.iter().rev().zip(after[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let from = head.checked_sub(1).map_or(f32::MIN, |index| after[index].time);
    let to = after.get(after.len() - tail).map_or(f32::MAX, |keyframe| keyframe.time);
    // The first partials change how the oscillators are shown throughout.
    let is_alike = Sheet::natural(old) == Sheet::natural(new);
    (rest == *new && is_alike && !is_processed(&new.values)).then_some([from, to])
}

/// From 0 to 255.
fn brightness(db: f32) -> f32 {
    ((db - LEVELS[0]) * (255.0 / (LEVELS[1] - LEVELS[0]))).clamp(0.0, 255.0)
}

/// A light theme's picture is made as its negative, since inks on white add up as lights do on black.
fn negative(theme: Theme, [r, g, b, a]: [u8; 4]) -> [u8; 4] {
    if theme == Theme::Light { [!r, !g, !b, a] } else { [r, g, b, a] }
}

/// What a source adds to a pixel at each brightness: its colour, bluer below and nearer that of text at the top.
fn ramp(theme: Theme, color: Ink, strength: f32) -> [[u8; 4]; 256] {
    std::array::from_fn(|step| {
        let share = step as f32 / 255.0;
        let deep = theme::mix(theme::mix(color, theme::DEEP, 0.6), color, share * 1.4);
        let color = Color { a: 0.0, ..theme::mix(deep, theme::TEXT, (share - 0.75) * 2.0).under(theme) };
        negative(theme, color.into_rgba8())
            .map(|channel| (f32::from(channel) * strength * share * share) as u8)
    })
}

/// A layer of each keyframe, read once at each row of pixels.
struct Rows<'a> {
    patch: &'a Patch,
    layer: Layer,
    lens: Lens,
    /// From the lowest up.
    octaves: &'a [f32],
    gains: Vec<f32>,
    keyframes: Vec<Option<Vec<f32>>>,
}

impl<'a> Rows<'a> {
    /// Unless the layer is silent throughout.
    fn new(patch: &'a Patch, layer: Layer, hz: f32, octaves: &'a [f32]) -> Option<Self> {
        let keyframes = &patch.spectrum.keyframes;
        let is_drawn = keyframes.iter().any(|keyframe| !keyframe[layer].points().is_empty());
        (is_drawn && !is_off(patch, Param::ADDITIVE_LEVEL)).then(|| {
            let lens = Lens::new(patch, &patch.values, hz, Sheet::Layer(layer));
            let gains = octaves.iter().copied().map(lens.gain().reader()).collect();
            Self { patch, layer, lens, octaves, gains, keyframes: vec![None; keyframes.len()] }
        })
    }

    /// The brightness of each row at `time`, where the processors add `filtered` dB.
    fn read(&mut self, time: f32, filtered: &[(f32, f32)], column: &mut [f32]) {
        let keyframes = &self.patch.spectrum.keyframes;
        let next = keyframes.partition_point(|keyframe| keyframe.time <= time);
        let pair = [next.saturating_sub(1), next.min(keyframes.len() - 1)];
        for index in pair {
            self.keyframes[index].get_or_insert_with(|| {
                let line = Polyline::of(&keyframes[index][self.layer], Sheet::Layer(self.layer));
                self.octaves.iter().map(|octave| octave - self.lens.shift).map(line.reader()).collect()
            });
        }
        let [from, to] = pair.map(|index| keyframes[index].time);
        let share = if to > from { (time - from) / (to - from) } else { 0.0 };
        let [before, after] = pair.map(|index| self.keyframes[index].as_deref().unwrap_or_default());
        let gains = self.gains.iter().zip(filtered).map(|(gain, filtered)| gain + filtered.1);
        for (((row, before), after), gain) in column.iter_mut().zip(before).zip(after).zip(gains) {
            let level = before + (after - before) * share;
            *row = if level > Layer::SILENCE { brightness(level + gain) } else { 0.0 };
        }
    }
}

/// Lights the rows that a partial covers. It lies `at` a row, counted from the lowest.
fn mark(partial: &Partial, at: f32, rows_an_octave: f32, contour: &[f32], rows: &mut [f32]) {
    // A line is as thick wherever it falls between two rows, and a band is fainter for its width.
    let spread = LOG2_E * partial.width / partial.hz * rows_an_octave / 2.0;
    let (reach, db) =
        (1.4 + spread, partial.db - if spread > 0.0 { 5.0 * (1.0 + spread).log10() } else { 0.0 });
    for row in (at - reach + 1.9) as usize..((at + reach + 0.1) as usize).min(rows.len()) {
        let cover = (reach - (row as f32 - at).abs()).clamp(0.0, 1.0);
        rows[row] = rows[row].max(cover * brightness(db + contour[row]));
    }
}

/// These `columns` of pixels, each from the foot.
fn render(scene: &Scene<'_>, subject: &Subject, columns: Range<usize>) -> Vec<[u8; 4]> {
    let (patch, mut values) = (scene.patch, scene.patch.values);
    values.set(Param::ADDITIVE_FREEZE, 0.0);
    let is_processed = is_processed(&values);
    let Subject { theme, hz, times, octaves: [low, high], size: [width, height], .. } = *subject;
    let rows_an_octave = height as f32 / (high - low);
    let octaves: Vec<_> = (0..height).map(|row| low + (row as f32 + 0.5) / rows_an_octave).collect();
    let contour: Vec<_> =
        octaves.iter().copied().map(Polyline::of(&patch.contour, Sheet::Contour).reader()).collect();
    // Under the fundamental, the envelope matters only to lower notes.
    let strengths: Vec<_> =
        octaves.iter().map(|at| HAZE * (1.2 + 0.5 * (at - hz.log2())).clamp(0.6, 1.0)).collect();
    let measured_rows: Vec<_> = octaves.iter().map(|&octave| Measured::row(octave)).collect();
    let [mut amplitude, mut noise] =
        [Layer::Amplitude, Layer::Noise].map(|it| Rows::new(patch, it, hz, &octaves));
    // Behind partials, the oscillators keep in the background.
    let ramps = [
        ramp(theme, theme::ADDITIVE, 0.92),
        ramp(theme, theme::NEUTRAL, 0.8),
        ramp(theme, theme::SLAVE, if amplitude.is_some() { 0.4 } else { 0.92 }),
    ];

    let ground = negative(theme, theme::WELL.under(theme).into_rgba8());
    let mut pixels = Vec::with_capacity(columns.len() * height);
    let [mut partials, mut haze, mut hiss, mut waves] = [(); 4].map(|()| vec![0.0f32; height]);
    let mut portrait =
        (amplitude.is_some() || noise.is_some() || patch.spectrum.second.is_some() && patch.has_partials())
            .then(|| Portrait::new(&patch.spectrum));
    portrait.iter_mut().for_each(|portrait| portrait.tune(&scene.meters.engine));
    let (mut sounding, speed) = (Vec::new(), moment::speed(patch));
    let mut filtered: Vec<_> = octaves.iter().map(|octave| (octave.exp2(), 0.0)).collect();
    let mut noise_gains = filtered.clone();
    for x in columns {
        let time = times[0] + (x as f32 + 0.5) / width as f32 * (times[1] - times[0]);
        if let Some(portrait) = portrait.as_mut().filter(|_| x % 2 == 0) {
            portrait.partials(&values, Pose::new(hz, time / speed, time), &mut sounding);
            partials.fill(0.0);
            for partial in &sounding {
                let at = (partial.hz.log2() - low) * rows_an_octave - 0.5;
                mark(partial, at, rows_an_octave, &contour, &mut partials);
            }
            if is_processed {
                filtered.iter_mut().for_each(|point| point.1 = 0.0);
                portrait.filter(&mut filtered);
            }
            noise_gains.copy_from_slice(&filtered);
            portrait.add_recorded_noise(&mut noise_gains);
        }
        if let Some(mixed) = portrait.as_ref().and_then(Portrait::mixed) {
            for ((row, &(hz, filtered)), contour) in hiss.iter_mut().zip(&filtered).zip(&contour) {
                *row = brightness(mixed.at(Layer::Noise, hz) + filtered + contour);
            }
        } else {
            if let Some(amplitude) = amplitude.as_mut().filter(|_| patch.spectrum.tracks.is_none()) {
                amplitude.read(time, &filtered, &mut haze);
            }
            if let Some(noise) = &mut noise {
                noise.read(time, &noise_gains, &mut hiss);
            }
        }
        if let Some(([before, after], share)) =
            subject.oscillators.as_ref().map(|measured| measured.around(time))
        {
            for ((wave, &row), gain) in waves.iter_mut().zip(&measured_rows).zip(&contour) {
                *wave = brightness(before[row] + (after[row] - before[row]) * share + gain);
            }
        }
        pixels.extend((0..height).map(|row| {
            let steps = [partials[row].max(haze[row] * strengths[row]), hiss[row], waves[row]];
            let sum = ramps.iter().zip(steps).fold(ground, |sum, (ramp, step)| {
                let ink = ramp[usize::from(step as u8)];
                std::array::from_fn(|channel| sum[channel].saturating_add(ink[channel]))
            });
            negative(theme, sum)
        }));
    }
    pixels
}

#[cfg(test)]
mod tests {
    use syncline_engine::{Keyframe, SpectralEnvelope, Spectrum};

    use super::*;

    fn patch(levels: &[(f32, f32)]) -> Patch {
        let keyframe = |&(time, db): &(f32, f32)| {
            let mut keyframe = Keyframe::at(time);
            keyframe[Layer::Amplitude] = SpectralEnvelope::new([(1000.0, db)]);
            keyframe
        };
        let mut patch = Patch::default();
        patch.spectrum = Spectrum::new(levels.iter().map(keyframe).collect());
        patch
    }

    #[test]
    fn a_change_reaches_to_the_keyframes_on_either_side() {
        let old = patch(&[(0.0, -10.0), (1.0, -20.0), (2.0, -30.0), (3.0, -40.0)]);
        let changed = |levels: &[_]| changed_times(&old, &patch(levels));
        assert_eq!(changed(&[(0.0, -10.0), (1.0, -20.0), (2.0, -5.0), (3.0, -40.0)]), Some([1.0, 3.0]));
        assert_eq!(changed(&[(0.0, -10.0), (2.0, -30.0), (3.0, -40.0)]), Some([0.0, 2.0]));
        assert_eq!(changed(&[(0.0, -10.0), (1.0, -20.0)]), Some([1.0, f32::MAX]));
        let mut other = old.clone();
        other.values.set(Param::ADDITIVE_FORMANT, 3.0);
        assert_eq!(changed_times(&old, &other), None);
    }
}
