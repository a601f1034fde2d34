//! The edits that gestures on the curve and the spectrogram make.

use std::time::{Duration, Instant};

use syncline_engine::{Edit, Layer, Param, PartialEdit, SpectralEnvelope, Spectrum};
use syncline_files::OwnShape;

use super::{Editor, Event, Tool, arranging, moment};
use crate::edit::drawing::piece::{self, Grip};
use crate::edit::drawing::stroke::{self, Grain, Stroke};
use crate::edit::drawing::{
    Brush, Drawing, Lens, Painting, Place, Polyline, Reshaping, Scope, Sheet, has_oscillators,
};
use crate::edit::keyframes;
use crate::edit::units::WAKING_LEVEL;
use crate::scene::Scene;

const FULL: &str =
    "There are as many keyframes as a patch can hold, so this is coarser in time than was drawn";
const PARTIALS_ALONE: &str =
    "This shapes the partials alone. For the oscillators too, paint on the Contour tab.";

pub(super) enum Gesture {
    Curve(Box<Sketching>),
    Painting {
        painting: Box<Painting>,
        /// The octaves from the keyframes' frequencies to those in view.
        shift: f32,
        pace: Pace,
    },
    /// Points are being selected, from this octave on.
    Selecting(f32),
    /// Keyframes are being moved, from this span of this spectrum.
    Retiming(Spectrum, [f32; 2]),
}

impl Gesture {
    /// The curve as a tool has left it so far.
    pub(super) fn curve(&self) -> Option<(&Lens, &Polyline)> {
        let Self::Curve(sketching) = self else { return None };
        Some((sketching.reshaping.lens(), &sketching.drawn))
    }
}

pub(super) struct Sketching {
    reshaping: Reshaping,
    drawn: Polyline,
    hand: Hand,
    pace: Pace,
}

enum Hand {
    Stroke(Stroke),
    Rubbing(f32, Grain),
    Corner(usize),
    /// The points between two octaves, held since a place.
    Frame([f32; 2], Grip, Place),
}

/// Keeps a fast mouse from asking more of the window than it can do: after slow work on a large patch,
/// moves are gathered for as long again.
pub(super) struct Pace(Instant);

impl Pace {
    fn edits(&mut self, work: impl FnOnce() -> Vec<Edit>) -> Vec<Event> {
        const SLOW: Duration = Duration::from_millis(1);
        let began = Instant::now();
        if began < self.0 {
            return Vec::new();
        }
        let edits = work();
        if began.elapsed() > SLOW {
            self.0 = Instant::now() + 2 * began.elapsed();
        }
        edits.into_iter().map(Event::Edit).collect()
    }
}

impl Editor {
    /// The drawing that a change to `sheet` starts from, and what it takes for that change to be heard.
    /// Unless it `needs_partials`, a silent source comes on without those that `init` has.
    pub(super) fn wake(
        &mut self,
        scene: &Scene<'_>,
        sheet: Sheet,
        needs_partials: bool,
    ) -> (Drawing, Vec<Event>) {
        self.shows_hint = false;
        if !self.is_pad {
            (self.sheet, self.drawn_on) = (self.sheet.filter(|&chosen| chosen == sheet), Some(sheet));
        }
        let mut drawing = Drawing::of(scene.patch);
        if sheet == Sheet::Contour || !scene.is_off(Param::ADDITIVE_LEVEL) {
            return (drawing, Vec::new());
        }
        if !needs_partials && drawing.spectrum == Spectrum::default() {
            drawing.spectrum.keyframes[0][Layer::Amplitude] = SpectralEnvelope::default();
        }
        let level = Event::Edit(Edit::Set(Param::ADDITIVE_LEVEL, WAKING_LEVEL));
        (drawing, vec![level, Event::Say("The additive source was silent, so its level has been turned up")])
    }

    /// Begins a change to the curve in view.
    fn reshaping(&mut self, scene: &Scene<'_>) -> (Reshaping, Vec<Event>) {
        let (sheet, lens, time) = (self.sheet(scene.patch), self.lens(scene), self.time(scene));
        let (drawing, mut events) = self.wake(scene, sheet, sheet != Sheet::NOISE);
        let (is_waking, is_full) =
            (!events.is_empty(), drawing.spectrum.keyframes.len() >= Spectrum::MAX_KEYFRAMES);
        events.extend((is_full && matches!(self.scope, Scope::Span(_))).then_some(Event::Say(FULL)));
        // The keyframes shape a second sound no more than they do the oscillators.
        let is_morphed = scene.patch.spectrum.second.is_some() && !scene.is_off(Param::ADDITIVE_MORPH);
        let has_more = (has_oscillators(scene.patch) || is_morphed) && !is_waking;
        (Reshaping::new(drawing, lens, self.scope, time, has_more), events)
    }

    /// Changes the curve in view, in one go.
    pub(super) fn redraw(
        &mut self,
        scene: &Scene<'_>,
        change: impl FnOnce(&Reshaping) -> Drawing,
    ) -> Vec<Event> {
        let (reshaping, mut events) = self.reshaping(scene);
        events.extend(change(&reshaping).edits(scene.patch).into_iter().map(Event::Edit));
        events
    }

    fn snapped(&self, scene: &Scene<'_>, octave: f32) -> f32 {
        self.snap.nearest(octave, moment::resting_hz(scene))
    }

    pub(super) fn begin(
        &mut self,
        scene: &Scene<'_>,
        at: Place,
        grain: Grain,
        grip: Option<Grip>,
    ) -> Vec<Event> {
        (self.gesture, self.spot) = (None, None);
        let frame = self.selected.zip(grip);
        if self.tool == Tool::Select && frame.is_none() {
            (self.gesture, self.selected) = (Some(Gesture::Selecting(at.0)), None);
            return Vec::new();
        }
        let (sheet, time) = (self.sheet(scene.patch), self.time(scene));
        let is_elsewhere = matches!(self.scope, Scope::Keyframe(_)) || time != self.now(scene);
        self.pin = (is_elsewhere && sheet != Sheet::Contour).then_some(time);
        let (reshaping, mut events) = self.reshaping(scene);
        let (mut drawn, snapped) = (reshaping.shown.clone(), (self.snapped(scene, at.0), at.1));
        let hand = match (frame, self.tool) {
            (Some((octaves, grip)), _) => Hand::Frame(octaves, grip, at),
            (_, Tool::Smooth) => Hand::Rubbing(at.0, grain),
            (_, Tool::Points) => {
                let held = piece::corner_at(&drawn, at, grain, self.views[sheet.index()].values);
                Hand::Corner(held.unwrap_or_else(|| {
                    drawn = drawn.with(&[snapped]);
                    drawn.places().partition_point(|place| place.0 < snapped.0)
                }))
            }
            _ => Hand::Stroke(Stroke::new(&drawn, snapped, grain)),
        };
        let acts_at_once = matches!(hand, Hand::Stroke(_) | Hand::Rubbing(..));
        let pace = Pace(Instant::now());
        self.gesture = Some(Gesture::Curve(Sketching { reshaping, drawn, hand, pace }.into()));
        events.extend(if acts_at_once { self.drag(scene, at) } else { self.result(scene) });
        events
    }

    pub(super) fn drag(&mut self, scene: &Scene<'_>, to: Place) -> Vec<Event> {
        let (snap, hz, rest) = (self.snap, moment::resting_hz(scene), self.sheet(scene.patch).rest());
        let snapped = (snap.nearest(to.0, hz), to.1);
        let Sketching { reshaping, drawn, hand, pace } = match &mut self.gesture {
            Some(Gesture::Curve(sketching)) => &mut **sketching,
            &mut Some(Gesture::Selecting(from)) => {
                self.selected = Some([from.min(to.0), from.max(to.0)]);
                return Vec::new();
            }
            _ => return Vec::new(),
        };
        *drawn = match hand {
            Hand::Stroke(stroke) => {
                match self.tool {
                    Tool::Line => stroke.line(snapped),
                    Tool::Erase => stroke.erase(snapped.0, rest),
                    _ => stroke.pencil(snapped),
                }
                stroke.result()
            }
            Hand::Rubbing(last, grain) => stroke::rub(drawn, std::mem::replace(last, to.0), to.0, *grain),
            Hand::Corner(index) => piece::move_corner(drawn, *index, snapped),
            &mut Hand::Frame(octaves, grip, from) => {
                let piece = piece::between(&reshaping.shown, octaves);
                // The edge that is held snaps, or else the highest point.
                let anchor = match (grip, piece::frame(&piece)) {
                    (Grip::Octave(edge), Some([edges, _])) => edges[edge],
                    _ => piece.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(from.0, |peak| peak.0),
                };
                let by = (snap.nearest(anchor + to.0 - from.0, hz) - anchor, to.1 - from.1);
                let moved = piece::transform(&piece, grip, by);
                self.selected = piece::frame(&moved).map(|[octaves, _]| octaves);
                piece::replace(&reshaping.shown, octaves, &moved, rest)
            }
        };
        pace.edits(|| reshaping.result(drawn).edits(scene.patch))
    }

    pub(super) fn paint(
        &mut self,
        scene: &Scene<'_>,
        [time, octave]: [f32; 2],
        reach: [f32; 2],
    ) -> Vec<Event> {
        let (octave, mut events) = (self.snapped(scene, octave), Vec::new());
        if self.gesture.is_none() {
            let sheet = self.painted_sheet(scene);
            let shift = Lens::new(scene.patch, &scene.patch.values, moment::resting_hz(scene), sheet).shift;
            let (drawing, waking) = self.wake(scene, sheet, !sheet.is_level() || self.brush != Brush::Raise);
            let mut painting = Painting::new(drawing, self.brush, sheet, [time, octave - shift], reach);
            if sheet == Sheet::AMPLITUDE {
                let level = scene.patch.values[Param::MASTER_LEVEL] + scene.patch.values[Param::SLAVE_LEVEL];
                painting = painting.over_oscillators(level, moment::resting_hz(scene).log2() - shift);
            }
            let painting = painting.into();
            self.gesture = Some(Gesture::Painting { painting, shift, pace: Pace(Instant::now()) });
            // Keyframes come in between, so their numbers change.
            (events, self.scope, self.selected) = (waking, Scope::Whole, None);
            let spares_oscillators =
                sheet == Sheet::AMPLITUDE && self.brush != Brush::Raise && has_oscillators(scene.patch);
            events.extend(spares_oscillators.then_some(Event::Say(PARTIALS_ALONE)));
        }
        if let Some(Gesture::Painting { painting, shift, pace }) = &mut self.gesture {
            painting.move_to([time, octave - *shift]);
            self.cursor = Some(time);
            events.extend(pace.edits(|| painting.result().edits(scene.patch)));
        }
        events
    }

    /// The contour is the same at all times, so what is painted on has to be partials.
    pub(super) fn painted_sheet(&self, scene: &Scene<'_>) -> Sheet {
        match self.sheet(scene.patch) {
            Sheet::Contour if self.brush == Brush::Raise => Sheet::AMPLITUDE,
            sheet => sheet,
        }
    }

    /// What is still to do for the patch to have all of the gesture.
    fn result(&self, scene: &Scene<'_>) -> Vec<Event> {
        let (drawing, is_full) = match &self.gesture {
            Some(Gesture::Curve(sketching)) => (sketching.reshaping.result(&sketching.drawn), false),
            Some(Gesture::Painting { painting, .. }) => (painting.result(), painting.is_full),
            _ => return Vec::new(),
        };
        let edits = drawing.edits(scene.patch).into_iter().map(Event::Edit);
        edits.chain(is_full.then_some(Event::Say(FULL))).collect()
    }

    pub(super) fn end(&mut self, scene: &Scene<'_>) -> Vec<Event> {
        let events = self.result(scene);
        if let Some(Gesture::Selecting(_)) = self.gesture {
            self.selected =
                self.selected.filter(|&octaves| !piece::between(&self.shown(scene), octaves).is_empty());
        }
        (self.gesture, self.pin, self.is_scrubbing) = (None, None, false);
        events
    }

    pub(super) fn remove_point(&mut self, scene: &Scene<'_>, at: Place, grain: Grain) -> Vec<Event> {
        let (shown, sheet) = (self.shown(scene), self.sheet(scene.patch));
        let Some(index) = piece::corner_at(&shown, at, grain, self.views[sheet.index()].values) else {
            return Vec::new();
        };
        self.replace_points(scene, [shown.places()[index].0; 2], &[])
    }

    pub(super) fn nudge(&mut self, scene: &Scene<'_>, by: Place) -> Vec<Event> {
        let Some(octaves) = self.selected else { return Vec::new() };
        let moved = piece::transform(&piece::between(&self.shown(scene), octaves), Grip::Inside, by);
        self.replace_points(scene, octaves, &moved)
    }

    /// Puts `points` in place of those between two octaves, and selects them.
    pub(super) fn replace_points(
        &mut self,
        scene: &Scene<'_>,
        octaves: [f32; 2],
        points: &[Place],
    ) -> Vec<Event> {
        let rest = self.sheet(scene.patch).rest();
        self.selected = piece::frame(points).map(|[octaves, _]| octaves);
        self.redraw(scene, |curve| curve.result(&piece::replace(&curve.shown, octaves, points, rest)))
    }

    /// Makes the curve in view a shape, or clears it.
    pub(super) fn put_shape(&mut self, scene: &Scene<'_>, shape: Option<Polyline>) -> Vec<Event> {
        self.selected = None;
        self.redraw(scene, |curve| match shape {
            Some(shape) => curve.result(&curve.lens().without_contour().show(&shape)),
            None => curve.cleared(),
        })
    }

    /// The player's own shapes are curves as they were in view.
    pub(super) fn own_shape(&self, scene: &Scene<'_>) -> OwnShape {
        let sheet = self.sheet(scene.patch);
        OwnShape {
            name: scene.patch.name.clone(),
            layer: sheet.layer(),
            envelope: self.shown(scene).envelope(sheet),
        }
    }

    /// Between levels and a filter, a shape keeps its form, and its peak goes where the curve's is.
    pub(super) fn put_own_shape(&mut self, scene: &Scene<'_>, shape: &OwnShape) -> Vec<Event> {
        const USUAL_PEAK: f32 = -12.0;
        let (from, here) = (Sheet::of(shape.layer), self.sheet(scene.patch));
        let line = Polyline::of(&shape.envelope, from);
        let gain = match (from.is_level(), here.is_level()) {
            (true, false) => -line.peak(),
            (false, true) => USUAL_PEAK - line.peak(),
            _ => 0.0,
        };
        self.selected = None;
        self.redraw(scene, |curve| {
            curve.result(&Polyline::combine([&line], |[value]| here.clamp(value + gain)))
        })
    }

    pub(super) fn set_partial(&mut self, scene: &Scene<'_>, edit: PartialEdit) -> Vec<Event> {
        let mut events = self.wake(scene, Sheet::AMPLITUDE, true).1;
        events.extend(arranging::change(scene.patch, |draft| keyframes::set_partial(draft, edit)));
        events
    }
}
