//! An envelope in the form that drawing works on: over octaves, which are the base-2 logarithm of Hz.

use syncline_engine::{Layer, SpectralEnvelope, Spectrum};

use super::{AUDIBLE, Sheet};

/// An octave and a value.
pub(crate) type Place = (f32, f32);

/// The octaves between the two corners of a step.
const STEP: f32 = 1e-4;

/// Straight between its corners and flat beyond them. It has at least one, and no two at one octave.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Polyline(Vec<Place>);

impl Polyline {
    /// From places by rising octave. With none, it is zero.
    pub(crate) fn new(places: impl IntoIterator<Item = Place>) -> Self {
        let mut last = f32::MIN;
        let apart = |(octave, value): Place| {
            last = if octave > last { octave } else { last + STEP };
            (last, value)
        };
        let places: Vec<_> = places.into_iter().map(apart).collect();
        if places.is_empty() { Self::flat(0.0) } else { Self(places) }
    }

    pub(crate) fn flat(value: f32) -> Self {
        Self(AUDIBLE.map(|octave| (octave, value)).into())
    }

    pub(crate) fn of(envelope: &SpectralEnvelope, sheet: Sheet) -> Self {
        match envelope.points() {
            [] => Self::flat(sheet.rest()),
            points => Self::new(points.iter().map(|point| (point.hz.log2(), sheet.clamp(point.value)))),
        }
    }

    /// A layer as it stands `time` seconds into the keyframes.
    pub(crate) fn at_time(spectrum: &Spectrum, layer: Layer, time: f32) -> Self {
        let (keyframes, sheet) = (&spectrum.keyframes, Sheet::Layer(layer));
        let next = keyframes.partition_point(|keyframe| keyframe.time <= time);
        match (keyframes[..next].last(), keyframes.get(next)) {
            (Some(a), Some(b)) if time > a.time && a[layer] != b[layer] => Self::of(&a[layer], sheet)
                .blend(&Self::of(&b[layer], sheet), (time - a.time) / (b.time - a.time)),
            (a, b) => a.or(b).map_or(Self::flat(sheet.rest()), |keyframe| Self::of(&keyframe[layer], sheet)),
        }
    }

    /// With no more points than it needs or a patch may hold, and rounded far below hearing, so that a
    /// patch file stays readable.
    pub(crate) fn envelope(&self, sheet: Sheet) -> SpectralEnvelope {
        let mut tolerance = sheet.tolerance();
        if self.0.iter().all(|place| (sheet.clamp(place.1) - sheet.rest()).abs() < tolerance) {
            return SpectralEnvelope::default();
        }
        let mut line = self.simplified(tolerance);
        while line.0.len() > SpectralEnvelope::MAX_POINTS {
            tolerance *= 2.0;
            line = line.simplified(tolerance);
        }
        let rounded = |value: f32, scale: f64| ((f64::from(value) * scale).round() / scale) as f32;
        SpectralEnvelope::new(line.0.iter().map(|&(octave, value)| {
            let hz = octave.exp2();
            let scale = [(100.0, 1e3), (1e3, 1e2), (1e4, 1e1)].iter().find(|(under, _)| hz < *under);
            (rounded(hz, scale.map_or(1.0, |&(_, scale)| scale)), rounded(sheet.clamp(value), 1e3))
        }))
    }

    pub(crate) fn places(&self) -> &[Place] {
        &self.0
    }

    pub(crate) fn peak(&self) -> f32 {
        self.0.iter().map(|place| place.1).fold(f32::MIN, f32::max)
    }

    pub(crate) fn at(&self, octave: f32) -> f32 {
        self.before(self.0.partition_point(|place| place.0 <= octave), octave)
    }

    /// Reads it at octaves that never fall, faster than [`Self::at`].
    pub(crate) fn reader(&self) -> impl FnMut(f32) -> f32 {
        let mut next = 0;
        move |octave| {
            next += self.0[next..].iter().take_while(|place| place.0 <= octave).count();
            self.before(next, octave)
        }
    }

    /// The value at an octave above which corner `next` is the first.
    fn before(&self, next: usize, octave: f32) -> f32 {
        let (a, b) = (self.0[next.saturating_sub(1)], self.0[next.min(self.0.len() - 1)]);
        if a.1 == b.1 { a.1 } else { a.1 + (b.1 - a.1) * (octave - a.0) / (b.0 - a.0) }
    }

    pub(crate) fn shifted(&self, octaves: f32) -> Self {
        Self::new(self.0.iter().map(|&(octave, value)| (octave + octaves, value)))
    }

    pub(crate) fn blend(&self, other: &Self, share: f32) -> Self {
        Self::combine([self, other], |[a, b]| a + (b - a) * share)
    }

    /// `rule` of the lines' values, at the corners of all.
    pub(crate) fn combine<const N: usize>(lines: [&Self; N], mut rule: impl FnMut([f32; N]) -> f32) -> Self {
        let mut octaves: Vec<_> = lines.iter().flat_map(|line| &line.0).map(|place| place.0).collect();
        octaves.sort_by(f32::total_cmp);
        octaves.dedup();
        let mut readers = lines.map(Self::reader);
        Self(octaves.into_iter().map(|at| (at, rule(readers.each_mut().map(|read| read(at))))).collect())
    }

    /// The same line with a corner at every quarter tone, for a rule that is not linear.
    pub(crate) fn divided(&self) -> Self {
        let (first, last) = (self.0[0].0.min(AUDIBLE[0]), self.0[self.0.len() - 1].0.max(AUDIBLE[1]));
        let steps = (first * 24.0).ceil() as i32..(last * 24.0).ceil() as i32;
        Self::combine([self, &Self::new(steps.map(|step| (step as f32 / 24.0, 0.0)))], |[value, _]| value)
    }

    /// The few corners that stay within `tolerance` of all, by Douglas and Peucker's splitting.
    pub(crate) fn simplified(&self, tolerance: f32) -> Self {
        let places = &self.0;
        let mut kept = vec![places[0]];
        let mut spans = Vec::from_iter((places.len() > 1).then(|| (0, places.len() - 1)));
        while let Some((start, end)) = spans.pop() {
            let (a, b) = (places[start], places[end]);
            let slope = (b.1 - a.1) / (b.0 - a.0);
            let errors =
                (start + 1..end).map(|at| (at, (places[at].1 - a.1 - slope * (places[at].0 - a.0)).abs()));
            match errors.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|worst| worst.1 > tolerance) {
                Some((worst, _)) => spans.extend([(worst, end), (start, worst)]),
                None => kept.push(b),
            }
        }
        // A flat end is there without its corner.
        if kept.len() > 2 && (kept[0].1 - kept[1].1).abs() < tolerance {
            kept.remove(0);
        }
        if kept.len() > 2 && (kept[kept.len() - 1].1 - kept[kept.len() - 2].1).abs() < tolerance {
            kept.pop();
        }
        Self(kept)
    }

    /// With `piece` in place of the corners between its ends.
    pub(crate) fn with(&self, piece: &[Place]) -> Self {
        let (Some(first), Some(last)) = (piece.first(), piece.last()) else { return self.clone() };
        let below = self.0.iter().filter(|place| place.0 < first.0);
        Self::new(below.chain(piece).chain(self.0.iter().filter(|place| place.0 > last.0)).copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_envelope_comes_back_with_its_round_figures_and_its_steps() {
        let envelope =
            SpectralEnvelope::new([(27.5, -3.0), (440.0, -12.5), (440.0, -40.0), (16_000.0, -70.0)]);
        let back = Polyline::of(&envelope, Sheet::AMPLITUDE).divided().envelope(Sheet::AMPLITUDE);
        let [a, b, c, d] = back.points() else { panic!("{back:?}") };
        assert_eq!([a, b, d], [0, 1, 3].map(|at| &envelope.points()[at]));
        assert!(c.hz < 440.1 && c.value == -40.0);
    }

    #[test]
    fn too_many_corners_are_thinned_to_the_limit() {
        let ripple =
            Polyline::new((0..9000).map(|step| (5.0 + step as f32 / 1e3, (step as f32).sin() - 20.0)));
        assert!(ripple.envelope(Sheet::AMPLITUDE).points().len() <= SpectralEnvelope::MAX_POINTS);
    }
}
