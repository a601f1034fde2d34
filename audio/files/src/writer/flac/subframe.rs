//! One channel of a block: a linear prediction, and Rice's code for what it misses.

use super::bits::Bits;

/// The most samples that a prediction looks back, and the bits in each of its weights.
const ORDER: usize = 8;
const PRECISION: u32 = 15;
/// The misses are cut into at most two to this power of parts, each with a code of its own.
const MOST_HALVINGS: u32 = 5;

/// A measure of the bits that a signal needs, by its logarithm.
pub(super) fn roughness(samples: &[i64]) -> u64 {
    1 + samples.windows(3).map(|three| (three[0] - 2 * three[1] + three[2]).unsigned_abs()).sum::<u64>()
}

/// Each sample has `depth` bits.
pub(super) fn write(bits: &mut Bits, samples: &[i64], depth: u32) {
    let plain = |samples: &[i64], bits: &mut Bits| bits.put_all(samples.iter().map(|&x| (x as u64, depth)));
    if samples.iter().all(|&sample| sample == samples[0]) {
        bits.put(0, 8);
        return plain(&samples[..1], bits);
    }
    // A wave of straight lines is best foreseen by going straight on.
    let predictions = [fit(samples), (vec![2, -1], 0)].into_iter();
    let best = predictions.filter_map(|(weights, shift)| Prediction::new(samples, weights, shift));
    let best = best.min_by_key(|prediction| prediction.cost);
    let Some(Prediction { weights, shift, misses, lows, .. }) =
        best.filter(|best| best.cost < samples.len() as u64 * u64::from(depth))
    else {
        bits.put(0b10, 8);
        return plain(samples, bits);
    };
    let order = weights.len();
    bits.put((0b10_0000 | (order as u64 - 1)) << 1, 8);
    plain(&samples[..order], bits);
    bits.put_all([((PRECISION - 1).into(), 4), (shift.into(), 5)]);
    bits.put_all(weights.iter().map(|&weight| (weight as u64, PRECISION)));
    let is_wide = lows.iter().any(|&low| low > 14);
    bits.put_all([(is_wide.into(), 2), (lows.len().ilog2().into(), 4)]);
    for (index, (part, &low)) in misses.chunks(samples.len() / lows.len()).zip(&lows).enumerate() {
        bits.put(low.into(), 4 + u32::from(is_wide));
        part[if index == 0 { order } else { 0 }..].iter().for_each(|&miss| bits.put_rice(miss, low));
    }
}

struct Prediction {
    /// From the latest sample back, in units of two to the power of minus `shift`.
    weights: Vec<i64>,
    shift: u32,
    /// With the sign in the lowest bit. The samples that it starts from have 0.
    misses: Vec<u64>,
    /// The low bits of Rice's code, for each part.
    lows: Vec<u32>,
    /// In bits, nearly.
    cost: u64,
}

impl Prediction {
    fn new(samples: &[i64], weights: Vec<i64>, shift: u32) -> Option<Self> {
        let order = weights.len();
        let mut misses = vec![0; order];
        misses.extend(samples.windows(order + 1).map(|window| {
            let sum: i64 = window[..order].iter().rev().zip(&weights).map(|(x, weight)| x * weight).sum();
            let miss = window[order] - (sum >> shift);
            (miss << 1 ^ miss >> 63) as u64
        }));
        if misses.iter().any(|&miss| miss >= 1 << 31) {
            return None;
        }
        let halvings = 0..=samples.len().trailing_zeros().min(MOST_HALVINGS);
        let lengths = halvings.map(|halvings| samples.len() >> halvings).filter(|&length| length > order);
        let codes = lengths.map(|length| {
            let sums = misses.chunks(length).map(|part| part.iter().sum::<u64>());
            let (length, mut cost) = (length as u64, 0);
            let lows = Vec::from_iter(sums.map(|sum| {
                let low = (sum / length).max(1).ilog2();
                cost += 5 + length * u64::from(low + 1) + (sum >> low);
                low
            }));
            (cost, lows)
        });
        let (cost, lows) = codes.min()?;
        Some(Self { weights, shift, misses, lows, cost })
    }
}

/// The weights that miss least, by Levinson and Durbin's recursion under a parabolic window, and their shift.
fn fit(samples: &[i64]) -> (Vec<i64>, u32) {
    let half = samples.len() as f64 / 2.0;
    let windowed = Vec::from_iter(
        (0..).zip(samples).map(|(n, &x)| x as f64 * (1.0 - ((f64::from(n) + 0.5) / half - 1.0).powi(2))),
    );
    let mut likeness = [0.0; ORDER + 1];
    for (n, x) in windowed.iter().enumerate() {
        likeness.iter_mut().zip(&windowed[n..]).for_each(|(sum, later)| *sum += x * later);
    }
    let (mut weights, mut error) = (Vec::<f64>::new(), likeness[0]);
    while weights.len() < ORDER && error > 0.0 {
        let foreseen: f64 =
            weights.iter().zip(likeness[1..=weights.len()].iter().rev()).map(|(w, r)| w * r).sum();
        let reflection = (likeness[weights.len() + 1] - foreseen) / error;
        let turned = weights.iter().zip(weights.iter().rev()).map(|(own, other)| own - reflection * other);
        weights = turned.chain([reflection]).collect();
        error *= 1.0 - reflection * reflection;
    }
    let (most, limit) =
        (weights.iter().fold(1.0, |most, w| w.abs().max(most)), f64::from(1 << (PRECISION - 1)) - 1.0);
    let shift = (limit / most).log2() as u32;
    // What rounding takes from one weight goes to the next.
    let mut owed = 0.0;
    let whole = weights.iter().map(|weight| {
        owed += weight * f64::from(1 << shift);
        let whole = owed.round().clamp(-limit, limit);
        owed -= whole;
        whole as i64
    });
    (whole.collect(), shift)
}
