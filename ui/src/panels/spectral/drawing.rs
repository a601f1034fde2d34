//! What the plot shows, from the back: the output, the partials, the ghosts, the curve and the tool.

use iced::{Color, Point};
use syncline_analysis::SpectrumAnalyser;
use syncline_engine::{Keyframe, Layer, Param, Partial, sounding_partials};

use super::plot::{Drag, Plot};
use super::view::{Map, View, nearest_note};
use super::{Tool, axes};
use crate::edit::{keyframes, stroke};
use crate::paint::{Align, Look, Sketch, rect, trace};
use crate::theme::{self, ADDITIVE, WELL};

/// The most voices whose partials are drawn.
const VOICES: usize = 6;
/// Partials closer than this many pixels share one stem.
const STEM_PITCH: f32 = 3.0;
const HINT: &str = "Hold a key from A to L to play, and draw here while it sounds";

impl Plot<'_> {
    pub(super) fn draw(&self, drag: &Drag, look: Look, sketch: &mut Sketch) {
        let (layer, map) = (self.editor.layer, self.map(sketch.size));
        let is_level = matches!(layer, Layer::Amplitude | Layer::Noise);
        let levels =
            if is_level { map } else { Map { view: View { values: View::LEVELS, ..map.view }, ..map } };
        let pointer = look.pointer.filter(|at| look.is_pressed || map.area.expand(2.0).contains(*at));
        let bar = match drag {
            Drag::Bar { edit, .. } => self.bars.iter().find(|bar| bar.number == edit.number),
            _ => pointer.and_then(|at| self.bar_at(map, at)),
        };

        sketch.well();
        axes::draw(map, layer, self.scene.meters.engine.keys, sketch);
        self.output(levels, sketch);
        if self.editor.tool == Tool::Partials {
            self.bars(map, bar, sketch);
        } else {
            self.stems(levels, sketch);
        }
        if let Some(previous) = self.keyframe(-1).filter(|keyframe| !keyframe[layer].points().is_empty()) {
            sketch.dashes(self.graph(map, previous), theme::mix(WELL, theme::DIM, 0.6));
        }
        if let Some(next) = self.keyframe(1).filter(|keyframe| !keyframe[layer].points().is_empty()) {
            sketch.line(self.graph(map, next), 1.0, theme::mix(WELL, theme::DIM, 0.5));
        }
        if let Some(keyframe) = self.keyframe(0) {
            let is_heard = !self.scene.is_off(Param::ADDITIVE_LEVEL) || pointer.is_some();
            let color = if is_heard { ADDITIVE } else { theme::IDLE };
            sketch.curve(self.graph(map, keyframe), if is_level { map.floor() } else { map.y(0.0) }, color);
            self.tool(map, keyframe, pointer, sketch);
        }
        self.read_out(map, pointer, bar, sketch);
    }

    /// An envelope from one side of the view to the other.
    fn graph(&self, map: Map, keyframe: &Keyframe) -> Vec<Point> {
        let layer = self.editor.layer;
        let ends = map.view.octaves.map(|octave| (octave, keyframe.value_at(layer, octave.exp2())));
        let inner = stroke::places(&keyframe[layer]).filter(|place| map.shows(place.0));
        let places: Vec<_> = std::iter::once(ends[0]).chain(inner).chain([ends[1]]).collect();
        let mut graph = vec![map.point(ends[0])];
        for pair in places.windows(2) {
            // A line that leaves the view keeps its slope up to the edge.
            let [(from, a), (to, b)] = [pair[0], pair[1]];
            let mut shares = map.view.values.map(|edge| (edge - a) / (b - a));
            shares.sort_by(f32::total_cmp);
            let crossings = shares.into_iter().filter(|share| (0.0..1.0).contains(share));
            graph.extend(
                crossings
                    .chain([1.0])
                    .map(|share| map.point((from + (to - from) * share, a + (b - a) * share))),
            );
        }
        graph
    }

    fn output(&self, map: Map, sketch: &mut Sketch) {
        // Without the volume, it lines up with the curve that made it.
        let volume = self.scene.patch.values[Param::OUTPUT_VOLUME];
        let Some(analyser) = self.scene.output.analyser() else { return };
        let ([low, high], columns) = (map.view.octaves.map(f32::exp2), (map.area.width / 2.0).ceil());
        let mut levels = analyser.levels(low..=high, columns as usize + 1);
        let mut level = || levels.next().filter(|&db| db > SpectrumAnalyser::FLOOR).unwrap_or(f32::MIN);
        sketch.area(
            &trace(map.area, 2.0, |_| map.y(level() - volume)),
            map.floor(),
            theme::mix(WELL, theme::NEUTRAL, 0.13),
        );
    }

    /// The partials of the sounding voices or, in silence, of the selected keyframe at the last note.
    fn stems(&self, map: Map, sketch: &mut Sketch) {
        let (patch, engine) = (self.scene.patch, &self.scene.meters.engine);
        let strength = if self.editor.layer == Layer::Amplitude { 1.0 } else { 0.45 };
        let sounding = self.scene.sounding().filter(|_| !self.scene.is_off(Param::ADDITIVE_LEVEL));
        let Some(values) = sounding else {
            let time = self.keyframe(0).map_or(0.0, |keyframe| keyframe.time);
            let partials = sounding_partials(&patch.spectrum, &patch.values, self.scene.note_hz(), time);
            return stems(map, partials, theme::mix(WELL, ADDITIVE, 0.28 * strength), None, sketch);
        };
        let partials = engine.voices().iter().take(VOICES).flat_map(|voice| {
            let fade = 20.0 * voice.level.max(1e-6).log10();
            let partials = sounding_partials(&patch.spectrum, values, voice.hz, voice.playhead);
            partials.into_iter().map(move |mut partial| {
                partial.db += fade;
                partial
            })
        });
        let [stem, tip] = [0.5, 1.0].map(|share| theme::mix(WELL, ADDITIVE, share * strength));
        stems(map, partials, stem, Some(tip), sketch);
    }

    fn bars(&self, map: Map, lit: Option<&Partial>, sketch: &mut Sketch) {
        let spectrum = &self.scene.patch.spectrum;
        let width = |bar: &Partial| (0.7 / f32::from(bar.number) / map.grain().octaves).min(9.0);
        let is_edited = |bar: &Partial| spectrum.edits.iter().any(|edit| edit.number == bar.number);
        let stands_alone = |bar: &Partial| {
            width(bar) >= 2.0 || is_edited(bar) || lit.is_some_and(|lit| lit.number == bar.number)
        };
        stems(
            map,
            self.bars.iter().filter(|bar| !stands_alone(bar)).copied(),
            theme::mix(WELL, ADDITIVE, 0.42),
            None,
            sketch,
        );
        for bar in self.bars.iter().filter(|bar| stands_alone(bar) && map.shows(bar.hz.log2())) {
            let (top, width) = (map.point((bar.hz.log2(), bar.db)), width(bar).max(2.0));
            let is_lit = lit.is_some_and(|lit| lit.number == bar.number);
            let color = theme::mix(WELL, ADDITIVE, if is_lit { 0.9 } else { 0.42 });
            sketch.block(rect(top.x - width / 2.0, top.y.round(), width, map.floor() - top.y.round()), color);
            sketch.block(
                rect(top.x - width / 2.0, top.y - 1.0, width, 2.0),
                if is_lit { theme::TEXT } else { ADDITIVE },
            );
            if is_edited(bar) {
                sketch.disc(Point::new(top.x, top.y - 6.0), 2.0, theme::TEXT);
            }
        }
    }

    fn tool(&self, map: Map, keyframe: &Keyframe, pointer: Option<Point>, sketch: &mut Sketch) {
        let reach = match self.editor.tool {
            Tool::Points => {
                let lit = pointer.and_then(|at| self.point_at(map, at));
                let mut last = Point::ORIGIN;
                for (index, place) in stroke::places(&keyframe[self.editor.layer]).enumerate() {
                    // Handles that would overlap appear as the pointer reaches them.
                    if map.shows(place.0)
                        && (lit == Some(index)
                            || (map.point(place).x - last.x).abs() > 2.0
                                && map.point(place).distance(last) > 9.0)
                    {
                        last = map.point(place);
                        sketch.handle(last, lit == Some(index), ADDITIVE);
                    }
                }
                return;
            }
            Tool::Smooth => stroke::SMOOTH_REACH,
            Tool::Erase => stroke::ERASE_REACH,
            _ => 0.5,
        };
        if let Some(at) = pointer.filter(|_| self.editor.tool != Tool::Partials) {
            let [left, right] = [-reach, reach].map(|side| (at.x + side).clamp(map.area.x, map.right()));
            let strength = if reach < 1.0 { 0.16 } else { 0.07 };
            sketch.block(
                rect(left, map.area.y, right - left, map.area.height),
                theme::TEXT.scale_alpha(strength),
            );
        }
    }

    fn read_out(&self, map: Map, pointer: Option<Point>, bar: Option<&Partial>, sketch: &mut Sketch) {
        let mut line = rect(map.area.x + theme::GAP, 3.0, map.area.width - theme::GAP, 14.0);
        let spectrum = &self.scene.patch.spectrum;
        let pitch = |hz: f32| {
            let (note, cents) = nearest_note(hz);
            format!("{hz:.*} Hz  ·  {note} {cents:+.0} ct", usize::from(hz < 1000.0))
        };
        let (figures, color) = match (bar, pointer.map(|at| self.place(map, at))) {
            (Some(bar), _) => {
                let edit = keyframes::partial_edit(spectrum, bar.number);
                let change = format!("gain {:+.1} dB, detune {:+.1} ct", edit.gain, edit.detune);
                (format!("Partial {}  ·  {}  ·  {change}", bar.number, pitch(bar.hz)), theme::TEXT)
            }
            (_, Some((octave, value))) => {
                let value = match self.editor.layer {
                    Layer::Phase => format!("{value:+.2} cycles"),
                    Layer::Amplitude | Layer::Noise if value <= Layer::SILENCE => "silent".into(),
                    layer => format!("{value:+.1} {}", axes::unit(layer)),
                };
                (format!("{}  ·  {value}", pitch(octave.exp2())), theme::TEXT)
            }
            _ => {
                let (number, count) = (self.editor.selected(spectrum) + 1, spectrum.keyframes.len());
                let place = self
                    .keyframe(0)
                    .map(|keyframe| format!("Keyframe {number} of {count}, at {} s", keyframe.time));
                (place.unwrap_or_default(), theme::DIM)
            }
        };
        line.width -= sketch.caption(&figures, line, Align::Right, color) + theme::PAD;
        let (advice, color) = match bar {
            Some(_) => ("", theme::DIM),
            None if self.editor.shows_hint => (HINT, ADDITIVE),
            None if self.scene.is_off(Param::ADDITIVE_LEVEL) => {
                ("The additive source is off: draw to turn it on", theme::DIM)
            }
            None => (self.editor.tool.description().2, theme::DIM),
        };
        sketch.caption(advice, line, Align::Left, color);
    }
}

/// Draws the tallest partial in each few pixels.
fn stems(
    map: Map,
    partials: impl IntoIterator<Item = Partial>,
    color: Color,
    tip: Option<Color>,
    sketch: &mut Sketch,
) {
    let floor = Point::new(0.0, map.floor());
    let mut tops = vec![floor; (map.area.width / STEM_PITCH) as usize + 1];
    for partial in partials.into_iter().filter(|partial| map.shows(partial.hz.log2())) {
        let top = map.point((partial.hz.log2(), partial.db));
        let column = ((top.x - map.area.x) / STEM_PITCH) as usize;
        if let Some(tallest) = tops.get_mut(column).filter(|tallest| top.y < tallest.y) {
            // On the column rather than at the partial, or dense stems would beat against the pixels.
            *tallest = Point::new(map.area.x + (column as f32 + 0.5) * STEM_PITCH - 0.5, top.y.round());
        }
    }
    for top in tops.into_iter().filter(|&top| top != floor) {
        sketch.block(rect(top.x, top.y, 1.0, map.floor() - top.y), color);
        if let Some(tip) = tip {
            sketch.block(rect(top.x, top.y, 1.0, 3f32.min(map.floor() - top.y)), tip);
        }
    }
}
