//! What the pointer does to the points of a drawn wave. Each point is a position in the cycle and a value.

use syncline_engine::DrawnWave;

/// A stroke's line may stray this far from the pointer, in cycles. A value counts a quarter as much.
const TOLERANCE: f32 = 0.005;

/// The nearest point within the cycle, in thousandths, or `on_grid` in sixteenths of it and quarters of a value.
pub(crate) fn placed([position, value]: [f32; 2], on_grid: bool) -> [f32; 2] {
    let steps = if on_grid { [16.0, 4.0] } else { [1000.0; 2] };
    // Adding 0 turns −0 into 0.
    [
        (position.clamp(0.0, 1.0) * steps[0]).round() / steps[0] + 0.0,
        (value.clamp(-1.0, 1.0) * steps[1]).round() / steps[1] + 0.0,
    ]
}

/// With one point moved as near `to` as its neighbours allow.
pub(crate) fn moved(wave: &DrawnWave, index: usize, to: [f32; 2]) -> Option<DrawnWave> {
    let mut points = wave.points().to_vec();
    let left = index.checked_sub(1).and_then(|left| points.get(left)).map_or(0.0, |left| left[0]);
    let right = points.get(index + 1).map_or(1.0, |right| right[0]);
    *points.get_mut(index)? = [to[0].clamp(left, right), to[1]];
    DrawnWave::new(&points).ok()
}

/// With one more point, if there is room.
pub(crate) fn added(wave: &DrawnWave, point: [f32; 2]) -> Option<DrawnWave> {
    let mut points = wave.points().to_vec();
    points.insert(points.partition_point(|other| other[0] <= point[0]), point);
    DrawnWave::new(&points).ok()
}

/// Without one point, if it can spare one.
pub(crate) fn removed(wave: &DrawnWave, index: usize) -> Option<DrawnWave> {
    let mut points = wave.points().to_vec();
    points.remove(index);
    DrawnWave::new(&points).ok()
}

/// A freehand stroke, which replaces all that it passes over.
pub(crate) struct Pencil {
    points: Vec<[f32; 2]>,
    tip: [f32; 2],
}

impl Pencil {
    pub(crate) fn new(wave: &DrawnWave, tip: [f32; 2]) -> Self {
        let mut pencil = Self { points: wave.points().to_vec(), tip };
        pencil.draw_to(tip);
        pencil
    }

    pub(crate) fn draw_to(&mut self, to: [f32; 2]) {
        let from = std::mem::replace(&mut self.tip, to);
        let line = if to[0] < from[0] { [to, from] } else { [from, to] };
        let start = self.points.partition_point(|point| point[0] < line[0][0]);
        let end = self.points.partition_point(|point| point[0] <= line[1][0]);
        self.points.splice(start..end, line);
    }

    /// As few of its points as follow it closely, or else those that matter most.
    pub(crate) fn wave(&self) -> Option<DrawnWave> {
        let (points, mut kept) = (&self.points, vec![0, self.points.len() - 1]);
        while kept.len() < DrawnWave::MAX_POINTS {
            let strays = kept.windows(2).enumerate().flat_map(|(gap, ends)| {
                (ends[0] + 1..ends[1]).map(move |index| {
                    (distance(points[index], [points[ends[0]], points[ends[1]]]), gap, index)
                })
            });
            match strays.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((stray, gap, index)) if stray > TOLERANCE => kept.insert(gap + 1, index),
                _ => break,
            }
        }
        DrawnWave::new(&Vec::from_iter(kept.into_iter().map(|index| points[index]))).ok()
    }
}

/// From `point` to the nearest place on `line`.
fn distance(point: [f32; 2], [from, to]: [[f32; 2]; 2]) -> f32 {
    let [[x, y], [run, rise]] = [point, to].map(|end| [end[0] - from[0], (end[1] - from[1]) / 4.0]);
    let share = ((x * run + y * rise) / (run * run + rise * rise).max(1e-12)).clamp(0.0, 1.0);
    (x - share * run).hypot(y - share * rise)
}
