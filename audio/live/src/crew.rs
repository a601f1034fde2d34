//! The threads that help an engine which is run with no device.
//!
//! A step of a block takes some microseconds, far less than it takes to wake a thread. So helpers watch for work, and
//! sleep only when none has come for a while. Nobody waits for one that has not begun: others take over its jobs.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, RwLock, TryLockError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_utils::CachePadded;
use syncline_engine::internal::{Crew, Step};

/// A step is shared out only if that would save this many nanoseconds.
const WORTH_SHARING: f32 = 2000.0;
/// The runs of a step between two plans for it.
const REPLAN: u32 = 64;
/// How long a helper watches for work, and how long the caller waits for one before it gives up its core.
const PATIENCE: Duration = Duration::from_micros(500);

type Task<'a> = &'a (dyn Fn(usize) + Sync);

/// What the helpers watch.
#[derive(Default)]
struct Board {
    /// Counts the tasks that have been put up.
    round: CachePadded<AtomicUsize>,
    /// A helper holds it for reading while it works.
    task: CachePadded<RwLock<Option<Task<'static>>>>,
    is_closed: AtomicBool,
}

impl Board {
    /// Waits until no helper is at work on the old task.
    fn put_up(&self, task: Option<Task<'static>>) {
        let began = Instant::now();
        loop {
            match self.task.try_write() {
                Ok(mut place) => return *place = task,
                Err(TryLockError::Poisoned(place)) => return *place.into_inner() = task,
                Err(TryLockError::WouldBlock) if began.elapsed() < PATIENCE => std::hint::spin_loop(),
                Err(TryLockError::WouldBlock) => thread::yield_now(),
            }
        }
    }

    fn serve(&self, worker: usize) {
        let (mut seen, mut since) = (0, Instant::now());
        while !self.is_closed.load(Relaxed) {
            let is_new = |_| {
                std::hint::spin_loop();
                self.round.load(Acquire) != seen
            };
            if (0..64).any(is_new) {
                seen = self.round.load(Acquire);
                if let Ok(Some(task)) = self.task.try_read().as_deref() {
                    task(worker);
                }
                since = Instant::now();
            } else if since.elapsed() < PATIENCE {
                thread::yield_now();
            } else {
                thread::park();
            }
        }
    }
}

/// Takes the task down as it is dropped, in a panic too.
struct Posting<'a>(&'a Board);

impl Drop for Posting<'_> {
    fn drop(&mut self) {
        self.0.put_up(None);
    }
}

/// Who does the jobs of one step. A job stays with its worker, in whose caches its memory is.
#[derive(Default)]
struct Plan {
    /// Nanoseconds, smoothed.
    costs: Vec<f32>,
    /// Each job and its worker, the dearest first.
    order: Vec<(usize, usize)>,
    is_shared: bool,
    runs: u32,
    /// For each job of the present run: 0, then `TAKEN`, and at last the nanoseconds that it took.
    states: Vec<CachePadded<AtomicU64>>,
}

const TAKEN: u64 = u64::MAX;

impl Plan {
    /// Gives each job, from the dearest down, to the worker that has least to do.
    fn remake(&mut self, workers: usize) {
        let mut jobs: Vec<_> = (0..self.costs.len()).collect();
        jobs.sort_by(|&a, &b| self.costs[b].total_cmp(&self.costs[a]));
        let mut loads = vec![0.0_f32; workers];
        let assign = |job: usize| {
            let worker = (0..workers).min_by(|&a, &b| loads[a].total_cmp(&loads[b])).unwrap_or(0);
            loads[worker] += self.costs[job];
            (job, worker)
        };
        self.order = jobs.into_iter().map(assign).collect();
        self.is_shared =
            loads.iter().sum::<f32>() - loads.iter().copied().fold(0.0, f32::max) > WORTH_SHARING;
    }

    /// Does the jobs of `worker`, and then any that the others have not begun, from their last back.
    fn work(&self, worker: usize, work: &(dyn Fn(usize, usize) + Sync)) {
        let own = self.order.iter().filter(|&&(_, home)| home == worker);
        for &(job, _) in own.chain(self.order.iter().rev().filter(|&&(_, home)| home != worker)) {
            if self.states[job].compare_exchange(0, TAKEN, Relaxed, Relaxed).is_ok() {
                let began = Instant::now();
                work(job, worker);
                self.states[job].store((began.elapsed().as_nanos() as u64).max(1), Relaxed);
            }
        }
    }

    fn learn(&mut self) {
        for (cost, state) in self.costs.iter_mut().zip(&mut self.states) {
            let taken = std::mem::take(state.get_mut());
            assert!(taken != TAKEN, "a helper has panicked");
            // A thread that was interrupted says little about its job.
            let taken = if *cost > 0.0 { (taken as f32).min(8.0 * *cost) } else { taken as f32 };
            *cost += (taken - *cost) / if *cost > 0.0 { REPLAN as f32 } else { 1.0 };
        }
        self.runs = self.runs.wrapping_add(1);
    }
}

/// The caller, and helpers that are started when there is first work for them.
pub(crate) struct Helpers {
    size: usize,
    board: Arc<Board>,
    threads: Vec<JoinHandle<()>>,
    plans: [Plan; 3],
}

impl Helpers {
    /// For so many threads in all.
    pub(crate) fn new(size: usize) -> Self {
        Self { size, board: Arc::default(), threads: Vec::new(), plans: Default::default() }
    }

    /// Starts helpers until there are so many `workers`, or the system refuses.
    fn hire(&mut self, workers: usize) {
        while self.threads.len() + 1 < workers.min(self.size) {
            let (board, worker) = (self.board.clone(), self.threads.len() + 1);
            match thread::Builder::new().name("render".into()).spawn(move || board.serve(worker)) {
                Ok(thread) => self.threads.push(thread),
                Err(_) => self.size = worker,
            }
        }
    }
}

impl Crew for Helpers {
    fn size(&self) -> usize {
        self.size
    }

    fn run(&mut self, step: Step, jobs: usize, work: &(dyn Fn(usize, usize) + Sync)) {
        let (plan, workers) = (&mut self.plans[step as usize], self.size.min(jobs));
        if plan.costs.len() != jobs {
            plan.costs.resize(jobs, 0.0);
            plan.states.resize_with(jobs, CachePadded::default);
            plan.runs = 0;
        }
        if plan.runs < 2 || plan.runs.is_multiple_of(REPLAN) {
            plan.remake(workers);
        }
        if plan.is_shared {
            self.hire(workers);
        }
        let plan = &mut self.plans[step as usize];
        if plan.is_shared {
            let task: Task = &|worker| {
                if worker < workers {
                    plan.work(worker, work);
                }
            };
            let _posting = Posting(&self.board);
            // SAFETY: helpers use the task only under the board's lock, and `_posting` takes it down under that
            // lock before the task or anything that it borrows goes out of scope.
            self.board.put_up(Some(unsafe { std::mem::transmute::<Task<'_>, Task<'static>>(task) }));
            self.board.round.fetch_add(1, Release);
            self.threads.iter().take(workers - 1).for_each(|thread| thread.thread().unpark());
            task(0);
        } else {
            plan.work(0, work);
        }
        plan.learn();
    }
}

impl Drop for Helpers {
    fn drop(&mut self) {
        self.board.is_closed.store(true, Relaxed);
        for thread in self.threads.drain(..) {
            thread.thread().unpark();
            // A helper's panic has been raised in `run`.
            let _ = thread.join();
        }
    }
}
