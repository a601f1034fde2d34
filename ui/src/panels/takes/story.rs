//! The curve as it was at the playhead, so that a take's strokes are seen being drawn.

use std::iter::Peekable;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use iced::Point;
use syncline_engine::{Layer, Param, Patch, SpectralEnvelope, note_to_hz};
use syncline_files::{Cue, Curve, Script, Touch};

use super::Message;
use crate::about::About;
use crate::edit::Control;
use crate::job::Job;
use crate::paint::{Align, Look, Painter, Sketch, rect, trace};
use crate::theme::{self, GAP};

/// The seconds for which the pencil and a knob stay in view after they have moved.
const AFTERGLOW: [f64; 2] = [0.4, 1.5];
const HZ: [f32; 2] = [20.0, 20_000.0];

/// One instant of a take.
#[derive(Clone, Debug)]
pub(crate) struct Moment {
    take: PathBuf,
    sound: String,
    curve: Curve,
    envelope: SpectralEnvelope,
    /// The frequencies that are being drawn over.
    pencil: Option<[f32; 2]>,
    /// In dB an octave, from middle C.
    tilt: f32,
    /// Its name and its value.
    knob: Option<String>,
}

/// A script, read up to some time.
struct Cursor {
    cues: Peekable<Script>,
    seconds: f64,
    patch: Patch,
    /// The last of each since the last load, with its time, and for the pencil its part.
    pencil: Option<(f64, usize, Curve, [f32; 2])>,
    knob: Option<(f64, Param, f32)>,
}

impl Cursor {
    fn open(take: &Path) -> Option<Self> {
        let script = Script::open(take).ok()?;
        let patch = (*script.patch).clone();
        Some(Self { cues: script.peekable(), seconds: 0.0, patch, pencil: None, knob: None })
    }

    fn go_on(&mut self, seconds: f64) {
        self.seconds = seconds;
        while let Some((time, cue)) = self.cues.next_if(|(time, _)| *time <= seconds) {
            let Cue::Changes { changes, .. } = cue else { continue };
            // A stroke is carried to many keyframes at once, and the first stands for them.
            for change in changes.iter().rev() {
                match change.touch() {
                    Some(Touch::Knob(param, plain)) => self.knob = Some((time, param, plain)),
                    Some(Touch::Pencil(curve, hz)) => {
                        self.pencil = Some((time, change.part.unwrap_or(0), curve, hz))
                    }
                    Some(Touch::Load) => (self.pencil, self.knob) = (None, None),
                    None => {}
                }
            }
            changes.iter().for_each(|change| _ = change.make(&mut self.patch));
        }
    }

    fn moment(&self, take: PathBuf) -> Moment {
        let sound = self.patch.sound(self.pencil.map_or(0, |(_, part, ..)| part));
        let usual = if sound.has_partials() { Curve::Keyframe(0, Layer::Amplitude) } else { Curve::Contour };
        let curve = self.pencil.map_or(usual, |(_, _, curve, _)| curve);
        Moment {
            take,
            sound: sound.name.clone(),
            curve,
            envelope: curve.of(sound).cloned().unwrap_or_default(),
            pencil: self.pencil.filter(|(time, ..)| self.seconds - time < AFTERGLOW[0]).map(|(.., hz)| hz),
            knob: self.knob.filter(|(time, ..)| self.seconds - time < AFTERGLOW[1]).map(
                |(_, param, plain)| {
                    let named = Param::MACROS
                        .iter()
                        .zip(&sound.macro_names)
                        .find(|(knob, name)| **knob == param && !name.is_empty());
                    format!(
                        "{}: {}",
                        named.map_or(Control::title(param), |(_, name)| name.clone()),
                        param.format(plain)
                    )
                },
            ),
            tilt: if matches!(curve, Curve::Keyframe(_, Layer::Amplitude)) {
                sound.values[Param::ADDITIVE_TILT]
            } else {
                0.0
            },
        }
    }
}

/// What is shown of one take. Its script is read on another thread, for one moment at a time.
#[derive(Default)]
pub(super) struct Story {
    cursor: Arc<Mutex<Option<Cursor>>>,
    /// The second that was last asked for, and whether the answer is yet to come.
    asked: Option<(f64, bool)>,
    moment: Option<Moment>,
}

impl Story {
    /// The finding of the moment at `seconds`, if that is due.
    pub(super) fn reading(&mut self, take: &Path, seconds: f64) -> Option<Job<Message>> {
        if self.asked.is_some_and(|(asked, is_reading)| is_reading || asked == seconds) {
            return None;
        }
        self.asked = Some((seconds, true));
        let (cursor, take) = (self.cursor.clone(), take.to_owned());
        Some(Job::new(move |send| {
            let mut cursor = cursor.lock().unwrap_or_else(PoisonError::into_inner);
            *cursor =
                cursor.take().filter(|cursor| cursor.seconds <= seconds).or_else(|| Cursor::open(&take));
            // A take with no script never answers, and so is not asked again.
            if let Some(cursor) = &mut *cursor {
                cursor.go_on(seconds);
                send(Message::Moment(cursor.moment(take).into()));
            }
        }))
    }

    pub(super) fn take_in(&mut self, take: &Path, moment: Moment) {
        if moment.take == take {
            (self.asked, self.moment) = (self.asked.map(|(seconds, _)| (seconds, false)), Some(moment));
        }
    }
}

impl Moment {
    fn title(&self) -> String {
        match self.curve {
            Curve::Contour => format!("{}: contour", self.sound),
            Curve::Keyframe(0, layer) => format!("{}: {layer}", self.sound),
            Curve::Keyframe(place, layer) => format!("{}: {layer} of keyframe {}", self.sound, place + 1),
        }
    }

    fn doing(&self) -> Option<String> {
        self.pencil.map(|[_, hz]| format!("Drawing at {hz:.0} Hz")).or(self.knob.clone())
    }

    /// The value at the top of the plot, that at its foot, and that of an envelope with no points.
    fn scale(&self) -> [f32; 3] {
        match self.curve {
            Curve::Contour => [*Patch::CONTOUR_DB.end(), *Patch::CONTOUR_DB.start(), 0.0],
            Curve::Keyframe(_, Layer::Amplitude | Layer::Noise) => [12.0, -90.0, Layer::SILENCE],
            Curve::Keyframe(..) => {
                let reach =
                    self.envelope.points().iter().fold(1.0, |most, point| point.value.abs().max(most));
                [1.1 * reach, -1.1 * reach, 0.0]
            }
        }
    }
}

impl Painter<Message> for &Story {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        sketch.well();
        let size = sketch.size;
        let (mut top, area) = (
            rect(2.0 * GAP, 2.0, size.width - 4.0 * GAP, 16.0),
            rect(GAP, 20.0, size.width - 2.0 * GAP, size.height - 20.0 - GAP),
        );
        let Some(moment) = &self.moment else {
            sketch.caption(
                "What was drawn and turned shows here, for a take that has a script",
                top,
                Align::Left,
                theme::DIM,
            );
            return;
        };
        let ([highest, lowest, rest], octaves) = (moment.scale(), (HZ[1] / HZ[0]).log2());
        let x = |hz: f32| area.x + area.width * ((hz / HZ[0]).log2() / octaves).clamp(0.0, 1.0);
        let y = |x: f32| {
            let hz = HZ[0] * (octaves * (x - area.x) / area.width).exp2();
            let value = moment
                .envelope
                .value_at(hz)
                .map_or(rest, |value| value + moment.tilt * (hz / note_to_hz(60.0) as f32).log2());
            area.y + area.height * ((highest - value) / (highest - lowest)).clamp(0.0, 1.0)
        };
        for (hz, label) in [(100.0, "100 Hz"), (1000.0, "1 kHz"), (10_000.0, "10 kHz")] {
            sketch.block(rect(x(hz).round(), area.y, 1.0, area.height), theme::GRID);
            sketch.caption(label, rect(x(hz) + GAP, area.y, 48.0, 14.0), Align::Left, theme::DIM);
        }
        let ink = if moment.curve == Curve::Contour { theme::NEUTRAL } else { theme::ADDITIVE };
        sketch.curve(trace(area, 2.0, y), area.y + area.height, ink);
        if let Some([from, to]) = moment.pencil {
            let middle = (x(from) + x(to)) / 2.0;
            sketch.handle(Point::new(middle, y(middle)), true, theme::PLAYER);
        }
        let doing = moment.doing().unwrap_or_default();
        top.width -= sketch.caption(&doing, top, Align::Right, theme::PLAYER) + GAP;
        sketch.caption(&moment.title(), top, Align::Left, theme::TEXT);
    }

    fn about(&self, (): &()) -> About {
        let words = self.moment.iter().flat_map(|moment| [Some(moment.title()), moment.doing()]).flatten();
        About::reading(Vec::from_iter(words).join(". "))
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        Some([
            "The curve at the playhead".into(),
            "The take's own. Your present sound stays as it is.".into(),
        ])
    }
}
