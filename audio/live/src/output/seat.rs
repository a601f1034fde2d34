//! How the one renderer passes from stream to stream without a lock, held notes and all.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crossbeam_utils::atomic::AtomicCell;

use super::priority::Priority;
use crate::callback::Renderer;

type Place = AtomicCell<Option<Box<Renderer>>>;
const _: () = assert!(Place::is_lock_free());

/// What a stream's callbacks share with the thread that looks after it.
#[derive(Default)]
pub(super) struct Seat {
    renderer: Place,
    vacating: AtomicBool,
    pub(super) callbacks: AtomicU64,
    pub(super) xruns: AtomicU64,
    /// Errors that may pass. They are only counted, because ALSA can send half a million a second.
    pub(super) errors: AtomicU64,
    /// The host has said that the stream is gone.
    pub(super) lost: AtomicBool,
    /// The host's word that it has moved the stream to another device.
    pub(super) moved_to: AtomicCell<Option<Box<cpal::Error>>>,
    pub(super) priority: Priority,
    /// From the callback to the loudspeaker, as the host reports it.
    pub(super) latency_micros: AtomicU64,
}

impl Seat {
    pub(super) fn give(&self, renderer: Box<Renderer>) {
        self.renderer.store(Some(renderer));
    }

    /// Takes back the renderer that was given, once the callback has done with it. A dead stream cannot
    /// keep it, because the callback holds it only while it computes.
    pub(super) fn take_back(&self) -> Box<Renderer> {
        self.vacating.store(true, Relaxed);
        loop {
            match self.renderer.take() {
                Some(renderer) => return renderer,
                None => std::thread::sleep(Duration::from_micros(200)),
            }
        }
    }

    /// For the callback: runs `play` if the renderer is here.
    pub(super) fn play(&self, play: impl FnOnce(&mut Renderer)) {
        self.callbacks.fetch_add(1, Relaxed);
        if !self.vacating.load(Relaxed)
            && let Some(mut renderer) = self.renderer.take()
        {
            play(&mut renderer);
            self.give(renderer);
        }
    }
}
