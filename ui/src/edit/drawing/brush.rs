//! Painting over time and frequency with a soft, round brush.
//!
//! A stroke keeps a mask for each keyframe that it has touched, so one pass does the same however slow the
//! hand. It adds keyframes where they lie too far apart to hold it.

use std::collections::BTreeMap;
use std::f32::consts::FRAC_2_PI;

use syncline_engine::{Keyframe, Layer, Spectrum};

use super::{Drawing, Polyline, Sheet};
use crate::edit::keyframes;

/// Corners of a mask from the brush's middle to its edge.
const DETAIL: f32 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Brush {
    Raise,
    Lower,
    Erase,
    Blur,
}

impl Brush {
    pub(crate) const ALL: [Self; 4] = [Self::Raise, Self::Lower, Self::Erase, Self::Blur];

    /// What becomes of a value under so much `cover`, from 0 to 1. `around` is what it is to be blurred into,
    /// or raised above.
    fn paint(self, sheet: Sheet, [old, cover, around]: [f32; 3]) -> f32 {
        let pass = match sheet {
            Sheet::Layer(Layer::Deviation) => 100.0,
            Sheet::Layer(Layer::Phase) => 0.5,
            _ => 18.0,
        };
        sheet.clamp(match self {
            _ if cover == 0.0 => old,
            Self::Raise if sheet.is_level() => {
                // One pass is heard even over silence, and no number of them is deafening.
                let (ink, most) = if sheet == Sheet::NOISE { (-26.0, -12.0) } else { (-18.0, -3.0) };
                let ink = (around + pass).max(ink);
                (old + pass * cover).max(ink - 60.0 * (1.0 - cover)).min(old.max(most))
            }
            Self::Raise => old + pass * cover,
            Self::Lower => old - pass * cover,
            Self::Erase => {
                let gone = if sheet == Sheet::Contour { *sheet.range().start() } else { sheet.rest() };
                old + (gone - old) * (1.5 * cover).min(1.0)
            }
            Self::Blur => old + (around - old) * cover,
        })
    }
}

/// An envelope that the brush has touched.
struct Column {
    under: Polyline,
    /// The cover at each step of frequency.
    mask: BTreeMap<i32, f32>,
}

/// One stroke of the brush. Its places are a time and an octave of the keyframes.
pub(crate) struct Painting {
    brush: Brush,
    sheet: Sheet,
    /// From the brush's middle to its edge.
    reach: [f32; 2],
    last: [f32; 2],
    under: Drawing,
    drawing: Drawing,
    /// The level of other sound, which raised partials have to stand out from.
    backdrop: Polyline,
    /// One for each keyframe. The contour has the first.
    columns: Vec<Option<Column>>,
    /// Whether it has wanted more keyframes than a patch may have.
    pub(crate) is_full: bool,
}

impl Painting {
    pub(crate) fn new(mut under: Drawing, brush: Brush, sheet: Sheet, at: [f32; 2], reach: [f32; 2]) -> Self {
        if under.spectrum.keyframes.is_empty() && sheet != Sheet::Contour {
            under.spectrum.keyframes.push(Keyframe::at(0.0));
        }
        let columns = (0..under.spectrum.keyframes.len().max(1)).map(|_| None).collect();
        let (drawing, backdrop) = (under.clone(), Polyline::flat(Layer::SILENCE));
        Self { brush, sheet, reach, last: at, drawing, under, backdrop, columns, is_full: false }
    }

    /// The same over oscillators at this `level`, whose fundamental is at `octave`. They are taken for a saw.
    pub(crate) fn over_oscillators(self, level: f32, octave: f32) -> Self {
        let first = 20.0 * (level * FRAC_2_PI).max(1e-6).log10();
        Self { backdrop: Polyline::new([(octave, first), (octave + 10.0, first - 60.2)]), ..self }
    }

    pub(crate) fn result(&self) -> Drawing {
        self.drawing.clone()
    }

    /// Goes on in a straight line.
    pub(crate) fn move_to(&mut self, to: [f32; 2]) {
        let from = std::mem::replace(&mut self.last, to);
        let Sheet::Layer(layer) = self.sheet else {
            let under = Polyline::of(&self.under.contour, self.sheet);
            self.columns[0].get_or_insert(Column { under, mask: BTreeMap::new() });
            self.drawing.contour = self.cover(0, 0.0, [[0.0, from[1]], [0.0, to[1]]]).envelope(self.sheet);
            return;
        };
        let times = [from[0].min(to[0]) - self.reach[0], from[0].max(to[0]) + self.reach[0]];
        self.make_room(times);
        for index in 0..self.columns.len() {
            let keyframe = &self.drawing.spectrum.keyframes[index];
            if keyframe.time > times[0] && keyframe.time < times[1] {
                self.columns[index].get_or_insert_with(|| Column {
                    under: Polyline::of(&keyframe[layer], self.sheet),
                    mask: BTreeMap::new(),
                });
                let line = self.cover(index, keyframe.time, [from, to]);
                self.drawing.spectrum.keyframes[index][layer] = line.envelope(self.sheet);
            }
        }
    }

    /// Adds keyframes over these times and just beyond. They lie a power of two milliseconds apart, so that
    /// strokes of any size share them.
    fn make_room(&mut self, [from, to]: [f32; 2]) {
        let step = (700.0 * self.reach[0]).log2().floor().max(1.0).exp2() / 1000.0;
        for count in (from / step).floor().max(0.0) as u32..=(to / step).ceil() as u32 {
            let (time, spectrum) = (keyframes::tidy(count as f32 * step), &mut self.drawing.spectrum);
            if spectrum.keyframes.iter().all(|keyframe| (keyframe.time - time).abs() > 0.3 * step) {
                self.is_full |= spectrum.keyframes.len() >= Spectrum::MAX_KEYFRAMES;
                if !self.is_full
                    && let Some(index) =
                        keyframes::insert(spectrum, keyframes::between(&self.under.spectrum, time), time)
                {
                    self.columns.insert(index, None);
                }
            }
        }
    }

    /// Adds a `path` to the mask of the column at `index` and `time`, and returns what the column becomes.
    fn cover(&mut self, index: usize, time: f32, path: [[f32; 2]; 2]) -> Polyline {
        let [a, b] = path.map(|[at, octave]| [(at - time) / self.reach[0], octave / self.reach[1]]);
        let mut column = self.columns[index].take().expect("the caller has made it");
        let steps = ((a[1].min(b[1]) - 1.0) * DETAIL).floor() as i32
            ..=((a[1].max(b[1]) + 1.0) * DETAIL).ceil() as i32;
        for step in steps {
            let cover = (1.0 - squared_distance([0.0, step as f32 / DETAIL], a, b)).max(0.0).powi(2);
            let covered = column.mask.entry(step).or_default();
            *covered = covered.max(cover);
        }
        let octave = |step: i32| step as f32 / DETAIL * self.reach[1];
        let mask = Polyline::new(column.mask.iter().map(|(&step, &cover)| (octave(step), cover)));
        let blurred = (self.brush == Brush::Blur).then(|| self.blurred(time, &mask));
        let around = blurred.as_ref().unwrap_or(&self.backdrop);
        let line = Polyline::combine([&column.under, &mask, around], |at| self.brush.paint(self.sheet, at));
        self.columns[index] = Some(column);
        line
    }

    /// The mean under the brush at each corner of `mask`. Levels are averaged as they are heard, not in dB,
    /// or the silence around a thin line would swallow it.
    fn blurred(&self, time: f32, mask: &Polyline) -> Polyline {
        const TAPS: [f32; 5] = [-0.8, -0.4, 0.0, 0.4, 0.8];
        const DB_PER_DOUBLING: f32 = 10.0;
        let lines = TAPS.map(|tap| match self.sheet {
            Sheet::Layer(layer) => Polyline::at_time(&self.under.spectrum, layer, time + tap * self.reach[0]),
            Sheet::Contour => Polyline::of(&self.under.contour, self.sheet),
        });
        Polyline::new(mask.places().iter().map(|&(octave, _)| {
            let values = lines.iter().flat_map(|line| TAPS.map(|tap| line.at(octave + tap * self.reach[1])));
            let count = TAPS.len().pow(2) as f32;
            let mean = match self.sheet.is_level() {
                true => {
                    (values.map(|db| (db / DB_PER_DOUBLING).exp2()).sum::<f32>() / count).log2()
                        * DB_PER_DOUBLING
                }
                false => values.sum::<f32>() / count,
            };
            (octave, mean)
        }))
    }
}

/// From `point` to the line between `a` and `b`.
fn squared_distance(point: [f32; 2], a: [f32; 2], b: [f32; 2]) -> f32 {
    let ([x, y], [along_x, along_y]) = ([point[0] - a[0], point[1] - a[1]], [b[0] - a[0], b[1] - a[1]]);
    let length = (along_x * along_x + along_y * along_y).max(f32::EPSILON);
    let share = ((x * along_x + y * along_y) / length).clamp(0.0, 1.0);
    (x - share * along_x).powi(2) + (y - share * along_y).powi(2)
}

#[cfg(test)]
mod tests {
    use syncline_engine::SpectralEnvelope;

    use super::*;

    const REACH: [f32; 2] = [0.06, 0.3];

    fn flat(db: f32) -> Drawing {
        let mut keyframe = Keyframe::at(0.0);
        keyframe[Layer::Amplitude] = SpectralEnvelope::new([(1000.0, db)]);
        Drawing { spectrum: Spectrum::new(vec![keyframe]), contour: SpectralEnvelope::default() }
    }

    fn paint(under: Drawing, brush: Brush, path: &[[f32; 2]]) -> Drawing {
        let mut painting = Painting::new(under, brush, Sheet::AMPLITUDE, path[0], REACH);
        path.iter().for_each(|&to| painting.move_to(to));
        painting.result()
    }

    fn level(drawing: &Drawing, time: f32, octave: f32) -> f32 {
        Polyline::at_time(&drawing.spectrum, Layer::Amplitude, time).at(octave)
    }

    #[test]
    fn a_slanting_line_over_silence_is_an_unbroken_glide_and_nothing_else() {
        let drawing = paint(flat(Layer::SILENCE), Brush::Raise, &[[0.5, 9.0], [1.5, 12.0]]);
        for time in (52..=148).map(|hundredths| hundredths as f32 / 100.0) {
            let octave = 9.0 + 3.0 * (time - 0.5);
            assert!(level(&drawing, time, octave) > -22.0, "at {time} s");
            assert_eq!([-0.6, 0.6].map(|off| level(&drawing, time, octave + off)), [Layer::SILENCE; 2]);
        }
        assert_eq!([level(&drawing, 0.35, 9.0), level(&drawing, 1.65, 12.0)], [Layer::SILENCE; 2]);
    }

    #[test]
    fn one_pass_lowers_as_much_however_the_hand_lingers() {
        let path = [[0.2, 10.0], [1.0, 10.0], [0.5, 10.0], [0.6, 10.0], [0.5, 10.0]];
        let drawing = paint(flat(-20.0), Brush::Lower, &path);
        assert!([0.3, 0.55].iter().all(|&time| (level(&drawing, time, 10.0) + 38.0).abs() < 0.1));
    }

    #[test]
    fn blurring_spreads_what_erasing_has_left() {
        let gap = paint(flat(-20.0), Brush::Erase, &[[0.0, 10.0], [1.0, 10.0]]);
        assert_eq!(level(&gap, 0.5, 10.0), Layer::SILENCE);
        let blurred = paint(gap, Brush::Blur, &[[0.3, 10.0], [0.7, 10.0]]);
        assert!((-70.0..-25.0).contains(&level(&blurred, 0.5, 10.0)));
        assert_eq!(level(&blurred, 0.1, 10.0), Layer::SILENCE);
    }

    #[test]
    fn a_stroke_too_long_for_the_time_line_says_so() {
        let mut painting = Painting::new(flat(-20.0), Brush::Lower, Sheet::AMPLITUDE, [0.0, 10.0], REACH);
        painting.move_to([60.0, 10.0]);
        assert!(painting.is_full && painting.result().spectrum.keyframes.len() == Spectrum::MAX_KEYFRAMES);
    }
}
