//! The cases in which `exact` plays in place of what was chosen, in words.

use std::fmt;

use syncline_dsp::osc::{OscControls, OscShape};

use super::controls_of;
use crate::{Choice, Method, Param, Patch, Route, SyncMode, Values, Wave};

/// A case in which `exact` stands in for the chosen method or sync mode. It displays as a sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StandIn {
    shape: OscShape,
    gap: Gap,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Gap {
    Master,
    Slave,
    /// The slave has FM, ring or fold.
    Modulated,
    /// The additive source follows a drawn slave.
    Partials,
    /// Fourier sync takes no notice of the method.
    Series,
    /// The delay lines are too short below this frequency of the master, in cycles a sample.
    Below(f64),
}

impl StandIn {
    /// For the oscillators that `controls` turn up, and for notes down to `frequency` in cycles a sample.
    pub(super) fn list(shape: OscShape, controls: &OscControls, frequency: f64) -> Vec<Self> {
        let heard = [controls.master_level, controls.slave_level].map(|level| level > 0.0);
        let master = heard[0] && !shape.method.has_form(shape.master, SyncMode::Off);
        let slave = heard[1] && !shape.method.has_form(shape.slave, shape.sync);
        // What can make a drawn wave can modulate any.
        let modulated =
            heard[1] && !slave && controls.is_modulated() && !shape.method.has_form(Wave::Drawn, shape.sync);
        let limit = shape
            .lowest_frequency(controls.ratio)
            .filter(|&lowest| frequency < lowest && heard != [false; 2]);
        let series = heard[1]
            && !(slave || modulated)
            && shape.sync == SyncMode::Fourier
            && !matches!(shape.method, Method::Exact | Method::Ideal);
        let gaps = [
            master.then_some(Gap::Master),
            slave.then_some(Gap::Slave),
            modulated.then_some(Gap::Modulated),
            series.then_some(Gap::Series),
            limit.map(Gap::Below),
        ];
        gaps.into_iter().flatten().map(|gap| Self { shape, gap }).collect()
    }

    /// A few words, for a tight label.
    pub fn short(&self) -> &'static str {
        match self.gap {
            Gap::Master => "exact stands in for the master",
            Gap::Slave | Gap::Modulated => "exact stands in for the slave",
            Gap::Partials => "the partials follow a saw",
            Gap::Series => "the slave is the exact series",
            Gap::Below(_) => "exact stands in for low notes",
        }
    }
}

impl fmt::Display for StandIn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let OscShape { master, slave, sync, method, .. } = self.shape;
        let [master, slave] =
            [master, slave].map(|wave| if wave == Wave::Drawn { "drawn wave" } else { wave.name() });
        let slave = if self.gap == Gap::Modulated { "FM, ring or fold".into() } else { format!("a {slave}") };
        match (self.gap, sync) {
            (Gap::Master, _) => {
                write!(f, "{method} has no form for the master's {master}, so exact stands in")
            }
            (Gap::Slave | Gap::Modulated, SyncMode::Comb | SyncMode::Fourier) => {
                write!(f, "{sync} sync has no form for {slave}, so exact stands in, with reset sync")
            }
            (Gap::Slave, SyncMode::Off) | (Gap::Modulated, _) => {
                write!(f, "{method} has no form for {slave}, so exact stands in")
            }
            (Gap::Slave, _) => {
                write!(f, "{method} has no form for {slave} under {sync} sync, so exact stands in")
            }
            (Gap::Partials, _) => {
                write!(f, "the additive source has no form for {slave}, so its partials follow a saw")
            }
            (Gap::Series, _) => {
                write!(f, "fourier sync plays the exact series, so the slave does not use {method}")
            }
            (Gap::Below(frequency), _) => write!(
                f,
                "the delay lines are too short for a cycle of over {:.0} samples ({:.1} Hz at 48 kHz), \
                 so exact stands in for such notes",
                frequency.recip(),
                frequency * 48_000.0
            ),
        }
    }
}

/// Where `exact` stands in with `values`, for oscillators that are turned up and notes that are
/// audible at 48 kHz. [`Patch::stand_ins`] takes modulation into account too.
pub fn stand_ins(values: &Values) -> Vec<StandIn> {
    within_reach(values, &[])
}

impl Patch {
    /// Where `exact` stands in for the chosen method, anywhere that the routes can take the patch.
    pub fn stand_ins(&self) -> Vec<StandIn> {
        self.sounds().flat_map(|sound| within_reach(&sound.values, &sound.routes)).collect()
    }
}

fn within_reach(values: &Values, routes: &[Route]) -> Vec<StandIn> {
    let [mut least, mut most] = [*values; 2];
    for target in routes.iter().map(|route| route.target).filter(|target| target.is_continuous()) {
        for (values_there, direction) in [(&mut least, -1.0), (&mut most, 1.0)] {
            let reach = |route: &Route| {
                let swings = route.source.is_bipolar() || route.via.is_some_and(|via| via.is_bipolar());
                if swings { route.amount.abs() } else { (route.amount * direction).max(0.0) }
            };
            let travel: f32 = routes.iter().filter(|route| route.target == target).map(reach).sum();
            values_there.set(target, target.to_plain(target.to_normal(values[target]) + travel * direction));
        }
    }
    let octaves = least[Param::MASTER_OCTAVE] + least[Param::VOICE_PITCH] / 12.0;
    let lowest_hz = 20.0 * f64::from(octaves.min(0.0)).exp2();
    let (shape, controls) =
        (values.osc_shape(), OscControls { ratio: controls_of(&least).ratio, ..controls_of(&most) });
    let mut list = StandIn::list(shape, &controls, lowest_hz / 48_000.0);
    if shape.slave == Wave::Drawn && values.acts(Param::ADDITIVE_SOURCE) && most[Param::ADDITIVE_LEVEL] > 0.0
    {
        list.push(StandIn { shape, gap: Gap::Partials });
    }
    list
}
