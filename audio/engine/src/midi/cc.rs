//! The numbers of MIDI's controllers.

pub(super) const BANK: u8 = 0;
pub(super) const WHEEL: u8 = 1;
pub(super) const BREATH: u8 = 2;
pub(super) const PORTAMENTO_TIME: u8 = 5;
pub(super) const DATA: u8 = 6;
pub(super) const VOLUME: u8 = 7;
pub(super) const PAN: u8 = 10;
pub(super) const EXPRESSION: u8 = 11;
pub(super) const BANK_FINE: u8 = 32;
pub(super) const DATA_FINE: u8 = 38;
pub(super) const SUSTAIN: u8 = 64;
pub(super) const PORTAMENTO: u8 = 65;
pub(super) const SOSTENUTO: u8 = 66;
pub(super) const SOFT: u8 = 67;
pub(super) const HOLD_2: u8 = 69;
pub(super) const TIMBRE: u8 = 74;
/// Its value is the key that the next note glides from.
pub(super) const PORTAMENTO_KEY: u8 = 84;
pub(super) const DATA_UP: u8 = 96;
pub(super) const DATA_DOWN: u8 = 97;
pub(super) const NRPN_FINE: u8 = 98;
pub(super) const NRPN: u8 = 99;
pub(super) const RPN_FINE: u8 = 100;
pub(super) const RPN: u8 = 101;
pub(super) const ALL_SOUND_OFF: u8 = 120;
pub(super) const RESET_CONTROLLERS: u8 = 121;
/// The omni, mono and poly mode messages that follow this one also lift all keys.
pub(super) const ALL_NOTES_OFF: u8 = 123;
