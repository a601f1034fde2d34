//! The rings between the callback and the other threads, and what travels in them.

use std::time::Instant;

use rtrb::{Consumer, Producer, RingBuffer};
use syncline_engine::{Bindings, MidiConfig, Patch, PreparedEdits, Snapshot, Tuning};
use syncline_files::{Metronome, Settings};

use super::journal::{self, Journal};
use super::preview::Previewer;
use super::song::Player;
use crate::midi::queue::{Receiver, Sender, queue};
use crate::status::{Order, TransportStatus};

/// The most updates that can be on their way to the callback and back.
const UPDATES: usize = 8;

/// What the callback needs of the settings.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Preferences {
    pub(crate) config: MidiConfig,
    pub(crate) mpe_bend_range: f32,
    pub(crate) bindings: Bindings,
    /// In dB.
    pub(crate) volume: f32,
    /// The controllers that step back and on through the set list.
    pub(crate) pedals: [Option<u8>; 2],
    pub(crate) metronome: Metronome,
}

impl Preferences {
    pub(crate) fn of(settings: &Settings) -> Self {
        let mut bindings = Bindings::default();
        settings.bindings.iter().for_each(|(&controller, &param)| bindings.bind(controller, param));
        settings
            .encodings
            .iter()
            .for_each(|(&controller, &encoding)| bindings.set_encoding(controller, encoding));
        let config = MidiConfig { channels: settings.channels, mpe: settings.mpe };
        let pedals = settings.set_list.pedals.map(|pedal| pedal.filter(|_| settings.set_list.is_followed()));
        Self {
            config,
            mpe_bend_range: settings.mpe_bend_range,
            bindings,
            volume: settings.volume,
            pedals,
            metronome: settings.metronome,
        }
    }
}

/// Changes that take effect together. It goes back with whatever it displaced, to be freed elsewhere.
pub(crate) struct Update {
    pub(crate) serial: u32,
    pub(crate) edits: PreparedEdits,
    /// The place of the part that is being edited, if it is a set.
    pub(crate) part: Option<usize>,
    pub(crate) tuning: Option<Tuning>,
    pub(crate) preferences: Option<Preferences>,
    /// The song to play instead, if any.
    pub(crate) song: Option<Option<Player>>,
    pub(crate) previewer: Option<Previewer>,
    pub(crate) orders: Vec<Order>,
    /// Whether the edits bring other patches, and whether they turn the tempo's knob.
    pub(crate) loads: bool,
    pub(crate) sets_tempo: bool,
}

/// What the meters show, every few milliseconds.
pub(crate) struct Report {
    pub(crate) engine: Snapshot,
    /// The callback's share of the time since the last report.
    pub(crate) load: f32,
    /// The serial number of the last update, and the song's position.
    pub(crate) serial: u32,
    pub(crate) song: Option<f64>,
    pub(crate) transport: TransportStatus,
}

/// All that a renderer is made from.
pub(crate) struct Wiring {
    pub(super) patch: Patch,
    pub(super) preferences: Preferences,
    pub(super) rings: Rings,
}

/// The callback's ends of the rings.
pub(super) struct Rings {
    pub(super) updates: Consumer<Box<Update>>,
    pub(super) spent: Producer<Box<Update>>,
    pub(super) ports: Receiver<Instant>,
    pub(super) keys: Receiver<Instant>,
    pub(super) journal: Journal,
    pub(super) reports: Producer<Report>,
}

/// The other ends.
pub(crate) struct Remote {
    pub(crate) updates: Producer<Box<Update>>,
    pub(crate) spent: Consumer<Box<Update>>,
    /// MIDI inputs.
    pub(crate) ports: Sender<Instant>,
    /// The owner's own keys and wheels.
    pub(crate) keys: Sender<Instant>,
    pub(crate) journal: journal::Reader,
    pub(crate) reports: Consumer<Report>,
}

pub(crate) fn wire(patch: Patch, preferences: Preferences) -> (Wiring, Remote) {
    let (updates, spent, reports) = (RingBuffer::new(UPDATES), RingBuffer::new(UPDATES), RingBuffer::new(16));
    let (ports, keys, journal) = (queue(), queue(), Journal::new());
    (
        Wiring {
            patch,
            preferences,
            rings: Rings {
                updates: updates.1,
                spent: spent.0,
                ports: ports.1,
                keys: keys.1,
                journal: journal.0,
                reports: reports.0,
            },
        },
        Remote {
            updates: updates.0,
            spent: spent.1,
            ports: ports.0,
            keys: keys.0,
            journal: journal.1,
            reports: reports.1,
        },
    )
}
