//! MIDI from the owner, the inputs, a song and the looper, on its way into the engine and the journal.

use std::ops::Range;
use std::time::Instant;

use syncline_engine::internal::{Call, Exclusive, Standard};
use syncline_engine::{Engine, Notice, Param};

use super::Renderer;
use super::journal::Entry;
use super::preview::Previewer;
use super::song::{Cue, Player};
use super::transport::Due;
use crate::jack_midi::JackInput;
use crate::midi::MidiMessage;

impl Renderer {
    /// Plays what is due at the start of `span`, and ends `span` at the next message.
    pub(super) fn play_live(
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
        while let Some(message) = self.rings.keys.due(span, place) {
            self.play_own(message);
        }
        while let Some(message) = self.rings.ports.due(span, place) {
            self.play_input(message);
        }
        let Some(jack) = jack else { return };
        while let Some(message) = jack.due(span, frames) {
            self.from_jack.follow(message);
            self.play_input(message);
        }
    }

    /// Plays what the transport has for the start of `span`, and ends `span` at what it has next.
    pub(super) fn keep_time(&mut self, span: &mut Range<usize>) {
        self.transport.follow(self.engine.pulse());
        if self.transport.has_loop() && !std::mem::replace(&mut self.shares_zones, true) {
            self.call(Call::ShareZones(true));
        }
        while let Some(due) = self.transport.due(span) {
            match due {
                Due::Play(message) => _ = self.play(message),
                Due::Downbeat => self.rings.journal.note(Entry::Downbeat),
            }
        }
        if !self.transport.has_loop() && std::mem::take(&mut self.shares_zones) {
            self.call(Call::ShareZones(false));
        }
        if !self.transport.keeps_tempo() {
            self.hold_tempo(false);
        }
    }

    /// Keeps the tempo as it is whatever the patch says, or gives it back to the patch.
    pub(super) fn hold_tempo(&mut self, holds: bool) {
        if std::mem::replace(&mut self.holds_tempo, holds) != holds {
            let tempo = 60.0 * self.engine.pulse().pace * f64::from(self.engine.rate());
            self.call(Call::HoldTempo(holds.then_some(tempo)));
        }
    }

    pub(super) fn play_song(&mut self, span: &mut Range<usize>) {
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
                Cue::Tempo(bpm) => self.call(Call::Tempo(Some(bpm))),
                Cue::End => self.end_song(),
            }
        }
    }

    /// Leaves nothing of the song behind: a fade-out must not silence the keyboard.
    pub(super) fn end_song(&mut self) {
        self.undo_song();
        let ports = std::mem::take(&mut self.song_ports);
        let mut reset = MidiMessage::from(Exclusive::Reset(Standard::Gm));
        for port in (1..Engine::PORTS).filter(|port| ports >> port & 1 == 1) {
            reset.port = port;
            self.play(reset);
        }
        self.call(Call::Tempo(None));
    }

    /// Puts back what the song has set on the port that it shares with the player.
    fn undo_song(&mut self) {
        let song = std::mem::take(&mut self.from_song);
        song.undo(|message| _ = self.play(message));
        if song.is_retuned() {
            self.forget_tuning_messages();
        }
    }

    /// Plays a message from a MIDI input, if its channel is listened to.
    pub(super) fn play_input(&mut self, message: MidiMessage) {
        match message.channel() {
            Some(channel) if self.engine.listens_to(channel) => {
                if !self.steps(message) && self.play(message) {
                    self.transport.hear(message, &self.played);
                }
            }
            Some(_) => {}
            None if message == MidiMessage::RESET => self.panic(),
            None if message.is_clock() => {
                if self.clock.admits(message) {
                    self.engine.midi(message.bytes());
                    self.rings.journal.note(Entry::Unwritten(message.through(0)));
                }
            }
            None => {
                let was_retuned = self.played.is_retuned();
                self.play(message);
                if self.played.is_retuned() && !was_retuned {
                    self.rings.journal.note(Entry::Retuned);
                }
            }
        }
    }

    /// Takes `message` if it is from a pedal of the set list, which then has no other meaning.
    fn steps(&mut self, message: MidiMessage) -> bool {
        let is_sender = |pedal: &Option<u8>| pedal.is_some() && *pedal == message.controller();
        let Some(pedal) = self.preferences.pedals.iter().position(is_sender) else { return false };
        let is_down = message.padded()[2] >= 64;
        if !std::mem::replace(&mut self.pedals[pedal], is_down) && is_down {
            self.latecomers.expect_sound();
            self.rings.journal.note(Entry::Step([-1, 1][pedal]));
            return true;
        }
        // It may have gone down while it had its usual meaning, so its way up goes on to the engine.
        is_down
    }

    /// Plays one of the owner's keys or wheels. A wheel moves on every channel.
    fn play_own(&mut self, message: MidiMessage) {
        if message.channel().is_none() {
            self.play_input(message);
        } else if message.note().is_some() {
            self.play(message);
            self.transport.hear(message, &self.played);
        } else {
            self.call(Call::Control(message.padded()));
            let channels =
                if self.preferences.config.mpe { 1 } else { self.played.independent_channels() | 1 };
            for channel in (0..16).filter(|channel| channels >> channel & 1 == 1) {
                self.stand_in(message.on(channel));
                self.transport.hear(message.on(channel), &self.played);
            }
        }
    }

    /// Plays a channel or a system-exclusive message, whatever the channel filter says. Returns whether it had its
    /// usual meaning.
    fn play(&mut self, message: MidiMessage) -> bool {
        match (message.port, message.channel()) {
            (0, Some(_)) => self.engine.play_message(message.padded()),
            (port, _) => self.engine.midi_on(port, message.bytes()),
        }
        // A bound controller edits the patch, and would mean something else to whoever reads the take.
        let is_usual = message.controller().is_none() || !self.engine.was_bound();
        if is_usual {
            self.remember(message);
            self.rings.journal.note(Entry::Midi(message));
        }
        while let Some(notice) = self.engine.next_notice() {
            match notice {
                Notice::Program { .. } => self.latecomers.expect_sound(),
                Notice::Moved(Param::CLOCK_TEMPO, _) => self.hold_tempo(false),
                _ => {}
            }
            self.rings.journal.note(Entry::Notice(notice));
        }
        is_usual
    }

    fn panic(&mut self) {
        self.song.iter_mut().for_each(Player::stop);
        self.previewer.iter().for_each(Previewer::stop);
        self.end_song();
        self.transport.stop();
        self.keep_time(&mut (0..0));
        self.call(Call::Panic);
        self.forget_tuning_messages();
        self.played.clone().rest(|message| self.stand_in(message));
        (0..16).for_each(|channel| self.stand_in(MidiMessage::ALL_SOUND_OFF.on(channel)));
    }

    fn remember(&mut self, message: MidiMessage) {
        self.played.follow(message);
        self.latecomers.follow(message);
    }

    /// Notes what a call comes to as MIDI.
    fn stand_in(&mut self, message: MidiMessage) {
        self.remember(message);
        self.rings.journal.note(Entry::StandIn(message));
    }

    pub(super) fn forget_tuning_messages(&mut self) {
        self.call(Call::ForgetTuning);
        self.played.clone().tune(false, |message| self.stand_in(message));
    }
}
