//! The tempo and the beat: from a MIDI file, from MIDI clock, or else from the patch.

use syncline_dsp::drift::Drift;

const TICKS_PER_QUARTER: f64 = 24.0;
/// The tempo of MIDI clock is the mean over this many ticks, which evens out their jitter.
const REMEMBERED: usize = 48;
/// Seconds without a tick after which the clock has stopped.
const SILENCE: f64 = 0.5;
/// A measured tempo must differ by this share to count as a change, or a synced delay would never settle.
const DEAD_BAND: f64 = 0.002;

/// The beat from some sample on, exact to the sample. LFOs take a smoother one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pulse {
    /// Quarter notes at that sample.
    pub from: f64,
    /// For each sample after.
    pub pace: f64,
    /// Under a running MIDI clock, the place of the tick that is yet to come.
    pub limit: Option<f64>,
}

/// The pulse as a straight line: so many quarter notes at one second, and so many more for each.
#[derive(Clone, Copy, Default)]
struct Line {
    quarters: f64,
    second: f64,
    slope: f64,
}

impl Line {
    fn at(self, second: f64) -> f64 {
        self.quarters + self.slope * (second - self.second)
    }

    /// The same line, told from `second`, where its slope can then be changed.
    fn pinned(self, second: f64) -> Self {
        Self { quarters: self.at(second), second, ..self }
    }
}

pub(crate) struct Clock {
    file_tempo: Option<f64>,
    /// What stands in for the patch's tempo.
    pub(crate) held_tempo: Option<f64>,
    /// Seconds at which the last ticks came, in a ring.
    tick_times: [f64; REMEMBERED],
    /// Ticks since the clock last fell silent.
    ticks: usize,
    measured_tempo: Option<f64>,
    /// The song position of the next tick, in ticks.
    song_ticks: f64,
    is_playing: bool,
    /// Quarter notes a minute.
    tempo: f64,
    quarters: f64,
    line: Line,
    /// The second at which the last block began, and the seconds since a tick or a Start.
    block_began: f64,
    waited: f64,
}

impl Clock {
    pub(crate) fn new(patch_tempo: f32) -> Self {
        Self {
            file_tempo: None,
            held_tempo: None,
            tick_times: [0.0; REMEMBERED],
            ticks: 0,
            measured_tempo: None,
            song_ticks: 0.0,
            is_playing: false,
            tempo: patch_tempo.into(),
            quarters: 0.0,
            line: Line::default(),
            block_began: 0.0,
            waited: 0.0,
        }
    }

    pub(crate) fn tempo(&self) -> f64 {
        self.tempo
    }

    /// Quarter notes since the song began.
    pub(crate) fn quarters(&self) -> f64 {
        self.quarters
    }

    pub(crate) fn drift(&mut self, drift: &mut Drift) {
        let Line { quarters, second, slope } = &mut self.line;
        let numbers = [&mut self.tempo, &mut self.quarters, quarters, second, slope];
        let more = [&mut self.song_ticks, &mut self.block_began, &mut self.waited];
        numbers.into_iter().chain(more).for_each(|number| drift.number(number));
        let tempos = [&mut self.file_tempo, &mut self.measured_tempo, &mut self.held_tempo];
        tempos.into_iter().for_each(|tempo| drift.option(tempo));
        drift.flag(&mut self.is_playing);
        drift.through(&mut self.ticks, |ticks| ticks as f64, |number| number as usize);
        self.tick_times.iter_mut().for_each(|time| drift.number(time));
    }

    /// Of the block that it has just been moved over.
    pub(crate) fn pulse(&self, rate: u32) -> Pulse {
        self.pulse_from(self.block_began, rate)
    }

    /// From this `second` on.
    pub(crate) fn pulse_from(&self, second: f64, rate: u32) -> Pulse {
        let is_led = self.is_playing && self.file_tempo.is_none() && self.waited < SILENCE;
        let limit = is_led.then_some(self.song_ticks / TICKS_PER_QUARTER);
        Pulse { from: self.line.at(second), pace: self.line.slope / f64::from(rate), limit }
    }

    pub(crate) fn set_file_tempo(&mut self, tempo: Option<f64>, now: f64) {
        self.line = self.line.pinned(now);
        if self.file_tempo.is_none() && tempo.is_some() {
            self.quarters = 0.0;
        }
        self.file_tempo = tempo.filter(|tempo| tempo.is_finite());
    }

    /// MIDI's Song Position Pointer, which counts sixteenth notes.
    pub(crate) fn locate(&mut self, sixteenths: u16) {
        self.song_ticks = f64::from(sixteenths) * TICKS_PER_QUARTER / 4.0;
    }

    /// MIDI's Continue and Stop.
    pub(crate) fn play(&mut self, is_playing: bool) {
        (self.is_playing, self.waited) = (is_playing, 0.0);
    }

    /// A tick of MIDI clock, `now` seconds into the engine's life.
    pub(crate) fn tick(&mut self, now: f64) {
        let intervals = self.ticks.min(REMEMBERED);
        let span = now - self.tick_times[(self.ticks - intervals) % REMEMBERED];
        if intervals >= 3 && span > 0.0 {
            let tempo = 60.0 * intervals as f64 / TICKS_PER_QUARTER / span;
            if self.measured_tempo.is_none_or(|last| (tempo / last - 1.0).abs() > DEAD_BAND) {
                self.measured_tempo = Some(tempo);
            }
        }
        self.tick_times[self.ticks % REMEMBERED] = now;
        (self.ticks, self.waited) = (self.ticks + 1, 0.0);

        if self.is_playing && self.file_tempo.is_none() {
            // Follows a jump of the song at once, and jitter only gently.
            let error = self.song_ticks / TICKS_PER_QUARTER - self.quarters;
            self.quarters += if error.abs() > 0.1 || self.song_ticks == 0.0 { error } else { error * 0.2 };
            (self.line.quarters, self.line.second) = (self.song_ticks / TICKS_PER_QUARTER, now);
            self.song_ticks += 1.0;
        }
    }

    /// Moves on by `seconds`, to `now`.
    pub(crate) fn advance(&mut self, seconds: f64, now: f64, patch_tempo: f32) {
        if self.ticks > 0 && now - self.tick_times[(self.ticks - 1) % REMEMBERED] > SILENCE {
            (self.ticks, self.measured_tempo) = (0, None);
        }
        let tempo = self.file_tempo.or(self.measured_tempo).or(self.held_tempo);
        self.tempo = tempo.unwrap_or(patch_tempo.into()).clamp(1.0, 1000.0);
        self.quarters += seconds * self.tempo / 60.0;
        (self.block_began, self.waited) = (now - seconds, self.waited + seconds);
        if self.line.slope != self.tempo / 60.0 {
            // It bends at the event that changed the tempo, or else where the block begins.
            let corner = self.line.pinned(self.line.second.max(self.block_began));
            self.line = Line { slope: self.tempo / 60.0, ..corner };
        }
    }
}
