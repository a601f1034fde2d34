//! The part of an envelope that is in view, and where it lies on screen.

use iced::{Point, Rectangle, Vector};
use syncline_engine::{Layer, Spectrum, note_name};

use crate::edit::drawing::stroke::Grain;
use crate::edit::drawing::{AUDIBLE, FLOOR, Place, Sheet};
use crate::edit::keyframes;

/// The least and the greatest of each axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    pub(super) octaves: [f32; 2],
    pub(super) values: [f32; 2],
}

impl View {
    /// The levels in view until the player zooms, in dB.
    pub(super) const LEVELS: [f32; 2] = [FLOOR, 12.0];

    /// One for each sheet.
    pub(super) fn all(spectrum: &Spectrum) -> [Self; Sheet::ALL.len()] {
        Sheet::ALL.map(|sheet| Self::fitting(spectrum, sheet))
    }

    /// All that can be heard, and enough of the values for every keyframe.
    fn fitting(spectrum: &Spectrum, sheet: Sheet) -> Self {
        let Sheet::Layer(layer) = sheet else {
            return Self { octaves: AUDIBLE, values: sheet.range().into_inner().into() };
        };
        let values =
            spectrum.keyframes.iter().flat_map(|keyframe| keyframe[layer].points()).map(|point| point.value);
        let (least, most) = layer.range().into_inner();
        let values = match layer {
            Layer::Amplitude | Layer::Noise => {
                [Self::LEVELS[0], values.fold(Self::LEVELS[1], f32::max).min(most)]
            }
            Layer::Deviation | Layer::Phase => {
                let usual = if layer == Layer::Phase { 1.1 } else { 110.0 };
                let reach = values.fold(usual, |reach, value| f32::max(reach, 1.1 * value.abs()));
                [(-reach).max(least), reach.min(most)]
            }
        };
        Self { octaves: AUDIBLE, values }
    }

    /// Magnifies each axis by its factor, keeping `about` where it is, and then moves by `shift`.
    pub(super) fn moved(self, sheet: Sheet, about: Place, factors: [f32; 2], shift: Place) -> Self {
        let axis = |range, limits: [f32; 2], about, factor, shift| {
            moved(range, limits, (limits[1] - limits[0]) / 400.0, about, factor, shift)
        };
        let octaves = axis(self.octaves, AUDIBLE, about.0, factors[0], shift.0);
        Self {
            octaves,
            values: axis(self.values, sheet.range().into_inner().into(), about.1, factors[1], shift.1),
        }
    }

    pub(super) fn centre(self) -> Place {
        (self.octaves[0].midpoint(self.octaves[1]), self.values[0].midpoint(self.values[1]))
    }
}

/// A range magnified by `factor` about one value and then shifted, but kept within limits and no narrower
/// than `least_span`.
fn moved(
    range: [f32; 2],
    [least, most]: [f32; 2],
    least_span: f32,
    about: f32,
    factor: f32,
    shift: f32,
) -> [f32; 2] {
    let [low, high] = range;
    let span = ((high - low) / factor).clamp(least_span, most - least);
    let low = (about + (low - about) * span / (high - low) + shift).min(most - span).max(least);
    [low, low + span]
}

/// The seconds of the keyframes that are in view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Times(pub(super) [f32; 2]);

impl Times {
    /// The pixels to the left of the first, which the spectrogram's scale takes, and to the right of the last.
    const MARGINS: [f32; 2] = [34.0, 10.0];

    pub(super) fn fitting(spectrum: &Spectrum) -> Self {
        Self([0.0, 2.0]).reaching(
            spectrum.sounds().map(keyframes::end).fold(0.0, f32::max).max(spectrum.release.unwrap_or(0.0)),
        )
    }

    /// Widened, if need be, to show `time` and a little more.
    pub(super) fn reaching(self, time: f32) -> Self {
        if time < self.0[1] { self } else { Self([self.0[0], (1.08 * time).min(Spectrum::MAX_TIME)]) }
    }

    pub(super) fn moved(self, about: f32, factor: f32, shift: f32) -> Self {
        Self(moved(self.0, [0.0, Spectrum::MAX_TIME], 0.05, about, factor, shift))
    }

    /// Laid across a widget.
    pub(super) fn across(self, width: f32) -> TimeMap {
        let [left, right] = Self::MARGINS;
        TimeMap { times: self.0, left, width: (width - left - right).max(1.0) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct TimeMap {
    pub(super) times: [f32; 2],
    pub(super) left: f32,
    pub(super) width: f32,
}

impl TimeMap {
    /// The seconds of one pixel.
    pub(super) fn grain(self) -> f32 {
        (self.times[1] - self.times[0]) / self.width
    }

    pub(super) fn shows(self, time: f32) -> bool {
        keyframes::is_within(time, self.times)
    }

    /// Kept in view.
    pub(super) fn x(self, time: f32) -> f32 {
        self.left + ((time - self.times[0]) / self.grain()).clamp(0.0, self.width)
    }

    /// The nearest time in view.
    pub(super) fn time(self, x: f32) -> f32 {
        keyframes::tidy(self.times[0] + (x - self.left).clamp(0.0, self.width) * self.grain())
    }
}

/// A view laid over an area of the screen.
#[derive(Clone, Copy)]
pub(super) struct Map {
    pub(super) view: View,
    pub(super) area: Rectangle,
}

impl Map {
    pub(super) fn grain(self) -> Grain {
        let View { octaves, values } = self.view;
        Grain {
            octaves: (octaves[1] - octaves[0]) / self.area.width,
            value: (values[1] - values[0]) / self.area.height,
        }
    }

    pub(super) fn floor(self) -> f32 {
        self.area.y + self.area.height
    }

    pub(super) fn right(self) -> f32 {
        self.area.x + self.area.width
    }

    pub(super) fn x(self, octave: f32) -> f32 {
        self.area.x + (octave - self.view.octaves[0]) / self.grain().octaves
    }

    /// Kept within the area.
    pub(super) fn y(self, value: f32) -> f32 {
        (self.floor() - (value - self.view.values[0]) / self.grain().value).max(self.area.y).min(self.floor())
    }

    pub(super) fn point(self, (octave, value): Place) -> Point {
        Point::new(self.x(octave), self.y(value))
    }

    pub(super) fn shows(self, octave: f32) -> bool {
        (self.view.octaves[0]..=self.view.octaves[1]).contains(&octave)
    }

    pub(super) fn octave(self, x: f32) -> f32 {
        self.view.octaves[0] + (x - self.area.x).clamp(0.0, self.area.width) * self.grain().octaves
    }

    /// The nearest place in view.
    pub(super) fn place(self, at: Point) -> Place {
        (
            self.octave(at.x),
            self.view.values[0] + (self.floor() - at.y).clamp(0.0, self.area.height) * self.grain().value,
        )
    }

    pub(super) fn distance(self, by: Vector) -> Place {
        (by.x * self.grain().octaves, -by.y * self.grain().value)
    }
}

/// The name of the equal-tempered note nearest to `hz`, and how many cents above it `hz` lies.
pub(crate) fn nearest_note(hz: f32) -> (String, f32) {
    let note = 69.0 + 12.0 * (hz / 440.0).log2();
    (note_name(note.round() as u8), (note - note.round()) * 100.0)
}

/// A frequency in Hz and as a note.
pub(super) fn pitch(hz: f32) -> String {
    let (note, cents) = nearest_note(hz);
    format!("{hz:.*} Hz  ·  {note} {cents:+.0} ct", usize::from(hz < 1000.0))
}

/// The frequencies to rule between two octaves, and whether each is one to name. Where the view is narrow,
/// there are `most` of them.
pub(super) fn ticks(octaves: [f32; 2], most: f32) -> Vec<(f32, bool)> {
    let [low, high] = octaves.map(f32::exp2);
    let mut ticks: Vec<_> = if high / low > 4.0 {
        let all = (1..=4)
            .flat_map(|power| (1..10u8).map(move |digit| (f32::from(digit) * 10f32.powi(power), digit)));
        all.map(|(hz, digit)| (hz, high / low < 20.0 || matches!(digit, 1 | 2 | 5))).collect()
    } else {
        let step = round_step(high - low, most);
        ((low / step) as u32..=(high / step) as u32)
            .map(|count| ((count as f32 * step * 10.0).round() / 10.0, true))
            .collect()
    };
    ticks.retain(|&(hz, _)| (low - 0.01..=high + 0.5).contains(&hz));
    ticks
}

/// A round step, of which `span` holds at most `count`.
pub(super) fn round_step(span: f32, count: f32) -> f32 {
    let least = span / count.max(1.0);
    let decade = 10f32.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .map(|digit| digit * decade)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paint::rect;

    #[test]
    fn zooming_keeps_the_place_under_the_pointer() {
        let before = Map {
            view: View::fitting(&Spectrum::default(), Sheet::AMPLITUDE),
            area: rect(30.0, 20.0, 800.0, 300.0),
        };
        let at = Point::new(500.0, 120.0);
        let after = Map {
            view: before.view.moved(Sheet::AMPLITUDE, before.place(at), [4.0, 2.0], (0.0, 0.0)),
            ..before
        };
        assert!(after.point(before.place(at)).distance(at) < 0.01);
        assert!((before.grain().octaves / after.grain().octaves - 4.0).abs() < 1e-3);
    }

    #[test]
    fn panning_stops_at_the_ends_of_hearing() {
        let view = View::fitting(&Spectrum::default(), Sheet::AMPLITUDE);
        let view = view.moved(Sheet::AMPLITUDE, view.centre(), [2.0, 1.0], (99.0, 0.0));
        assert!((view.octaves[1].exp2() - 20_000.0).abs() < 1.0);
    }
}
