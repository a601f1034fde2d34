//! Slow work, which is not for the window's thread.

/// It reports through the function that it is given.
pub(crate) struct Job<M>(Box<Work<M>>);

type Work<M> = dyn FnOnce(&dyn Fn(M)) + Send;

impl<M: 'static> Job<M> {
    pub(crate) fn new(work: impl FnOnce(&dyn Fn(M)) + Send + 'static) -> Self {
        Self(Box::new(work))
    }

    /// Makes a child's job its parent's, by wrapping each of the child's messages.
    pub(crate) fn lift<N: 'static>(self, wrap: fn(M) -> N) -> Job<N> {
        Job::new(move |send| (self.0)(&|message| send(wrap(message))))
    }

    /// Does it on a thread of its own.
    pub(crate) fn spawn(self, send: impl Fn(M) + Send + 'static) {
        std::thread::spawn(move || (self.0)(&send));
    }
}
