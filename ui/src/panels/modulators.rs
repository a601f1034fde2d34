//! The envelopes, which can be dragged, and the LFOs.

use iced::mouse::{Button as MouseButton, Interaction};
use iced::widget::row;
use iced::{Fill, Point, Rectangle, Size};
use syncline_engine::{Choice, EnvelopeParams, ModSource, Param, curves};

use super::display_and_knobs;
use crate::controls::{Event, bar, select};
use crate::edit::Control;
use crate::groups;
use crate::paint::{Align, Input, Look, Painted, Painter, Sketch, rect, trace};
use crate::scene::Scene;
use crate::signal::{Element, Signal, lift};
use crate::theme;
use crate::widgets::{Button, header};

const ENVELOPES: [ModSource; 3] = [ModSource::Env1, ModSource::Env2, ModSource::Env3];
const LFOS: [ModSource; 3] = [ModSource::Lfo1, ModSource::Lfo2, ModSource::Lfo3];

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Show(ModSource),
    Control(Event),
}

impl From<Event> for Message {
    fn from(event: Event) -> Self {
        Self::Control(event)
    }
}

pub(crate) struct Modulators {
    shown: ModSource,
}

impl Modulators {
    pub(crate) fn new() -> Self {
        Self { shown: ModSource::Env1 }
    }

    /// Brings a source's tab into view, if it has one.
    pub(crate) fn show(&mut self, source: ModSource) {
        if ENVELOPES.contains(&source) || LFOS.contains(&source) {
            self.shown = source;
        }
    }

    pub(crate) fn update(&mut self, message: Message) -> Option<Event> {
        match message {
            Message::Show(source) => self.show(source),
            Message::Control(event) => return Some(event),
        }
        None
    }

    pub(crate) fn view<'a>(&self, scene: &Scene<'a>) -> Element<'a, Message> {
        let tabs = ENVELOPES.into_iter().chain(LFOS).map(|source| {
            let tab =
                Button::tab(source.label(), self.shown == source, Message::Show(source)).help(source.help());
            tab.accent(theme::of_source(source)).width(Fill).into()
        });
        let source = self.shown;
        let (display, beside, beneath): (Element<'a, Event>, _, _) =
            match LFOS.iter().position(|&lfo| lfo == source) {
                Some(index) => {
                    let lfo = Param::LFOS[index];
                    let choices = [(lfo.shape, ""), (lfo.sync, "Sync"), (lfo.mode, "")];
                    (
                        Painted::new(Wave { scene: *scene, index, source }, Fill, Fill).into(),
                        choices.map(|(param, prefix)| select(scene, param, prefix)),
                        groups::completed(&[lfo.rate, lfo.fade, lfo.phase], &choices.map(|(param, _)| param)),
                    )
                }
                None => {
                    let params = Param::ENVELOPES[source.index()];
                    let curves = [
                        (params.attack_curve, "A curve"),
                        (params.decay_curve, "D curve"),
                        (params.release_curve, "R curve"),
                    ];
                    let stages = [params.attack, params.decay, params.sustain, params.release];
                    (
                        Painted::new(Envelope { scene: *scene, params, source }, Fill, Fill)
                            .id("envelope")
                            .into(),
                        curves.map(|(param, label)| bar(scene, Control::Param(param), label)),
                        groups::completed(&stages, &curves.map(|(param, _)| param)),
                    )
                }
            };
        display_and_knobs(scene, header(row(tabs)), lift(display, Message::Control), beside.into(), &beneath)
    }
}

fn area(size: Size) -> Rectangle {
    Rectangle::with_size(size).shrink(9.0)
}

/// A mark on the display's right edge for the source's level in the newest voice.
fn level_mark(sketch: &mut Sketch, y: f32) {
    sketch.block(rect(sketch.size.width - 6.0, y - 1.0, 5.0, 2.0), theme::TEXT);
}

struct Envelope<'a> {
    scene: Scene<'a>,
    params: EnvelopeParams,
    source: ModSource,
}

/// One of an envelope's three slopes.
struct Slope {
    from: Point,
    to: Point,
    time: Param,
    curve: Param,
}

#[derive(Clone, Copy, PartialEq)]
enum Handle {
    End(usize),
    Middle(usize),
}

impl Envelope<'_> {
    /// A slope at its longest takes this share of the width, and the sustain this.
    const SLOPE: f32 = 0.8;
    const SUSTAIN: f32 = 0.14;

    fn normal(&self, param: Param) -> f32 {
        param.to_normal(self.scene.patch.values[param])
    }

    /// Pixels for a time knob's whole travel. Long envelopes are squeezed to fit.
    fn scale(&self, area: Rectangle) -> f32 {
        let total = self.normal(self.params.attack)
            + self.normal(self.params.decay)
            + self.normal(self.params.release);
        area.width * Self::SLOPE.min((1.0 - Self::SUSTAIN) / total.max(0.01)).max(0.0)
    }

    fn slopes(&self, size: Size) -> [Slope; 3] {
        let (area, params) = (area(size), self.params);
        let y = |level: f32| area.y + area.height * (1.0 - level);
        let sustain = y(self.normal(params.sustain));
        let slope = |from: Point, y: f32, time, curve| Slope {
            from,
            to: Point::new(from.x + self.scale(area) * self.normal(time), y),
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

    fn handles(&self, size: Size) -> Vec<(Handle, Point)> {
        let slopes = self.slopes(size);
        let ends = slopes.iter().enumerate().map(|(index, slope)| (Handle::End(index), slope.to));
        let bent = slopes.iter().enumerate().filter(|(_, slope)| (slope.to.y - slope.from.y).abs() > 12.0);
        ends.chain(bent.map(|(index, slope)| (Handle::Middle(index), self.along(slope, 0.5)))).collect()
    }

    fn nearest(&self, look: Look) -> Option<Handle> {
        let at = look.pointer?;
        let handles = self.handles(look.bounds.size()).into_iter();
        handles.min_by(|a, b| a.1.distance(at).total_cmp(&b.1.distance(at))).map(|(handle, _)| handle)
    }
}

impl Painter<Event> for Envelope<'_> {
    /// The handle being dragged, and the travel of the two knobs that it turns.
    type Memory = Option<(Handle, [f32; 2])>;

    fn paint(&self, drag: &Self::Memory, look: Look, sketch: &mut Sketch) {
        let (area, slopes) = (area(sketch.size), self.slopes(sketch.size));
        let floor = area.y + area.height;
        sketch.well();
        sketch.block(rect(area.x, floor, area.width, 1.0), theme::GRID);
        for x in [slopes[1].to.x, slopes[2].from.x] {
            sketch.block(rect(x, area.y, 1.0, area.height), theme::GRID);
        }
        let graph =
            slopes.iter().flat_map(|slope| (0..=24u8).map(|step| self.along(slope, f32::from(step) / 24.0)));
        sketch.curve(graph.collect(), floor, theme::ENVELOPE);
        let lit = drag.map(|(handle, _)| handle).or(self.nearest(look));
        for (handle, at) in self.handles(sketch.size) {
            match handle {
                Handle::Middle(_) if lit != Some(handle) => sketch.disc(at, 2.25, theme::ENVELOPE),
                _ => sketch.handle(at, lit == Some(handle), theme::ENVELOPE),
            }
        }
        let role = match self.source {
            ModSource::Env1 => "Loudness",
            ModSource::Env2 => "Filter",
            _ => "",
        };
        let corner = rect(slopes[2].to.x + 4.0, 4.0, area.x + area.width - slopes[2].to.x - 4.0, 14.0);
        if crate::paint::text_width(role, theme::SMALL) <= corner.width {
            sketch.caption(role, corner, Align::Right, theme::DIM);
        }
        if let Some(level) = self.scene.source(self.source) {
            level_mark(sketch, floor - area.height * level);
        }
    }

    fn input(&self, drag: &mut Self::Memory, look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        let (area, slopes) = (area(look.bounds.size()), self.slopes(look.bounds.size()));
        // What a handle turns sideways, and what it turns up and down.
        let params = |handle| match handle {
            Handle::End(index) => [Some(slopes[index].time), (index == 1).then_some(self.params.sustain)],
            Handle::Middle(index) => [None, Some(slopes[index].curve)],
        };
        match input {
            Input::Press { button: MouseButton::Left, is_double: true, .. } => {
                let resets =
                    params(self.nearest(look)?).into_iter().flatten().map(Control::Param).map(Event::Reset);
                return Some(Signal::Several(resets.collect()));
            }
            Input::Press { button: MouseButton::Left, .. } => {
                let travel =
                    |handle| params(handle).map(|param| param.map_or(0.0, |param| self.normal(param)));
                *drag = self.nearest(look).map(|handle| (handle, travel(handle)));
            }
            Input::Drag { by, .. } => {
                let (handle, travel) = drag.as_mut()?;
                // A falling slope that starts fast sags, where a rising one bulges.
                let up = if matches!(handle, Handle::Middle(1..)) { by.y } else { -by.y };
                let fineness = if look.modifiers.shift() { 0.1 } else { 1.0 };
                travel[0] = (travel[0] + fineness * by.x / self.scale(area)).clamp(0.0, 1.0);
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

struct Wave<'a> {
    scene: Scene<'a>,
    index: usize,
    source: ModSource,
}

impl Painter<Event> for Wave<'_> {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        use syncline_engine::LfoShape::{Steps, Wander};
        let (area, lfo, values) = (area(sketch.size), Param::LFOS[self.index], &self.scene.patch.values);
        let shape = values.choice(lfo.shape);
        let cycles = if matches!(shape, Steps | Wander) { 8.0 } else { 2.0 };
        let y_of = |level: f32| area.center_y() - level * area.height / 2.0;
        sketch.well();
        sketch.block(rect(area.x, area.center_y(), area.width, 1.0), theme::GRID);
        let graph = trace(area, 0.5, |x| {
            y_of(curves::lfo(shape, values[lfo.phase] + (cycles - 1e-3) * (x - area.x) / area.width))
        });
        sketch.curve(graph, area.center_y(), theme::LFO);
        if let Some(level) = self.scene.source(self.source) {
            level_mark(sketch, y_of(level));
        }
    }
}
