//! The pencil, the line, the eraser and the smoothing brush.

use super::{Place, Polyline};

/// The size of one pixel where the stroke is drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grain {
    pub(crate) octaves: f32,
    pub(crate) value: f32,
}

/// The reach of the smoothing brush and of the eraser, in pixels to each side.
pub(crate) const SMOOTH_REACH: f32 = 32.0;
pub(crate) const ERASE_REACH: f32 = 8.0;
/// Pixels over which a stroke's ends join the old curve.
const JOIN: f32 = 1.5;

/// One stroke of the pencil, the line or the eraser, laid over the curve as it was at the start.
pub(crate) struct Stroke {
    under: Polyline,
    grain: Grain,
    first: Place,
    last: Place,
    /// By rising octave.
    drawn: Vec<Place>,
}

impl Stroke {
    pub(crate) fn new(under: &Polyline, at: Place, grain: Grain) -> Self {
        Self { under: under.clone(), grain, first: at, last: at, drawn: vec![at] }
    }

    /// Joins `to` to the last place with a straight line, so that however fast the hand, no gap is left.
    pub(crate) fn pencil(&mut self, to: Place) {
        let from = std::mem::replace(&mut self.last, to);
        let passed = from.0.min(to.0)..=from.0.max(to.0);
        self.drawn.retain(|place| place.0 != to.0 && (*place == from || !passed.contains(&place.0)));
        self.drawn.insert(self.drawn.partition_point(|place| place.0 < to.0), to);
    }

    /// Makes the stroke one line from its first place.
    pub(crate) fn line(&mut self, to: Place) {
        (self.drawn, self.last) = (vec![self.first], self.first);
        self.pencil(to);
    }

    /// Puts all that the eraser has passed over at `rest`.
    pub(crate) fn erase(&mut self, octave: f32, rest: f32) {
        let reach = ERASE_REACH * self.grain.octaves;
        let (low, high) =
            (self.drawn[0].0.min(octave - reach), self.drawn[self.drawn.len() - 1].0.max(octave + reach));
        self.drawn = vec![(low, rest), (high, rest)];
    }

    pub(crate) fn result(&self) -> Polyline {
        splice(&self.under, &self.drawn, self.grain)
    }
}

/// The curve with `drawn`, which is not empty, in place of what lay under it.
fn splice(under: &Polyline, drawn: &[Place], grain: Grain) -> Polyline {
    let join = |octave: f32| (octave, under.at(octave));
    let (first, last) = (drawn[0], drawn[drawn.len() - 1]);
    let (low, high) = (join(first.0 - JOIN * grain.octaves), join(last.0 + JOIN * grain.octaves));
    let simple = Polyline::new(drawn.iter().copied()).simplified(0.3 * grain.value);
    let inner = simple.places().iter().copied().filter(|place| place.0 > first.0 && place.0 < last.0);
    let mut piece: Vec<_> = [low, first].into_iter().chain(inner).chain([last, high]).collect();
    piece.dedup();
    under.with(&piece)
}

/// Rubs the curve from one octave to another, with a pass for every quarter of the brush's reach, so that a
/// fast hand skips nothing.
pub(crate) fn rub(line: &Polyline, from: f32, to: f32, grain: Grain) -> Polyline {
    let passes = ((to - from).abs() / grain.octaves / SMOOTH_REACH * 4.0).ceil().max(1.0);
    let octaves = (1..=passes as u16).map(|pass| from + (to - from) * f32::from(pass) / passes);
    octaves.fold(line.clone(), |line, octave| smooth(&line, octave, grain))
}

/// One pass of the smoothing brush, strongest at `octave` and fading to nothing at its edges.
fn smooth(line: &Polyline, octave: f32, grain: Grain) -> Polyline {
    const STEPS: i32 = 16;
    const KERNEL: [f32; 7] = [1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0];
    let at = |step: i32| octave + step as f32 / STEPS as f32 * SMOOTH_REACH * grain.octaves;
    let value = |step: i32| line.at(at(step));
    let brushed = (-STEPS..=STEPS).map(|step| {
        let mean = KERNEL.iter().zip(-3..).map(|(weight, by)| weight / 64.0 * value(step + by)).sum::<f32>();
        let strength = 1.0 - (step as f32 / STEPS as f32).powi(2);
        (at(step), value(step) + (mean - value(step)) * strength)
    });
    splice(line, &brushed.collect::<Vec<_>>(), Grain { value: grain.value / 4.0, ..grain })
}

#[cfg(test)]
mod tests {
    use super::*;

    const GRAIN: Grain = Grain { octaves: 0.01, value: 0.3 };

    /// Swings between −10 and −30 dB every two pixels, from octave 6 to octave 14.
    fn jagged() -> Polyline {
        Polyline::new((0..=400).map(|step| (6.0 + step as f32 * 0.02, [-10.0, -30.0][step % 2])))
    }

    #[test]
    fn a_fast_stroke_leaves_no_gap_and_touches_nothing_beyond_its_ends() {
        let under = jagged();
        let mut stroke = Stroke::new(&under, (12.0, -60.0), GRAIN);
        stroke.pencil((8.0, 0.0));
        let result = stroke.result();
        for octave in (600..1400).map(|step| step as f32 / 100.0) {
            match octave {
                8.005..11.995 => {
                    assert!((result.at(octave) + 15.0 * (octave - 8.0)).abs() < 0.01, "{octave}")
                }
                ..7.97 | 12.03.. => assert_eq!(result.at(octave), under.at(octave)),
                _ => {}
            }
        }
    }

    #[test]
    fn a_pencil_that_turns_back_draws_over_its_own_line() {
        let mut stroke = Stroke::new(&jagged(), (8.0, 0.0), GRAIN);
        [(9.0, 0.0), (9.01, 0.0), (11.0, 0.0), (11.0, -40.0), (9.005, -40.0)]
            .into_iter()
            .for_each(|to| stroke.pencil(to));
        assert_eq!([8.5, 10.0].map(|octave| stroke.result().at(octave)), [0.0, -40.0]);
    }

    #[test]
    fn a_line_that_shrinks_uncovers_the_old_curve() {
        let mut stroke = Stroke::new(&Polyline::flat(-20.0), (8.0, 0.0), GRAIN);
        stroke.line((13.0, 0.0));
        stroke.line((9.0, 0.0));
        assert_eq!([8.5, 12.0].map(|octave| stroke.result().at(octave)), [0.0, -20.0]);
    }

    #[test]
    fn the_eraser_silences_what_it_passes() {
        let mut stroke = Stroke::new(&Polyline::flat(-20.0), (9.0, 0.0), GRAIN);
        [10.0, 8.0].into_iter().for_each(|octave| stroke.erase(octave, -120.0));
        let levels = [7.5, 8.0, 9.0, 10.0, 10.5].map(|octave| stroke.result().at(octave));
        assert_eq!(levels, [-20.0, -120.0, -120.0, -120.0, -20.0]);
    }

    #[test]
    fn smoothing_flattens_ripple_to_its_mean_under_the_brush_only() {
        let result = smooth(&jagged(), 10.0, GRAIN);
        assert!([9.98, 10.0, 10.02].iter().all(|&octave| (result.at(octave) + 20.0).abs() < 0.5));
        assert!((result.at(12.0) + 10.0).abs() < 0.1);
    }
}
