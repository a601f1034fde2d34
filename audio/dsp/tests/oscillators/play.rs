//! Plays the oscillators as a voice does.

use syncline_dsp::lanes::{LANES, LaneSet, Lanes};
use syncline_dsp::osc::{
    Drawing, DrawnWave, Ensemble, Method, OscControls, OscShape, OscTables, Oscillators, Score, SyncMode,
    Wave,
};
use syncline_dsp::{BLOCK, Level};
use syncline_testing::signal::Spectrum;

use crate::theory::Ideal;

pub(crate) const MIDDLE_C: f64 = 261.63;

/// One note's settings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Note {
    pub(crate) rate: u32,
    pub(crate) shape: OscShape,
    pub(crate) controls: OscControls,
    pub(crate) drawn: DrawnWave,
}

impl Note {
    /// The slave alone and free, at 48 kHz.
    pub(crate) fn new(wave: Wave, method: Method, hz: f64) -> Self {
        let shape = OscShape { master: wave, slave: wave, sync: SyncMode::Off, method, unison: 1 };
        let controls = OscControls {
            ratio: 1.0,
            slave_level: 1.0,
            master_width: 0.5,
            slave_width: 0.5,
            ..OscControls::default()
        };
        Self { rate: 48_000, shape, controls, drawn: DrawnWave::default() }.pitched(hz)
    }

    pub(crate) fn pitched(mut self, hz: f64) -> Self {
        self.controls.frequency = (hz / f64::from(self.rate)) as f32;
        self
    }

    pub(crate) fn at_rate(self, rate: u32) -> Self {
        Self { rate, ..self }.pitched(self.hz())
    }

    pub(crate) fn synced(mut self, sync: SyncMode, ratio: f64) -> Self {
        (self.shape.sync, self.controls.ratio) = (sync, ratio as f32);
        self
    }

    /// Reset at `slave_hz`, or free if that is 0.
    pub(crate) fn reset_at(self, slave_hz: f64) -> Self {
        if slave_hz == 0.0 { self } else { self.synced(SyncMode::Reset, slave_hz / self.hz()) }
    }

    pub(crate) fn by(mut self, method: Method) -> Self {
        self.shape.method = method;
        self
    }

    pub(crate) fn with(mut self, change: impl FnOnce(&mut OscControls)) -> Self {
        change(&mut self.controls);
        self
    }

    /// Whether the slave is drawn, reversed, modulated or folded.
    pub(crate) fn is_shaped(&self) -> bool {
        self.controls.is_modulated()
            || self.shape.slave == Wave::Drawn
            || self.shape.sync == SyncMode::Reverse
    }

    /// The master's pitch.
    pub(crate) fn hz(self) -> f64 {
        f64::from(self.controls.frequency) * f64::from(self.rate)
    }

    /// The pitch at which the slave repeats, and one period of it.
    pub(crate) fn ideal(self) -> (f64, Ideal) {
        let (ratio, width) = (f64::from(self.controls.ratio), self.controls.slave_width.into());
        let ideal = Ideal { wave: self.shape.slave, width, hz: self.hz() * ratio, ratio };
        if self.shape.sync == SyncMode::Off {
            (ideal.hz, Ideal { ratio: 1.0, ..ideal })
        } else {
            (self.hz(), ideal)
        }
    }

    pub(crate) fn hold(self, seconds: f64) -> Vec<f32> {
        play(seconds, |_| self)
    }

    /// The same as one voice of an ensemble, which is how the engine plays it.
    fn hold_in_ensemble(self, seconds: f64) -> Vec<f32> {
        let mut tables = OscTables::new(self.rate, Level::new());
        tables.draw(&Drawing::new(&self.drawn));
        let (mut ensemble, mut lanes) = (Ensemble::new(&tables), LaneSet::default());
        ensemble.start(0, 1);
        lanes.set(0, true);
        let (own, scatter) = (self.controls, &Lanes::splat(1.0));
        let controls = &OscControls {
            frequency: Lanes::splat(own.frequency),
            ratio: Lanes::splat(own.ratio),
            master_level: Lanes::splat(own.master_level),
            slave_level: Lanes::splat(own.slave_level),
            master_width: Lanes::splat(own.master_width),
            slave_width: Lanes::splat(own.slave_width),
            detune: Lanes::splat(own.detune),
            drift: Lanes::splat(own.drift),
            spread: Lanes::splat(own.spread),
            noise_level: Lanes::splat(own.noise_level),
            fm: Lanes::splat(own.fm),
            ring: Lanes::splat(own.ring),
            fold: Lanes::splat(own.fold),
        };
        let score = Score { lanes, shape: self.shape, controls, scatter, is_redrawn: false };
        let mut blocks = [[[f32::NAN; BLOCK]; 2]; LANES];
        let next_block = |_| {
            ensemble.render(&mut tables, &score, &mut blocks);
            blocks[0][0]
        };
        (0..(seconds * f64::from(self.rate) / BLOCK as f64).ceil() as usize).flat_map(next_block).collect()
    }

    /// The spectrum of about 1.4 s, from half a second into the note.
    pub(crate) fn spectrum(self) -> Spectrum {
        let size = (self.rate as usize).next_power_of_two();
        let samples = self.hold_in_ensemble(0.5 + size as f64 / f64::from(self.rate));
        Spectrum::of(&samples[samples.len() - size..], self.rate)
    }
}

/// The left channel of a note whose settings are a function of time in seconds.
pub(crate) fn play(seconds: f64, note: impl FnMut(f64) -> Note) -> Vec<f32> {
    let [left, _] = play_stereo(seconds, 1, note);
    left
}

/// Settings are asked for at the start, and then at the end of each block.
pub(crate) fn play_stereo(seconds: f64, seed: u64, mut note: impl FnMut(f64) -> Note) -> [Vec<f32>; 2] {
    let Note { rate, shape, controls, drawn } = note(0.0);
    let mut tables = OscTables::new(rate, Level::new());
    tables.draw(&Drawing::new(&drawn));
    let mut oscillators = Oscillators::new(&tables);
    oscillators.start(&mut tables, shape, &controls, seed);
    let mut channels = [Vec::new(), Vec::new()];
    for block in 1..=(seconds * f64::from(rate) / BLOCK as f64).ceil() as usize {
        let Note { shape, controls, .. } = note((block * BLOCK) as f64 / f64::from(rate));
        let mut out = [[f32::NAN; BLOCK]; 2];
        oscillators.aim(&mut tables, shape, controls);
        let stereo = oscillators.render(&mut tables, &mut out);
        channels[0].extend(out[0]);
        channels[1].extend(out[usize::from(stereo)]);
    }
    channels
}
