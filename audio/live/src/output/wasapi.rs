//! WASAPI's shared mode: how to get a longer buffer from it, and how to tell that one came too late.
//!
//! The system's mixer takes one period from a ring at each of its ticks, whatever buffer was asked for, and each
//! callback fills the ring up. Nothing reports a tick that found too little.

use std::time::{Duration, Instant};

use cpal::SupportedBufferSize;

#[derive(Clone, Copy)]
pub(super) struct Ring {
    rate: u32,
    /// Frames between the mixer's ticks.
    period: u32,
    /// The most that a callback has been asked for. The first finds the ring empty.
    size: u32,
    /// By when the ring, as it was last filled, has failed the mixer.
    dry_at: Option<Instant>,
}

impl Ring {
    pub(super) fn new(rate: u32, offered: SupportedBufferSize) -> Self {
        let period = match offered {
            SupportedBufferSize::Range { min, max } if min == max => min,
            // The usual 10 ms.
            _ => rate / 100,
        };
        Self { rate, period: period.max(1), size: 0, dry_at: None }
    }

    /// The ring to ask for, so that a callback has the time of `buffer` frames. cpal offers only the period, but
    /// takes any length, and the system lengthens one that is too short.
    pub(super) fn size_for(&self, buffer: u32) -> u32 {
        buffer.next_multiple_of(self.period)
    }

    /// Follows a callback that wrote `frames`. Returns whether the mixer has gone short since the one before.
    ///
    /// The ticks are not seen, so it takes the latest that they can have been, and never counts a gap that was none.
    pub(super) fn was_late(&mut self, frames: u32, began: Instant, ended: Instant) -> bool {
        self.size = self.size.max(frames);
        let left = self.size - frames;
        let is_late = self
            .dry_at
            .is_some_and(|dry_at| ended > began + self.lasts(left) || left < self.period && ended > dry_at);
        self.dry_at = Some(if is_late { ended } else { began } + self.lasts(self.size));
        is_late
    }

    /// From a tick that leaves `frames` to the first that finds too few.
    fn lasts(&self, frames: u32) -> Duration {
        Duration::from_secs(u64::from((frames / self.period + 1) * self.period)) / self.rate
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIOD: u32 = 480;

    fn ring() -> Ring {
        Ring::new(48_000, SupportedBufferSize::Range { min: PERIOD, max: PERIOD })
    }

    /// Plays a second into a mixer that ticks every 10 ms, in steps of 1 ms. One callback wakes `asleep` ms late and
    /// takes `busy` ms. Returns whether the mixer went short, and the xruns that were counted.
    fn play(size: u32, asleep: u64, busy: u64) -> (bool, u32) {
        let (mut ring, start) = (ring(), Instant::now());
        let at = |ms| start + Duration::from_millis(ms);
        let (mut held, mut is_signalled, mut callback) = (0u32, false, None);
        let (mut went_short, mut xruns) = (false, 0);
        for now in 0..1000 {
            if now % 10 == 0 {
                went_short |= now > 0 && held < PERIOD;
                (held, is_signalled) = (held.saturating_sub(PERIOD), true);
            }
            if callback.is_none() && is_signalled && !(500..500 + asleep).contains(&now) {
                let ends = now + if now == 500 + asleep { busy } else { 1 };
                (callback, is_signalled) = (Some((size - held, now, ends)), false);
            }
            if let Some((frames, began, _)) = callback.take_if(|(_, _, ends)| *ends == now) {
                held += frames;
                xruns += u32::from(ring.was_late(frames, at(began), at(now)));
            }
        }
        (went_short, xruns)
    }

    #[test]
    fn a_callback_that_is_slow_or_wakes_late_is_one_xrun_just_when_the_mixer_goes_short() {
        for size in [960, 1056, 1440, 2400] {
            let mut gaps = 0;
            for delay in (2..100).step_by(5) {
                for (asleep, busy) in [(delay, 1), (0, delay)] {
                    let (went_short, xruns) = play(size, asleep, busy);
                    assert_eq!(xruns, u32::from(went_short), "{size} frames, {asleep} and {busy} ms");
                    gaps += xruns;
                }
            }
            assert!((10..38).contains(&gaps), "both outcomes were tried");
        }
    }

    #[test]
    fn a_longer_buffer_gives_a_callback_that_much_time() {
        assert_eq!(play(1056, 0, 42), (true, 1));
        // 2,048 frames last 42.7 ms.
        assert_eq!(play(ring().size_for(2048), 0, 42), (false, 0));
    }
}
