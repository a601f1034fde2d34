//! The audio callback's work, whichever stream calls it: it never allocates, frees, locks or waits.

pub(crate) mod journal;
pub(crate) mod song;
mod volume;

use std::ops::Range;
use std::time::{Duration, Instant};

use rtrb::{Consumer, Producer, RingBuffer};
use syncline_engine::internal::{Exclusive, Standard};
use syncline_engine::{
    Bindings, Engine, Frame, MidiConfig, Notice, Param, Patch, PreparedSpectrum, Route, Snapshot, Spectrum,
    Tuning,
};

use syncline_files::Settings;

use self::journal::{Entry, Journal};
use self::song::{Cue, Player};
use self::volume::Volume;
use crate::midi::jack::JackInput;
use crate::midi::queue::{Receiver, Sender, queue};
use crate::midi::{ClockChoice, MidiMessage, MidiState};

/// The most frames that are rendered in one piece.
const PIECE: usize = 512;
/// The most updates that can be on their way to the callback and back.
const UPDATES: usize = 8;
const REPORTS_A_SECOND: u32 = 100;

/// Runs a callback's work. The tests make this count every allocation and free.
pub(crate) fn real_time(work: impl FnOnce()) {
    #[cfg(all(test, target_os = "linux"))]
    let work = || crate::allocation_tests::watch(work);
    work();
}

/// What the callback needs of the settings.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Preferences {
    pub(crate) config: MidiConfig,
    pub(crate) mpe_bend_range: f32,
    pub(crate) bindings: Bindings,
    /// In dB.
    pub(crate) volume: f32,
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
        Self { config, mpe_bend_range: settings.mpe_bend_range, bindings, volume: settings.volume }
    }
}

/// Changes that take effect together. It goes back with whatever it displaced, to be freed elsewhere.
#[derive(Default)]
pub(crate) struct Update {
    pub(crate) serial: u32,
    pub(crate) values: Vec<(Param, f32)>,
    pub(crate) routes: Option<Vec<Route>>,
    pub(crate) spectrum: Option<PreparedSpectrum>,
    pub(crate) tuning: Option<Tuning>,
    pub(crate) preferences: Option<Preferences>,
    /// The song to play instead, if any.
    pub(crate) song: Option<Option<Player>>,
}

/// What the meters show, every few milliseconds.
pub(crate) struct Report {
    pub(crate) engine: Snapshot,
    /// The callback's share of the time since the last report.
    pub(crate) load: f32,
    /// The serial number of the last update, and the song's position.
    pub(crate) serial: u32,
    pub(crate) song: Option<f64>,
}

/// The callback's ends of the rings, and the patch and preferences to begin with.
pub(crate) struct Wiring {
    patch: Patch,
    preferences: Preferences,
    updates: Consumer<Box<Update>>,
    spent: Producer<Box<Update>>,
    ports: Receiver<Instant>,
    keys: Receiver<Instant>,
    journal: Journal,
    reports: Producer<Report>,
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
            updates: updates.1,
            spent: spent.0,
            ports: ports.1,
            keys: keys.1,
            journal: journal.0,
            reports: reports.0,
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

/// The engine and what feeds it. It remembers all that an engine at another rate would have to be told.
pub(crate) struct Renderer {
    engine: Engine,
    /// Its patch has the present values and routes. The spectrum is the engine's.
    wiring: Wiring,
    tuning: Tuning,
    volume: Volume,
    clock: ClockChoice,
    tempo: Option<f64>,
    song: Option<Player>,
    /// What the engine has been played, and the shares of that from JACK and from the song.
    played: MidiState,
    from_jack: MidiState,
    from_song: MidiState,
    /// A bit for each port that the song has played through.
    song_ports: u16,
    serial: u32,
    /// Time spent and frames rendered since the last report.
    busy: (Duration, usize),
    piece: [Frame; PIECE],
}

impl Renderer {
    pub(crate) fn new(rate: u32, mut wiring: Wiring) -> Self {
        wiring.journal.note(Entry::Rate(rate));
        let mut renderer = Self {
            engine: Engine::new(rate, &wiring.patch),
            volume: Volume::new(wiring.preferences.volume),
            wiring,
            tuning: Tuning::default(),
            clock: ClockChoice::default(),
            tempo: None,
            song: None,
            played: MidiState::default(),
            from_jack: MidiState::default(),
            from_song: MidiState::default(),
            song_ports: 0,
            serial: 0,
            busy: (Duration::ZERO, 0),
            piece: [[0.0; 2]; PIECE],
        };
        renderer.follow_preferences();
        renderer
    }

    /// Gets ready for another stream, off the audio thread. Held notes go on, except those of the JACK
    /// port, which went with the last stream.
    pub(crate) fn move_to_stream(&mut self, rate: u32) {
        std::mem::take(&mut self.from_jack).release(|message| self.play_input(message));
        if rate == self.engine.rate() {
            return;
        }
        let mut spectrum = PreparedSpectrum::new(&Spectrum::default());
        self.engine.swap_spectrum(&mut spectrum);
        self.engine = Engine::new(rate, &self.wiring.patch);
        self.engine.swap_spectrum(&mut spectrum);
        self.engine.set_tuning(&self.tuning);
        self.engine.set_tempo(self.tempo);
        self.engine.set_midi_config(self.wiring.preferences.config);
        self.played.restore(|message| send(&mut self.engine, message));
        while self.engine.next_notice().is_some() {}
        self.follow_preferences();
        self.wiring.journal.note(Entry::Rate(rate));
    }

    /// Renders a buffer of `frames`, and hands it to `write` in pieces, each with the index of its first frame.
    pub(crate) fn render(
        &mut self,
        frames: usize,
        mut jack: Option<&mut JackInput>,
        mut write: impl FnMut(usize, &[Frame]),
    ) {
        let began = Instant::now();
        if let Some(jack) = &mut jack {
            jack.begin_cycle();
        }
        self.apply_updates();
        let mut done = 0;
        while done < frames {
            let mut span = done..frames.min(done + PIECE);
            self.play_live(&mut span, frames, began, jack.as_deref_mut());
            self.play_song(&mut span);
            let piece = &mut self.piece[..span.len()];
            self.engine.process(piece);
            self.wiring.journal.sound(piece);
            self.volume.apply(piece, self.engine.rate());
            write(done, piece);
            done = span.end;
        }
        if let Some(song) = &mut self.song {
            song.end_buffer(frames, self.engine.rate());
        }
        self.clock.wait(frames as f64 / f64::from(self.engine.rate()));
        self.report(frames, began);
    }

    /// Whether nothing sounds, and no song is about to.
    pub(crate) fn is_idle(&self) -> bool {
        self.engine.is_silent() && self.song.as_ref().and_then(Player::position).is_none()
    }

    fn apply_updates(&mut self) {
        while !self.wiring.spent.is_full()
            && let Ok(mut update) = self.wiring.updates.pop()
        {
            self.apply(&mut update);
            let _ = self.wiring.spent.push(update);
        }
    }

    fn apply(&mut self, update: &mut Update) {
        for &(param, plain) in &update.values {
            self.wiring.patch.values.set(param, plain);
        }
        if !update.values.is_empty() {
            self.engine.set_values(&self.wiring.patch.values);
        }
        if let Some(routes) = &mut update.routes {
            self.engine.set_routes(routes);
            std::mem::swap(&mut self.wiring.patch.routes, routes);
        }
        if let Some(spectrum) = &mut update.spectrum {
            self.engine.swap_spectrum(spectrum);
        }
        if let Some(tuning) = update.tuning.take() {
            self.tuning = tuning;
            self.forget_tuning_messages();
        }
        if let Some(preferences) = update.preferences {
            self.wiring.preferences = preferences;
            self.follow_preferences();
        }
        if let Some(song) = &mut update.song {
            self.end_song();
            std::mem::swap(&mut self.song, song);
        }
        self.serial = update.serial;
        self.wiring.journal.note(Entry::Applied(update.serial));
    }

    fn follow_preferences(&mut self) {
        let Preferences { config, mpe_bend_range, bindings, volume } = &self.wiring.preferences;
        self.engine.set_midi_config(*config);
        self.engine.set_mpe_bend_range(*mpe_bend_range);
        self.engine.set_bindings(bindings);
        self.volume.set(*volume);
    }

    fn forget_tuning_messages(&mut self) {
        self.engine.set_tuning(&self.tuning);
        self.played.clone().tune(false, |message| self.remember(message));
    }

    /// Plays what is due at the start of `span`, and ends `span` at the next message.
    fn play_live(
        &mut self,
        span: &mut Range<usize>,
        frames: usize,
        began: Instant,
        jack: Option<&mut JackInput>,
    ) {
        // Each message is one buffer late, which keeps the rhythm as it was played.
        let rate = f64::from(self.engine.rate());
        let place = |sent| {
            let age = began.checked_duration_since(sent)?.as_secs_f64() * rate;
            Some((frames - 1).saturating_sub(age as usize))
        };
        while let Some(message) = self.wiring.keys.due(span, place) {
            self.play_own(message);
        }
        while let Some(message) = self.wiring.ports.due(span, place) {
            self.play_input(message);
        }
        let Some(jack) = jack else { return };
        while let Some(message) = jack.due(span, frames) {
            self.from_jack.follow(message);
            self.play_input(message);
        }
    }

    fn play_song(&mut self, span: &mut Range<usize>) {
        while let Some(cue) = self.song.as_mut().and_then(|song| song.due(span, self.engine.rate())) {
            match cue {
                // It resets what the song has set, and leaves alone whoever plays along.
                Cue::Midi(message)
                    if message.port == 0 && matches!(message.exclusive(), Some(Exclusive::Reset(_))) =>
                {
                    self.undo_song();
                }
                Cue::Midi(message) => {
                    self.song_ports |= 1 << message.port;
                    self.from_song.follow(message);
                    self.play(message);
                }
                Cue::Tempo(bpm) => self.set_tempo(Some(bpm)),
                Cue::End => self.end_song(),
            }
        }
    }

    /// Leaves nothing of the song behind: a fade-out must not silence the keyboard.
    fn end_song(&mut self) {
        self.undo_song();
        let ports = std::mem::take(&mut self.song_ports);
        let mut reset = MidiMessage::from(Exclusive::Reset(Standard::Gm));
        for port in (1..Engine::PORTS).filter(|port| ports >> port & 1 == 1) {
            reset.port = port;
            self.play(reset);
        }
        self.set_tempo(None);
    }

    /// Puts back what the song has set on the port that it shares with the player.
    fn undo_song(&mut self) {
        let song = std::mem::take(&mut self.from_song);
        song.undo(|message| self.play(message));
        if song.is_retuned() {
            self.forget_tuning_messages();
        }
    }

    fn set_tempo(&mut self, bpm: Option<f64>) {
        self.tempo = bpm;
        self.engine.set_tempo(bpm);
    }

    /// Plays a message from a MIDI input, if its channel is listened to.
    fn play_input(&mut self, message: MidiMessage) {
        match message.channel() {
            Some(channel) if self.engine.listens_to(channel) => self.play(message),
            Some(_) => {}
            None if message == MidiMessage::RESET => self.panic(),
            None if message.is_clock() => {
                if self.clock.admits(message) {
                    self.engine.midi(message.bytes());
                }
            }
            None => {
                let was_retuned = self.played.is_retuned();
                self.play(message);
                if self.played.is_retuned() && !was_retuned {
                    self.wiring.journal.note(Entry::Retuned);
                }
            }
        }
    }

    /// Plays one of the owner's keys or wheels. A wheel moves on every channel.
    fn play_own(&mut self, message: MidiMessage) {
        if message.channel().is_none() {
            self.play_input(message);
        } else if message.note().is_some() {
            self.play(message);
        } else {
            self.engine.play_control(message.padded());
            let channels =
                if self.wiring.preferences.config.mpe { 1 } else { self.played.independent_channels() | 1 };
            (0..16)
                .filter(|channel| channels >> channel & 1 == 1)
                .for_each(|channel| self.remember(message.on(channel)));
        }
    }

    /// Plays a channel or a system-exclusive message.
    fn play(&mut self, message: MidiMessage) {
        send(&mut self.engine, message);
        let bindings = &self.wiring.preferences.bindings;
        // A bound controller edits the patch, and would mean something else to whoever reads the take.
        if message.controller().is_none_or(|number| bindings.iter().all(|(bound, _)| bound != number)) {
            self.remember(message);
        }
        while let Some(notice) = self.engine.next_notice() {
            if let Notice::Moved(param, plain) = notice {
                self.wiring.patch.values.set(param, plain);
            }
            self.wiring.journal.note(Entry::Notice(notice));
        }
    }

    fn panic(&mut self) {
        self.song.iter_mut().for_each(Player::stop);
        self.end_song();
        self.engine.panic();
        self.forget_tuning_messages();
        self.played.clone().rest(|message| self.remember(message));
        (0..16).for_each(|channel| self.remember(MidiMessage::ALL_SOUND_OFF.on(channel)));
    }

    fn remember(&mut self, message: MidiMessage) {
        self.played.follow(message);
        self.wiring.journal.note(Entry::Midi(message));
    }

    fn report(&mut self, frames: usize, began: Instant) {
        let (busy, frames) = (self.busy.0 + began.elapsed(), self.busy.1 + frames);
        self.busy = (busy, frames);
        let rate = self.engine.rate();
        if frames >= (rate / REPORTS_A_SECOND) as usize {
            self.busy = (Duration::ZERO, 0);
            let _ = self.wiring.reports.push(Report {
                engine: self.engine.snapshot(),
                load: busy.as_secs_f32() * rate as f32 / frames as f32,
                serial: self.serial,
                song: self.song.as_ref().and_then(Player::position),
            });
        }
    }
}

/// Gives `engine` a message, whatever its channel filter says.
fn send(engine: &mut Engine, message: MidiMessage) {
    match (message.port, message.channel()) {
        (0, Some(_)) => engine.play_message(message.padded()),
        (port, _) => engine.midi_on(port, message.bytes()),
    }
}
