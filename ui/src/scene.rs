//! What every panel may look at while it is drawn.

use iced::Size;
use syncline_engine::{
    Beats, Bindings, FilterType, ModSource, Motion, Param, Patch, Values, Wave, note_to_hz,
};
use syncline_live::{Meters, Status};

use crate::groups;
use crate::output::Output;

#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub(crate) patch: &'a Patch,
    pub(crate) meters: &'a Meters,
    pub(crate) output: &'a Output,
    /// Frames a second.
    pub(crate) rate: u32,
    /// The devices, unless a plug-in's host looks after them.
    pub(crate) status: Option<&'a Status>,
    pub(crate) bindings: &'a Bindings,
    /// The parameter that waits for a MIDI controller.
    pub(crate) learning: Option<Param>,
    /// The source that is being dragged to a knob.
    pub(crate) carried: Option<ModSource>,
    /// The key struck last.
    pub(crate) key: u8,
    /// The window's, in logical pixels.
    pub(crate) size: Size,
    /// The interface scale in force.
    pub(crate) scale: f32,
    /// Whether the window has never been opened before.
    pub(crate) is_first_run: bool,
}

impl<'a> Scene<'a> {
    /// Whether knobs have room for their values as well as their labels.
    pub(crate) fn is_roomy(&self) -> bool {
        self.size.width >= 1200.0 && self.size.height >= 740.0
    }

    pub(crate) fn knob_height(&self) -> f32 {
        if self.is_roomy() { 68.0 } else { 52.0 }
    }

    /// The fundamental of the key struck last, in equal temperament.
    pub(crate) fn note_hz(&self) -> f32 {
        note_to_hz(self.key.into()) as f32
    }

    /// The values of the newest voice, with its modulation, while one sounds.
    pub(crate) fn sounding(&self) -> Option<&'a Values> {
        (self.meters.engine.voice_count > 0).then_some(&self.meters.engine.modulated)
    }

    /// A source's value for the newest voice, while one sounds.
    pub(crate) fn source(&self, source: ModSource) -> Option<f32> {
        self.sounding().map(|_| self.meters.engine.source(source))
    }

    /// Whether a level or a mix is at zero, with nothing routed to raise it.
    pub(crate) fn is_off(&self, level: Param) -> bool {
        self.patch.values[level] == 0.0 && !self.patch.routes.iter().any(|route| route.target == level)
    }

    /// Whether other settings leave `param` without effect.
    pub(crate) fn is_idle(&self, param: Param) -> bool {
        let values = &self.patch.values;
        let is_not_pulse = |wave| values.choice::<Wave>(wave) != Wave::Pulse;
        let is_synced = |sync| values.choice::<Beats>(sync) != Beats::Off;
        let filter: FilterType = values.choice(Param::FILTER_TYPE);
        match param {
            _ if groups::switch(param).is_some_and(|switch| switch != param && self.is_off(switch)) => true,
            Param::MASTER_WIDTH => is_not_pulse(Param::MASTER_WAVE),
            Param::SLAVE_WIDTH => is_not_pulse(Param::SLAVE_WAVE),
            Param::OSCILLATORS_DETUNE | Param::OSCILLATORS_SPREAD | Param::OSCILLATORS_SCATTER => {
                values[Param::OSCILLATORS_UNISON] == 1.0
            }
            Param::ADDITIVE_ROOT => self.is_off(Param::ADDITIVE_KEYTRACK),
            Param::ADDITIVE_SPEED => values.choice::<Motion>(Param::ADDITIVE_MOTION) == Motion::Position,
            Param::DELAY_TIME => is_synced(Param::DELAY_SYNC),
            Param::FILTER_DRIVE => filter != FilterType::Ladder,
            _ if param.section() == "filter" => filter == FilterType::Off,
            _ => Param::LFOS.iter().any(|lfo| lfo.rate == param && is_synced(lfo.sync)),
        }
    }
}
