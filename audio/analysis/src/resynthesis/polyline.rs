//! Straight lines between a few knots, fitted to weighted data. Keyframes are such knots over time,
//! and an envelope's corners are such knots over log frequency.

/// Values at places that several series may share, and how much each one matters.
#[derive(Clone, Default)]
pub(super) struct Series {
    pub(super) values: Vec<f32>,
    pub(super) weights: Vec<f32>,
}

impl Series {
    /// The weighted squared distance from the chord between two of its points.
    fn chord_error(&self, places: &[f32], from: usize, to: usize) -> f32 {
        let slope = (self.values[to] - self.values[from]) / (places[to] - places[from]);
        let miss = |at: usize| self.values[from] + slope * (places[at] - places[from]) - self.values[at];
        (from + 1..to).map(|at| self.weights[at] * miss(at).powi(2)).sum()
    }

    /// The values at `knots` that fit best by least squares. Each difference between neighbouring
    /// knots costs as much as a miss of that size with a weight of `stiffness`.
    pub(super) fn fit(&self, places: &[f32], knots: &[usize], stiffness: f32) -> Vec<f32> {
        let (mut diagonal, mut beside, mut sums) =
            (vec![0.0; knots.len()], vec![0.0; knots.len()], vec![0.0; knots.len()]);
        for (at, knot, share) in shares(places, knots) {
            let (weight, value, share) =
                (f64::from(self.weights[at]), f64::from(self.values[at]), f64::from(share));
            diagonal[knot] += weight * (1.0 - share).powi(2);
            sums[knot] += weight * (1.0 - share) * value;
            if share > 0.0 {
                beside[knot] += weight * share * (1.0 - share);
                diagonal[knot + 1] += weight * share * share;
                sums[knot + 1] += weight * share * value;
            }
        }
        // The equations are tridiagonal: eliminate forwards, and substitute backwards.
        let stiffness = f64::from(stiffness);
        for knot in 1..knots.len() {
            diagonal[knot - 1] += stiffness;
            beside[knot - 1] -= stiffness;
            let factor = beside[knot - 1] / diagonal[knot - 1];
            diagonal[knot] += stiffness - factor * beside[knot - 1];
            sums[knot] -= factor * sums[knot - 1];
        }
        let (mut values, mut next) = (vec![0.0; knots.len()], 0.0);
        for knot in (0..knots.len()).rev() {
            next = (sums[knot] - beside[knot] * next) / diagonal[knot];
            values[knot] = next as f32;
        }
        values
    }
}

/// Each place's index, the knot at or before it, and its share of the way to the next.
/// `knots` rise from the first place to the last.
fn shares(places: &[f32], knots: &[usize]) -> impl Iterator<Item = (usize, usize, f32)> {
    knots.iter().enumerate().flat_map(move |(knot, &from)| {
        let to = knots.get(knot + 1).copied().unwrap_or(from + 1);
        let share = move |at: usize| (places[at] - places[from]) / (places[to] - places[from]);
        (from..to).map(move |at| (at, knot, if at == from { 0.0 } else { share(at) }))
    })
}

/// All the places, in the order in which they are worth having as knots.
pub(super) struct Ranking {
    /// Each place, with the weighted squared error that it saves. The two ends come first.
    order: Vec<(usize, f32)>,
}

impl Ranking {
    /// Starts with a knot at every place, and again and again removes the one that is missed least.
    pub(super) fn new(places: &[f32], series: &[Series]) -> Self {
        let error = |from, to| series.iter().map(|series| series.chord_error(places, from, to)).sum::<f32>();
        let saving = |knots: &[usize], at: usize| match (knots.get(at.wrapping_sub(1)), knots.get(at + 1)) {
            (Some(&before), Some(&after)) => {
                error(before, after) - error(before, knots[at]) - error(knots[at], after)
            }
            _ => f32::INFINITY,
        };
        let mut knots: Vec<_> = (0..places.len()).collect();
        let mut savings: Vec<_> = (0..knots.len()).map(|at| saving(&knots, at)).collect();
        let mut order = Vec::new();
        while let Some(least) = (0..knots.len()).min_by(|&a, &b| savings[a].total_cmp(&savings[b])) {
            order.push((knots.remove(least), savings.remove(least)));
            for (at, slot) in savings.iter_mut().enumerate().take(least + 1).skip(least.saturating_sub(1)) {
                *slot = saving(&knots, at);
            }
        }
        order.reverse();
        Self { order }
    }

    /// The best `count` knots, in rising order.
    pub(super) fn best(&self, count: usize) -> Vec<usize> {
        let mut knots: Vec<_> = self.order.iter().take(count).map(|&(place, _)| place).collect();
        knots.sort_unstable();
        knots
    }

    /// The fewest knots that leave out none which saves more than `error`.
    pub(super) fn saving_over(&self, error: f32) -> Vec<usize> {
        self.best(self.order.iter().rposition(|&(_, saving)| saving > error).map_or(0, |last| last + 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_corners_of_a_noisy_polyline_are_found_and_fitted() {
        let places: Vec<_> = (0..200).map(|n| n as f32).collect();
        let (corners, heights) = ([0, 20, 90, 199], [-40.0, 0.0, -70.0, -10.0]);
        let mut random = fastrand::Rng::with_seed(1);
        let height = |knot: usize| heights[knot.min(3)];
        let line = shares(&places, &corners)
            .map(|(_, knot, share)| height(knot) + share * (height(knot + 1) - height(knot)));
        let values = line.map(|y| y + 0.2 * (random.f32() - 0.5)).collect();
        let series = Series { values, weights: vec![1.0; 200] };
        let knots = Ranking::new(&places, std::slice::from_ref(&series)).saving_over(10.0);
        assert_eq!(knots, corners);
        assert!(series.fit(&places, &knots, 0.0).iter().zip(heights).all(|(fit, y)| (fit - y).abs() < 0.05));
    }
}
