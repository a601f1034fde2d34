//! The whole note, time against log frequency, with a playhead for each voice. It takes the brush.

mod oscillators;
mod picture;

use std::cell::RefCell;

use iced::mouse::{Button, Interaction};
use iced::{Point, Rectangle, Size, Vector};
use syncline_engine::{Param, note_name};

pub(crate) use oscillators::Measured;
pub(super) use oscillators::Oscillators;
use picture::{Picture, Subject};

use super::view::{TimeMap, pitch, ticks};
use super::{BRUSH_SIZES, Editor, Message, moment, tools};
use crate::edit::drawing::{Scope, Sheet};
use crate::paint::{Align, Input, Look, Painter, Sketch, rect};
use crate::panels::short_hz;
use crate::scene::Scene;
use crate::signal::Signal;
use crate::theme;

pub(super) struct Spectrogram<'a> {
    pub(super) editor: &'a Editor,
    pub(super) scene: Scene<'a>,
}

#[derive(Default)]
pub(super) struct Memory {
    held: Option<Button>,
    picture: RefCell<Picture>,
}

/// Times and octaves laid over an area of the screen.
#[derive(Clone, Copy)]
struct Map {
    time: TimeMap,
    octaves: [f32; 2],
    area: Rectangle,
}

impl Map {
    /// The seconds and the octaves of one pixel.
    fn grain(self) -> [f32; 2] {
        [self.time.grain(), (self.octaves[1] - self.octaves[0]) / self.area.height]
    }

    fn y(self, octave: f32) -> f32 {
        self.area.y + (self.octaves[1] - octave) / self.grain()[1]
    }

    /// The nearest time and octave in view.
    fn place(self, at: Point) -> [f32; 2] {
        let depth = (at.y - self.area.y).clamp(0.0, self.area.height);
        [self.time.time(at.x), self.octaves[1] - depth * self.grain()[1]]
    }

    /// From top to bottom, between two pixels.
    fn column(self, left: f32, right: f32) -> Rectangle {
        rect(left, self.area.y, right - left, self.area.height)
    }
}

impl Spectrogram<'_> {
    /// It leaves room for the read-out above, and for Hz to the left.
    fn map(&self, size: Size) -> Map {
        let time = self.editor.times.across(size.width);
        let area = rect(time.left, 24.0, time.width, (size.height - 30.0).max(1.0));
        Map { time, octaves: self.editor.views[0].octaves, area }
    }

    fn reach(&self) -> f32 {
        BRUSH_SIZES[self.editor.brush_size].1
    }

    fn scale(&self, map: Map, sketch: &mut Sketch) {
        let mut taken = f32::MAX;
        for (hz, _) in ticks(map.octaves, map.area.height / 40.0).into_iter().filter(|tick| tick.1) {
            let y = map.y(hz.log2());
            if y < taken && y < sketch.size.height - 7.0 {
                sketch.block(rect(map.area.x - 3.0, y, 3.0, 1.0), theme::IDLE);
                let space = rect(0.0, y - 7.0, map.area.x - 6.0, 14.0);
                sketch.caption(&short_hz(hz), space, Align::Right, theme::DIM);
                taken = y - 16.0;
            }
        }
        sketch.caption("Hz", rect(0.0, 3.0, map.area.x - 6.0, 14.0), Align::Right, theme::DIM);
    }

    /// What a stroke on the curve would change, the moment that the curve shows, and the voices.
    fn times(&self, map: Map, sketch: &mut Sketch) {
        let spectrum = &self.scene.patch.spectrum;
        if self.editor.sheet(self.scene.patch) != Sheet::Contour {
            if let Scope::Span(span) = self.editor.scope(spectrum) {
                let [left, right] = span.map(|time| map.time.x(time));
                sketch.block(map.column(left, right), theme::TEXT.scale_alpha(0.1));
            }
            let time = self.editor.time(&self.scene);
            if map.time.shows(time) {
                for dash in 0..(map.area.height / 7.0) as u16 {
                    let top = map.area.y + 7.0 * f32::from(dash);
                    sketch.sprite(rect(map.time.x(time), top, 1.0, 3.0), theme::TEXT);
                }
            }
        }
        for (time, is_released) in playheads(&self.scene).filter(|&(time, _)| map.time.shows(time)) {
            let (x, color) = (map.time.x(time), if is_released { theme::IDLE } else { theme::TEXT });
            sketch.sprite(map.column(x, x + 1.0), color);
        }
    }

    fn read_out(&self, map: Map, pointer: Option<Point>, sketch: &mut Sketch) {
        let mut line = rect(map.area.x + theme::GAP, 3.0, map.area.width - theme::GAP, 14.0);
        let (figures, color) = match pointer.map(|at| map.place(at)) {
            Some([time, octave]) => {
                let hz = self.editor.snap.nearest(octave, moment::resting_hz(&self.scene)).exp2();
                (format!("{time:.2} s  ·  {}", pitch(hz)), theme::TEXT)
            }
            None => (format!("The note {}", note_name(self.scene.key)), theme::DIM),
        };
        line.width -= sketch.caption(&figures, line, Align::Right, color) + theme::PAD;
        let what = match self.editor.painted_sheet(&self.scene) {
            Sheet::AMPLITUDE => "partials".into(),
            sheet => sheet.label().to_lowercase(),
        };
        sketch.caption(
            &format!("{} {what}", tools::brush(self.editor.brush).2),
            line,
            Align::Left,
            theme::DIM,
        );
    }
}

/// Where each voice is in the picture, and whether it is released. With no keyframes to travel through, that is its age.
pub(super) fn playheads<'a>(scene: &Scene<'a>) -> impl Iterator<Item = (f32, bool)> + 'a {
    let (spectrum, speed) = (&scene.patch.spectrum, moment::speed(scene.patch));
    let travels = !scene.is_off(Param::ADDITIVE_LEVEL)
        && (spectrum.keyframes.len() > 1 || spectrum.recorded_seconds().is_some());
    let voices = scene.meters.engine.voices().iter();
    voices.map(move |voice| (if travels { voice.playhead } else { voice.age * speed }, voice.released))
}

impl Painter<Message> for Spectrogram<'_> {
    type Memory = Memory;

    fn paint(&self, memory: &Memory, look: Look, sketch: &mut Sketch) {
        let map = self.map(sketch.size);
        let is_pulled = Param::from_key("additive.pull").is_ok_and(|pull| self.scene.patch.values.acts(pull));
        let subject = Subject {
            theme: sketch.theme,
            hz: moment::resting_hz(&self.scene),
            times: map.time.times,
            octaves: map.octaves,
            size: [map.area.width, map.area.height].map(|pixels| pixels as usize),
            keys: self.scene.meters.engine.keys * u128::from(is_pulled),
            oscillators: self.editor.oscillators.measured(self.scene.patch),
        };
        let may_lag = self.editor.gesture.as_ref().is_some_and(|gesture| gesture.curve().is_some());
        for (area, pixels) in memory.picture.borrow_mut().tiles(&self.scene, subject, may_lag) {
            sketch.picture(*area + Vector::new(map.area.x, map.area.y), pixels.clone());
        }
        sketch.well_around(map.area);
        self.scale(map, sketch);
        self.times(map, sketch);
        let pointer = look.pointer.filter(|at| look.is_pressed || map.area.contains(*at));
        if let Some(at) = pointer {
            sketch.ring(at, self.reach(), theme::TEXT);
        }
        self.read_out(map, pointer, sketch);
    }

    fn input(&self, memory: &mut Memory, look: Look, input: Input<'_>) -> Option<Signal<Message>> {
        let map = self.map(look.bounds.size());
        let [seconds, octaves] = map.grain();
        let paint = |at| Message::Paint { at: map.place(at), reach: map.grain().map(|it| it * self.reach()) };
        let pan = |by: Vector| {
            Signal::Several(vec![
                Message::ZoomTime { about: 0.0, factor: 1.0, shift: -by.x * seconds },
                Message::Zoom { about: None, factors: [1.0; 2], shift: (by.y * octaves, 0.0) },
            ])
        };
        Some(match input {
            Input::Press { at, button, .. } => {
                memory.held = map.area.expand(2.0).contains(at).then_some(button);
                (memory.held? == Button::Left).then(|| paint(at))?.into()
            }
            Input::Drag { at, .. } if memory.held? == Button::Left => paint(at).into(),
            Input::Drag { by, .. } => pan(by),
            Input::Release { .. } => memory.held.take().map(|_| Message::End)?.into(),
            Input::Wheel { by, .. } if look.modifiers.shift() => pan(Vector::new(40.0 * (by.x + by.y), 0.0)),
            Input::Wheel { at, by } => {
                let ([about, octave], factor) = (map.place(at), 1.25f32.powf(by.y));
                match look.modifiers.command() || at.x < map.area.x {
                    true => Message::Zoom {
                        about: Some((octave, 0.0)),
                        factors: [factor, 1.0],
                        shift: (0.0, 0.0),
                    },
                    false => Message::ZoomTime { about, factor, shift: -40.0 * by.x * seconds },
                }
                .into()
            }
            _ => return None,
        })
    }

    fn cursor(&self, _: Look) -> Interaction {
        Interaction::Crosshair
    }
}
