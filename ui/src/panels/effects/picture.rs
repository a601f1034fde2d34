//! What an effect does, at any size. The files beside this draw it against time, frequency or level.

use iced::Rectangle;
use syncline_engine::internal::Reading;
use syncline_engine::{EffectKind, Values, curves};

use crate::edit::units::Unit;
use crate::paint::Sketch;
use crate::scene::Scene;
use crate::theme::{self, Ink};

pub(super) struct Picture<'a> {
    pub(super) scene: Scene<'a>,
    pub(super) kind: EffectKind,
    /// With their modulation. One that is off is drawn as it would be once on.
    pub(super) values: Values,
    pub(super) is_off: bool,
    /// Whether it has room for axes.
    pub(super) is_large: bool,
}

impl<'a> Picture<'a> {
    pub(super) fn new(scene: Scene<'a>, kind: EffectKind, unit: &Unit) -> Self {
        let now = scene.sounding().unwrap_or(&scene.patch.values);
        // The equaliser is drawn flat, as the first drag on it would find it.
        let values = if kind == EffectKind::Equaliser { *now } else { unit.alone(scene.patch, now) };
        Self { scene, kind, values, is_off: !unit.is_on(scene.patch), is_large: true }
    }

    pub(super) fn miniature(self, area: Rectangle, sketch: &mut Sketch) {
        Self { is_large: false, ..self }.draw(area, sketch);
    }

    /// Returns its legend.
    pub(super) fn draw(&self, area: Rectangle, sketch: &mut Sketch) -> &'static str {
        let (draw, legend): (fn(&Self, Rectangle, &mut Sketch), _) = match self.kind {
            EffectKind::Distortion => {
                (Self::distortion, "The curve, and what it does to a sine as loud as you play")
            }
            EffectKind::Equaliser => (Self::response, "Its response, over what is heard. Drag a ring."),
            EffectKind::Compressor => {
                (Self::compressor, "The curve, and the level: what is taken off is yellow")
            }
            EffectKind::Phaser | EffectKind::Flanger => {
                (Self::response, "The left side’s response, over what is heard")
            }
            EffectKind::Chorus => (Self::chorus, "How the copies’ delays wander"),
            EffectKind::Delay => {
                (Self::delay, "The echoes, left above and right below. What you play runs along the middle.")
            }
            EffectKind::Reverb => (Self::reverb, "The tail, and within it the treble’s shorter one"),
            _ => return "",
        };
        draw(self, area, sketch);
        legend
    }

    pub(super) fn reading(&self) -> Reading {
        self.scene.meters.engine.effects[self.kind]
    }

    /// What the effect makes of each of `points`.
    pub(super) fn plot(&self, points: impl IntoIterator<Item = f32>) -> Vec<f32> {
        let mut points = Vec::from_iter(points);
        curves::effect(self.kind, &self.values, self.reading(), self.scene.rate, &mut points);
        points
    }

    /// The level that went in this many seconds ago, in steps too small to see, so that a steady one repaints nothing.
    pub(super) fn played(&self, seconds: f32) -> f32 {
        if self.is_off { 0.0 } else { (self.scene.timing.moment(seconds).level.sqrt() * 24.0).round() / 24.0 }
    }

    /// The colour of a part that holds this much sound.
    pub(super) fn ink(&self, level: f32) -> Ink {
        let rest = if self.is_off { (theme::IDLE, 0.6) } else { (theme::NEUTRAL, 0.7) };
        theme::mix(theme::mix(theme::WELL, rest.0, rest.1), theme::ADDITIVE, level)
    }

    /// The width of a line.
    pub(super) fn stroke(&self) -> f32 {
        if self.is_large { 2.0 } else { 1.5 }
    }
}
