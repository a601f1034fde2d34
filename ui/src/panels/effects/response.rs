//! The equaliser, the phaser and the flanger, drawn against frequency.

use iced::{Point, Rectangle};
use syncline_engine::{EffectKind, Param};

use super::picture::Picture;
use crate::paint::{Align, Sketch, rect};
use crate::panels::short_hz;
use crate::theme;

/// The axis is its travel, which is that of the equaliser's frequencies too.
const HZ: Param = Param::FILTER_CUTOFF;
/// The top of the picture, and less its foot: the range of the equaliser's gains.
const DB: f32 = 18.0;
/// Pixels in which no more than one notch can be made out.
const STRIP: usize = 6;

fn y_of(db: f32, area: Rectangle) -> f32 {
    area.center_y() - area.height / 2.0 * (db / DB).clamp(-1.0, 1.0)
}

impl Picture<'_> {
    fn frequency_axes(&self, area: Rectangle, sketch: &mut Sketch) {
        let floor = area.y + area.height;
        for hz in [50.0, 100.0, 200.0, 500.0, 1000.0, 2000.0, 5000.0, 10_000.0] {
            let x = area.x + area.width * HZ.to_normal(hz);
            sketch.block(rect(x, area.y, 1.0, area.height), theme::GRID);
            sketch.caption(&short_hz(hz), rect(x - 20.0, floor + 2.0, 40.0, 14.0), Align::Centre, theme::DIM);
        }
        for db in [12.0, 0.0, -12.0] {
            let y = y_of(db, area);
            sketch.block(rect(area.x, y, area.width, 1.0), theme::GRID);
            if area.height > 60.0 {
                sketch.caption(
                    &format!("{db} dB"),
                    rect(area.x, y - 14.0, 50.0, 14.0),
                    Align::Left,
                    theme::DIM,
                );
            }
        }
    }

    /// The output, from 0 dB at the top to −90 dB.
    fn spectrum(&self, area: Rectangle, sketch: &mut Sketch) {
        let Some(analyser) = self.scene.output.analyser().filter(|_| self.is_large || !self.is_off) else {
            return;
        };
        for (column, db) in (0u16..).zip(analyser.levels(HZ.range(), (area.width / 4.0) as usize)) {
            let height = (area.height * (1.0 + db / 90.0).clamp(0.0, 1.0)).round();
            let bar = rect(area.x + 4.0 * f32::from(column), area.y + area.height - height, 3.0, height);
            sketch.block(bar, theme::mix(theme::WELL, theme::ADDITIVE, 0.25));
        }
    }

    pub(super) fn response(&self, area: Rectangle, sketch: &mut Sketch) {
        if self.is_large {
            self.frequency_axes(area, sketch);
        }
        self.spectrum(area, sketch);
        let each_pixel = if self.kind == EffectKind::Flanger { 4 } else { 1 };
        let shares =
            (0..=area.width as usize * each_pixel).map(|step| step as f32 / each_pixel as f32 / area.width);
        let gains = self.plot(shares.clone().map(|share| HZ.to_plain(share)));
        let point = |(share, gain): (f32, f32)| {
            Point::new(area.x + area.width * share, y_of(20.0 * gain.log10(), area))
        };
        let graph: Vec<_> = shares.zip(gains).map(point).collect();

        // Where a comb's teeth crowd together, a line would be a blur of moiré, and slow to draw.
        let turns = |strip: &[Point]| {
            strip
                .windows(3)
                .filter(|three| (three[1].y - three[0].y) * (three[2].y - three[1].y) < 0.0)
                .count()
        };
        let crowded = graph.chunks(STRIP * each_pixel).position(|strip| each_pixel > 1 && turns(strip) > 1);
        let (clear, blurred) =
            graph.split_at(crowded.map_or(graph.len(), |strip| strip * STRIP * each_pixel));
        let ink = self.ink(self.played(0.0));
        if let Some(first) = blurred.first() {
            let [top, foot] =
                [f32::min, f32::max].map(|pick| blurred.iter().map(|at| at.y).fold(first.y, pick));
            sketch.block(rect(first.x, top, area.x + area.width - first.x, foot - top), ink.scale_alpha(0.3));
        }
        sketch.line(clear.iter().copied().step_by(each_pixel.div_ceil(2)).collect(), self.stroke(), ink);
    }
}
