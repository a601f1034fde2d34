//! The oscillators outside a voice: alone as a tone, drawn as one cycle, and their stand-ins.

mod cycle;
mod stand_in;

use std::ops::RangeInclusive;

use syncline_dsp::osc::{Drawing, OscControls, OscShape, OscTables, Oscillators};
use syncline_dsp::{BLOCK, StereoBlock};

use crate::{DrawnWave, Engine, Method, Param, SimdLevel, SyncMode, Values, Wave};
pub use cycle::Cycle;
pub use stand_in::{StandIn, stand_ins};

/// The lowest pitch of a tone, in Hz.
const LOWEST_HZ: f64 = 0.1;
/// A tone may sync any audible frequency to any other, which is more than a patch can.
const RATIOS: RangeInclusive<f32> = 0.001..=1000.0;

/// What [`Tone::new`] plays.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ToneSpec {
    /// The shape of one cycle.
    pub wave: Wave,
    /// The pitch, which under sync is the master's.
    pub hz: f64,
    /// The slave's frequency. With one, a `sync` of `Off` means `Reset`.
    pub sync_hz: Option<f64>,
    /// How the slave follows the master.
    pub sync: SyncMode,
    /// How aliasing is kept out.
    pub method: Method,
    /// The share of a pulse that is high.
    pub width: f32,
}

impl ToneSpec {
    /// A free saw by the method `exact`.
    pub fn new(hz: f64) -> Self {
        Self { wave: Wave::Saw, hz, sync_hz: None, sync: SyncMode::Off, method: Method::Exact, width: 0.5 }
    }
}

/// A [`ToneSpec`] with a value out of range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{what} must be from {} to {}{unit}, not {value}", range.start(), range.end())]
pub struct ToneError {
    what: &'static str,
    unit: &'static str,
    value: f32,
    range: RangeInclusive<f32>,
}

fn check(
    what: &'static str,
    unit: &'static str,
    value: f64,
    range: RangeInclusive<f32>,
) -> Result<f32, ToneError> {
    let value = value as f32;
    if range.contains(&value) { Ok(value) } else { Err(ToneError { what, unit, value, range }) }
}

/// The oscillators that voices use, with no envelope or filter, at a steady pitch and in mono.
pub struct Tone {
    tables: OscTables,
    oscillators: Oscillators,
    shape: OscShape,
    controls: OscControls,
    block: StereoBlock,
    /// The next sample of `block`.
    cursor: usize,
}

impl Tone {
    /// One oscillator whose waveform has a peak of 1, less its mean.
    pub fn new(rate: u32, spec: &ToneSpec) -> Result<Self, ToneError> {
        check(
            "the sample rate",
            " Hz",
            rate.into(),
            *Engine::RATES.start() as f32..=*Engine::RATES.end() as f32,
        )?;
        check("the frequency", " Hz", spec.hz, LOWEST_HZ as f32..=rate as f32 / 2.0)?;
        let ratio = spec.sync_hz.map_or(1.0, |slave| slave / spec.hz);
        let controls = OscControls {
            frequency: (spec.hz / f64::from(rate)) as f32,
            ratio: check("the sync frequency", " times the frequency", ratio, RATIOS)?,
            slave_level: 1.0,
            slave_width: check("the width", "", spec.width.into(), Param::SLAVE_WIDTH.range())?,
            master_width: 0.5,
            ..OscControls::default()
        };
        let sync = match (spec.sync, spec.sync_hz) {
            (SyncMode::Off, Some(_)) => SyncMode::Reset,
            (sync, _) => sync,
        };
        let shape = OscShape { master: spec.wave, slave: spec.wave, sync, method: spec.method, unison: 1 };
        Ok(Self::start(rate, shape, controls, &DrawnWave::default()))
    }

    /// One copy of the master and the slave as `values` mix them, with the master at `hz`.
    /// The wave `drawn` is a saw.
    pub fn of_values(rate: u32, values: &Values, hz: f32) -> Self {
        Self::with_drawn(rate, values, &DrawnWave::default(), hz)
    }

    /// As [`Self::of_values`], with a patch's drawn wave.
    pub fn with_drawn(rate: u32, values: &Values, drawn: &DrawnWave, hz: f32) -> Self {
        let rate = rate.clamp(*Engine::RATES.start(), *Engine::RATES.end());
        let frequency = (f64::from(hz).max(LOWEST_HZ) / f64::from(rate)).min(0.5) as f32;
        let controls = OscControls { frequency, ..controls_of(values) };
        Self::start(rate, OscShape { unison: 1, ..values.osc_shape() }, controls, drawn)
    }

    fn start(rate: u32, shape: OscShape, controls: OscControls, drawn: &DrawnWave) -> Self {
        let mut tables = OscTables::new(rate, SimdLevel::preferred().level);
        tables.draw(&Drawing::new(drawn));
        let mut oscillators = Oscillators::new(&tables);
        oscillators.start(&mut tables, shape, &controls, 0);
        Self { tables, oscillators, shape, controls, block: [[0.0; BLOCK]; 2], cursor: BLOCK }
    }

    /// Overwrites `samples` with the next ones.
    pub fn fill(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            if self.cursor == BLOCK {
                if !self.oscillators.is_steady() {
                    self.oscillators.aim(&mut self.tables, self.shape, self.controls);
                }
                self.oscillators.render(&mut self.tables, &mut self.block);
                self.cursor = 0;
            }
            let (head, rest) = samples.split_at_mut(samples.len().min(BLOCK - self.cursor));
            head.copy_from_slice(&self.block[0][self.cursor..][..head.len()]);
            self.cursor += head.len();
            samples = rest;
        }
    }

    /// Where `exact` stands in for what was asked, in this tone.
    pub fn stand_ins(&self) -> Vec<StandIn> {
        StandIn::list(self.shape, &self.controls, self.controls.frequency.into())
    }
}

/// The controls of one copy of the master and the slave, but for its pitch.
fn controls_of(values: &Values) -> OscControls {
    OscControls {
        ratio: values.slave_ratio(),
        master_level: values[Param::MASTER_LEVEL],
        slave_level: values[Param::SLAVE_LEVEL],
        master_width: values[Param::MASTER_WIDTH],
        slave_width: values[Param::SLAVE_WIDTH],
        fm: values[Param::SLAVE_FM],
        ring: values[Param::SLAVE_RING],
        fold: values[Param::SLAVE_FOLD],
        ..OscControls::default()
    }
}
