//! A ring of time-stamped MIDI that never loses a note-off or the last value of a control.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::MidiMessage;

/// Messages that the ring holds: 0.4 s of a flood of 20,000 a second.
const CAPACITY: usize = 8192;
/// More than there are subjects: on each channel 128 keys, their pressures and 128 controllers, and a few more.
const SUBJECTS: usize = 16 * 400;

/// A queue's sending end that several threads share.
pub(crate) type Inlet = Arc<Mutex<Sender<Instant>>>;

/// A queue whose time stamps are of type `T`.
pub(crate) fn queue<T>() -> (Sender<T>, Receiver<T>) {
    let (producer, consumer) = rtrb::RingBuffer::new(CAPACITY);
    (Sender { ring: producer, waiting: VecDeque::with_capacity(SUBJECTS) }, Receiver(consumer))
}

/// Neither blocks nor allocates.
pub(crate) struct Sender<T> {
    ring: rtrb::Producer<(T, MidiMessage)>,
    /// What a full ring turned away, in order: only the newest message on each subject.
    waiting: VecDeque<MidiMessage>,
}

impl<T: Copy> Sender<T> {
    pub(crate) fn send(&mut self, time: T, message: MidiMessage) {
        self.flush(time);
        if !self.waiting.is_empty() || self.ring.push((time, message)).is_err() {
            self.waiting.retain(|older| older.subject() != message.subject());
            self.waiting.push_back(message);
        }
    }

    /// Sends on whatever had to wait. Call it regularly.
    pub(crate) fn flush(&mut self, time: T) {
        while self.waiting.front().is_some_and(|&message| self.ring.push((time, message)).is_ok()) {
            self.waiting.pop_front();
        }
    }
}

pub(crate) struct Receiver<T>(rtrb::Consumer<(T, MidiMessage)>);

impl<T: Copy> Receiver<T> {
    /// The next message, if it is due by the start of `span`. Otherwise `span` is cut short where it is due.
    ///
    /// `place` gives the frame of the buffer for a time stamp, or `None` if that lies in a later buffer.
    pub(crate) fn due(
        &mut self,
        span: &mut std::ops::Range<usize>,
        place: impl FnOnce(T) -> Option<usize>,
    ) -> Option<MidiMessage> {
        let frame = place(self.0.peek().ok()?.0)?;
        if frame > span.start {
            span.end = span.end.min(frame);
            return None;
        }
        self.0.pop().ok().map(|(_, message)| message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::midi::MidiState;

    #[test]
    fn an_overflowing_queue_leaves_every_key_and_control_where_the_sender_did() {
        let (mut sender, mut receiver) = queue();
        let (mut sent, mut received) = (MidiState::default(), MidiState::default());
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..3 * CAPACITY {
            let status = [0x80, 0x90, 0xB0, 0xE0][random.usize(..4)] | random.u8(..2);
            let message = MidiMessage::short([status, random.u8(..96), random.u8(..128)]);
            sent.follow(message);
            sender.send((), message);
        }
        let mut count = 0;
        while let Some(message) = receiver.due(&mut (0..1), |()| Some(0)) {
            received.follow(message);
            sender.flush(());
            count += 1;
        }
        assert!(count < 2 * CAPACITY, "the ring never overflowed");
        let described = |state: &MidiState| {
            let mut messages = Vec::new();
            state.restore(|message| messages.push(message));
            messages
        };
        assert_eq!(described(&received), described(&sent));
    }
}
