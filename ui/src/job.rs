//! Slow work, which is not for the window's thread.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Weak, mpsc};
use std::time::Duration;

/// It reports through the function that it is given.
pub(crate) struct Job<M>(Box<Work<M>>);

type Work<M> = dyn FnOnce(&(dyn Fn(M) + Sync)) + Send;

impl<M: 'static> Job<M> {
    pub(crate) fn new(work: impl FnOnce(&(dyn Fn(M) + Sync)) + Send + 'static) -> Self {
        Self(Box::new(work))
    }

    /// Makes a child's job its parent's, by wrapping each of the child's messages.
    pub(crate) fn lift<N: 'static>(self, wrap: fn(M) -> N) -> Job<N> {
        Job::new(move |send| (self.0)(&|message| send(wrap(message))))
    }

    /// Does it on this thread.
    pub(crate) fn run(self, send: impl Fn(M) + Sync) {
        (self.0)(&send);
    }

    /// Does it on a thread of its own.
    pub(crate) fn spawn(self, send: impl Fn(M) + Send + Sync + 'static) {
        std::thread::spawn(move || self.run(send));
    }
}

/// Takes the share of some work that is done, and says whether to go on.
pub(crate) type Progress<'a> = &'a (dyn Fn(f32) -> bool + Sync);

/// A job that shows its progress, and is cancelled by dropping this.
pub(crate) struct Run {
    percent: Arc<AtomicU32>,
    /// Nothing is sent, but the job holds the other end for as long as it works.
    working: mpsc::Receiver<()>,
}

/// From the job of a [`Run`]: it has got further, or has come to a `T`.
#[derive(Clone, Debug)]
pub(crate) struct News<T>(Weak<AtomicU32>, Option<T>);

impl Run {
    pub(crate) fn new<T: 'static>(
        work: impl FnOnce(Progress<'_>) -> T + Send + 'static,
    ) -> (Self, Job<News<T>>) {
        let (percent, (is_working, working)) = (Arc::new(AtomicU32::new(0)), mpsc::channel());
        let run = Arc::downgrade(&percent);
        let job = Job::new(move |send| {
            let outcome = work(&|share| {
                let Some(shown) = run.upgrade() else { return false };
                // Several threads may report a little out of turn, and some work begins again.
                let (before, percent) = (shown.load(Relaxed), (100.0 * share) as u32);
                if percent > before || percent + 10 < before {
                    shown.store(percent, Relaxed);
                    send(News(run.clone(), None));
                }
                true
            });
            drop(is_working);
            send(News(run, Some(outcome)));
        });
        (Self { percent, working }, job)
    }

    pub(crate) fn percent(&self) -> u32 {
        self.percent.load(Relaxed)
    }

    /// What it came to, if the news is that and is its own.
    pub(crate) fn outcome<T>(&self, news: News<T>) -> Option<T> {
        news.1.filter(|_| news.0.as_ptr() == Arc::as_ptr(&self.percent))
    }

    /// Cancels it, and waits at most so long for it to clear up: for quitting only.
    pub(crate) fn end(self, patience: Duration) {
        drop(self.percent);
        let _ = self.working.recv_timeout(patience);
    }
}
