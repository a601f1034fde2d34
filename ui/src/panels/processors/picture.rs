//! What a unit does, shown by running it alone on a saw's partials. One that is off is drawn as it would be once on.

use iced::{Point, Rectangle};
use syncline_engine::internal::{Portrait, Pose};
use syncline_engine::{Keyframe, Layer, Motion, Param, Partial, SpectralEnvelope, Spectrum, Values};

use crate::edit::units::Unit;
use crate::paint::{Sketch, rect};
use crate::scene::Scene;
use crate::theme::Ink;

/// The saw's fundamental.
const HZ: f32 = 200.0;
/// The levels at the picture's foot and top, in dB.
const LEVELS: [f32; 2] = [-42.0, 0.0];
/// A picture over time has so many points, over so many seconds.
const STEPS: u8 = 32;
const SECONDS: f32 = 2.0;

/// Places are shares of the picture's width and height, from the lower left.
enum Mark {
    /// Its top, and its width.
    Stem([f32; 2], f32),
    Line(Vec<[f32; 2]>),
}

/// It is made anew only when the unit's values have changed.
#[derive(Default)]
pub(super) struct Picture {
    of: Option<Values>,
    marks: Vec<Mark>,
}

impl Picture {
    pub(super) fn draw(
        &mut self,
        unit: &Unit,
        scene: &Scene<'_>,
        area: Rectangle,
        color: Ink,
        sketch: &mut Sketch,
    ) {
        let values = unit.alone(scene.patch, scene.sounding().unwrap_or(&scene.patch.values));
        if self.of.as_ref() != Some(&values) {
            (self.marks, self.of) = (marks(unit.name, values), Some(values));
        }
        let foot = area.y + area.height;
        let point =
            |[x, y]: [f32; 2]| Point::new(area.x + x * area.width, foot - y.clamp(0.0, 1.0) * area.height);
        for mark in &self.marks {
            match mark {
                &Mark::Stem(top, width) => {
                    let (top, half) = (point(top), (width * area.width / 2.0).min(8.0));
                    if half > 1.0 {
                        sketch.polygon(
                            vec![[top.x - half, foot].into(), top, [top.x + half, foot].into()],
                            color,
                        );
                    }
                    sketch.block(rect(top.x.round(), top.y.round(), 1.0, foot - top.y.round()), color);
                }
                Mark::Line(places) => sketch.line(places.iter().copied().map(point).collect(), 1.2, color),
            }
        }
    }
}

fn height(db: f32) -> f32 {
    (db - LEVELS[0]) / (LEVELS[1] - LEVELS[0])
}

/// With this gain at each of these times, and falling by `slope` dB an octave.
fn saw(slope: f32, gains: &[(f32, f32)]) -> Portrait {
    let keyframe = |&(time, db): &(f32, f32)| {
        let mut keyframe = Keyframe::at(time);
        keyframe[Layer::Amplitude] = SpectralEnvelope::new([(HZ, db), (64.0 * HZ, db - 6.0 * slope)]);
        keyframe
    };
    Portrait::new(&Spectrum::new(gains.iter().map(keyframe).collect()))
}

fn partials(portrait: &mut Portrait, values: &Values, hz: f32, seconds: f32) -> Vec<Partial> {
    let mut partials = Vec::new();
    portrait.partials(values, Pose::new(hz, seconds, seconds), &mut partials);
    partials
}

fn marks(name: &str, mut values: Values) -> Vec<Mark> {
    let count = match name {
        "Harmoniser" => 3.0,
        "Unison" => 1.0,
        "Walls" | "Comb" => 512.0,
        "Source" => values[Param::ADDITIVE_PARTIALS].min(16.0),
        _ => 16.0,
    };
    values.set(Param::ADDITIVE_PARTIALS, count);
    match name {
        "Motion" => vec![motion(&values)],
        "Morph" => vec![formant(values[Param::ADDITIVE_MORPH])],
        "Freeze" => vec![Mark::Line(vec![[0.0, 0.05], [0.15, 0.9], [0.3, 0.25], [0.42, 0.65], [1.0, 0.65]])],
        "Blur" => over_time(saw(0.0, &[(0.1, -42.0), (0.11, 0.0), (0.7, 0.0), (0.71, -60.0)]), &values, &[1]),
        "Shimmer" => over_time(saw(10.0, &[(0.0, -8.0)]), &values, &[1, 4]),
        "Damping" => over_time(saw(0.0, &[(0.0, -1.0)]), &values, &[2, 8, 16]),
        "Walls" => vec![response(&values, |share| 40.0 * 400f32.powf(share))],
        "Comb" => vec![response(&values, |share| 100.0 + 3200.0 * share)],
        "Harmoniser" => stems(&values, [0.0, 6.5]),
        "Unison" => stems(&values, [0.982, 1.018].map(|edge| 1.0 + (edge - 1.0) * detuning(&values))),
        "Pull" => stems(&values, [6.3, 14.7]),
        "Bandwidth" => stems(&values, [10.4, 13.6]),
        _ => stems(&values, [0.3, 10.7]),
    }
}

/// How many times wider than usual the unison's picture must be.
fn detuning(values: &Values) -> f32 {
    Param::from_key("additive.detune").map_or(1.0, |detune| (values[detune] / 28.0).max(1.0))
}

/// The partials between two multiples of the fundamental.
fn stems(values: &Values, [low, high]: [f32; 2]) -> Vec<Mark> {
    let stem = |partial: Partial| {
        let top = [(partial.hz / HZ - low) / (high - low), height(partial.db)];
        ((0.0..1.0).contains(&top[0]) && top[1] > 0.0)
            .then_some(Mark::Stem(top, 2.0 * partial.width / HZ / (high - low)))
    };
    let slope = if low > 1.0 { 0.0 } else { 4.0 };
    partials(&mut saw(slope, &[(0.0, -2.0)]), values, HZ, 0.0).into_iter().filter_map(stem).collect()
}

/// What is done to a level spectrum, at the frequency that each share of the width stands for.
fn response(values: &Values, hz: fn(f32) -> f32) -> Mark {
    let (mut portrait, shares) =
        (saw(0.0, &[(0.0, 0.0)]), (0..=2 * STEPS).map(|step| f32::from(step) / f32::from(2 * STEPS)));
    partials(&mut portrait, values, HZ, 0.0);
    let mut points: Vec<_> = shares.clone().map(|share| (hz(share), -10.0)).collect();
    portrait.filter(&mut points);
    Mark::Line(shares.zip(points).map(|(share, (_, db))| [share, height(db)]).collect())
}

/// The levels of the partials with these `numbers`.
fn over_time(mut portrait: Portrait, values: &Values, numbers: &[u16]) -> Vec<Mark> {
    let shares = (0..=STEPS).map(|step| f32::from(step) / f32::from(STEPS));
    let moments: Vec<_> =
        shares.map(|share| (share, partials(&mut portrait, values, HZ, share * SECONDS))).collect();
    let line = |&number: &u16| {
        let level =
            |all: &[Partial]| all.iter().find(|it| it.number == number).map_or(0.0, |it| height(it.db));
        Mark::Line(moments.iter().map(|(share, all)| [*share, level(all)]).collect())
    };
    numbers.iter().map(line).collect()
}

/// One that has slid this `share` of its way.
fn formant(share: f32) -> Mark {
    let height = |x: f32| 0.1 + 0.85 * (-((x - 0.2 - 0.6 * share) / 0.12).powi(2)).exp();
    Mark::Line((0..=STEPS).map(|step| f32::from(step) / f32::from(STEPS)).map(|x| [x, height(x)]).collect())
}

/// A note's place among the keyframes, over time.
fn motion(values: &Values) -> Mark {
    let (start, speed) = (values[Param::ADDITIVE_POSITION], values[Param::ADDITIVE_SPEED]);
    let slope =
        if values.choice::<Motion>(Param::ADDITIVE_MOTION) == Motion::Time { 1.4 * speed } else { 0.0 };
    let end = ((1.0 - start) / slope.max(1e-3)).min(1.0);
    Mark::Line(vec![[0.0, start], [end, start + slope * end], [1.0, start + slope * end]])
}
