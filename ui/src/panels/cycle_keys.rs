//! The points of a drawn wave or LFO, from the keyboard and for a screen reader.

use crate::about::About;
use crate::edit::wave::{self, Lines};
use crate::paint::{Input, Look};
use crate::widgets::points::{HELP, PointKey};

/// The point that the keyboard changes.
#[derive(Default)]
pub(super) struct Chosen(pub(super) Option<usize>);

impl Chosen {
    /// If `input` is one of its keys: any wave that it makes of `lines`, or why it cannot.
    /// `steps` are those of a position and of a value.
    pub(super) fn key<W: Lines<N>, const N: usize>(
        &mut self,
        lines: &W,
        steps: [f32; 2],
        look: Look,
        input: Input<'_>,
    ) -> Option<Option<Result<W, &'static str>>> {
        const FULL: &str = "It has all the points that it can: remove one first";
        let points = lines.corners();
        let (chosen, result) = match PointKey::of(input, look, points.len(), self.0)? {
            PointKey::Choose(index) => (index, None),
            PointKey::Move(index, by) => {
                let to = [points[index][0] + by.x * steps[0], points[index][1] + by.y * steps[1]];
                let to =
                    [to[0].clamp(0.0, 1.0), to[1].clamp(-1.0, 1.0)].map(|it| (it * 1e6).round() / 1e6 + 0.0);
                (index, wave::moved(lines, index, to).map(Ok))
            }
            PointKey::Add(index) => {
                let next = points.get(index + 1).map_or([1.0, points[index][1]], |next| [next[0], next[1]]);
                let middle = [0, 1].map(|axis| points[index][axis].midpoint(next[axis]));
                let added = wave::added(lines, middle).ok_or(FULL);
                (index + usize::from(added.is_ok()), Some(added))
            }
            PointKey::Remove(index) => {
                let removed = wave::removed(lines, index).ok_or("It keeps at least two points");
                (index.saturating_sub(removed.is_ok().into()), Some(removed))
            }
        };
        self.0 = Some(chosen);
        Some(result)
    }

    pub(super) fn about<const N: usize>(&self, name: &str, points: &[[f32; N]]) -> About {
        let point = |index: usize| {
            let [position, value] = [0, 1].map(|axis| points[index][axis]);
            format!("Point {}: {:.1}% of the cycle, {value:+.2}", index + 1, 100.0 * position)
        };
        About::list(name, points.len(), self.0.map(|index| index.min(points.len() - 1)), point).help(HELP)
    }
}
