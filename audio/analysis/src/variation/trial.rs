//! Playing a patch to learn how loud it is.

use syncline_engine::{Engine, Frame, Param, Patch};

use crate::meter::Loudness;

const RATE: u32 = 48_000;
/// In dB: far enough down to leave the output guard idle.
const TRIAL_VOLUME: f32 = -40.0;
/// The keys, the velocity and the wheel of each take: three notes across the keyboard, and then the worst.
const TAKES: [(&[u8], u8, u8); 4] =
    [(&[36], 100, 0), (&[60], 100, 0), (&[84], 100, 0), (&[48, 55, 64, 71], 127, 127)];
const NOTES: usize = 3;
/// Seconds that keys are held beyond the attack, and in all.
const HELD: f32 = 0.7;
const LONGEST: f32 = 6.0;
/// A tenth of a second.
const STEP: usize = RATE as usize / 10;
/// The steps in a short note.
const SHORT: usize = 5;
/// In LUFS. A patch that is no louder on any note is silent.
const SILENCE: f32 = -70.0;
/// In dB: how far any take may lie from the reference's, once their means are alike.
const MOST_UNEVEN: f32 = 5.0;
/// In dB: how far under the reference's loudest note a take is too weak to be compared.
const DEPTH: f32 = 30.0;
/// In dBFS. A peak may reach this, or else the reference's own.
const CEILING: f32 = -1.0;
/// The most correlation between two sounds that are told apart.
const MOST_ALIKE: f32 = 0.95;

/// How a patch sounded, at its own volume.
pub(super) struct Trial {
    /// Of each take, in LUFS.
    loudness: [f32; TAKES.len()],
    /// That of a short middle C, which a slow attack leaves weak.
    short: f32,
    /// In dBFS, before the guard.
    peak: f32,
    middle_c: Vec<Frame>,
}

impl Trial {
    /// Unless the patch is silent.
    pub(super) fn of(patch: &Patch) -> Option<Self> {
        let (mut quiet, lowered) = (patch.clone(), patch.values[Param::OUTPUT_VOLUME] - TRIAL_VOLUME);
        quiet.values.set(Param::OUTPUT_VOLUME, TRIAL_VOLUME);
        let mut engine = Engine::new(RATE, &quiet);
        let seconds = (patch.values[Param::ENV1_ATTACK] + HELD).min(LONGEST);
        let mut frames = vec![[0.0; 2]; (seconds * RATE as f32) as usize];
        let mut trial =
            Self { loudness: [0.0; TAKES.len()], short: 0.0, peak: f32::MIN, middle_c: Vec::new() };
        for ((keys, velocity, wheel), level) in TAKES.into_iter().zip(&mut trial.loudness) {
            engine.play_control([0xB0, 1, wheel]);
            keys.iter().for_each(|&key| engine.play_key(key, velocity));
            engine.process(&mut frames);
            *level = loudness(&frames) + lowered;
            let peak = frames.as_flattened().iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            trial.peak = trial.peak.max(20.0 * peak.log10() + lowered);
            if keys == [60] {
                trial.short = loudness(&frames[..SHORT * STEP]) + lowered;
                trial.middle_c.clone_from(&frames);
            }
            engine.panic();
            engine.process(&mut frames[..STEP / 4]);
        }
        (trial.loudest_note() > SILENCE).then_some(trial)
    }

    fn loudest_note(&self) -> f32 {
        self.loudness[..NOTES].iter().copied().fold(f32::MIN, f32::max)
    }

    /// The `patch` that this is the trial of, at the volume that makes it as loud as `reference`, if one does.
    pub(super) fn levelled(&self, mut patch: Patch, reference: &Self) -> Option<Patch> {
        let floor = reference.loudest_note() - DEPTH;
        let takes = || reference.loudness.into_iter().zip(self.loudness);
        let lacks: Vec<_> =
            takes().take(NOTES).filter(|&(old, _)| old > floor).map(|(old, new)| old - new).collect();
        let volume = patch.values[Param::OUTPUT_VOLUME] + lacks.iter().sum::<f32>() / lacks.len() as f32;
        let volume = (volume * 10.0).round() / 10.0;
        let gain = volume - patch.values[Param::OUTPUT_VOLUME];
        let is_even = |(old, new): (f32, f32)| match old > floor {
            true => (new + gain - old).abs() <= MOST_UNEVEN,
            false => new + gain <= reference.loudest_note() + MOST_UNEVEN,
        };
        let is_fit = Param::OUTPUT_VOLUME.range().contains(&volume)
            && takes().all(is_even)
            && self.short + gain >= reference.short - MOST_UNEVEN
            && self.peak + gain <= reference.peak.max(CEILING);
        patch.values.set(Param::OUTPUT_VOLUME, volume);
        is_fit.then_some(patch)
    }

    /// Whether middle C is another sound, whatever its level.
    pub(super) fn differs_from(&self, other: &Self) -> bool {
        let length = self.middle_c.len().min(other.middle_c.len());
        let [a, b] = [self, other].map(|trial| trial.middle_c[..length].as_flattened());
        let dot =
            |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum::<f64>();
        dot(a, b).abs() <= f64::from(MOST_ALIKE) * (dot(a, a) * dot(b, b)).sqrt()
    }
}

/// The greatest momentary loudness, in LUFS.
fn loudness(frames: &[Frame]) -> f32 {
    let mut loudness = Loudness::new(RATE);
    loudness.push(frames);
    loudness.loudest() as f32
}
