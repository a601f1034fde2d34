//! The chorus, the delay and the reverb, drawn against time. The notes that are played travel across them.

use std::f32::consts::TAU;

use iced::Rectangle;
use syncline_engine::Param;

use super::picture::Picture;
use crate::paint::{Align, Sketch, rect, trace};
use crate::theme;
use crate::timing::synced;

/// From a picture's top to its foot.
const DEPTH_DB: f32 = 60.0;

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
    fn time_axis(&self, area: Rectangle, span: f32, sketch: &mut Sketch) {
        if self.is_large {
            time_axis(area, span, sketch);
        }
    }

    /// The delays of the four copies, two to a side and a quarter of a cycle apart.
    pub(super) fn chorus(&self, area: Rectangle, sketch: &mut Sketch) {
        let rate = self.values[Param::CHORUS_RATE];
        let cycles = 1.0 + 3.0 * Param::CHORUS_RATE.to_normal(rate);
        let depth = 0.08 + 0.92 * self.values[Param::CHORUS_DEPTH];
        self.time_axis(area, cycles / rate, sketch);
        let now = self.reading().phase;
        for (phase, share) in [(0.75, 0.45), (0.25, 0.45), (0.5, 1.0), (0.0, 1.0)] {
            let swing = |x: f32| (TAU * (now + phase - cycles * (x - area.x) / area.width)).sin();
            let graph = trace(area, if self.is_large { 8.0 } else { 2.0 }, |x| {
                area.center_y() - depth * swing(x) * area.height / 2.0
            });
            sketch.line(graph, 1.5, theme::mix(theme::WELL, self.ink(self.played(0.0)), share + 0.15));
        }
    }

    /// The echoes: the left channel's upwards and the right's downwards.
    pub(super) fn delay(&self, area: Rectangle, sketch: &mut Sketch) {
        let time = synced(&self.scene.patch.values, Param::DELAY_SYNC, &self.scene.meters.engine);
        let (time, feedback) =
            (time.unwrap_or(self.values[Param::DELAY_TIME]), self.values[Param::DELAY_FEEDBACK]);
        let span = 3.5 * time.powf(0.6).max(0.5 * time).min(6.8);
        self.time_axis(area, span, sketch);
        let (step, half) = (area.width * time / span, area.height / 2.0);
        sketch.block(rect(area.x, area.center_y(), area.width, 1.0), theme::EDGE);
        for column in (0..area.width as u16).step_by(4).map(f32::from) {
            let reach = 0.12 * half * self.played(span * column / area.width);
            sketch.block(rect(area.x + column, area.center_y() - reach, 2.0, 2.0 * reach), self.ink(0.25));
        }
        sketch.block(rect(area.x, area.y, 3.0, area.height), self.ink(self.played(0.0)));
        let width = (step / 2.0).min(if self.is_large { 10.0 } else { 4.0 });
        for echo in 1..=((area.width - width) / step) as i32 {
            let gain = self.values[Param::DELAY_MIX] * feedback.powi(echo - 1);
            let [near, far] =
                [1.0, 1.0 - self.values[Param::DELAY_BOUNCE]].map(|share| half * height(gain * share));
            let up = if echo % 2 == 1 { near } else { far };
            let bar =
                rect(area.x + echo as f32 * step - width / 2.0, area.center_y() - up, width, near + far);
            sketch.block(bar, self.ink(self.played(echo as f32 * time)));
        }
    }

    /// The tail, which falls straight in decibels, and within it the treble's shorter one.
    pub(super) fn reverb(&self, area: Rectangle, sketch: &mut Sketch) {
        let (gap, decay) = (self.values[Param::REVERB_PREDELAY], self.values[Param::REVERB_DECAY]);
        let (span, floor) = (gap + 1.35 * decay.powf(0.9), area.y + area.height);
        let treble = decay * (1.0 - 0.8 * self.values[Param::REVERB_DAMPING]);
        self.time_axis(area, span, sketch);
        sketch.block(rect(area.x, floor, area.width, 1.0), theme::EDGE);
        sketch.block(rect(area.x, area.y, 3.0, area.height), self.ink(self.played(0.0)));
        for column in (6..(area.width - 3.0) as u16).step_by(6).map(f32::from) {
            let seconds = span * column / area.width;
            let ink = self.ink(self.played(seconds));
            for (decay, ink) in [(decay, theme::mix(theme::WELL, ink, 0.5)), (treble, ink)] {
                let reach = area.height * (height(self.values[Param::REVERB_MIX]) - (seconds - gap) / decay);
                if seconds >= gap {
                    sketch.block(rect(area.x + column, floor - reach.round(), 3.0, reach), ink);
                }
            }
        }
    }
}
