//! What the plot shows, from the back: the output, the partials, the keyframes around, the curve and the tool.

use iced::Point;
use syncline_analysis::SpectrumAnalyser;
use syncline_engine::{Param, Partial};

use super::{Drag, Plot, axes};
use crate::edit::drawing::{Place, Polyline, Scope, Sheet, Snap, piece, stroke};
use crate::edit::keyframes;
use crate::paint::{Align, Look, Sketch, rect, trace};
use crate::panels::spectral::view::{Map, View, pitch};
use crate::panels::spectral::{Gesture, Tool, moment};
use crate::theme::{self, ADDITIVE, WELL};

const HINT: &str = "Hold a key from A to L to play, and draw here while it sounds";

impl Plot<'_> {
    pub(super) fn draw(&self, drag: &Drag, look: Look, sketch: &mut Sketch) {
        let (sheet, map) = (self.sheet, self.map(sketch.size));
        let levels = if sheet.unit() == "dB" {
            map
        } else {
            Map { view: View { values: View::LEVELS, ..map.view }, ..map }
        };
        let pointer = look.pointer.filter(|at| look.is_pressed || map.area.expand(2.0).contains(*at));
        let bar = match drag {
            Drag::Bar { edit, .. } => self.bars.iter().find(|bar| bar.number == edit.number),
            _ => pointer.and_then(|at| self.bar_at(map, at)),
        };

        sketch.well();
        axes::draw(map, sheet, self.scene.meters.engine.keys, sketch);
        self.output(levels, sketch);
        self.guides(map, sketch);
        if self.editor.tool == Tool::Partials {
            self.bars(map, bar, sketch);
        } else {
            self.stems(levels, sketch);
        }
        self.neighbours(map, sketch);
        let color = match sheet {
            Sheet::Contour => theme::NEUTRAL,
            _ if self.scene.is_off(Param::ADDITIVE_LEVEL) && pointer.is_none() => theme::IDLE,
            _ => ADDITIVE,
        };
        sketch.curve(graph(map, &self.shown), if sheet.is_level() { map.floor() } else { map.y(0.0) }, color);
        match self.editor.tool {
            Tool::Points | Tool::Select => self.handles(map, pointer, color, sketch),
            Tool::Partials => {}
            tool => pointer.into_iter().for_each(|at| reach(map, at, tool, sketch)),
        }
        let keyed = (look.is_focused && !look.is_pressed && self.editor.spot.is_some()).then(|| self.keyed());
        let keyed = keyed.and_then(|(places, chosen)| Some((chosen?, places[chosen?])));
        if let Some(at) = keyed.filter(|(_, place)| map.shows(place.0)).map(|(_, place)| map.point(place)) {
            sketch.dashes(vec![Point::new(at.x, map.area.y), Point::new(at.x, map.floor())], theme::TEXT);
            sketch.handle(at, true, color);
        }
        self.read_out(map, pointer, bar, keyed, sketch);
    }

    fn output(&self, map: Map, sketch: &mut Sketch) {
        // Without the volume, it lines up with the curve that made it.
        let volume = self.scene.patch.values[Param::OUTPUT_VOLUME];
        let Some(analyser) = self.scene.output.analyser() else { return };
        let ([low, high], columns) = (map.view.octaves.map(f32::exp2), (map.area.width / 2.0).ceil());
        let mut levels = analyser.levels(low..=high, columns as usize + 1);
        let mut level = || levels.next().filter(|&db| db > SpectrumAnalyser::FLOOR).unwrap_or(f32::MIN);
        // With no stems before it, it is the picture of the sound.
        let color = match self.scene.is_off(Param::ADDITIVE_LEVEL) {
            true => theme::mix(WELL, theme::SLAVE, 0.4),
            false => theme::mix(WELL, theme::NEUTRAL, 0.13),
        };
        sketch.area(&trace(map.area, 2.0, |_| map.y(level() - volume)), map.floor(), color);
    }

    /// Where the tools snap to, as far as those places can be told apart.
    fn guides(&self, map: Map, sketch: &mut Sketch) {
        if self.editor.snap == Snap::Off {
            return;
        }
        let (hz, mut last) = (moment::resting_hz(&self.scene), f32::MIN);
        for pixel in 0..=map.area.width as u16 {
            let x = map.x(self.editor.snap.nearest(map.octave(map.area.x + f32::from(pixel)), hz));
            if x > last + 3.0 && (map.area.x..map.right()).contains(&x) {
                sketch.block(rect(x, map.area.y, 1.0, 7.0), theme::IDLE);
            }
            last = x;
        }
    }

    /// The keyframes before and after the moment in view.
    fn neighbours(&self, map: Map, sketch: &mut Sketch) {
        let Some(layer) = self.sheet.layer().filter(|_| !self.editor.is_pad) else { return };
        let (keyframes, time) = (&self.scene.patch.spectrum.keyframes, self.editor.time(&self.scene));
        let lens = self.editor.lens(&self.scene);
        let line = |keyframe: Option<&syncline_engine::Keyframe>| {
            let envelope = keyframe.map(|keyframe| &keyframe[layer]).filter(|it| !it.points().is_empty())?;
            Some(graph(map, &lens.show(&Polyline::of(envelope, self.sheet))))
        };
        if let Some(before) = line(keyframes.iter().rfind(|keyframe| keyframe.time < time)) {
            sketch.dashes(before, theme::mix(WELL, theme::DIM, 0.6));
        }
        if let Some(after) = line(keyframes.iter().find(|keyframe| keyframe.time > time)) {
            sketch.line(after, 1.0, theme::mix(WELL, theme::DIM, 0.5));
        }
    }

    fn handles(&self, map: Map, pointer: Option<Point>, color: theme::Ink, sketch: &mut Sketch) {
        let selected = self.editor.selected;
        if let (Some(Gesture::Selecting(_)), Some(octaves)) = (&self.editor.gesture, selected) {
            let [left, right] = octaves.map(|octave| map.x(octave));
            sketch
                .block(rect(left, map.area.y, right - left, map.area.height), theme::TEXT.scale_alpha(0.08));
        } else if let Some(frame) = self.frame(map) {
            sketch.outline(frame, 2.0, theme::DIM);
            let (centre, [right, foot]) = (frame.center(), [frame.x + frame.width, frame.y + frame.height]);
            for [x, y] in [[frame.x, centre.y], [right, centre.y], [centre.x, frame.y], [centre.x, foot]] {
                sketch.block(rect(x - 3.0, y - 3.0, 6.0, 6.0), theme::TEXT);
            }
        }
        let pointed_at =
            pointer.filter(|_| self.editor.tool == Tool::Points).and_then(|at| self.point_at(map, at));
        let mut last = Point::ORIGIN;
        for (index, &place) in self.shown.places().iter().enumerate().filter(|(_, place)| map.shows(place.0))
        {
            // Handles that would overlap appear as the pointer reaches them.
            let at = map.point(place);
            if pointed_at == Some(index) || (at.x - last.x).abs() > 2.0 && at.distance(last) > 9.0 {
                let is_selected = selected.is_some_and(|octaves| piece::is_within(place.0, octaves));
                sketch.handle(at, is_selected || pointed_at == Some(index), color);
                last = at;
            }
        }
    }

    fn read_out(
        &self,
        map: Map,
        pointer: Option<Point>,
        bar: Option<&Partial>,
        keyed: Option<(usize, Place)>,
        sketch: &mut Sketch,
    ) {
        let mut line = rect(map.area.x + theme::GAP, 3.0, map.area.width - theme::GAP, 14.0);
        let (figures, color) = match (bar, pointer.map(|at| self.place(map, at))) {
            _ if keyed.is_some() => {
                (keyed.map(|(index, place)| self.words(index, place)).unwrap_or_default(), theme::TEXT)
            }
            (Some(bar), _) => {
                let edit = keyframes::partial_edit(&self.scene.patch.spectrum, bar.number);
                let change = format!("gain {:+.1} dB, detune {:+.1} ct", edit.gain, edit.detune);
                (format!("Partial {}  ·  {}  ·  {change}", bar.number, pitch(bar.hz)), theme::TEXT)
            }
            (_, Some((octave, value))) => {
                let value = self.reading(value);
                let octave = self.editor.snap.nearest(octave, moment::resting_hz(&self.scene));
                (format!("{}  ·  {value}", pitch(octave.exp2())), theme::TEXT)
            }
            _ => (self.subject(), theme::DIM),
        };
        line.width -= sketch.caption(&figures, line, Align::Right, color) + theme::PAD;
        let (advice, color) = match self.sheet {
            _ if bar.is_some() => ("", theme::DIM),
            _ if self.editor.pin.is_some() => ("Notes stand here until you let go", theme::PLAYER),
            _ if keyed.is_some() => ("The arrows choose and move it; Shift moves it sideways", theme::DIM),
            _ if self.editor.shows_hint => (HINT, ADDITIVE),
            _ if self.editor.is_pad => ("Draw here to reshape the whole sound", theme::DIM),
            Sheet::Layer(_) if self.scene.is_off(Param::ADDITIVE_LEVEL) => {
                ("The additive source is off: draw to turn it on", theme::DIM)
            }
            _ => (self.editor.tool.description().2, theme::DIM),
        };
        sketch.caption(advice, line, Align::Left, color);
    }

    /// What the curve is.
    fn subject(&self) -> String {
        let (spectrum, time) = (&self.scene.patch.spectrum, self.editor.time(&self.scene));
        let count = spectrum.keyframes.len();
        match (self.sheet, self.editor.scope(spectrum)) {
            (Sheet::Contour, _) => "Contour: a filter on the whole sound".into(),
            (_, Scope::Keyframe(index)) => format!("Keyframe {} of {count}, at {time} s", index + 1),
            (sheet, _) if count > 1 => format!("{} at {time:.1} s", sheet.label()),
            (sheet, _) => sheet.label().into(),
        }
    }
}

/// The band that a tool reaches over.
fn reach(map: Map, at: Point, tool: Tool, sketch: &mut Sketch) {
    let (reach, strength) = match tool {
        Tool::Smooth => (stroke::SMOOTH_REACH, 0.07),
        Tool::Erase => (stroke::ERASE_REACH, 0.07),
        _ => (0.5, 0.16),
    };
    let [left, right] = [-reach, reach].map(|side| (at.x + side).clamp(map.area.x, map.right()));
    sketch.block(rect(left, map.area.y, right - left, map.area.height), theme::TEXT.scale_alpha(strength));
}

/// A line from one side of the view to the other.
fn graph(map: Map, line: &Polyline) -> Vec<Point> {
    let ends = map.view.octaves.map(|octave| (octave, line.at(octave)));
    let inner = line.places().iter().copied().filter(|place| map.shows(place.0));
    let places: Vec<_> = std::iter::once(ends[0]).chain(inner).chain([ends[1]]).collect();
    let mut graph = vec![map.point(ends[0])];
    for pair in places.windows(2) {
        // A line that leaves the view keeps its slope up to the edge.
        let [(from, a), (to, b)] = [pair[0], pair[1]];
        let mut shares = map.view.values.map(|edge| (edge - a) / (b - a));
        shares.sort_by(f32::total_cmp);
        let crossings = shares.into_iter().filter(|share| (0.0..1.0).contains(share));
        graph.extend(
            crossings.chain([1.0]).map(|share| map.point((from + (to - from) * share, a + (b - a) * share))),
        );
    }
    graph
}
