//! The audio callback's work, whichever stream calls it: it never allocates, frees, locks or waits.

mod journal;
mod latecomers;
mod playback;
mod playing;
mod preview;
mod song;
mod volume;
mod wiring;

use std::time::{Duration, Instant};

use syncline_engine::{Engine, Frame};

pub(crate) use journal::{Entry, Reader};
use latecomers::Latecomers;
pub use playback::{Playback, Playhead};
pub use preview::Preview;
pub(crate) use preview::Previewer;
pub(crate) use song::Player;
use volume::Volume;
use wiring::Rings;
pub(crate) use wiring::{Preferences, Report, Update, Wiring, wire};

use crate::jack_midi::JackInput;
use crate::midi::MidiState;
use crate::midi::clocks::ClockChoice;

/// The most frames that are rendered in one piece.
const PIECE: usize = 512;
const REPORTS_A_SECOND: u32 = 100;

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
            serial: 0,
            busy: (Duration::ZERO, 0),
            piece: [[0.0; 2]; PIECE],
        };
        renderer.prefer(preferences);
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
        self.apply_updates();
        let mut done = 0;
        while done < frames {
            let mut span = done..frames.min(done + PIECE);
            self.play_live(&mut span, frames, began, jack.as_deref_mut());
            self.play_song(&mut span);
            let piece = &mut self.piece[..span.len()];
            self.engine.process(piece);
            self.rings.journal.sound(piece);
            self.previewer.iter_mut().for_each(|previewer| previewer.add_to(piece, self.engine.rate()));
            self.volume.apply(piece, self.engine.rate());
            write(done, piece);
            done = span.end;
        }
        if let Some(song) = &mut self.song {
            song.end_buffer(frames, self.engine.rate());
        }
        let seconds = frames as f64 / f64::from(self.engine.rate());
        self.clock.wait(seconds);
        self.latecomers.wait(seconds);
        self.report(frames, began);
    }

    /// Whether nothing sounds, and no song is about to.
    pub(crate) fn is_idle(&self) -> bool {
        self.engine.is_silent() && self.song.as_ref().and_then(Player::position).is_none()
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
        self.engine.apply(&mut update.edits);
        self.engine.choose_part(update.part.unwrap_or(0));
        if update.edits.left_ringing() {
            self.latecomers.hand_over(|message| self.engine.play_message(message));
        }
        if let Some(tuning) = &update.tuning {
            self.engine.set_tuning(tuning);
            self.forget_tuning_messages();
        }
        update.preferences.into_iter().for_each(|preferences| self.prefer(preferences));
        if let Some(song) = &mut update.song {
            self.end_song();
            std::mem::swap(&mut self.song, song);
        }
        if update.previewer.is_some() {
            std::mem::swap(&mut self.previewer, &mut update.previewer);
        }
        self.serial = update.serial;
        self.rings.journal.note(Entry::Applied(update.serial, update.part));
    }

    fn prefer(&mut self, preferences: Preferences) {
        self.engine.set_midi_config(preferences.config);
        self.engine.set_mpe_bend_range(preferences.mpe_bend_range);
        self.engine.set_bindings(&preferences.bindings);
        self.volume.set(preferences.volume);
        self.preferences = preferences;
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
                song: self.song.as_ref().and_then(Player::position),
            });
        }
    }
}
