//! When whoever sings or plays into the microphone has finished.

/// The length of a step, over which a level is the RMS.
pub(super) const STEP_SECONDS: f64 = 0.02;
/// A sound lasts for at least so many steps, which the click of a button does not.
const LASTING: usize = 10;
/// It is over after so many steps of quiet, which is longer than a breath.
const PAUSE: usize = 60;
/// A sound is louder than −50 dB of full scale.
const HEARD: f32 = 0.003;
/// Quiet is 36 dB under the sound, or within 6 dB of the room if that is 12 dB under it.
const FADED: f32 = 0.016;
const ROOM: f32 = 2.0;
const DISTINCT: f32 = 4.0;

pub(super) fn is_over(levels: &[f32]) -> bool {
    let Some((before, pause)) = levels.split_last_chunk::<PAUSE>() else { return false };
    let least = |levels: &[f32]| levels.iter().copied().fold(f32::MAX, f32::min);
    let Some((at, sound)) = before.windows(LASTING).map(least).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))
    else {
        return false;
    };
    // A device may begin with true silence, which is not the room's.
    let most = |levels: &[f32]| levels.iter().copied().fold(0.0, f32::max);
    let stretches = before[..at].windows(LASTING).filter(|levels| least(levels) > 0.0);
    let room = stretches.map(most).reduce(f32::min).filter(|room| DISTINCT * room < sound);
    sound > HEARD && most(pause) < (FADED * sound).max(ROOM * room.unwrap_or(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second at which these stretches of `(seconds, level)` are first found to be over.
    fn end(stretches: &[(f64, f32)]) -> Option<f64> {
        let steps = |&(seconds, level): &(f64, f32)| vec![level; (seconds / STEP_SECONDS).round() as usize];
        let levels = Vec::from_iter(stretches.iter().flat_map(steps));
        (0..levels.len()).find(|&count| is_over(&levels[..count])).map(|count| count as f64 * STEP_SECONDS)
    }

    #[test]
    fn a_note_is_over_after_a_pause_in_a_quiet_room_or_a_noisy_one_but_not_after_a_breath() {
        for room in [0.0, 0.0005, 0.02] {
            let end = end(&[(0.3, 0.0), (0.7, room), (1.0, 0.1), (0.8, room), (1.2, 0.1), (3.0, room)]);
            assert!((end.unwrap() - 5.2).abs() < 0.03, "{room}: {end:?}");
        }
    }

    #[test]
    fn a_click_a_hum_and_a_note_that_still_rings_end_nothing() {
        assert_eq!(end(&[(0.5, 0.001), (0.06, 0.5), (5.0, 0.001)]), None);
        assert_eq!(end(&[(0.3, 0.0), (9.0, 0.05)]), None);
        assert_eq!(end(&[(1.0, 0.001), (0.5, 0.3), (1.0, 0.05), (3.0, 0.01)]), None);
    }
}
