//! What the live instrument tells an engine beside MIDI and edits, as data that a take can keep.

use super::Engine;
use crate::MidiConfig;
use crate::midi::Action;

/// One call of an [`Engine`]'s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    /// [`Engine::play_control`].
    Control([u8; 3]),
    /// [`Engine::set_tempo`].
    Tempo(Option<f64>),
    /// So many quarter notes a minute stand in for the patch's tempo.
    HoldTempo(Option<f64>),
    /// [`Engine::panic`].
    Panic,
    /// Puts back the keys that tuning messages have retuned.
    ForgetTuning,
    /// [`Engine::set_midi_config`].
    Config(MidiConfig),
    /// [`Engine::set_mpe_bend_range`].
    MpeBendRange(f32),
    /// Whether the first port's MPE zones hold on the others too.
    ShareZones(bool),
    /// [`Engine::choose_part`].
    Choose(usize),
    /// Puts this controller back on every channel, as binding it does.
    Rest(u8),
}

#[doc(hidden)]
impl Engine {
    /// Makes the call.
    pub fn call(&mut self, call: Call) {
        let mixer = &mut *self.0;
        match call {
            Call::Control(message) => self.play_control(message),
            Call::Tempo(tempo) => self.set_tempo(tempo),
            Call::HoldTempo(tempo) => mixer.clock.held_tempo = tempo.filter(|tempo| tempo.is_finite()),
            Call::Panic => self.panic(),
            Call::ForgetTuning => {
                mixer.receiver.forget_tuning_messages();
                mixer.act(Action::Retune(None));
            }
            Call::Config(config) => self.set_midi_config(config),
            Call::MpeBendRange(semitones) => self.set_mpe_bend_range(semitones),
            Call::ShareZones(is_shared) => {
                mixer.receiver.share_zones(is_shared);
                mixer.act(Action::Settle);
            }
            Call::Choose(part) => self.choose_part(part),
            Call::Rest(controller) => {
                mixer.receiver.rest(controller & 127);
                mixer.act(Action::Nothing);
            }
        }
    }
}
