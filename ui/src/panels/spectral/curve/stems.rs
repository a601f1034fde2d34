//! The partials in the plot: stems for those that sound, and bars for the tool that moves them.

use iced::Point;
use syncline_engine::internal::{Pose, posed_partials};
use syncline_engine::{Param, Partial, PartialEdit, Spectrum, sounding_partials};

use super::Plot;
use crate::edit::drawing::{Polyline, Sheet};
use crate::edit::keyframes;
use crate::paint::{Sketch, rect};
use crate::panels::spectral::view::Map;
use crate::panels::spectral::{Editor, moment};
use crate::scene::Scene;
use crate::theme::{self, ADDITIVE, Ink, WELL};

/// The most voices whose partials are drawn.
const VOICES: usize = 6;
/// Partials closer than this many pixels share one stem.
const STEM_PITCH: f32 = 3.0;

/// The partials of the moment in view at the last key struck, silenced ones too.
pub(super) fn bars(editor: &Editor, scene: &Scene<'_>) -> Vec<Partial> {
    let (whole, contour) = (&scene.patch.spectrum, Polyline::of(&scene.patch.contour, Sheet::Contour));
    let time = editor.time(scene);
    let mut ungained = Spectrum::new(vec![keyframes::between(whole, time)]);
    (ungained.tracks, ungained.zones) = (whole.tracks.clone(), whole.zones.clone());
    ungained.second = whole.second.clone();
    ungained.edits = whole.edits.iter().map(|&edit| PartialEdit { gain: 0.0, ..edit }).collect();
    let mut bars = sounding_partials(&ungained, &scene.patch.values, moment::resting_hz(scene), time);
    bars.retain(|bar| !bar.is_copy);
    for bar in &mut bars {
        bar.db += keyframes::partial_edit(whole, bar.number).gain + contour.at(bar.hz.log2());
    }
    bars
}

impl Plot<'_> {
    /// The partials of the sounding voices, each as bright as it is loud. In silence, those of the moment in
    /// view at the last key struck.
    pub(super) fn stems(&self, map: Map, sketch: &mut Sketch) {
        let (patch, engine) = (self.scene.patch, &self.scene.meters.engine);
        let is_off = self.scene.is_off(Param::ADDITIVE_LEVEL);
        if is_off && self.sheet != Sheet::AMPLITUDE {
            return;
        }
        let contour = Polyline::of(&patch.contour, Sheet::Contour);
        let strength = if self.sheet == Sheet::AMPLITUDE { 1.0 } else { 0.45 };
        let color = |share: f32| theme::mix(WELL, ADDITIVE, share * strength);
        let mut stems = Stems::new(map);
        let mut add = |partials: Vec<Partial>, colors| {
            for partial in partials {
                let octave = partial.hz.log2();
                stems.add(octave, partial.db + contour.at(octave), colors);
            }
        };
        match self.scene.sounding().filter(|_| !is_off) {
            Some(values) => {
                for voice in engine.voices().iter().take(VOICES) {
                    let loudness = voice.level.sqrt();
                    let partials = posed_partials(&patch.spectrum, values, voice.into(), engine);
                    add(partials, [0.1 + 0.45 * loudness, 0.1 + 0.9 * loudness].map(color));
                }
            }
            None => {
                let (hz, time) = (moment::resting_hz(&self.scene), self.editor.time(&self.scene));
                let pose = Pose::new(hz, time / moment::speed(patch), time);
                add(posed_partials(&patch.spectrum, &patch.values, pose, engine), [color(0.28); 2]);
            }
        }
        stems.draw(sketch);
    }

    pub(super) fn bars(&self, map: Map, lit: Option<&Partial>, sketch: &mut Sketch) {
        let spectrum = &self.scene.patch.spectrum;
        let width = |bar: &Partial| (0.7 / f32::from(bar.number) / map.grain().octaves).min(9.0);
        let is_edited = |bar: &Partial| spectrum.edits.iter().any(|edit| edit.number == bar.number);
        let is_lit = |bar: &Partial| lit.is_some_and(|lit| lit.number == bar.number);
        let stands_alone = |bar: &Partial| width(bar) >= 2.0 || is_edited(bar) || is_lit(bar);
        let mut stems = Stems::new(map);
        for bar in self.bars.iter().filter(|bar| !stands_alone(bar)) {
            stems.add(bar.hz.log2(), bar.db, [theme::mix(WELL, ADDITIVE, 0.42); 2]);
        }
        stems.draw(sketch);
        for bar in self.bars.iter().filter(|bar| stands_alone(bar) && map.shows(bar.hz.log2())) {
            let (top, width) = (map.point((bar.hz.log2(), bar.db)), width(bar).max(2.0));
            let color = theme::mix(WELL, ADDITIVE, if is_lit(bar) { 0.9 } else { 0.42 });
            sketch.block(rect(top.x - width / 2.0, top.y.round(), width, map.floor() - top.y.round()), color);
            let cap = if is_lit(bar) { theme::TEXT } else { ADDITIVE };
            sketch.block(rect(top.x - width / 2.0, top.y - 1.0, width, 2.0), cap);
            if is_edited(bar) {
                sketch.disc(Point::new(top.x, top.y - 6.0), 2.0, theme::TEXT);
            }
        }
    }
}

/// The tallest partial in each few pixels.
struct Stems {
    map: Map,
    /// Each one's top, and the colours of its stem and its tip.
    columns: Vec<(f32, [Ink; 2])>,
}

impl Stems {
    fn new(map: Map) -> Self {
        Self { map, columns: vec![(map.floor(), [WELL; 2]); (map.area.width / STEM_PITCH) as usize + 1] }
    }

    fn add(&mut self, octave: f32, db: f32, colors: [Ink; 2]) {
        let top = self.map.point((octave, db));
        let column = self.columns.get_mut(((top.x - self.map.area.x) / STEM_PITCH) as usize);
        if let Some(tallest) = column.filter(|tallest| self.map.shows(octave) && top.y.round() < tallest.0) {
            *tallest = (top.y.round(), colors);
        }
    }

    fn draw(self, sketch: &mut Sketch) {
        for (column, (top, [stem, tip])) in self.columns.into_iter().enumerate() {
            // On the column rather than at the partial, or dense stems would beat against the pixels.
            let (x, height) =
                (self.map.area.x + (column as f32 + 0.5) * STEM_PITCH - 0.5, self.map.floor() - top);
            sketch.block(rect(x, top, 1.0, height), stem);
            if tip != stem {
                sketch.block(rect(x, top, 1.0, height.min(3.0)), tip);
            }
        }
    }
}
