//! How loud a picture's patch may be, found by playing it.

use syncline_engine::{Engine, Param, Patch};

const RATE: u32 = 48_000;
/// Far enough down to leave the output guard idle.
const TRIAL_VOLUME: f32 = -60.0;
/// A longer picture is tried faster.
const MOST_SECONDS: f32 = 4.0;
/// In dBFS, at full velocity: the loudest tenth of a second on middle C, and the highest peak on any key.
const LOUDNESS: f32 = -21.0;
const PEAK: f32 = -4.0;
/// In dB. Some key will have a harmonic on the strongest mark, even if those that are tried have none.
const MOST_GAIN: f32 = 4.0;
/// The lower the key, the more harmonics cross the picture.
const KEYS: [u8; 4] = [21, 36, 48, 60];

/// The dB to add to the levels of `patch`, whose loudest point is at 0 dB.
pub(super) fn gain(patch: &Patch, seconds: f32) -> f32 {
    let (mut patch, mut gain) = (patch.clone(), MOST_GAIN);
    let lowered = patch.values[Param::OUTPUT_VOLUME] - TRIAL_VOLUME;
    patch.values.set(Param::OUTPUT_VOLUME, TRIAL_VOLUME);
    patch.values.set(Param::ADDITIVE_SPEED, (seconds / MOST_SECONDS).max(1.0));
    let mut frames = vec![[0.0_f32; 2]; (seconds.clamp(1.0, MOST_SECONDS) * RATE as f32) as usize];
    for key in KEYS {
        let mut engine = Engine::new(RATE, &patch);
        engine.play_key(key, 127);
        engine.process(&mut frames);
        let powers: Vec<_> = frames.iter().map(|frame| frame[0] * frame[0]).collect();
        let room = |limit: f32, power: f32| limit - lowered - 10.0 * power.log10();
        gain = gain.min(room(PEAK, powers.iter().copied().fold(0.0, f32::max)));
        if key == 60 {
            let means =
                powers.chunks_exact(RATE as usize / 10).map(|all| all.iter().sum::<f32>() / all.len() as f32);
            gain = gain.min(room(LOUDNESS, means.fold(0.0, f32::max)));
        }
    }
    gain
}
