//! Where a sound begins in a recording, told from its level alone.
//!
//! The search goes to the first loud moment, and from there back down the attack until the level is
//! that of what came before. So hum and room noise are left behind, and a click among them too.

use std::ops::Range;

/// Levels are known this many times a second.
const STEPS_A_SECOND: u32 = 200;
/// A level is measured over 20 ms, which is a cycle of mains hum.
const BRIEF: usize = 4;
/// Loudness is measured over 100 ms, in which a click counts for little.
const LASTING: usize = 20;
/// What came before is the median over up to a second, and over no less than 40 ms.
const BEFORE: usize = 200;
const LEAST_BEFORE: usize = 8;

/// Powers, as shares of the greatest loudness: what is loud (−9 dB), what may be a softer note
/// (−20 dB), and what is silence and so no background (−80 dB).
const LOUD: f32 = 0.125;
const SOFT: f32 = 0.01;
const SILENT: f32 = 1e-8;
/// Powers, over the background's: what stands out of it (3 dB), and what a softer note must reach (15 dB).
const RISEN: f32 = 2.0;
const DISTINCT: f32 = 32.0;

/// After a level of −20 dB of full scale, nothing can be so much louder that it would be the sound
/// instead. The search goes on only for as long as a swell may last.
const PLAINLY_HEARD: f32 = 0.01;
const LONGEST_SWELL: usize = 30 * STEPS_A_SECOND as usize;
/// No more than a day of a recording is searched.
const MOST_STEPS: usize = 86_400 * STEPS_A_SECOND as usize;

/// Takes a recording of any length a piece at a time, and tells where its sound begins.
#[derive(Clone, Debug)]
pub struct OnsetFinder {
    rate: u32,
    /// Samples in a step.
    step: usize,
    /// The sums of the samples and of their squares in the latest steps. The last has `filled` samples.
    sums: [[f64; 2]; BRIEF],
    filled: usize,
    /// The power in the 20 ms that end with each step, without its DC.
    levels: Vec<f32>,
    /// The step at which a lasting level was first plainly heard.
    heard: Option<usize>,
}

/// A sound that rises out of a background. Places are in samples.
pub(crate) struct Rise {
    /// Up to a second of the background, which ends less than a step before the sound begins.
    pub(crate) background: Range<usize>,
    /// The background's power.
    pub(crate) floor: f32,
}

impl OnsetFinder {
    /// For a recording of `rate` samples a second.
    pub fn new(rate: u32) -> Self {
        let step = (rate / STEPS_A_SECOND).max(1) as usize;
        Self { rate: rate.max(1), step, sums: [[0.0; 2]; BRIEF], filled: 0, levels: Vec::new(), heard: None }
    }

    /// Takes the next samples of one channel, on which full scale is ±1.
    pub fn push(&mut self, samples: &[f32]) {
        for x in samples.iter().map(|&x| if x.is_finite() { f64::from(x) } else { 0.0 }) {
            let [sum, squares] = &mut self.sums[BRIEF - 1];
            (*sum, *squares, self.filled) = (*sum + x, *squares + x * x, self.filled + 1);
            if self.filled == self.step {
                self.end_step();
            }
        }
    }

    /// Whether the rest of the recording could change the answer.
    pub fn wants_more(&self) -> bool {
        self.levels.len() < self.heard.map_or(MOST_STEPS, |step| step + LONGEST_SWELL)
    }

    /// The seconds before the sound, to within 5 ms. It is 0 if nothing stands out from the rest.
    pub fn onset(&self) -> f64 {
        self.first_sample() as f64 / f64::from(self.rate)
    }

    pub(crate) fn first_sample(&self) -> usize {
        self.first_step() * self.step
    }

    pub(crate) fn of(samples: &[f32], rate: u32) -> Self {
        let mut finder = Self::new(rate);
        finder.push(samples);
        finder
    }

    /// There is none if the sound begins at once, or out of silence.
    pub(crate) fn rise(&self) -> Option<Rise> {
        let (first, silent) = (self.first_step(), SILENT * self.top());
        let heard =
            self.levels[..first].iter().rev().take(BEFORE).take_while(|&&level| level > silent).count();
        let floor = median(&self.levels[first - heard..first], silent)?;
        Some(Rise { background: (first - heard) * self.step..first * self.step, floor })
    }

    /// The sample at which the last of the sound has sunk into a background of the power `floor`.
    pub(crate) fn end(&self, floor: f32) -> Option<usize> {
        let soft = (SOFT * self.top()).max(DISTINCT * floor).min(LOUD * self.top());
        let last = self.loudness().rposition(|loudness| loudness >= soft)?;
        let fading = self.loudness().skip(last).position(|loudness| loudness < RISEN * floor)?;
        Some((last + fading + LASTING) * self.step)
    }

    /// The median power.
    pub(crate) fn typical(&self) -> f32 {
        median(&self.levels, 0.0).unwrap_or(0.0)
    }

    /// The sample at which the loudest 100 ms begin, and their power.
    pub(crate) fn loudest(&self) -> (usize, f32) {
        let top = self.top();
        (self.loudness().position(|loudness| loudness >= top).unwrap_or(0) * self.step, top)
    }

    fn end_step(&mut self) {
        let count = (self.step * BRIEF.min(self.levels.len() + 1)) as f64;
        let [mean, square] = [0, 1].map(|of| self.sums.iter().map(|sums| sums[of]).sum::<f64>() / count);
        self.levels.push((square - mean * mean).clamp(0.0, 1e30) as f32);
        self.sums.rotate_left(1);
        (self.sums[BRIEF - 1], self.filled) = ([0.0; 2], 0);
        let is_plain = |latest: &[f32; LASTING]| latest.iter().all(|&level| level > PLAINLY_HEARD);
        if self.heard.is_none() && self.levels.last_chunk().is_some_and(is_plain) {
            self.heard = Some(self.levels.len());
        }
    }

    /// From each step on.
    fn loudness(&self) -> impl DoubleEndedIterator<Item = f32> + ExactSizeIterator {
        self.levels.windows(LASTING).map(|levels| levels.iter().sum::<f32>() / LASTING as f32)
    }

    fn top(&self) -> f32 {
        self.loudness().fold(0.0, f32::max)
    }

    /// The step in which the sound begins.
    fn first_step(&self) -> usize {
        let top = self.top();
        let Some(loud) = self.loudness().position(|loudness| loudness >= LOUD * top) else { return 0 };
        let silent = SILENT * top;
        // A softer note may come first. It lasts, and stands well clear of what is before it.
        let is_note = |&step: &usize| {
            let least = self.levels[step..][..LASTING].iter().copied().fold(f32::MAX, f32::min);
            least >= SOFT * top
                && least >= DISTINCT * self.floor(step.saturating_sub(LASTING), silent).unwrap_or(0.0)
        };
        let opening = self.levels.iter().position(|&level| level > silent).unwrap_or(0);
        // What is there from the first has no onset to be judged by, but a note dies away.
        let has_died = |step: usize| {
            let level = median(&self.levels[step..][..LASTING], 0.0).unwrap_or(0.0);
            self.loudness().take(loud).skip(step).any(|later| DISTINCT * later < level)
        };
        let opens_with_note =
            (opening..loud.min(opening + LASTING)).find(is_note).filter(|&step| has_died(step));
        let soft = opens_with_note.or_else(|| (opening + LASTING + 2 * LEAST_BEFORE..loud).find(is_note));

        let from = soft.unwrap_or(loud);
        let peak = self.levels[from..][..LASTING].iter().copied().fold(0.0, f32::max);
        let summit = from + self.levels[from..].iter().position(|&level| level >= peak / 2.0).unwrap_or(0);
        let is_background = |&step: &usize| {
            let level = self.levels[step];
            level <= silent
                || level < peak / 4.0 && self.floor(step, silent).is_some_and(|floor| level <= RISEN * floor)
        };
        (0..summit).rev().find(is_background).map_or(0, |step| step + 1)
    }

    /// The power of what comes before `step`.
    fn floor(&self, step: usize, silent: f32) -> Option<f32> {
        median(&self.levels[step.saturating_sub(BEFORE)..step], silent)
    }
}

/// Of the levels above `silent`, if there are enough of them.
fn median(levels: &[f32], silent: f32) -> Option<f32> {
    let mut levels: Vec<_> = levels.iter().copied().filter(|&level| level > silent).collect();
    let middle = levels.len() / 2;
    (levels.len() >= LEAST_BEFORE).then(|| *levels.select_nth_unstable_by(middle, f32::total_cmp).1)
}
