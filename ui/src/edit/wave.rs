//! What the pointer does to the points of a drawn wave or LFO.

use syncline_engine::DrawnWave;

/// A stroke's line may stray this far from the pointer, in cycles. A value counts a quarter as much.
const TOLERANCE: f32 = 0.005;

/// A cycle drawn as points of `N` numbers: a position, a value, and any that bend the line to the next.
pub(crate) trait Lines<const N: usize>: Clone {
    /// The most points.
    const MOST: usize;

    fn corners(&self) -> &[[f32; N]];

    /// With other points, if it can have them.
    fn with(&self, points: &[[f32; N]]) -> Option<Self>;
}

impl Lines<2> for DrawnWave {
    const MOST: usize = Self::MAX_POINTS;

    fn corners(&self) -> &[[f32; 2]] {
        self.points()
    }

    fn with(&self, points: &[[f32; 2]]) -> Option<Self> {
        Self::new(points).ok()
    }
}

/// A point that a straight line leaves.
fn corner<const N: usize>(place: [f32; 2]) -> [f32; N] {
    std::array::from_fn(|number| place.get(number).copied().unwrap_or(0.0))
}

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
pub(crate) fn moved<W: Lines<N>, const N: usize>(wave: &W, index: usize, to: [f32; 2]) -> Option<W> {
    let mut points = wave.corners().to_vec();
    let left = index.checked_sub(1).and_then(|left| points.get(left)).map_or(0.0, |left| left[0]);
    let right = points.get(index + 1).map_or(1.0, |right| right[0]);
    points.get_mut(index)?[..2].copy_from_slice(&[to[0].clamp(left, right), to[1]]);
    wave.with(&points)
}

/// With one more point, if there is room.
pub(crate) fn added<W: Lines<N>, const N: usize>(wave: &W, point: [f32; 2]) -> Option<W> {
    let mut points = wave.corners().to_vec();
    points.insert(points.partition_point(|other| other[0] <= point[0]), corner(point));
    wave.with(&points)
}

/// Without one point, if it can spare one.
pub(crate) fn removed<W: Lines<N>, const N: usize>(wave: &W, index: usize) -> Option<W> {
    let mut points = wave.corners().to_vec();
    points.remove(index);
    wave.with(&points)
}

/// A freehand stroke, which replaces all that it passes over.
pub(crate) struct Pencil<W = DrawnWave, const N: usize = 2> {
    before: W,
    points: Vec<[f32; N]>,
    tip: [f32; 2],
}

impl<W: Lines<N>, const N: usize> Pencil<W, N> {
    pub(crate) fn new(wave: &W, tip: [f32; 2]) -> Self {
        let mut pencil = Self { before: wave.clone(), points: wave.corners().to_vec(), tip };
        pencil.draw_to(tip);
        pencil
    }

    pub(crate) fn draw_to(&mut self, to: [f32; 2]) {
        let from = std::mem::replace(&mut self.tip, to);
        let line = if to[0] < from[0] { [to, from] } else { [from, to] };
        let start = self.points.partition_point(|point| point[0] < line[0][0]);
        let end = self.points.partition_point(|point| point[0] <= line[1][0]);
        self.points.splice(start..end, line.map(corner));
    }

    /// As few of its points as follow it closely, or else those that matter most.
    pub(crate) fn wave(&self) -> Option<W> {
        let (points, last) = (&self.points, self.points.len() - 1);
        // Both ends of a bent line stay.
        let is_bent = |index: usize| points[index][2..].iter().any(|&bend| bend != 0.0);
        let stays = |&index: &usize| index == 0 || index == last || is_bent(index) || is_bent(index - 1);
        let mut kept: Vec<_> = (0..=last).filter(stays).collect();
        while kept.len() < W::MOST {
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
        self.before.with(&Vec::from_iter(kept.into_iter().map(|index| points[index])))
    }
}

/// From `point` to the nearest place on `line`.
fn distance<const N: usize>(point: [f32; N], [from, to]: [[f32; N]; 2]) -> f32 {
    let [[x, y], [run, rise]] = [point, to].map(|end| [end[0] - from[0], (end[1] - from[1]) / 4.0]);
    let share = ((x * run + y * rise) / (run * run + rise * rise).max(1e-12)).clamp(0.0, 1.0);
    (x - share * run).hypot(y - share * rise)
}
