//! The audio callback's work, whichever stream calls it: it never allocates, frees, locks or waits.

mod journal;
mod latecomers;
mod playback;
mod playing;
mod preview;
mod song;
mod transport;
mod volume;
mod wiring;

use std::time::{Duration, Instant};

use syncline_engine::internal::Call;
use syncline_engine::{Engine, Frame};

pub(crate) use journal::{Entry, Reader};
use latecomers::Latecomers;
pub use playback::{Playback, Playhead};
pub use preview::Preview;
pub(crate) use preview::Previewer;
pub(crate) use song::Player;
use transport::Transport;
use volume::Volume;
use wiring::Rings;
pub(crate) use wiring::{Preferences, Report, Update, Wiring, wire};

use crate::jack_midi::JackInput;
use crate::midi::MidiState;
use crate::midi::clocks::ClockChoice;

/// The most frames that are rendered in one piece.
const PIECE: usize = 512;
const REPORTS_A_SECOND: u32 = 100;
/// The least seconds between two landmarks: where silence begins, while it lasts, and while the engine sounds.
const LANDMARKS: [f64; 3] = [0.5, 5.0, 30.0];

/// The engine and what feeds it. It outlives any one stream.
pub(crate) struct Renderer {
    engine: Engine,
    rings: Rings,
    preferences: Preferences,
    volume: Volume,
    clock: ClockChoice,
    song: Option<Player>,
    previewer: Option<Previewer>,
    /// What the engine has been played, and the shares of that from JACK and from the song.
    played: MidiState,
    from_jack: MidiState,
    from_song: MidiState,
    /// A bit for each port that the song has played through.
    song_ports: u16,
    /// Whether each pedal of the set list is down.
    pedals: [bool; 2],
    latecomers: Latecomers,
    transport: Transport,
    /// Whether the engine holds a tempo for the transport, and whether it shares its zones with the looper's ports.
    holds_tempo: bool,
    shares_zones: bool,
    /// Seconds since the last landmark, and whether the engine has sounded in those.
    since_landmark: (f64, bool),
    serial: u32,
    /// Time spent and frames rendered since the last report.
    busy: (Duration, usize),
    piece: [Frame; PIECE],
}

impl Renderer {
    pub(crate) fn new(rate: u32, Wiring { patch, preferences, mut rings }: Wiring) -> Self {
        rings.journal.note(Entry::Rate(rate));
        let mut renderer = Self {
            engine: Engine::new(rate, &patch),
            rings,
            preferences,
            volume: Volume::new(preferences.volume),
            clock: ClockChoice::default(),
            song: None,
            previewer: None,
            played: MidiState::default(),
            from_jack: MidiState::default(),
            from_song: MidiState::default(),
            song_ports: 0,
            pedals: [false; 2],
            latecomers: Latecomers::default(),
            transport: Transport::default(),
            holds_tempo: false,
            shares_zones: false,
            since_landmark: (0.0, false),
            serial: 0,
            busy: (Duration::ZERO, 0),
            piece: [[0.0; 2]; PIECE],
        };
        renderer.landmark(true);
        renderer.prefer(preferences, None);
        renderer
    }

    /// Gets ready for another stream, off the audio thread. Held notes go on, except those of the JACK
    /// port, which went with the last stream.
    pub(crate) fn move_to_stream(&mut self, rate: u32) {
        std::mem::take(&mut self.from_jack).release(|message| self.play_input(message));
        if rate != self.engine.rate() {
            self.engine.change_rate(rate);
            self.played.strike(|message| self.engine.play_message(message.padded()));
            self.rings.journal.note(Entry::Rate(rate));
            self.landmark(self.engine.is_silent());
        }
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
        self.look_for_landmark();
        self.transport.follow(self.engine.pulse());
        self.apply_updates();
        let mut done = 0;
        while done < frames {
            let mut span = done..frames.min(done + PIECE);
            self.keep_time(&mut span);
            self.play_live(&mut span, frames, began, jack.as_deref_mut());
            self.play_song(&mut span);
            let piece = &mut self.piece[..span.len()];
            self.engine.process(piece);
            self.rings.journal.sound(piece);
            self.previewer.iter_mut().for_each(|previewer| previewer.add_to(piece, self.engine.rate()));
            self.transport.add_click(piece, self.engine.rate());
            self.volume.apply(piece, self.engine.rate());
            write(done, piece);
            done = span.end;
        }
        if let Some(song) = &mut self.song {
            song.end_buffer(frames, self.engine.rate());
        }
        let seconds = frames as f64 / f64::from(self.engine.rate());
        self.since_landmark.0 += seconds;
        self.clock.wait(seconds);
        self.latecomers.wait(seconds);
        self.report(frames, began);
    }

    /// Whether nothing sounds, and no song is about to.
    pub(crate) fn is_idle(&self) -> bool {
        self.engine.is_silent()
            && self.song.as_ref().and_then(Player::position).is_none()
            && !self.transport.is_going()
    }

    fn look_for_landmark(&mut self) {
        let is_silent = self.engine.is_silent();
        let (seconds, has_sounded) = &mut self.since_landmark;
        *has_sounded |= !is_silent;
        if *seconds >= LANDMARKS[if is_silent { usize::from(!*has_sounded) } else { 2 }] {
            self.landmark(is_silent);
        }
    }

    fn landmark(&mut self, is_silent: bool) {
        self.rings.journal.landmark(self.engine.bearings(), is_silent);
        self.since_landmark = (0.0, !is_silent);
    }

    /// Tells the engine, and the journal.
    fn call(&mut self, call: Call) {
        self.engine.call(call);
        self.rings.journal.note(Entry::Call(call));
    }

    fn apply_updates(&mut self) {
        while !self.rings.spent.is_full()
            && let Ok(mut update) = self.rings.updates.pop()
        {
            self.apply(&mut update);
            let _ = self.rings.spent.push(update);
        }
    }

    fn apply(&mut self, update: &mut Update) {
        if update.sets_tempo || update.loads && self.transport.keeps_tempo() {
            self.hold_tempo(!update.sets_tempo);
        }
        self.engine.apply(&mut update.edits);
        self.engine.choose_part(update.part.unwrap_or(0));
        update.tuning.iter().for_each(|tuning| self.engine.set_tuning(tuning));
        self.serial = update.serial;
        self.rings.journal.note(Entry::Applied(update.serial, update.part));
        if update.edits.left_ringing() {
            self.latecomers.hand_over(|message| {
                self.engine.play_message(message.padded());
                self.rings.journal.note(Entry::Unwritten(message));
            });
        }
        if update.tuning.is_some() {
            self.forget_tuning_messages();
        }
        update.preferences.into_iter().for_each(|new| self.prefer(new, Some(self.preferences)));
        update.orders.iter().for_each(|&order| self.transport.obey(order));
        if let Some(song) = &mut update.song {
            self.end_song();
            std::mem::swap(&mut self.song, song);
        }
        if update.previewer.is_some() {
            std::mem::swap(&mut self.previewer, &mut update.previewer);
        }
    }

    fn prefer(&mut self, new: Preferences, old: Option<Preferences>) {
        if old.is_none_or(|old| (old.config, old.mpe_bend_range) != (new.config, new.mpe_bend_range)) {
            self.call(Call::Config(new.config));
            self.call(Call::MpeBendRange(new.mpe_bend_range));
        }
        if old.is_none_or(|old| old.bindings != new.bindings) {
            self.engine.set_bindings(&new.bindings);
            new.bindings
                .iter()
                .for_each(|(controller, _)| self.rings.journal.note(Entry::Call(Call::Rest(controller))));
        }
        self.volume.set(new.volume);
        (self.transport.settings, self.preferences) = (new.metronome, new);
    }

    fn report(&mut self, frames: usize, began: Instant) {
        let (busy, frames) = (self.busy.0 + began.elapsed(), self.busy.1 + frames);
        self.busy = (busy, frames);
        let rate = self.engine.rate();
        if frames >= (rate / REPORTS_A_SECOND) as usize {
            self.busy = (Duration::ZERO, 0);
            let _ = self.rings.reports.push(Report {
                engine: self.engine.snapshot(),
                load: busy.as_secs_f32() * rate as f32 / frames as f32,
                serial: self.serial,
                transport: self.transport.status(),
                song: self.song.as_ref().and_then(Player::position),
            });
        }
    }
}
