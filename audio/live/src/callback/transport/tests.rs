//! The transport against a pulse of its own, at 120 bpm.

use super::*;

const RATE: u32 = 8000;
/// Frames in a quarter note, and in a loop of one bar.
const BEAT: usize = 4000;
const BAR: usize = 4 * BEAT;

#[derive(Default)]
struct Rig {
    transport: Transport,
    frame: usize,
    /// The frame from which a MIDI clock has led, at the start of its song.
    led_from: Option<usize>,
    player: MidiState,
    /// Each with its frame.
    played: Vec<(usize, MidiMessage)>,
    downbeats: Vec<usize>,
    sound: Vec<Frame>,
}

impl Rig {
    /// With a loop of one bar, whose count begins at once. Its first beat is at `BAR`.
    fn looping() -> Self {
        let mut rig = Self::default();
        rig.transport.settings.loop_bars = 1;
        rig.order(0, Order::Record);
        rig
    }

    fn follow(&mut self) {
        let from = self.led_from.map_or(self.frame as f64 + 1234.5, |start| (self.frame - start) as f64);
        let limit = self.led_from.map(|_| f64::MAX);
        self.transport.follow(Pulse { from: from / BEAT as f64, pace: 1.0 / BEAT as f64, limit });
    }

    fn run_to(&mut self, end: usize) {
        loop {
            self.follow();
            let mut span = self.frame..end.min(self.frame + 333);
            while let Some(due) = self.transport.due(&mut span) {
                match due {
                    Due::Play(message) => self.played.push((self.frame, message)),
                    Due::Downbeat => self.downbeats.push(self.frame),
                }
            }
            if self.frame == end {
                return;
            }
            self.sound.resize(span.end, [0.0; 2]);
            self.transport.add_click(&mut self.sound[span.clone()], RATE);
            self.frame = span.end;
        }
    }

    fn order(&mut self, frame: usize, order: Order) {
        self.run_to(frame);
        self.transport.obey(order);
    }

    fn play(&mut self, frame: usize, bytes: [u8; 3]) {
        self.run_to(frame);
        let message = MidiMessage::parse(&bytes).unwrap();
        self.player.follow(message);
        self.transport.hear(message, &self.player);
    }

    fn note(&mut self, frames: Range<usize>, key: u8) {
        self.play(frames.start, [0x90, key, 100]);
        self.play(frames.end, [0x80, key, 0]);
    }

    /// The notes of `key` that the loop has begun and ended, each on its port.
    fn notes(&self, key: u8) -> Vec<Range<usize>> {
        let of_key =
            Vec::from_iter(self.played.iter().filter(|(_, it)| it.note().is_some_and(|it| it.0 == key)));
        let whole = |(place, (start, on)): (usize, &&(usize, MidiMessage))| {
            let lifts = |(_, off): &&&(usize, MidiMessage)| off.port == on.port && !off.strikes_a_key();
            on.strikes_a_key().then(|| Some(*start..of_key[place..].iter().find(lifts)?.0))?
        };
        of_key.iter().enumerate().filter_map(whole).collect()
    }

    /// The frames at which a click begins.
    fn clicks(&self) -> Vec<usize> {
        let sounds = |frame: usize| self.sound[frame][0] != 0.0;
        (1..self.sound.len())
            .filter(|&at| sounds(at) && !(at.saturating_sub(9)..at).any(sounds))
            .map(|at| at - 1)
            .collect()
    }
}

#[test]
fn a_loop_is_counted_in_and_clicked_once_and_repeats_on_its_frames_for_an_hour() {
    let mut rig = Rig::looping();
    rig.note(BEAT..2 * BEAT, 50);
    rig.note(BAR + 1001..BAR + 3003, 60);
    rig.run_to(4 * BAR);
    assert_eq!(rig.clicks(), Vec::from_iter((0..8).map(|beat| beat * BEAT)));
    rig.run_to(1800 * BAR);
    assert_eq!(rig.notes(50), [], "the count is not recorded");
    assert_eq!(rig.notes(60), Vec::from_iter((2..1800).map(|bar| bar * BAR + 1001..bar * BAR + 3003)));
    assert!(rig.played.iter().all(|(_, message)| message.port > 0));
}

#[test]
fn a_note_that_is_early_or_is_held_past_the_end_keeps_its_time_and_its_length() {
    let mut rig = Rig::looping();
    rig.note(BAR - 200..BAR + 900, 60);
    rig.note(2 * BAR - 3000..2 * BAR + 2000, 60);
    rig.run_to(4 * BAR + 2000);
    let in_round =
        |bar: usize| [bar * BAR - 200..bar * BAR + 900, (bar + 1) * BAR - 3000..(bar + 1) * BAR + 2000];
    assert_eq!(rig.notes(60)[..4], [in_round(2), in_round(3)].concat());
}

#[test]
fn each_time_round_is_a_pass_that_can_be_undone_and_redone() {
    let mut rig = Rig::looping();
    rig.note(BAR..BAR + 100, 60);
    rig.order(2 * BAR + 10, Order::Record);
    rig.note(2 * BAR + 500..2 * BAR + 600, 62);
    rig.note(3 * BAR + 700..3 * BAR + 9000, 64);
    assert_eq!(rig.transport.status().passes, 3);
    rig.order(4 * BAR + 1000, Order::Undo);
    rig.order(6 * BAR, Order::Redo);
    rig.order(7 * BAR - 1, Order::Clear);
    assert_eq!((rig.transport.status().passes, rig.transport.status().rolls), (0, Default::default()));
    rig.order(9 * BAR, Order::Redo);
    rig.order(9 * BAR + 5, Order::PlayOrStop);
    rig.run_to(10 * BAR);
    let starts = |key| Vec::from_iter(rig.notes(key).iter().map(|note| note.start / BAR));
    assert_eq!((starts(60), starts(62)), (vec![2, 3, 4, 5, 6, 9], vec![3, 4, 5, 6, 9]));
    let undone = 4 * BAR + 700..4 * BAR + 1000;
    assert_eq!(rig.notes(64), [undone, 6 * BAR + 700..6 * BAR + 9000, 9 * BAR + 705..9 * BAR + 9005]);
}

#[test]
fn a_pass_keeps_its_own_pedal_and_wheel_and_stopping_lets_go_of_them() {
    let mut rig = Rig::looping();
    rig.play(100, [0xB0, 1, 90]);
    rig.play(200, [0xB0, 64, 127]);
    rig.note(BAR..BAR + 100, 60);
    rig.play(2 * BAR + 50, [0xB0, 64, 0]);
    rig.play(2 * BAR + 60, [0xB0, 1, 7]);
    rig.order(3 * BAR + 9000, Order::PlayOrStop);
    rig.run_to(5 * BAR);
    let port = rig.played.iter().find(|(_, message)| message.strikes_a_key()).unwrap().1.port;
    let controls = rig.played.iter().filter(|(_, it)| it.port == port && it.controller().is_some());
    let controls = Vec::from_iter(controls.map(|(frame, it)| (*frame, it.padded()[1], it.padded()[2])));
    assert_eq!(
        controls,
        [(2 * BAR, 1, 90), (2 * BAR, 64, 127), (3 * BAR + 50, 64, 0), (3 * BAR + 9000, 1, 0)]
    );
}

#[test]
fn a_take_begins_on_the_bar_after_its_count_and_the_click_keeps_its_grid() {
    let mut rig = Rig::default();
    (rig.transport.settings.beats, rig.transport.settings.count_in) = (3, 2);
    rig.order(77, Order::CountIn(true));
    rig.order(10 * BEAT, Order::Click(true));
    rig.order(11 * BEAT + 5, Order::CountIn(true));
    rig.run_to(17 * BEAT);
    assert_eq!(rig.downbeats, [77 + 6 * BEAT, 16 * BEAT]);
    let beats = (0..6).map(|beat| 77 + beat * BEAT).chain((10..17).map(|beat| beat * BEAT));
    assert_eq!(rig.clicks(), Vec::from_iter(beats));
}

#[test]
fn a_sequencer_that_starts_takes_the_loop_to_its_top() {
    let mut rig = Rig::looping();
    rig.note(BAR..BAR + 9000, 60);
    rig.run_to(2 * BAR + 777);
    rig.led_from = Some(rig.frame);
    rig.run_to(4 * BAR);
    let from = |bar: usize| bar * BAR + 777..bar * BAR + 9777;
    assert_eq!(rig.notes(60), [2 * BAR..2 * BAR + 777, from(2), from(3)]);
}

#[test]
fn a_loop_that_is_full_stops_recording_and_leaves_no_note_hanging() {
    let mut rig = Rig::looping();
    rig.play(BAR, [0x90, 60, 100]);
    (0..40_000).for_each(|step| rig.play(BAR + step / 4, [0xE0, 0, (step % 128) as u8]));
    rig.run_to(3 * BAR);
    let status = rig.transport.status();
    assert!(status.is_full && status.looping == Looping::Playing);
    assert_eq!(rig.notes(60).len(), 1);
}
