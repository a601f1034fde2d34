//! The curve's points and the partials' bars, edited one at a time from the keyboard.

use iced::Vector;
use syncline_engine::{Layer, PartialEdit};

use super::{Editor, Event, moment};
use crate::edit::drawing::{AUDIBLE, FLOOR, Place, Polyline, Sheet, Snap, piece};
use crate::edit::keyframes;
use crate::scene::Scene;
use crate::widgets::points::PointKey;

/// The octaves that a moved point keeps from its neighbours, so that it stays a point of its own.
const APART: f32 = 0.005;

/// Where the keyboard is.
#[derive(Clone, Copy)]
pub(super) enum Spot {
    /// A patch keeps no point that lies on a straight line, so this one is listed whether the curve has it or not.
    At(f32),
    /// At the curve's point nearest to this octave.
    Near(f32),
    /// By its number.
    Partial(u16),
}

impl Spot {
    /// After the curve has changed beneath it.
    pub(super) fn loosened(self) -> Self {
        if let Self::At(octave) = self { Self::Near(octave) } else { self }
    }
}

impl Editor {
    /// The points of the curve that is `shown`, and which of them is chosen.
    pub(super) fn points(&self, shown: &Polyline) -> (Vec<Place>, Option<usize>) {
        let mut points = piece::between(shown, AUDIBLE);
        if points.is_empty() {
            points = AUDIBLE.map(|octave| (octave, shown.at(octave))).into();
        }
        let Some(Spot::At(octave) | Spot::Near(octave)) = self.spot else { return (points, None) };
        let is_missing = !points.iter().any(|point| piece::is_within(point.0, [octave; 2]));
        if is_missing && matches!(self.spot, Some(Spot::At(_))) {
            points.insert(points.partition_point(|point| point.0 < octave), (octave, shown.at(octave)));
        }
        let away = |index: &usize| (points[*index].0 - octave).abs();
        let chosen = (0..points.len()).min_by(|a, b| away(a).total_cmp(&away(b)));
        (points, chosen)
    }

    pub(super) fn point_key(&mut self, scene: &Scene<'_>, key: PointKey) -> Vec<Event> {
        let (points, _) = self.points(&self.shown(scene));
        let index = key.place();
        let Some(&(octave, _)) = points.get(index) else { return Vec::new() };
        let [before, after] =
            [index.wrapping_sub(1), index + 1].map(|it| points.get(it).map(|point| point.0));
        let (spot, replacement) = match key {
            PointKey::Choose(_) => (Spot::At(octave), None),
            PointKey::Add(_) => {
                let beyond = (octave < AUDIBLE[1] - 2.0 * APART).then_some(AUDIBLE[1]);
                (Spot::At(octave.midpoint(after.or(beyond).or(before).unwrap_or(AUDIBLE[0]))), None)
            }
            PointKey::Remove(_) => (Spot::Near(before.or(after).unwrap_or(octave)), Some(None)),
            PointKey::Move(_, by) => {
                let (to, value) = self.stepped(scene, points[index], by);
                let low = before.map_or(AUDIBLE[0], |before| before + APART).min(octave);
                let to = to.clamp(low, after.map_or(AUDIBLE[1], |after| after - APART).max(octave));
                (Spot::At(to), Some(Some((to, value))))
            }
        };
        self.go_to(scene, spot, if let Spot::At(to) = spot { to } else { octave });
        let Some(replacement) = replacement else { return Vec::new() };
        let rest = self.sheet(scene.patch).rest();
        self.redraw(scene, |curve| {
            // Of the two corners of a step, only this one goes.
            let mut places = curve.shown.places().to_vec();
            places.retain(|place| place.0 != octave);
            let at = places.partition_point(|place| place.0 < replacement.map_or(octave, |to| to.0));
            places.splice(at..at, replacement);
            curve.result(&if places.is_empty() { Polyline::flat(rest) } else { Polyline::new(places) })
        })
    }

    /// A step is a semitone, or to the next place that snapping allows, and a dB or the like.
    fn stepped(&self, scene: &Scene<'_>, (octave, value): Place, by: Vector) -> Place {
        let (sheet, hz) = (self.sheet(scene.patch), moment::resting_hz(scene));
        let to = match self.snap {
            _ if by.x.abs() < 1.0 => octave + by.x / 12.0,
            Snap::Harmonics => (((octave.exp2() / hz + 0.51 * by.x).round()).max(1.0) * hz).log2(),
            snap => snap.nearest(octave + by.x / 12.0, hz),
        };
        let step = match sheet {
            Sheet::Layer(Layer::Phase) => 0.05,
            Sheet::Layer(Layer::Deviation) => 5.0,
            _ => 1.0,
        };
        // Silence lies far beneath the floor of the plot.
        let from = if sheet.is_level() && by.y > 0.0 { value.max(FLOOR) } else { value };
        (to, sheet.clamp(from + by.y * step))
    }

    /// Chooses a partial that lies at this `octave`, and moves it by dB and tens of cents, or resets it.
    pub(super) fn partial_key(
        &mut self,
        scene: &Scene<'_>,
        number: u16,
        octave: f32,
        key: PointKey,
    ) -> Vec<Event> {
        self.go_to(scene, Spot::Partial(number), octave);
        let old = keyframes::partial_edit(&scene.patch.spectrum, number);
        let (gain, detune) = match key {
            PointKey::Choose(_) | PointKey::Add(_) => return Vec::new(),
            PointKey::Move(_, by) => (old.gain + by.y, old.detune + 10.0 * by.x),
            PointKey::Remove(_) => (0.0, 0.0),
        };
        self.set_partial(scene, PartialEdit { number, gain, detune })
    }

    /// The view follows to its `octave`.
    fn go_to(&mut self, scene: &Scene<'_>, spot: Spot, octave: f32) {
        (self.spot, self.selected) = (Some(spot), None);
        let [low, high] = self.views[0].octaves;
        if !piece::is_within(octave, [low, high]) {
            let shift = (octave - low.midpoint(high), 0.0);
            self.update(super::Message::Zoom { about: None, factors: [1.0; 2], shift }, scene);
        }
    }
}
