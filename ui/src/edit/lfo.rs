//! What the tools do to a drawn LFO beyond what they do to a wave, and the shapes to start from.

use syncline_engine::{Beats, Choice, DrawnLfo, Edit, LfoMode, LfoShape, Param, Patch, curves};

use super::wave::Lines;

impl Lines<3> for DrawnLfo {
    const MOST: usize = Self::MAX_POINTS;

    fn corners(&self) -> &[[f32; 3]] {
        self.points()
    }

    fn with(&self, points: &[[f32; 3]]) -> Option<Self> {
        self.with_points(points)
    }
}

/// The nearest point of its grid, whose values are twelfths: semitones, for a route of an octave.
pub(crate) fn snapped(lfo: &DrawnLfo, [position, value]: [f32; 2]) -> [f32; 2] {
    let steps = f32::from(lfo.grid());
    // Adding 0 turns −0 into 0.
    [(position * steps).round() / steps, (value * 12.0).round() / 12.0 + 0.0]
}

/// The step of the grid that a position lies in.
pub(crate) fn step_at(lfo: &DrawnLfo, position: f32) -> u8 {
    ((position * f32::from(lfo.grid())) as u8).min(lfo.grid() - 1)
}

/// With one step of the grid level at `value`, and the rest as it was.
pub(crate) fn stepped(lfo: &DrawnLfo, step: u8, value: f32) -> Option<DrawnLfo> {
    let [from, to] = [step, step + 1].map(|edge| f32::from(edge) / f32::from(lfo.grid()));
    let mut points = lfo.points().to_vec();
    for cut in [0.0, from, to, 1.0] {
        let next = points.partition_point(|point| point[0] <= cut);
        let before = points[(next + points.len() - 1) % points.len()];
        if before[0] != cut {
            // The line that leads to the end of the cycle is the one that is cut at its start.
            points.insert(next, [cut, lfo.value(cut).clamp(-1.0, 1.0), before[2]]);
        }
    }
    let start = points.partition_point(|point| point[0] < from) + usize::from(from > 0.0);
    let end = points.partition_point(|point| point[0] <= to) - usize::from(to < 1.0);
    points.splice(start..end, [[from, value, 0.0], [to, value, 0.0]]);
    // Of two at one place, the later has the curve that matters.
    points.reverse();
    points.dedup_by_key(|point| [point[0], point[1]]);
    points.reverse();
    lfo.with_points(&points)
}

/// With the line that leaves a point bent so that its middle is as near `value` as can be.
pub(crate) fn bent(lfo: &DrawnLfo, index: usize, value: f32) -> Option<DrawnLfo> {
    let mut points = lfo.points().to_vec();
    let (from, to) = (points.get(index)?[1], points.get(index + 1)?[1]);
    let miss = |curve: &f32| (from + (to - from) * curves::envelope(*curve, 0.5) - value).abs();
    points[index][2] =
        (-50..=50i8).map(|step| f32::from(step) / 50.0).min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
    lfo.with_points(&points)
}

/// Even steps at these values.
fn steps(values: impl ExactSizeIterator<Item = f32>) -> Vec<[f32; 3]> {
    let count = values.len() as f32;
    let step = |(step, value): (usize, f32)| [step, step + 1].map(|edge| [edge as f32 / count, value, 0.0]);
    values.enumerate().flat_map(step).collect()
}

/// Lines that follow a fixed shape.
fn tracing(shape: LfoShape) -> Vec<[f32; 3]> {
    let random = |cycle: u8| (curves::lfo(LfoShape::Steps, cycle.into()) * 100.0).round() / 100.0;
    match shape {
        LfoShape::Sine => {
            vec![[0.0, 0.0, 0.3], [0.25, 1.0, -0.3], [0.5, 0.0, 0.3], [0.75, -1.0, -0.3], [1.0, 0.0, 0.0]]
        }
        LfoShape::SawUp => vec![[0.0, -1.0, 0.0], [1.0, 1.0, 0.0]],
        LfoShape::SawDown => vec![[0.0, 1.0, 0.0], [1.0, -1.0, 0.0]],
        LfoShape::Square => steps([1.0, -1.0].into_iter()),
        LfoShape::Steps => steps((0..8).map(random)),
        LfoShape::Wander => (0..=8).map(|cycle| [f32::from(cycle) / 8.0, random(cycle % 8), 0.0]).collect(),
        _ => DrawnLfo::default().points().into(),
    }
}

/// The edits that make an LFO a drawn one. It begins as the shape that it had, unless it has been drawn before.
pub(crate) fn begin(patch: &Patch, lfo: usize) -> Vec<Edit> {
    let (shape, drawn) = (Param::LFOS[lfo].shape, &patch.lfos[lfo]);
    let traced =
        drawn.with_points(&tracing(patch.values.choice(shape))).filter(|_| *drawn == DrawnLfo::default());
    let traced = traced.map(|drawn| Edit::Lfo(lfo, drawn));
    traced.into_iter().chain([Edit::Set(shape, LfoShape::Drawn.index() as f32)]).collect()
}

/// A drawing to start from.
pub(crate) struct Ready {
    pub(crate) name: &'static str,
    pub(crate) help: &'static str,
    points: Vec<[f32; 3]>,
    grid: u8,
    /// The length of its cycle, if that matters.
    sync: Option<Beats>,
    /// Where a held note waits, if it plays once.
    hold: Option<f32>,
}

impl Ready {
    pub(crate) fn all() -> Vec<Self> {
        let wave = |name, help, points| Self { name, help, points, grid: 16, sync: None, hold: None };
        let bar =
            |name, help, grid, points| Self { grid, sync: Some(Beats::Whole), ..wave(name, help, points) };
        let once = |name, help, hold, points| Self { hold: Some(hold), ..bar(name, help, 16, points) };
        let twelfths = |values: &[i8]| steps(values.iter().map(|&value| f32::from(value) / 12.0));
        let falls = |starts: &[f32]| -> Vec<[f32; 3]> {
            starts.windows(2).flat_map(|ends| [[ends[0], 1.0, 0.6], [ends[1], 0.0, 0.0]]).collect()
        };
        vec![
            wave("Sine", "In four bent lines", tracing(LfoShape::Sine)),
            wave("Triangle", "In straight ones", tracing(LfoShape::Triangle)),
            wave("Flat", "A clean sheet", steps([0.0].into_iter())),
            bar(
                "Melody",
                "Eight steps: route it to the pitch by 12 st",
                8,
                twelfths(&[0, 12, 7, 3, 0, 10, 7, -2]),
            ),
            bar("Stairs", "Eight steps up", 8, steps((0..8u8).map(|step| f32::from(step) / 4.0 - 0.75))),
            bar("Gate", "Sixteenths: route it to the level", 16, {
                twelfths(&[0, -12, 0, 0, -12, 0, 0, -12, 0, -12, 0, -12, 0, 0, 0, -12])
            }),
            bar("Three, three, two", "Plucks, for the cutoff", 8, falls(&[0.0, 0.375, 0.75, 1.0])),
            Self {
                sync: Some(Beats::Quarter),
                ..wave(
                    "Pump",
                    "Ducks on each beat",
                    vec![[0.0, -1.0, 0.3], [0.625, 0.0, 0.0], [1.0, 0.0, 0.0]],
                )
            },
            once(
                "Bounce",
                "Once: ever quicker plucks",
                1.0,
                falls(&[0.0, 0.3125, 0.5625, 0.75, 0.875, 0.9375, 1.0]),
            ),
            once("Two peaks", "Once: it waits for the key to lift", 0.625, {
                let rise = [[0.0, 0.0, 0.4], [0.0625, 1.0, 0.5], [0.25, 0.25, -0.3], [0.5, 0.75, 0.3]];
                [&rise[..], &[[0.625, 0.5, 0.6], [1.0, 0.0, 0.0]]].concat()
            }),
        ]
    }

    /// The edits that give it to an LFO.
    pub(crate) fn edits(&self, patch: &Patch, lfo: usize) -> Vec<Edit> {
        let (params, choose) = (Param::LFOS[lfo], |param, index: usize| Edit::Set(param, index as f32));
        let drawn = DrawnLfo::default().with_grid(self.grid).with_points(&self.points);
        let mut edits = Vec::from_iter(drawn.map(|drawn| Edit::Lfo(lfo, drawn)));
        edits.extend(self.sync.map(|sync| choose(params.sync, sync.index())));
        match (self.hold, patch.values.choice(params.mode)) {
            (Some(hold), _) => {
                edits.extend([choose(params.mode, LfoMode::Once.index()), Edit::Set(params.hold, hold)])
            }
            (None, LfoMode::Once) => edits.push(choose(params.mode, LfoMode::Voice.index())),
            (None, _) => {}
        }
        edits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_changes_its_own_stretch_alone_and_all_32_fit() {
        let mut lfo =
            DrawnLfo::default().with_points(&[[0.3, 1.0, 0.0], [0.6, -1.0, 0.0]]).unwrap().with_grid(32);
        for step in (0..64).map(|turn: u32| (turn * 13 % 32) as u8) {
            let value = f32::from(step % 5) / 4.0;
            let after = stepped(&lfo, step, value).unwrap();
            for position in (0..200u8).map(|place| (f32::from(place) + 0.3) / 200.0) {
                let expected = if step_at(&lfo, position) == step { value } else { lfo.value(position) };
                assert!((after.value(position) - expected).abs() < 1e-5, "step {step} at {position}");
            }
            lfo = after;
        }
        assert_eq!(lfo.points().len(), 64);
    }

    #[test]
    fn a_tracing_follows_its_shape_and_every_ready_shape_is_valid() {
        for &shape in &LfoShape::ALL[..5] {
            let traced = DrawnLfo::default().with_points(&tracing(shape)).unwrap();
            for position in (0..100u8).map(|place| f32::from(place) / 100.0) {
                assert!(
                    (traced.value(position) - curves::lfo(shape, position)).abs() < 0.06,
                    "{shape} at {position}"
                );
            }
        }
        assert!(Ready::all().iter().all(|ready| DrawnLfo::default().with_points(&ready.points).is_some()));
    }
}
