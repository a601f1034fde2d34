//! An envelope's outline, the newest voice's place on it, and the handles that change it.

use iced::mouse::{Button as MouseButton, Interaction};
use iced::{Point, Rectangle, Size};
use syncline_engine::{Choice, EnvelopeParams, ModSource, Param, curves};

use crate::controls::Event;
use crate::edit::Control;
use crate::paint::{Input, Look, Painter, Sketch, rect};
use crate::scene::Scene;
use crate::signal::Signal;
use crate::theme;

/// An envelope laid over an area.
pub(super) struct Outline<'a> {
    scene: Scene<'a>,
    params: EnvelopeParams,
    source: ModSource,
    area: Rectangle,
    /// The most of the width that one slope at its longest may take.
    longest: f32,
}

/// One of an envelope's three slopes.
struct Slope {
    from: Point,
    to: Point,
    time: Param,
    curve: Param,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Handle {
    End(usize),
    Middle(usize),
}

impl<'a> Outline<'a> {
    /// The sustain's share of the width.
    const SUSTAIN: f32 = 0.14;

    pub(super) fn new(scene: Scene<'a>, source: ModSource, area: Rectangle) -> Self {
        Self { scene, params: Param::ENVELOPES[source.index()], source, area, longest: 0.8 }
    }

    /// Stretched to the whole width, which leaves a handle no room to be dragged into.
    pub(super) fn filling(self) -> Self {
        Self { longest: f32::MAX, ..self }
    }

    fn normal(&self, param: Param) -> f32 {
        param.to_normal(self.scene.patch.values[param])
    }

    /// Pixels for a time knob's whole travel. Long envelopes are squeezed to fit.
    fn scale(&self) -> f32 {
        let total = self.normal(self.params.attack)
            + self.normal(self.params.decay)
            + self.normal(self.params.release);
        self.area.width * self.longest.min((1.0 - Self::SUSTAIN) / total.max(0.01)).max(0.0)
    }

    fn slopes(&self) -> [Slope; 3] {
        let (area, params) = (self.area, self.params);
        let y = |level: f32| area.y + area.height * (1.0 - level);
        let sustain = y(self.normal(params.sustain));
        let slope = |from: Point, y: f32, time, curve| Slope {
            from,
            to: Point::new(from.x + self.scale() * self.normal(time), y),
            time,
            curve,
        };
        let attack = slope(Point::new(area.x, y(0.0)), y(1.0), params.attack, params.attack_curve);
        let decay = slope(attack.to, sustain, params.decay, params.decay_curve);
        let key_up = Point::new(decay.to.x + area.width * Self::SUSTAIN, sustain);
        [attack, decay, slope(key_up, y(0.0), params.release, params.release_curve)]
    }

    fn along(&self, slope: &Slope, share: f32) -> Point {
        let level = curves::envelope(self.scene.patch.values[slope.curve], share);
        Point::new(
            slope.from.x + (slope.to.x - slope.from.x) * share,
            slope.from.y + (slope.to.y - slope.from.y) * level,
        )
    }

    /// With this many `steps` to a slope.
    pub(super) fn graph(&self, steps: u8) -> Vec<Point> {
        let shares = || (0..=steps).map(move |step| f32::from(step) / f32::from(steps));
        self.slopes().iter().flat_map(|slope| shares().map(|share| self.along(slope, share))).collect()
    }

    /// As far along as the newest note has got, at the height of the engine's own level.
    pub(super) fn dot(&self) -> Option<Point> {
        let (values, level, timing) =
            (self.scene.sounding()?, self.scene.source(self.source)?, self.scene.timing);
        let [attack, decay, release] = self.slopes();
        let across = |slope: &Slope, seconds: f32| {
            slope.from.x + (slope.to.x - slope.from.x) * (seconds / values[slope.time].max(1e-4)).min(1.0)
        };
        let since_peak = timing.age - values[attack.time];
        let x = match (timing.released, since_peak - values[decay.time]) {
            (Some(seconds), _) => across(&release, seconds),
            _ if since_peak < 0.0 => across(&attack, timing.age),
            (_, ..0.0) => across(&decay, since_peak),
            (_, held) => release.from.x + (decay.to.x - release.from.x) * (-held).exp(),
        };
        Some(Point::new(x.round(), (self.area.y + self.area.height * (1.0 - level)).round()))
    }

    fn handles(&self) -> Vec<(Handle, Point)> {
        let slopes = self.slopes();
        let ends = slopes.iter().enumerate().map(|(index, slope)| (Handle::End(index), slope.to));
        let bent = slopes.iter().enumerate().filter(|(_, slope)| (slope.to.y - slope.from.y).abs() > 12.0);
        ends.chain(bent.map(|(index, slope)| (Handle::Middle(index), self.along(slope, 0.5)))).collect()
    }

    fn nearest(&self, look: Look) -> Option<Handle> {
        let at = look.pointer?;
        let handles = self.handles().into_iter();
        handles.min_by(|a, b| a.1.distance(at).total_cmp(&b.1.distance(at))).map(|(handle, _)| handle)
    }
}

/// The large picture, which is dragged.
pub(super) struct Envelope<'a> {
    pub(super) scene: Scene<'a>,
    pub(super) source: ModSource,
}

impl Envelope<'_> {
    fn outline(&self, size: Size) -> Outline<'_> {
        Outline::new(self.scene, self.source, Rectangle::with_size(size).shrink(9.0))
    }
}

impl Painter<Event> for Envelope<'_> {
    /// The handle being dragged, and the travel of the two knobs that it turns.
    type Memory = Option<(Handle, [f32; 2])>;

    fn paint(&self, drag: &Self::Memory, look: Look, sketch: &mut Sketch) {
        let outline = self.outline(sketch.size);
        let (area, slopes) = (outline.area, outline.slopes());
        let floor = area.y + area.height;
        sketch.well();
        sketch.block(rect(area.x, floor, area.width, 1.0), theme::GRID);
        for x in [slopes[1].to.x, slopes[2].from.x] {
            sketch.block(rect(x, area.y, 1.0, area.height), theme::GRID);
        }
        sketch.curve(outline.graph(24), floor, theme::ENVELOPE);
        let lit = drag.map(|(handle, _)| handle).or(outline.nearest(look));
        for (handle, at) in outline.handles() {
            match handle {
                Handle::Middle(_) if lit != Some(handle) => sketch.disc(at, 2.25, theme::ENVELOPE),
                _ => sketch.handle(at, lit == Some(handle), theme::ENVELOPE),
            }
        }
        outline.dot().into_iter().for_each(|dot| sketch.disc(dot, 3.5, theme::TEXT));
    }

    fn input(&self, drag: &mut Self::Memory, look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        let outline = self.outline(look.bounds.size());
        let (area, slopes) = (outline.area, outline.slopes());
        // What a handle turns sideways, and what it turns up and down.
        let params = |handle| match handle {
            Handle::End(index) => [Some(slopes[index].time), (index == 1).then_some(outline.params.sustain)],
            Handle::Middle(index) => [None, Some(slopes[index].curve)],
        };
        match input {
            Input::Press { button: MouseButton::Left, is_double: true, .. } => {
                let resets = params(outline.nearest(look)?)
                    .into_iter()
                    .flatten()
                    .map(Control::Param)
                    .map(Event::Reset);
                return Some(Signal::Several(resets.collect()));
            }
            Input::Press { button: MouseButton::Left, .. } => {
                let travel =
                    |handle| params(handle).map(|param| param.map_or(0.0, |param| outline.normal(param)));
                *drag = outline.nearest(look).map(|handle| (handle, travel(handle)));
            }
            Input::Drag { by, .. } => {
                let (handle, travel) = drag.as_mut()?;
                // A falling slope that starts fast sags, where a rising one bulges.
                let up = if matches!(handle, Handle::Middle(1..)) { by.y } else { -by.y };
                let fineness = if look.modifiers.shift() { 0.1 } else { 1.0 };
                travel[0] = (travel[0] + fineness * by.x / outline.scale()).clamp(0.0, 1.0);
                travel[1] = (travel[1] + fineness * up / area.height).clamp(0.0, 1.0);
                let turns = params(*handle).into_iter().zip(*travel);
                let turns =
                    turns.filter_map(|(param, normal)| Some(Event::Turn(Control::Param(param?), normal)));
                return Some(Signal::Several(turns.collect()));
            }
            Input::Release { .. } => *drag = None,
            _ => {}
        }
        None
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        Some([
            self.source.label().into(),
            "Drag a ring for a time or the sustain, and a dot to bend a slope".into(),
        ])
    }

    fn cursor(&self, look: Look) -> Interaction {
        if look.is_pressed { Interaction::Grabbing } else { Interaction::Grab }
    }
}
