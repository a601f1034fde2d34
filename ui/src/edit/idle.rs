//! Why a parameter has no effect, and what would give it one.

use syncline_engine::{ArpMode, Beats, Choice, FilterType, LfoMode, ModSource, Motion, Param, Patch, Wave};

use super::Control;
use super::units::{self, Unit};
use crate::groups;

pub(crate) struct Idle {
    /// It completes "It has no effect while…".
    pub(crate) why: String,
    /// The one parameter, and its plain value, that a player who turns the idle one must want.
    pub(crate) switch: Option<(Param, f32)>,
}

/// Whether a level or a mix is at zero, with nothing routed to raise it.
pub(crate) fn is_off(patch: &Patch, level: Param) -> bool {
    patch.is_off(level)
}

/// Whether a source moves anything.
pub(crate) fn is_used(patch: &Patch, source: ModSource) -> bool {
    let has_filter = patch.values.choice::<FilterType>(Param::FILTER_TYPE) != FilterType::Off;
    source == ModSource::Env1
        || source == ModSource::Env2 && has_filter && !is_off(patch, Param::FILTER_ENVELOPE)
        || patch.routes.iter().any(|route| route.source == source || route.via == Some(source))
}

impl Idle {
    fn because(why: impl Into<String>) -> Option<Self> {
        Some(Self { why: why.into(), switch: None })
    }

    fn until(switch: Param, plain: f32, patch: &Patch) -> Option<Self> {
        let why = format!("{} is {}", Control::title(switch), switch.format(patch.values[switch]));
        Some(Self { why, switch: Some((switch, plain)) })
    }

    /// The first reason, if there is any. Once its switch is set there may be another.
    pub(crate) fn of(patch: &Patch, param: Param) -> Option<Self> {
        let values = &patch.values;
        let until = |switch, plain| Self::until(switch, plain, patch);
        let choose = |switch, index: usize| until(switch, index as f32);
        let is_not_pulse = |wave| values.choice::<Wave>(wave) != Wave::Pulse;
        let is_synced = |sync| values.choice::<Beats>(sync) != Beats::Off;
        let filter: FilterType = values.choice(Param::FILTER_TYPE);
        // Partials that were turned on unasked would be a second sound, not a change to this one.
        let level = Param::ADDITIVE_LEVEL;
        if groups::is_additive(param) && param != level && is_off(patch, level) {
            return Self::because("the partials' Source is off, on the Draw page");
        }
        if let Some(gain) = units::band_gain(param).filter(|&gain| gain != param && is_off(patch, gain)) {
            return Self::because(format!("{} is 0 dB", Control::title(gain)));
        }
        if let Some(source) = groups::source_of(param).filter(|&source| !is_used(patch, source)) {
            return Self::because(format!(
                "{} moves nothing: drag it from the strip on to a knob",
                source.label()
            ));
        }
        if let Some(unit) = Unit::of(param).filter(|unit| unit.bypass() != Some(param)) {
            let off = |switch| Some(Self { why: format!("{} is off", unit.name), switch: Some(switch) });
            match unit.bypass() {
                Some(bypass) if unit.is_bypassed(patch) => return off((bypass, 0.0)),
                Some(_) if !unit.is_set(patch) && !units::is_amount(param) => return off(unit.start()),
                _ => {}
            }
        }
        let repeats = |mode| values.choice::<LfoMode>(mode) != LfoMode::Once;
        if let Some(lfo) = Param::LFOS.iter().find(|lfo| lfo.hold == param && repeats(lfo.mode)) {
            return choose(lfo.mode, LfoMode::Once.index());
        }
        match param {
            Param::MASTER_WAVE | Param::MASTER_WIDTH
                if [Param::MASTER_LEVEL, Param::SLAVE_FM, Param::SLAVE_RING]
                    .iter()
                    .all(|&level| is_off(patch, level)) =>
            {
                until(Param::MASTER_LEVEL, 0.5)
            }
            // The partials may follow the slave's wave although it is silent.
            _ if param.section() == "slave"
                && param != Param::SLAVE_LEVEL
                && is_off(patch, Param::SLAVE_LEVEL)
                && !groups::partials_follow_slave(patch) =>
            {
                until(Param::SLAVE_LEVEL, 0.5)
            }
            Param::SLAVE_FM | Param::SLAVE_RING | Param::SLAVE_FOLD if is_off(patch, Param::SLAVE_LEVEL) => {
                until(Param::SLAVE_LEVEL, 0.5)
            }
            Param::MASTER_WIDTH if is_not_pulse(Param::MASTER_WAVE) => {
                choose(Param::MASTER_WAVE, Wave::Pulse.index())
            }
            Param::SLAVE_WIDTH if is_not_pulse(Param::SLAVE_WAVE) => {
                choose(Param::SLAVE_WAVE, Wave::Pulse.index())
            }
            _ if param.section() == "oscillators"
                && is_off(patch, Param::MASTER_LEVEL)
                && is_off(patch, Param::SLAVE_LEVEL) =>
            {
                Self::because("both oscillators are silent")
            }
            Param::OSCILLATORS_DETUNE | Param::OSCILLATORS_SPREAD | Param::OSCILLATORS_SCATTER
                if values[Param::OSCILLATORS_UNISON] == 1.0 =>
            {
                until(Param::OSCILLATORS_UNISON, 3.0)
            }
            Param::ADDITIVE_ROOT if is_off(patch, Param::ADDITIVE_KEYTRACK) => {
                Self::because("Key track is 0%")
            }
            Param::ADDITIVE_SPEED if values.choice::<Motion>(Param::ADDITIVE_MOTION) == Motion::Position => {
                Self::because("Motion is Position")
            }
            Param::ADDITIVE_INTONATION
                if patch.spectrum.sounds().all(|sound| sound.recorded_seconds().is_none()) =>
            {
                Self::because("the patch was not made from a recording")
            }
            Param::ADDITIVE_MORPH if patch.spectrum.second.is_none() => {
                Self::because("there is no second sound: choose one beside the knob")
            }
            Param::FILTER_TYPE | Param::ARP_MODE => None,
            _ if param.section() == "arp" && values.choice::<ArpMode>(Param::ARP_MODE) == ArpMode::Off => {
                choose(Param::ARP_MODE, ArpMode::Up.index())
            }
            _ if param.section() == "filter" && filter == FilterType::Off => {
                choose(Param::FILTER_TYPE, FilterType::Ladder.index())
            }
            Param::FILTER_DRIVE if !filter.is_ladder() => Self::because("the filter is not a ladder"),
            _ => choose(groups::sync(param).filter(|&sync| is_synced(sync))?, Beats::Off.index()),
        }
    }
}
