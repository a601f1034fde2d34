//! The state that the owner and the threads around the callback share. The callback itself never sees it.

mod sound;

use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use syncline_engine::{Frame, Param, Patch};
use syncline_files::{Library, Settings};

use crate::midi::is_named;
use crate::status::{AudioStatus, Event, Message, Meters, Output, Severity};
use sound::Sound;

/// Events kept for an owner that does not poll. Older ones are dropped.
const MAX_EVENTS: usize = 256;

/// How long an input's light stays on.
pub(crate) const GLOW: Duration = Duration::from_millis(150);

/// How far closing has got.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Running,
    /// Files are being finished.
    Finishing,
    /// Devices are being closed.
    Closed,
}

/// A MIDI input that is plugged in.
pub(crate) struct Input {
    pub(crate) name: String,
    /// If it is connected: set by each message, and cleared by the conductor.
    pub(crate) heard: Option<Arc<AtomicBool>>,
    pub(crate) heard_at: Option<Instant>,
}

impl Input {
    pub(crate) fn new(name: String, heard: Option<Arc<AtomicBool>>) -> Self {
        Self { name, heard, heard_at: None }
    }
}

pub(crate) struct State {
    pub(crate) sound: Sound,
    pub(crate) library: Arc<Library>,
    pub(crate) settings: Settings,
    pub(crate) only_midi: Option<String>,
    pub(crate) learning: Option<Param>,
    pub(crate) events: VecDeque<Event>,
    pub(crate) meters: Meters,
    /// The newest frames.
    pub(crate) scope: VecDeque<Frame>,
    pub(crate) audio: AudioStatus,
    pub(crate) inputs: Vec<Input>,
    pub(crate) jack_input: Option<Input>,
    pub(crate) scan_outputs: bool,
    pub(crate) outputs: Vec<Output>,
    pub(crate) tuning: Option<String>,
    pub(crate) waker: Option<Arc<dyn Fn() + Send + Sync>>,
    /// The waker has been called, and the owner has not polled since.
    pub(crate) woken: bool,
    pub(crate) closing_since: Option<Instant>,
    stage: Stage,
}

impl State {
    pub(crate) fn wants_input(&self, name: &str) -> bool {
        match &self.only_midi {
            Some(only) => is_named(name, only),
            None => !self.settings.disabled_inputs.iter().any(|disabled| disabled == name),
        }
    }

    pub(crate) fn has_inputs(&self) -> bool {
        !self.inputs.is_empty() || self.jack_input.is_some()
    }

    pub(crate) fn announce(&mut self, event: Event) {
        if self.events.len() == MAX_EVENTS {
            self.events.pop_front();
        }
        self.events.push_back(event);
    }

    pub(crate) fn tell(&mut self, severity: Severity, text: String) {
        let message = Event::Message(Message { severity, text });
        if self.events.back() != Some(&message) {
            self.announce(message);
        }
    }
}

/// Frees `param` from its controller, and forgets what sort of controller that was.
pub(crate) fn unbind(settings: &mut Settings, param: Param) {
    settings.bindings.retain(|_, bound| *bound != param);
    settings.encodings.retain(|controller, _| settings.bindings.contains_key(controller));
}

pub(crate) struct Hub {
    state: Mutex<State>,
    stage_changed: Condvar,
}

impl Hub {
    pub(crate) fn new(
        patch: Patch,
        library: Arc<Library>,
        settings: Settings,
        only_midi: Option<String>,
    ) -> Self {
        let state = State {
            sound: Sound::new(patch),
            library,
            settings,
            only_midi,
            learning: None,
            events: VecDeque::new(),
            meters: Meters::default(),
            scope: VecDeque::new(),
            audio: AudioStatus::default(),
            inputs: Vec::new(),
            jack_input: None,
            scan_outputs: false,
            outputs: Vec::new(),
            tuning: None,
            waker: None,
            woken: false,
            closing_since: None,
            stage: Stage::Running,
        };
        Self { state: Mutex::new(state), stage_changed: Condvar::new() }
    }

    /// Never hold it across anything that can wait.
    pub(crate) fn lock(&self) -> MutexGuard<'_, State> {
        crate::threads::lock(&self.state)
    }

    /// Makes a change that the owner should hear of.
    pub(crate) fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.lock();
        change(&mut state);
        let was_woken = std::mem::replace(&mut state.woken, true);
        let waker = state.waker.clone().filter(|_| !was_woken);
        drop(state);
        if let Some(wake) = waker {
            wake();
        }
    }

    pub(crate) fn tell(&self, severity: Severity, text: String) {
        self.change(|state| state.tell(severity, text));
    }

    pub(crate) fn advance_to(&self, stage: Stage) {
        let mut state = self.lock();
        state.stage = state.stage.max(stage);
        self.stage_changed.notify_all();
    }

    /// Sleeps for `time`. Returns false, and at once, if closing has reached `stage`.
    pub(crate) fn pause(&self, stage: Stage, time: Duration) -> bool {
        let waited = self.stage_changed.wait_timeout_while(self.lock(), time, |state| state.stage < stage);
        waited.unwrap_or_else(PoisonError::into_inner).0.stage < stage
    }
}

/// Held by each thread that closing has to wait for. The wait ends when the last is dropped.
pub(crate) type Duty = crossbeam_channel::Sender<std::convert::Infallible>;
