//! One source in the strip: a miniature of its shape, or a bar for its value.

use iced::Point;
use iced::keyboard::key::Named;
use iced::mouse::{Button, Interaction};
use syncline_engine::{Beats, Choice, ModSource, Param};

use super::envelope::Outline;
use super::lfo::Wave;
use super::{ENVELOPES, Event, targets};
use crate::about::{About, Role};
use crate::controls;
use crate::edit::is_used;
use crate::groups;
use crate::paint::{Align, Input, Look, Painter, Sketch, rect, signs};
use crate::scene::Scene;
use crate::signal::Signal;
use crate::theme::{self, Ink};
use crate::timing::LFOS;

pub(super) struct Source<'a> {
    pub(super) scene: Scene<'a>,
    pub(super) source: ModSource,
    pub(super) is_edited: bool,
}

impl Source<'_> {
    fn route_count(&self) -> usize {
        let routes = self.scene.patch.routes.iter();
        routes.filter(|route| route.source == self.source || route.via == Some(self.source)).count()
    }

    /// A word beside a miniature's name.
    fn remark(&self) -> String {
        let values = &self.scene.patch.values;
        match (self.source, LFOS.iter().position(|&lfo| lfo == self.source), self.route_count()) {
            _ if !is_used(self.scene.patch, self.source) => "unused".into(),
            (ModSource::Env1, ..) => "loudness".into(),
            (_, Some(index), _) => {
                let lfo = Param::LFOS[index];
                let param = if values.choice::<Beats>(lfo.sync) == Beats::Off { lfo.rate } else { lfo.sync };
                param.format(values[param])
            }
            (.., 0) => "filter".into(),
            (.., 1) => "1 route".into(),
            (.., count) => format!("{count} routes"),
        }
    }

    fn miniature(&self, [ink, line]: [Ink; 2], sketch: &mut Sketch) {
        let top = rect(7.0, 2.0, sketch.size.width - 14.0, 14.0);
        sketch.caption(self.source.label(), top, Align::Left, ink);
        sketch.caption(&self.remark(), top, Align::Right, theme::DIM);
        let area = rect(top.x, 20.0, top.width - 8.0, sketch.size.height - 26.0);
        let (graph, base, dot) = if ENVELOPES.contains(&self.source) {
            let outline = Outline::new(self.scene, self.source, area).filling();
            (outline.graph(8), area.y + area.height, outline.dot())
        } else {
            let wave = Wave { scene: self.scene, source: self.source };
            (wave.graph(area, 1.0), area.center_y(), wave.dot(area))
        };
        sketch.area(&graph, base, theme::mix(theme::PANEL, line, 0.16));
        sketch.line(graph, 1.5, line);
        if let Some(dot) = dot.filter(|_| is_used(self.scene.patch, self.source)) {
            sketch.disc(dot, 3.0, theme::TEXT);
        }
    }

    fn chip(&self, [ink, line]: [Ink; 2], sketch: &mut Sketch) {
        let size = sketch.size;
        sketch.caption(
            groups::source_name(self.scene.patch, self.source),
            rect(0.0, 0.0, size.width, size.height - 4.0),
            Align::Centre,
            ink,
        );
        let at_rest = match Param::MACROS.iter().find(|param| param.section() == self.source.name()) {
            Some(&param) => self.scene.patch.values[param],
            None if self.source == ModSource::Wheel => self.scene.meters.engine.wheel,
            None => 0.0,
        };
        let track = rect(7.0, size.height - 6.0, size.width - 22.0, 2.0);
        let zero = if self.source.is_bipolar() { track.width / 2.0 } else { 0.0 };
        let reach = self.scene.source(self.source).unwrap_or(at_rest).clamp(-1.0, 1.0) * (track.width - zero);
        sketch.block(track, theme::BACKDROP);
        sketch.block(rect(track.x + zero + reach.min(0.0), track.y, reach.abs().max(2.0), 2.0), line);
    }
}

impl Painter<Event> for Source<'_> {
    /// Where the press began, and whether it has become a drag.
    type Memory = Option<(Point, bool)>;

    fn paint(&self, _: &Self::Memory, look: Look, sketch: &mut Sketch) {
        let (color, is_hot) = (theme::of_source(self.source), look.pointer.is_some() || self.is_edited);
        sketch.surface(sketch.bounds(), if is_hot { theme::RAISED } else { theme::PANEL });
        if self.is_edited {
            for inset in [0.0, 1.0] {
                sketch.outline(sketch.bounds().shrink(inset), theme::RADIUS - inset, color);
            }
        }
        let colors = match is_used(self.scene.patch, self.source) {
            true => [color; 2],
            false => [if is_hot { color } else { theme::DIM }, theme::mix(theme::PANEL, color, 0.4)],
        };
        if ENVELOPES.contains(&self.source) || LFOS.contains(&self.source) {
            self.miniature(colors, sketch);
        } else {
            self.chip(colors, sketch);
        }
        if is_used(self.scene.patch, self.source) {
            let corner = Point::new(sketch.size.width - 7.0, sketch.size.height - 6.0);
            signs::source(sketch, corner, self.source, color);
        }
    }

    fn input(&self, press: &mut Self::Memory, look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        let source = self.source;
        match input {
            Input::Press { button: Button::Right, .. } | Input::Key(Named::ContextMenu) => {
                Some(Signal::Menu(look.bounds, targets(source)))
            }
            _ if input.is_enter() => Some(Event::Picked(source).into()),
            Input::Press { at, .. } => {
                *press = Some((at, false));
                None
            }
            Input::Drag { at, .. } => {
                let (start, is_carried) = press.as_mut()?;
                *is_carried |= start.distance(at) > 8.0;
                let at = look.bounds.position() + (at - Point::ORIGIN);
                is_carried.then(|| Event::Control(controls::Event::Carry(source, at)).into())
            }
            Input::Release { at } => {
                let (_, is_carried) = press.take()?;
                (at.is_some() && !is_carried).then(|| Event::Picked(source).into())
            }
            _ => None,
        }
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        let line = "Click to edit it, or drag it on to a knob: over a tab, the page turns.";
        Some([self.source.label().into(), format!("{}. {line}", self.source.help())])
    }

    fn cursor(&self, look: Look) -> Interaction {
        if look.is_pressed { Interaction::Grabbing } else { Interaction::Grab }
    }

    fn about(&self, _: &Self::Memory) -> About {
        let (label, name) = (self.source.label(), groups::source_name(self.scene.patch, self.source));
        let is_renamed = Param::MACROS.iter().any(|&param| {
            groups::source_of(param) == Some(self.source)
                && groups::macro_name(self.scene.patch, param).is_some()
        });
        let name = if is_renamed { format!("{label}: {name}") } else { label.into() };
        let help =
            format!("{}. Enter opens its editor, and Shift+F10 lists what it can move.", self.source.help());
        About::new(Role::Button, name).value(self.remark()).help(help).on(Some(self.is_edited))
    }

    fn takes_focus(&self) -> bool {
        true
    }
}
