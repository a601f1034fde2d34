//! The few places between which straight lines pass near all the others.

/// Indices into `places`, each of which has the same number of values, from the first to the last. The place
/// that is furthest from its line is added until none is beyond `tolerance`, or there are `most`.
pub(super) fn corners(places: &[Vec<f32>], most: usize, tolerance: f32) -> Vec<usize> {
    let mut stretches = vec![Stretch::new(places, 0, places.len() - 1)];
    while stretches.len() + 1 < most {
        let missing = (0..stretches.len()).filter(|&at| stretches[at].miss > tolerance);
        let Some(at) = missing.max_by(|&a, &b| stretches[a].error.total_cmp(&stretches[b].error)) else {
            break;
        };
        let Stretch { from, furthest, to, .. } = stretches[at];
        stretches[at] = Stretch::new(places, from, furthest);
        stretches.insert(at + 1, Stretch::new(places, furthest, to));
    }
    [0].into_iter().chain(stretches.iter().map(|stretch| stretch.to)).collect()
}

#[derive(Clone, Copy)]
struct Stretch {
    from: usize,
    to: usize,
    furthest: usize,
    /// The greatest distance of any one value from the line, and the sum of all their squares.
    miss: f32,
    error: f32,
}

impl Stretch {
    fn new(places: &[Vec<f32>], from: usize, to: usize) -> Self {
        let (mut stretch, mut worst) = (Self { from, to, furthest: from, miss: 0.0, error: 0.0 }, 0.0);
        for at in from + 1..to {
            let (share, mut error) = ((at - from) as f32 / (to - from) as f32, 0.0);
            for ((start, end), value) in places[from].iter().zip(&places[to]).zip(&places[at]) {
                let miss = (start + share * (end - start) - value).abs();
                (stretch.miss, error) = (stretch.miss.max(miss), error + miss * miss);
            }
            stretch.error += error;
            if error > worst {
                (stretch.furthest, worst) = (at, error);
            }
        }
        stretch
    }
}
