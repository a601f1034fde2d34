//! The parts, the pool of voices that they share, and their sum.

use syncline_dsp::effects::Guard;
use syncline_dsp::{BLOCK, StereoBlock};

use super::Crew;
use super::seat::Seat;
use crate::midi::{Action, Clock, Receiver};
use crate::part::{MOST_LEAVING, Outcome, Part, Stage};
use crate::voices::{Pool, stock_for};
use crate::{Param, Patch, SimdLevel, Snapshot};

pub(super) struct Mixer {
    pub(super) rate: u32,
    /// The block being handed out, and how much of it has been. Events fall on that sample of the next.
    pub(super) block: StereoBlock,
    pub(super) place: usize,
    pub(super) blocks_rendered: u64,
    recoveries: u64,
    pub(super) receiver: Receiver,
    pub(super) clock: Clock,
    /// Never empty. The first gives the tempo.
    pub(super) parts: Vec<Seat>,
    /// The parts that others have replaced, the oldest first.
    pub(super) leaving: Vec<Seat>,
    /// The place of the part that takes learnt controllers, and that snapshots show. Past the end, it is the last.
    pub(super) chosen: usize,
    pub(super) pool: Pool,
    guard: Guard,
}

impl Mixer {
    pub(super) fn new(rate: u32, patch: &Patch, simd: SimdLevel) -> Self {
        let (receiver, mut parts) = (Receiver::new(), Vec::with_capacity(Patch::MOST_PARTS));
        parts.extend(patch.sounds().map(|sound| Seat::new(Part::new(rate, sound))));
        for (index, (seat, part)) in parts.iter_mut().zip(&patch.parts).enumerate() {
            seat.place(part.placement, patch.is_heard(index), receiver.keyboard());
        }
        let mut pool = Pool::new(rate, simd.level);
        pool.restock(&mut stock_for(patch.sounds().map(|sound| &sound.values)));
        Self {
            rate,
            block: StereoBlock::default(),
            place: 0,
            blocks_rendered: 0,
            recoveries: 0,
            receiver,
            clock: Clock::new(patch.sound(0).values[Param::CLOCK_TEMPO]),
            parts,
            leaving: Vec::with_capacity(MOST_LEAVING),
            chosen: 0,
            pool,
            guard: Guard::new(rate),
        }
    }

    pub(super) fn change_rate(&mut self, rate: u32) {
        self.blocks_rendered = (self.seconds() * f64::from(rate) / BLOCK as f64).ceil() as u64;
        (self.rate, self.block, self.place) = (rate, StereoBlock::default(), 0);
        self.leaving.clear();
        self.parts.iter_mut().for_each(|seat| seat.part.change_rate(rate));
        (self.pool, self.guard) = (Pool::new(rate, self.pool.level), Guard::new(rate));
        self.pool.restock(&mut stock_for(self.parts.iter().map(|seat| seat.part.values())));
    }

    fn chosen_place(&self) -> usize {
        self.chosen.min(self.parts.len() - 1)
    }

    pub(super) fn chosen_part(&mut self) -> &mut Part {
        let place = self.chosen_place();
        &mut self.parts[place].part
    }

    /// Those that play, and those that are leaving.
    pub(super) fn all_parts(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().chain(&self.leaving).map(|seat| &*seat.part)
    }

    pub(super) fn seconds(&self) -> f64 {
        (self.blocks_rendered * BLOCK as u64 + self.place as u64) as f64 / f64::from(self.rate)
    }

    pub(super) fn receive(&mut self, port: u8, message: [u8; 3]) {
        let knobs = self.parts[self.chosen_place()].part.values();
        let action = self.receiver.receive(port, message, knobs);
        self.act(action);
    }

    pub(super) fn act(&mut self, action: Action) {
        if let Action::Set(param, plain) = action {
            self.chosen_part().set(param, plain);
        }
        for index in 0..self.parts.len() {
            if self.parts[index].admits(&action, self.receiver.keyboard()) {
                if matches!(action, Action::Strike(_)) {
                    self.make_way(index);
                }
                self.parts[index].part.act(action, self.place, self.receiver.keyboard(), &mut self.pool);
            }
        }
        let keyboard = self.receiver.keyboard();
        for seat in self.leaving.iter_mut().filter(|seat| seat.admits(&action, keyboard)) {
            seat.part.act(action, self.place, keyboard, &mut self.pool);
        }
    }

    /// Makes the next block, now that all its events are in.
    pub(super) fn render(&mut self, crew: Option<&mut (dyn Crew + '_)>) {
        self.blocks_rendered += 1;
        self.clock.advance(BLOCK as f64 / f64::from(self.rate), self.seconds(), self.parts[0].part.tempo());
        self.pool.entries = 0;
        self.receiver.follow_tuning();
        let chosen = self.chosen_place();
        let stage = &mut Stage { clock: &self.clock, receiver: &self.receiver, pool: &mut self.pool };
        let mut borrowers = 0;
        for (index, seat) in self.parts.iter_mut().chain(&mut self.leaving).enumerate() {
            seat.begin(stage, index == 0 || index == chosen);
            borrowers += usize::from(seat.part.has_loans());
        }
        if borrowers > 1 {
            self.parts.iter_mut().chain(&mut self.leaving).for_each(|seat| seat.take_desks(stage.pool));
        }
        self.play(crew);

        let mut most = Outcome::Asleep;
        self.block = self.parts[0].sound;
        for (index, seat) in self.parts.iter_mut().chain(&mut self.leaving).enumerate() {
            let Some(outcome) = seat.end(&mut self.pool) else { continue };
            self.recoveries += u64::from(outcome == Outcome::Failed);
            most = most.max(outcome);
            if index > 0 {
                let sums = self.block.as_flattened_mut().iter_mut();
                sums.zip(seat.sound.as_flattened()).for_each(|(sum, sample)| *sum += sample);
            }
        }
        if most < Outcome::Continued {
            self.guard.clear();
        }
        if most >= Outcome::Began {
            self.guard.process(&mut self.block);
        }
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        let chosen = &self.parts[self.chosen_place()].part;
        let sounding = |seat: &Seat| u16::from(seat.part.views().len() > 0);
        let mut snapshot = Snapshot {
            voice_count: self.all_parts().map(|part| part.views().len()).sum(),
            view_count: chosen.views().len(),
            sounding_parts: self.parts.iter().rev().fold(0, |later, seat| later << 1 | sounding(seat)),
            keys: self.receiver.keyboard().keys(),
            scale: *self.receiver.keyboard().scale(),
            bend: self.receiver.bend,
            wheel: self.receiver.wheel,
            tempo: self.clock.tempo() as f32,
            guarding: self.guard.is_acting(),
            recoveries: self.recoveries,
            ..chosen.controls()
        };
        snapshot.views.iter_mut().zip(chosen.views()).for_each(|(place, view)| *place = view);
        snapshot
    }
}
