//! What an effect does, drawn against time. The notes that are played travel across it.

use std::f32::consts::TAU;

use iced::{Color, Rectangle};
use syncline_engine::Param;

use crate::controls::Event;
use crate::edit::Idle;
use crate::paint::{Align, Look, Painter, Sketch, rect, trace};
use crate::scene::Scene;
use crate::theme;
use crate::timing::synced;

/// From a picture's top to its foot.
const DEPTH_DB: f32 = 60.0;

pub(super) struct Picture<'a> {
    pub(super) scene: Scene<'a>,
    pub(super) section: &'static str,
    pub(super) is_off: bool,
}

/// The share of the height for a gain.
fn height(gain: f32) -> f32 {
    (1.0 + 20.0 * gain.log10() / DEPTH_DB).clamp(0.0, 1.0)
}

/// Rules and labels for `span` seconds.
fn time_axis(area: Rectangle, span: f32, sketch: &mut Sketch) {
    let steps = [0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0];
    let step: f32 = steps.into_iter().find(|step| span / step <= 8.0).unwrap_or(10.0);
    for seconds in (1..=8u8).map(|count| f32::from(count) * step).filter(|&seconds| seconds < 0.97 * span) {
        let x = area.x + area.width * seconds / span;
        sketch.block(rect(x, area.y, 1.0, area.height), theme::GRID);
        let label = format!("{} s", (seconds * 100.0).round() / 100.0);
        sketch.caption(
            &label,
            rect(x - 24.0, area.y + area.height + 2.0, 48.0, 14.0),
            Align::Centre,
            theme::DIM,
        );
    }
}

impl Picture<'_> {
    /// With its modulation.
    fn value(&self, param: Param) -> f32 {
        self.scene.sounding().unwrap_or(&self.scene.patch.values)[param]
    }

    /// One that is off is drawn as it would be once on.
    fn mix(&self, param: Param) -> f32 {
        if self.is_off { Idle::MIX } else { self.value(param) }
    }

    /// The level that went in this many seconds ago, in steps too small to see, so that a steady one repaints nothing.
    fn played(&self, seconds: f32) -> f32 {
        if self.is_off { 0.0 } else { (self.scene.timing.played(seconds).sqrt() * 24.0).round() / 24.0 }
    }

    /// The colour of a part that holds this much sound.
    fn ink(&self, level: f32) -> Color {
        let rest = theme::mix(theme::WELL, if self.is_off { theme::IDLE } else { theme::NEUTRAL }, 0.45);
        theme::mix(rest, theme::ADDITIVE, level)
    }

    /// The delays of the four copies, two to a side and a quarter of a cycle apart.
    fn chorus(&self, area: Rectangle, sketch: &mut Sketch) {
        let rate = self.value(Param::CHORUS_RATE);
        let cycles = 1.0 + 3.0 * Param::CHORUS_RATE.to_normal(rate);
        let depth = 0.08 + 0.92 * self.value(Param::CHORUS_DEPTH);
        time_axis(area, cycles / rate, sketch);
        let now = if self.is_off { 0.0 } else { self.scene.timing.chorus };
        for (phase, share) in [(0.75, 0.45), (0.25, 0.45), (0.5, 1.0), (0.0, 1.0)] {
            let swing = |x: f32| (TAU * (now + phase - cycles * (x - area.x) / area.width)).sin();
            let graph = trace(area, 8.0, |x| area.center_y() - depth * swing(x) * area.height / 2.0);
            sketch.line(graph, 1.5, theme::mix(theme::WELL, self.ink(self.played(0.0)), share + 0.15));
        }
    }

    /// The echoes: the left channel's upwards and the right's downwards.
    fn delay(&self, area: Rectangle, sketch: &mut Sketch) {
        let time = synced(&self.scene.patch.values, Param::DELAY_SYNC, &self.scene.meters.engine);
        let (time, feedback) =
            (time.unwrap_or(self.value(Param::DELAY_TIME)), self.value(Param::DELAY_FEEDBACK));
        let span = 3.5 * time.powf(0.6).max(0.5 * time).min(6.8);
        time_axis(area, span, sketch);
        let (step, half) = (area.width * time / span, area.height / 2.0);
        sketch.block(rect(area.x, area.center_y(), area.width, 1.0), theme::EDGE);
        for column in (0..area.width as u16).step_by(4).map(f32::from) {
            let reach = 0.12 * half * self.played(span * column / area.width);
            sketch.block(rect(area.x + column, area.center_y() - reach, 2.0, 2.0 * reach), self.ink(0.25));
        }
        sketch.block(rect(area.x, area.y, 3.0, area.height), self.ink(self.played(0.0)));
        let width = (step / 2.0).min(10.0);
        for echo in 1..=((area.width - width) / step) as i32 {
            let gain = self.mix(Param::DELAY_MIX) * feedback.powi(echo - 1);
            let [near, far] =
                [1.0, 1.0 - self.value(Param::DELAY_BOUNCE)].map(|share| half * height(gain * share));
            let up = if echo % 2 == 1 { near } else { far };
            let bar =
                rect(area.x + echo as f32 * step - width / 2.0, area.center_y() - up, width, near + far);
            sketch.block(bar, self.ink(self.played(echo as f32 * time)));
        }
    }

    /// The tail, which falls straight in decibels, and within it the treble's shorter one.
    fn reverb(&self, area: Rectangle, sketch: &mut Sketch) {
        let (gap, decay) = (self.value(Param::REVERB_PREDELAY), self.value(Param::REVERB_DECAY));
        let (span, floor) = (gap + 1.35 * decay.powf(0.9), area.y + area.height);
        let treble = decay * (1.0 - 0.8 * self.value(Param::REVERB_DAMPING));
        time_axis(area, span, sketch);
        sketch.block(rect(area.x, floor, area.width, 1.0), theme::EDGE);
        sketch.block(rect(area.x, area.y, 3.0, area.height), self.ink(self.played(0.0)));
        for column in (6..area.width as u16 - 3).step_by(6).map(f32::from) {
            let seconds = span * column / area.width;
            let ink = self.ink(self.played(seconds));
            for (decay, ink) in [(decay, theme::mix(theme::WELL, ink, 0.5)), (treble, ink)] {
                let reach = area.height * (height(self.mix(Param::REVERB_MIX)) - (seconds - gap) / decay);
                if seconds >= gap {
                    sketch.block(rect(area.x + column, floor - reach.round(), 3.0, reach), ink);
                }
            }
        }
    }
}

impl Painter<Event> for Picture<'_> {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        let area = rect(12.0, 20.0, sketch.size.width - 24.0, sketch.size.height - 40.0);
        sketch.well();
        let pictures = [
            ("chorus", "How the copies’ delays wander", Self::chorus as fn(&Self, _, &mut Sketch)),
            (
                "delay",
                "The echoes, left above and right below. What you play runs along the middle.",
                Self::delay,
            ),
            ("reverb", "The tail, and within it the treble’s shorter one", Self::reverb),
        ];
        let top = rect(area.x, 3.0, area.width, 14.0);
        if let Some((_, legend, draw)) = pictures.into_iter().find(|&(section, ..)| section == self.section) {
            draw(self, area, sketch);
            sketch.caption(legend, top, Align::Left, theme::DIM);
        }
        if self.is_off {
            sketch.caption("Off: turn any of its knobs", top, Align::Right, theme::TEXT);
        }
    }
}
