//! A part in its place: the notes that reach it, and the fader that it leaves through.

use syncline_dsp::effects::{Slope, product};
use syncline_dsp::{BLOCK, StereoBlock};

use crate::midi::{Action, Key, Keyboard};
use crate::part::{Outcome, Part, Stage, Studio};
use crate::patch::Placement;
use crate::voices::Pool;

/// The time constant of the fader, in seconds.
const FADE: f32 = 0.004;
/// A gain this close to its goal (−100 dB) has arrived.
const ARRIVED: f32 = 1e-5;

/// How far a part has come with a block.
#[derive(Clone, Copy)]
enum Progress {
    /// It sits this one out.
    Resting,
    /// It has to bring its voices to a shared desk.
    Bringing,
    Rendering,
    Made(Outcome),
}

pub(super) struct Seat {
    pub(super) part: Box<Part>,
    progress: Progress,
    /// Its block, once that is made.
    pub(super) sound: StereoBlock,
    placement: Placement,
    /// Whether it starts new notes.
    is_open: bool,
    /// Whether it ends, tails and all, once it has faded out.
    is_cut: bool,
    /// Of the left and the right: at the end of the last block, and where they are going.
    gains: [f32; 2],
    goals: [f32; 2],
}

impl Seat {
    pub(super) fn new(part: Box<Part>) -> Self {
        let placement = Placement::default();
        Self {
            part,
            progress: Progress::Resting,
            sound: StereoBlock::default(),
            placement,
            is_open: true,
            is_cut: false,
            gains: [1.0; 2],
            goals: [1.0; 2],
        }
    }

    pub(super) fn place(&mut self, placement: Placement, is_heard: bool, keyboard: &Keyboard) {
        let (least, most) = Placement::LEVEL.into_inner();
        let gain = if is_heard { 10_f32.powf(placement.level.max(least).min(most) / 20.0) } else { 0.0 };
        let pan = if placement.pan.is_nan() { 0.0 } else { placement.pan.clamp(-1.0, 1.0) };
        // As a voice is panned: the power is kept, and the centre has a gain of 1.
        self.goals = [1.0 - pan, 1.0 + pan].map(|power| gain * power.sqrt());
        if self.part.is_silent() {
            self.gains = self.goals;
        }
        (self.placement, self.is_open) = (placement, is_heard);
        self.part.place(&placement, keyboard);
    }

    /// From now on it starts no notes.
    pub(super) fn close(&mut self) {
        self.is_open = false;
        self.part.close();
    }

    /// Fades it out for good.
    pub(super) fn cut(&mut self) {
        (self.is_open, self.is_cut, self.goals) = (false, true, [0.0; 2]);
    }

    /// Whether `action` is meant for it. Whatever lifts a key is, since its ranges may have moved meanwhile.
    pub(super) fn admits(&self, action: &Action, keyboard: &Keyboard) -> bool {
        let Placement { keys, velocities, channel, .. } = self.placement;
        // A part on a zone's manager channel plays the zone. Every port's channels have the same numbers.
        let hears = |key: Key| channel.is_none_or(|own| keyboard.reaches(key.channel & !15 | own & 15, key));
        let is_within = |[least, most]: [u8; 2], value: u8| (least..=most).contains(&value);
        match *action {
            Action::Strike(strike) => {
                self.is_open
                    && hears(strike.key)
                    && is_within(keys, strike.key.note)
                    && is_within(velocities, (strike.velocity * 127.0).round() as u8)
            }
            Action::Silence(Some(channel)) => hears(Key { channel, note: 0 }),
            _ => true,
        }
    }

    /// As [`Part::begin`], unless it is silent and is not `watched`.
    pub(super) fn begin(&mut self, stage: &mut Stage, is_watched: bool) {
        if !is_watched && self.part.is_silent() {
            (self.gains, self.progress) = (self.goals, Progress::Resting);
            self.part.rest(stage);
        } else {
            self.progress = Progress::Rendering;
            self.part.begin(stage);
        }
    }

    /// As [`Part::take_desks`].
    pub(super) fn take_desks(&mut self, pool: &mut Pool) {
        if self.is_due() && self.part.take_desks(pool) {
            self.progress = Progress::Bringing;
        }
    }

    /// Whether it has more to [`play`](Self::play) of this block.
    pub(super) fn is_due(&self) -> bool {
        matches!(self.progress, Progress::Bringing | Progress::Rendering)
    }

    /// Makes its block, or as much of it as comes before a shared desk.
    pub(super) fn play(&mut self, studio: &mut Studio) {
        if let Progress::Bringing = self.progress {
            self.progress = Progress::Rendering;
            return self.part.bring(studio);
        }
        self.sound = StereoBlock::default();
        self.progress = Progress::Made(self.part.render(studio, &mut self.sound));
        if (self.gains, self.goals) != ([1.0; 2], [1.0; 2]) {
            self.fade();
        }
    }

    /// As [`Part::end`], unless it has rested.
    pub(super) fn end(&mut self, pool: &mut Pool) -> Option<Outcome> {
        let Progress::Made(outcome) = self.progress else { return None };
        self.part.end(outcome, pool);
        if self.is_cut && self.gains == self.goals {
            self.part.leave(pool);
        }
        Some(outcome)
    }

    fn fade(&mut self) {
        for ((gain, goal), side) in self.gains.iter_mut().zip(self.goals).zip(&mut self.sound) {
            if *gain == goal {
                side.iter_mut().for_each(|sample| *sample *= goal);
                continue;
            }
            let mut slope = Slope::default();
            slope.jump(*gain);
            let left = (*gain - goal) * (-(BLOCK as f32) / (FADE * self.part.rate() as f32)).exp();
            *gain = if left.abs() < ARRIVED { goal } else { goal + left };
            *side = product(side, &slope.to(*gain));
        }
    }
}
