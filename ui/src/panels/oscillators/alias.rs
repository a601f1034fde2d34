//! The alias meter: the voice's spectrum at the last note, split into harmonics and aliases.

use std::time::{Duration, Instant};

use iced::{Fill, Point};
use syncline_analysis::{HeldVoice, SpectralLine, VoiceReading};
use syncline_engine::Patch;

use crate::about::About;
use crate::controls::Event;
use crate::job::Job;
use crate::paint::{Align, Look, Painted, Painter, Sketch, rect};
use crate::panels::{AUDIBLE, short_hz, spectral};
use crate::signal::Element;
use crate::theme;

/// The display reaches this far under a full-scale sine.
const DEPTH_DB: f32 = 150.0;
/// The least time from one reading to the next.
const REST: Duration = Duration::from_millis(80);

#[derive(Default)]
pub(crate) struct AliasMeter {
    /// With the sample rate.
    asked: Option<(HeldVoice, u32)>,
    is_waiting: bool,
    reading: Option<VoiceReading>,
}

impl AliasMeter {
    /// The measurement to start, if the settings have changed and none is under way.
    pub(crate) fn job(&mut self, patch: &Patch, key: u8, rate: u32) -> Option<Job<VoiceReading>> {
        let request = (!self.is_waiting).then(|| (HeldVoice::new(patch, key), rate));
        let (voice, rate) = request.filter(|request| self.asked.as_ref() != Some(request))?;
        (self.asked, self.is_waiting) = (Some((voice.clone(), rate)), true);
        Some(Job::new(move |send| {
            let began = Instant::now();
            let reading = voice.measure(rate);
            std::thread::sleep(REST.saturating_sub(began.elapsed()));
            send(reading);
        }))
    }

    pub(crate) fn accept(&mut self, reading: VoiceReading) {
        (self.reading, self.is_waiting) = (Some(reading), false);
    }

    /// What the reading covers.
    fn scope(&self) -> String {
        match self.reading.as_ref().map(|reading| &reading.left_out[..]) {
            None | Some([]) => "The whole voice, filter included".into(),
            Some(left_out) => format!("Leaves out {}", left_out.join(", ")),
        }
    }

    pub(super) fn view(&self) -> Element<'_, Event> {
        Painted::new(self, Fill, Fill).id("alias meter").into()
    }
}

impl Painter<Event> for &AliasMeter {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        sketch.well();
        let Some(VoiceReading { reading, hz, .. }) = &self.reading else { return };
        let mut top = rect(theme::PAD, 3.0, sketch.size.width - 2.0 * theme::PAD, 14.0);
        sketch.caption(
            &self.scope(),
            rect(top.x, sketch.size.height - 16.0, top.width, 14.0),
            Align::Left,
            theme::DIM,
        );
        let Some(alias_db) = reading.alias_db else {
            sketch.caption("No steady tone to measure", sketch.bounds(), Align::Centre, theme::DIM);
            return;
        };
        let is_tall = sketch.size.height >= 84.0;
        let scale = if is_tall { 26.0 } else { 0.0 };
        let plot = rect(top.x + scale, 19.0, top.width - scale, sketch.size.height - 49.0);
        let share = |hz: f32| (hz.log2() - AUDIBLE[0]) / (AUDIBLE[1] - AUDIBLE[0]);
        let floor = plot.y + plot.height;
        // The strongest line in each column of two pixels, as its centre and its top.
        let columns = |lines: &[SpectralLine]| {
            let mut tops = vec![floor; (plot.width / 2.0) as usize];
            for line in lines {
                let column = share(line.hz) * tops.len() as f32;
                if let Some(top) = tops.get_mut(column as usize) {
                    *top = top.min(plot.y + plot.height * (-line.db / DEPTH_DB).clamp(0.0, 1.0));
                }
            }
            (0u16..)
                .zip(tops)
                .filter(|&(_, y)| y < floor - 0.5)
                .map(|(column, y)| Point::new(plot.x + 2.0 * f32::from(column), y.round()))
        };
        sketch.block(rect(plot.x, floor, plot.width, 1.0), theme::EDGE);
        for hz in [100.0, 1000.0, 10_000.0] {
            let x = (plot.x + plot.width * share(hz)).round();
            sketch.block(rect(x, plot.y, 1.0, plot.height), theme::GRID);
            sketch.caption(&short_hz(hz), rect(x - 20.0, floor, 40.0, 14.0), Align::Centre, theme::DIM);
        }
        if is_tall {
            for depth in [50.0, 100.0] {
                let y = plot.y + plot.height * depth / DEPTH_DB;
                sketch.block(rect(plot.x, y, plot.width, 1.0), theme::GRID);
                sketch.caption(
                    &format!("-{depth}"),
                    rect(0.0, y - 7.0, plot.x - 4.0, 14.0),
                    Align::Right,
                    theme::DIM,
                );
            }
        }
        for top in columns(&reading.harmonics) {
            sketch.block(rect(top.x, top.y, 1.0, floor - top.y), theme::mix(theme::WELL, theme::SLAVE, 0.75));
        }
        // Aliases are dots where harmonics are lines, so that colour is not all that tells them apart.
        for top in columns(&reading.aliases) {
            sketch.block(rect(top.x, top.y, 2.0, floor - top.y), theme::ALERT.scale_alpha(0.2));
            sketch.block(rect(top.x, top.y - 1.0, 2.0, 2.0), theme::ALERT);
        }
        let figure = sketch.caption(&format!("Aliases {alias_db:.0} dB"), top, Align::Right, theme::TEXT);
        sketch.disc(Point::new(top.x + top.width - figure - 7.0, top.center_y()), 2.0, theme::ALERT);
        sketch.block(rect(top.x, top.y + 3.0, 1.0, 9.0), theme::SLAVE);
        top.x += 6.0;
        sketch.caption(
            &format!("Harmonics of {}", spectral::nearest_note(*hz).0),
            top,
            Align::Left,
            theme::DIM,
        );
    }

    fn about(&self, _: &Self::Memory) -> About {
        let aliases = self.reading.as_ref().and_then(|voice| voice.reading.alias_db);
        About::reading(aliases.map_or("no steady tone".into(), |db| format!("{db:.0} dB")))
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        let line = format!(
            "The last note played, held until its envelopes sustain and before the effects. \
            The figure is the power of the aliases over that of the harmonics, from 20 Hz to 20 kHz. {}.",
            self.scope()
        );
        Some(["Alias meter".into(), line])
    }
}
