//! Where an envelope has its formants, in a form that can be averaged so that they slide.
//!
//! What stands out of the envelope's trend is taken for a mass along log frequency, and that is cut into equal
//! parts. A weighted mean of two sounds' cuts is the optimal transport from one to the other, as in Henderson and
//! Solomon, "Audio Transport".

/// An envelope is given at twelve points to an octave, from 20 Hz.
pub(crate) const POINTS: usize = 128;
/// The first point, in octaves above 1 kHz.
pub(crate) const LOWEST: f32 = -5.643_856;
pub(crate) const CUTS: usize = 24;
/// The level of what has no sound. Like all here, it is in doublings of amplitude.
pub(crate) const NOTHING: f32 = -20.0;
/// Points each side that make the trend, and the least that a formant stands out of it.
const TREND: usize = 9;
const PROMINENCE: f32 = 0.15;
/// Nothing counts that lies this far under the highest point.
const DEPTH: f32 = 12.0;

pub(crate) type Levels = [f32; POINTS];

/// Of one instant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Formants {
    /// In rising octaves above 1 kHz.
    pub(crate) cuts: [f32; CUTS],
    /// From 0, if there are no formants to speak of, to 1.
    pub(crate) salience: f32,
    /// The highest level of the partials.
    pub(crate) peak: f32,
}

impl Formants {
    pub(crate) fn of([partials, noise]: &[Levels; 2]) -> Self {
        let highest = |levels: &Levels| levels.iter().copied().fold(NOTHING, f32::max);
        let top = highest(partials).max(highest(noise) - 1.0);
        let levels: Levels =
            std::array::from_fn(|at| partials[at].max(noise[at] - 1.0).max(top - DEPTH).max(NOTHING) - top);
        let (near, trend) = (smoothed(&levels, 1), smoothed(&levels, TREND));
        // Weak formants weigh nearly as much as strong ones, so that a first is not matched with a second.
        let masses: Levels = std::array::from_fn(|at| {
            let over = (near[at] - trend[at] - PROMINENCE).max(0.0);
            over * over / (over + 0.5) * (0.15 * levels[at]).exp2() + 1e-4
        });
        let total: f32 = masses.iter().sum();
        let (mut at, mut passed) = (0, 0.0);
        let cuts = std::array::from_fn(|cut| {
            let wanted = total * (cut as f32 + 0.5) / CUTS as f32;
            while at + 1 < POINTS && passed + masses[at] < wanted {
                (at, passed) = (at + 1, passed + masses[at]);
            }
            LOWEST + (at as f32 - 0.5 + ((wanted - passed) / masses[at]).min(1.0)) / 12.0
        });
        Self {
            cuts: smoothed(&cuts, 1),
            salience: total.powi(2) / (total.powi(2) + 0.25),
            peak: highest(partials),
        }
    }

    /// The mean of some, whose weights add up to 1. One with no formants has no say in where they lie.
    pub(crate) fn mean(all: impl IntoIterator<Item = (f32, Self)>) -> Self {
        let mut mean = Self { cuts: [0.0; CUTS], salience: 0.0, peak: 0.0 };
        for (weight, Self { cuts, salience, peak }) in all {
            mean.cuts.iter_mut().zip(cuts).for_each(|(sum, cut)| *sum += weight * salience * cut);
            (mean.salience, mean.peak) = (mean.salience + weight * salience, mean.peak + weight * peak);
        }
        mean.cuts.iter_mut().for_each(|sum| *sum /= mean.salience.max(f32::MIN_POSITIVE));
        mean
    }
}

/// Each value's mean with so many on each side.
fn smoothed<const N: usize>(values: &[f32; N], reach: usize) -> [f32; N] {
    std::array::from_fn(|at| {
        let near = (at..=at + 2 * reach).map(|near| values[near.saturating_sub(reach).min(N - 1)]);
        near.sum::<f32>() / (2 * reach + 1) as f32
    })
}

/// A sound's formants at some rising times. It has none until it is needed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Survey(Vec<(f64, Formants)>);

impl Survey {
    /// A sound's attack is over within this many seconds, and takes at least so many.
    const ATTACK: [f64; 2] = [0.01, 0.5];

    /// `levels` gives the envelopes of the partials and the noise at any time. Each of the `times` has the mean
    /// power of those that lie within `reach` seconds.
    pub(crate) fn new(
        times: impl Iterator<Item = f64>,
        reach: f64,
        levels: impl Fn(f64) -> [Levels; 2],
    ) -> Self {
        let around = |time: f64| {
            if reach == 0.0 {
                return levels(time);
            }
            let taps = [-reach, 0.0, reach].map(|by| levels((time + by).max(0.0)));
            let power = |layer: usize, at: usize| taps.iter().map(|tap| (2.0 * tap[layer][at]).exp2()).sum();
            [0, 1].map(|layer| {
                std::array::from_fn(|at| 0.5 * f32::log2(f32::max(power(layer, at), 1e-30) / 3.0))
            })
        };
        Self(times.map(|time| (time, Formants::of(&around(time)))).collect())
    }

    pub(crate) fn at(&self, seconds: f64) -> Formants {
        let next = self.0.partition_point(|instant| instant.0 <= seconds);
        match (self.0[..next].last(), self.0.get(next)) {
            (Some(from), Some(to)) => {
                let share = ((seconds - from.0) / (to.0 - from.0)) as f32;
                Formants::mean([(1.0 - share, from.1), (share, to.1)])
            }
            (from, to) => from.or(to).map_or(Formants::mean([]), |instant| instant.1),
        }
    }

    /// The seconds in which the sound rises to half its first peak, if it moves at all.
    pub(crate) fn attack(&self) -> Option<f64> {
        let [least, most] = Self::ATTACK;
        let early = (0..=(most / least) as u32).map(|step| least * f64::from(step));
        let early: Vec<_> = early.map(|time| (time, self.at(time).peak)).collect();
        let peak = early.iter().map(|instant| instant.1).fold(NOTHING, f32::max);
        let risen = early.iter().find(|instant| instant.1 > peak - 1.0).filter(|_| self.0.len() > 1);
        risen.map(|instant| instant.0.max(least))
    }
}
