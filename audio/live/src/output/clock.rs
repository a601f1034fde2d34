//! The instrument's own clock, which keeps meters and takes going while there is no sound device.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use super::seat::Seat;

/// Nobody listens, so buffers can be long. In silence they are longer still, to spare an idle machine.
const PERIOD: Duration = Duration::from_millis(10);
const IDLE_PERIOD: Duration = Duration::from_millis(50);
/// Of a longer stall than this, such as a suspend, the rest is skipped.
const CATCH_UP: Duration = Duration::from_secs(2);

fn frames_in(time: Duration, rate: u32) -> u64 {
    (time.as_secs_f64() * f64::from(rate)) as u64
}

/// The usual number of frames in a buffer.
pub(super) fn buffer(rate: u32) -> u32 {
    frames_in(PERIOD, rate) as u32
}

/// Plays the seat's renderer in real time, until the seat is dropped.
pub(super) fn start(rate: u32) -> Arc<Seat> {
    let seat = Arc::default();
    let watched = Arc::downgrade(&seat);
    crate::threads::spawn("clock", move || run(&watched, rate));
    seat
}

/// Each buffer is the time that has just passed, so MIDI falls on the frame at which it arrived.
fn run(seat: &Weak<Seat>, rate: u32) {
    let (began, mut passed) = (Instant::now(), 0);
    while let Some(seat) = seat.upgrade() {
        let (woke, mut period) = (Instant::now(), PERIOD);
        let before = std::mem::replace(&mut passed, frames_in(woke - began, rate));
        let frames = (passed - before).min(frames_in(CATCH_UP, rate));
        crate::threads::real_time(|| {
            seat.play(|renderer| {
                renderer.render(frames as usize, None, |_, _| {});
                if renderer.is_idle() {
                    period = IDLE_PERIOD;
                }
            });
        });
        std::thread::sleep(period.saturating_sub(woke.elapsed()));
    }
}
