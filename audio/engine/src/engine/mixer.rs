//! The parts, the pool of voices that they share, and their sum.

use syncline_dsp::effects::Guard;
use syncline_dsp::{BLOCK, StereoBlock};

use crate::midi::{Action, Clock, Receiver};
use crate::part::{Outcome, Part, Stage};
use crate::voices::{Pool, stock_for};
use crate::{Param, Patch, SimdLevel, Snapshot};

pub(super) const MOST_PARTS: usize = 16;

pub(super) struct Mixer {
    pub(super) rate: u32,
    /// The block being handed out, and how much of it has been. Events fall on that sample of the next.
    pub(super) block: StereoBlock,
    pub(super) place: usize,
    blocks_rendered: u64,
    recoveries: u64,
    pub(super) receiver: Receiver,
    pub(super) clock: Clock,
    /// Never empty. The first gives the tempo, takes learnt controllers, and is the one that snapshots show.
    pub(super) parts: Vec<Box<Part>>,
    pub(super) pool: Pool,
    guard: Guard,
}

impl Mixer {
    pub(super) fn new(rate: u32, patch: &Patch, simd: SimdLevel) -> Self {
        let mut parts = Vec::with_capacity(MOST_PARTS);
        parts.push(Part::new(rate, patch, u16::MAX));
        let mut pool = Pool::new(rate, simd.level, 1);
        pool.restock(&mut stock_for(&patch.values));
        Self {
            rate,
            block: StereoBlock::default(),
            place: 0,
            blocks_rendered: 0,
            recoveries: 0,
            receiver: Receiver::new(),
            clock: Clock::new(patch.values[Param::CLOCK_TEMPO]),
            parts,
            pool,
            guard: Guard::new(rate),
        }
    }

    pub(super) fn change_rate(&mut self, rate: u32) {
        self.blocks_rendered = (self.seconds() * f64::from(rate) / BLOCK as f64).ceil() as u64;
        (self.rate, self.block, self.place) = (rate, StereoBlock::default(), 0);
        self.parts.iter_mut().for_each(|part| part.change_rate(rate));
        (self.pool, self.guard) = (Pool::new(rate, self.pool.level, self.parts.len()), Guard::new(rate));
        self.parts.iter().for_each(|part| self.pool.restock(&mut stock_for(part.values())));
    }

    pub(super) fn add_part(&mut self, part: Box<Part>) -> Result<(), Box<Part>> {
        if self.parts.len() == MOST_PARTS || part.rate() != self.rate {
            return Err(part);
        }
        self.parts.push(part);
        self.pool.parts += 1;
        Ok(())
    }

    pub(super) fn remove_part(&mut self, index: usize) -> Option<Box<Part>> {
        if self.parts.len() == 1 {
            return None;
        }
        self.parts.get_mut(index)?.leave(&mut self.pool);
        self.pool.parts -= 1;
        Some(self.parts.remove(index))
    }

    pub(super) fn seconds(&self) -> f64 {
        (self.blocks_rendered * BLOCK as u64 + self.place as u64) as f64 / f64::from(self.rate)
    }

    pub(super) fn receive(&mut self, port: u8, message: [u8; 3]) {
        let action = self.receiver.receive(port, message, self.parts[0].values());
        self.act(action);
    }

    pub(super) fn act(&mut self, action: Action) {
        if let Action::Set(param, plain) = action {
            self.parts[0].set(param, plain);
        }
        for part in &mut self.parts {
            part.act(action, self.place, self.receiver.keyboard(), &mut self.pool);
        }
    }

    /// Makes the next block, now that all its events are in.
    pub(super) fn render(&mut self) {
        self.blocks_rendered += 1;
        self.clock.advance(BLOCK as f64 / f64::from(self.rate), self.seconds(), self.parts[0].tempo());
        self.pool.begin_block();
        self.receiver.follow_tuning();
        let stage = &mut Stage { clock: &self.clock, receiver: &self.receiver, pool: &mut self.pool };
        let mut most = Outcome::Asleep;
        let mut render = |part: &mut Part, stage: &mut Stage, out: &mut StereoBlock| {
            *out = StereoBlock::default();
            let outcome = part.render(stage, out);
            self.recoveries += u64::from(outcome == Outcome::Failed);
            most = most.max(outcome);
        };
        render(&mut self.parts[0], stage, &mut self.block);
        for part in &mut self.parts[1..] {
            if part.is_silent() {
                part.rest(stage);
            } else {
                let mut sound = StereoBlock::default();
                render(part, stage, &mut sound);
                let sums = self.block.as_flattened_mut().iter_mut();
                sums.zip(sound.as_flattened()).for_each(|(sum, sample)| *sum += sample);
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
        let mut snapshot = Snapshot {
            voice_count: self.parts.iter().map(|part| part.views().len()).sum(),
            keys: self.receiver.keyboard().keys(),
            scale: *self.receiver.keyboard().scale(),
            bend: self.receiver.bend,
            wheel: self.receiver.wheel,
            tempo: self.clock.tempo() as f32,
            guarding: self.guard.is_acting(),
            recoveries: self.recoveries,
            ..self.parts[0].controls()
        };
        let views = self.parts.iter().flat_map(|part| part.views());
        snapshot.views.iter_mut().zip(views).for_each(|(place, view)| *place = view);
        snapshot
    }
}
