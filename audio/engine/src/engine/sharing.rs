//! The work of a block, done by one thread or shared out among several.
//!
//! It has three steps, and no job touches what another of its step does, but for its own lanes at a shared desk. All
//! that depends on the order of the parts comes before or after. So the sound is the same whoever does which job.

use std::sync::{Mutex, MutexGuard};

use syncline_dsp::denormals::FlushDenormals;

use super::mixer::Mixer;
use super::seat::Seat;
use crate::part::Studio;
use crate::voices::{Access, Pool, Workshop};

/// Threads that an engine's owner lends it, for [`Engine::process_with`](crate::Engine::process_with).
pub trait Crew {
    /// How many workers it has, the caller among them.
    fn size(&self) -> usize;

    /// Calls `work(job, worker)` once for each of so many `jobs`, and returns when all are done. A worker does one at a
    /// time, and its number is under both its size and `jobs`. A job costs about what it did in the last such `step`.
    fn run(&mut self, step: Step, jobs: usize, work: &(dyn Fn(usize, usize) + Sync));
}

/// The steps of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Each part plays its block, or only brings its sources to the desk that it shares.
    Play,
    /// Each shared desk filters.
    Filter,
    /// The parts that waited for that finish their voices and their effects.
    Finish,
}

impl Mixer {
    /// Has every part that is awake make its block.
    pub(super) fn play(&mut self, mut crew: Option<&mut (dyn Crew + '_)>) {
        self.play_step(Step::Play, crew.as_deref_mut());
        if self.parts.iter().chain(&self.leaving).any(Seat::is_due) {
            self.filter_shared(crew.as_deref_mut());
            self.play_step(Step::Finish, crew);
        }
    }

    fn filter_shared(&mut self, crew: Option<&mut (dyn Crew + '_)>) {
        let level = self.pool.level;
        let Some(crew) = crew else {
            return self.pool.desks.waiting().for_each(|desk| desk.filter_shared(level));
        };
        let desks: Vec<_> = self.pool.desks.waiting().map(Mutex::new).collect();
        crew.run(Step::Filter, desks.len(), &|job, _| {
            let _flush = FlushDenormals::begin();
            lock(&desks[job]).filter_shared(level);
        });
    }

    fn play_step(&mut self, step: Step, crew: Option<&mut (dyn Crew + '_)>) {
        let Self { clock, receiver, parts, leaving, pool, .. } = self;
        let due = parts.iter().chain(&*leaving).filter(|seat| seat.is_due());
        let crew = crew.map(|crew| (due.count(), crew)).filter(|&(jobs, _)| jobs > 1);
        let (seats, level) = (parts.iter_mut().chain(leaving).filter(|seat| seat.is_due()), pool.level);
        let Some((jobs, crew)) = crew else {
            let (workshop, desks) = (&mut pool.workshop, Access::Sole(&mut pool.desks));
            let studio = &mut Studio { clock, receiver, level, workshop, desks };
            return seats.for_each(|seat| seat.play(studio));
        };

        pool.add_workshops(crew.size().min(jobs));
        let Pool { workshop, spare_workshops, desks, .. } = pool;
        let play = |seats: &mut [&mut Seat], workshop: &mut Workshop| {
            let studio = &mut Studio { clock, receiver, level, workshop, desks: Access::Joint(desks) };
            seats.iter_mut().for_each(|seat| seat.play(studio));
        };
        // The stock of delay lines is in the pool's own workshop. The parts that draw on it are one job, and keep their order.
        let (borrowers, others): (Vec<_>, Vec<_>) = seats.partition(|seat| seat.part.draws_on_stock());
        let jobs = others.len() + usize::from(!borrowers.is_empty());
        let others: Vec<_> = others.into_iter().map(|seat| Mutex::new([seat])).collect();
        let borrowers = Mutex::new((borrowers, workshop));
        crew.run(step, jobs, &|job, worker| {
            let _flush = FlushDenormals::begin();
            if let Some(seat) = others.get(job) {
                play(&mut *lock(seat), &mut lock(&spare_workshops[worker]));
            } else {
                let (seats, workshop) = &mut *lock(&borrowers);
                play(seats, workshop);
            }
        });
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no other job has panicked")
}
