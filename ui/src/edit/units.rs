//! The additive source, the processors of its partials and the effects, as units that can be turned on and off.

use syncline_engine::internal::Role;
use syncline_engine::{Choice, EffectKind, Param, Patch, Values};

use crate::groups;

/// The level that a silent additive source is turned on to.
pub(crate) const WAKING_LEVEL: f32 = 0.7;

/// Each unit's name, what it does, and the value that its switch first gives its first parameter.
/// A processor that is missing here is described by that parameter's help, and turned on to half way.
const KNOWN: [(&str, &str, f32); 19] = [
    ("Source", "The partials under the drawn curve", WAKING_LEVEL),
    ("Motion", "How a note goes through the keyframes", 0.0),
    ("Morph", "Slides to a second sound", 0.5),
    ("Tilt", "Brightens or darkens", -3.0),
    ("Odd/even", "Fades every other partial", -1.0),
    ("Stretch", "Spreads the partials, as in a bell", 0.2),
    ("Prism", "Pushes partials apart by a pattern", 3.0),
    ("Pull", "Draws partials to the scale or the chord", 1.0),
    ("Shimmer", "Lets each partial wander", 0.6),
    ("Blur", "Smears levels over time", 0.4),
    ("Sync", "The synced slave’s harmonics, under the curve", 1.0),
    ("Bandwidth", "Widens each partial into a band", 40.0),
    ("Harmoniser", "Adds octaves and a fifth", 0.5),
    ("Unison", "Detuned copies of every partial", 5.0),
    ("Shift", "Moves all partials by the same Hz", 80.0),
    ("Walls", "Cuts off the top or the bottom", 2500.0),
    ("Comb", "A moving row of notches", 0.95),
    ("Damping", "Plucks: high partials die first", 6.0),
    ("Freeze", "Holds each note’s partials still", 1.0),
];

pub(crate) struct Unit {
    pub(crate) name: &'static str,
    params: Vec<Param>,
}

/// The source, its motion, its morph, and then the processors in the order in which they act.
pub(crate) fn all() -> Vec<Unit> {
    const SOURCE: [Param; 6] = [
        Param::ADDITIVE_LEVEL,
        Param::ADDITIVE_PARTIALS,
        Param::ADDITIVE_FORMANT,
        Param::ADDITIVE_KEYTRACK,
        Param::ADDITIVE_ROOT,
        Param::ADDITIVE_SPREAD,
    ];
    let additive = Param::all().filter(|&param| groups::is_additive(param) && !SOURCE.contains(&param));
    let additive = additive.filter(|&param| param != Param::ADDITIVE_MORPH);
    let (processing, motion): (Vec<_>, _) = additive.partition(|param| param.group().role == Role::Processor);
    let processors = processing.chunk_by(|a, b| a.group().label == b.group().label);
    [Unit { name: "Source", params: SOURCE.into() }, Unit { name: "Motion", params: motion }]
        .into_iter()
        .chain([Unit { name: "Morph", params: vec![Param::ADDITIVE_MORPH] }])
        .chain(processors.map(|params| Unit { name: params[0].group().label, params: params.into() }))
        .collect()
}

/// In the order of [`EffectKind`].
pub(crate) fn effects() -> Vec<Unit> {
    let first = |kind: &EffectKind| Param::all().find(|param| param.section() == kind.name());
    EffectKind::ALL.iter().filter_map(|kind| Unit::of(first(kind)?)).collect()
}

/// The gain of the equaliser's band that `param` belongs to.
pub(super) fn band_gain(param: Param) -> Option<Param> {
    let key = param.key().split('_').next().filter(|_| param.section() == EffectKind::Equaliser.name())?;
    Param::from_key(key).ok().filter(|&gain| is_amount(gain))
}

/// Each of the equaliser's bands: its gain, its frequency, and its width if it has one.
pub(crate) fn bands() -> Vec<Vec<Param>> {
    let params: Vec<_> = Param::all().filter_map(|param| Some((band_gain(param)?, param))).collect();
    params.chunk_by(|a, b| a.0 == b.0).map(|band| band.iter().map(|&(_, param)| param).collect()).collect()
}

/// Whether moving it is enough to make its processor or its effect act.
pub(super) fn is_amount(param: Param) -> bool {
    let (mut values, ends) = (Values::default(), param.range());
    values.set(param, if param.default_value() == *ends.end() { *ends.start() } else { *ends.end() });
    values.acts(param)
}

impl Unit {
    /// The processor or the effect that `param` belongs to.
    pub(crate) fn of(param: Param) -> Option<Self> {
        let (role, name) = (param.group().role, param.group().label);
        let is_kin = |other: &Param| other.group().role == role && other.group().label == name;
        matches!(role, Role::Processor | Role::Effect)
            .then(|| Self { name, params: Param::all().filter(is_kin).collect() })
    }

    pub(crate) fn has(&self, param: Param) -> bool {
        self.params.contains(&param)
    }

    pub(crate) fn bypass(&self) -> Option<Param> {
        self.params[0].bypass()
    }

    /// What has a knob or a selector. The sync source borrows the slave's.
    pub(crate) fn controls(&self) -> Vec<Param> {
        let own = self.params.iter().copied().filter(|&param| Some(param) != self.bypass());
        let slave = [Param::SLAVE_WAVE, Param::SLAVE_RATIO, Param::SLAVE_WIDTH];
        own.chain(slave.into_iter().filter(|_| self.name == "Sync")).collect()
    }

    fn known(&self) -> Option<(&'static str, &'static str, f32)> {
        KNOWN.into_iter().find(|known| known.0 == self.name)
    }

    pub(crate) fn summary(&self) -> &'static str {
        self.known().map_or(self.params[0].help(), |known| known.1)
    }

    /// The setting that turns it on from rest.
    pub(super) fn start(&self) -> (Param, f32) {
        let first = self.params[0];
        let plain = match EffectKind::from_name(first.section()) {
            Some(EffectKind::Chorus | EffectKind::Delay | EffectKind::Reverb) => 0.3,
            Some(EffectKind::Equaliser) => 3.0,
            Some(_) => 1.0,
            None => self.known().map_or(first.to_plain(0.5), |known| known.2),
        };
        (first, plain)
    }

    /// Whether it works on a sound that is made elsewhere, as an effect does too.
    fn is_processor(&self) -> bool {
        matches!(self.params[0].group().role, Role::Processor | Role::Effect)
    }

    pub(super) fn is_bypassed(&self, patch: &Patch) -> bool {
        self.bypass().is_some_and(|bypass| patch.values[bypass] != bypass.default_value())
    }

    /// Whether a processor would act, or a route could make it, but for its bypass.
    pub(super) fn is_set(&self, patch: &Patch) -> bool {
        let is_moved = |param: Param| {
            patch.values[param] != param.default_value()
                || patch.routes.iter().any(|route| route.target == param)
        };
        self.params.iter().any(|&param| is_moved(param) && is_amount(param))
    }

    pub(crate) fn is_on(&self, patch: &Patch) -> bool {
        match self.is_processor() {
            true => self.is_set(patch) && !self.is_bypassed(patch),
            false if self.has(Param::ADDITIVE_MORPH) => {
                patch.spectrum.second.is_some() && !super::is_off(patch, Param::ADDITIVE_MORPH)
            }
            false => !super::is_off(patch, Param::ADDITIVE_LEVEL),
        }
    }

    /// The setting that turns it off if it is on, and on if it is off.
    pub(crate) fn switch(&self, patch: &Patch) -> Option<(Param, f32)> {
        let (first, start) = self.start();
        Some(match self.bypass() {
            _ if first == Param::ADDITIVE_MOTION => return None,
            _ if first == Param::ADDITIVE_MORPH && patch.spectrum.second.is_none() => return None,
            Some(bypass) if self.is_set(patch) => (bypass, if self.is_bypassed(patch) { 0.0 } else { 1.0 }),
            _ if patch.values[first] != first.default_value() => (first, first.default_value()),
            _ => (first, start),
        })
    }

    /// Default values but for its own, which are those that sound `now`, or that its switch would give.
    pub(crate) fn alone(&self, patch: &Patch, now: &Values) -> Values {
        let mut values = Values::default();
        self.controls().into_iter().for_each(|param| values.set(param, now[param]));
        if self.is_processor() && !self.is_set(patch) {
            values.set(self.start().0, self.start().1);
        }
        values
    }
}
