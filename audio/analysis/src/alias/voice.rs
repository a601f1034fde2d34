//! A whole voice made steady, so that whatever lies between its harmonics is aliasing.

use std::f64::consts::TAU;

use syncline_engine::{Engine, FilterType, ModSource, Param, Patch, Route, SyncMode, Values, note_to_hz};

use super::{AliasReading, Pitches};

const VELOCITY: u8 = 100;
/// It is played this far down, in dB, to stay clear of the guard.
const HEADROOM: f32 = 30.0;
/// Past this the ladder rings for seconds, and then sings a note of its own.
const MOST_RESONANCE: f32 = 0.85;
/// The time constants of the filter's ringing that are waited out, and the most seconds for them.
const RINGING: f64 = 14.0;
const LONGEST_WAIT: f64 = 3.0;
/// A free slave is tuned to share a period with the master, of at most this many of the master's
/// cycles, and if possible of no lower a pitch than this.
const MOST_CYCLES: f64 = 8.0;
const LOWEST_SHARED_HZ: f64 = 30.0;

/// One key of a patch, held until its envelopes sustain. Two are equal if they would read the same.
#[derive(Clone, Debug, PartialEq)]
pub struct HeldVoice {
    patch: Patch,
    key: u8,
    left_out: Vec<&'static str>,
}

/// What the alias meter makes of a [`HeldVoice`].
#[derive(Clone, Debug, PartialEq)]
pub struct VoiceReading {
    /// Its harmonics and aliases.
    pub reading: AliasReading,
    /// The master's pitch.
    pub hz: f32,
    /// What the patch has that could not be told from aliasing, and so was not played.
    pub left_out: Vec<&'static str>,
}

/// Whether `param` shapes the oscillators' sound on its way to the end of the filter.
fn is_heard(param: Param) -> bool {
    matches!(param.section(), "oscillators" | "master" | "slave" | "filter") || param == Param::VOICE_PITCH
}

/// Whether `param` sets the level at which a source of modulation comes to rest.
fn is_resting_level(param: Param) -> bool {
    param.section().starts_with("macro") || Param::ENVELOPES.iter().any(|envelope| envelope.sustain == param)
}

fn uses(route: &Route, sources: [ModSource; 3]) -> bool {
    sources.into_iter().any(|source| route.source == source || route.via == Some(source))
}

impl HeldVoice {
    /// It is quick: nothing is played yet.
    pub fn new(whole: &Patch, key: u8) -> Self {
        let lfos = [ModSource::Lfo1, ModSource::Lfo2, ModSource::Lfo3];
        let envelopes = [ModSource::Env1, ModSource::Env2, ModSource::Env3];
        let moves = |sources| whole.routes.iter().any(|route| is_heard(route.target) && uses(route, sources));
        let is_swept = whole.values.choice::<FilterType>(Param::FILTER_TYPE) != FilterType::Off
            && whole.values[Param::FILTER_ENVELOPE] != 0.0;
        let left_out = [
            ("partials", !whole.is_off(Param::ADDITIVE_LEVEL)),
            ("noise", !whole.is_off(Param::NOISE_LEVEL)),
            ("unison", whole.values[Param::OSCILLATORS_UNISON] > 1.0),
            ("drift", !whole.is_off(Param::OSCILLATORS_DRIFT)),
            ("LFOs", moves(lfos)),
            ("sweeps", is_swept || moves(envelopes)),
            ("controllers", moves([ModSource::Wheel, ModSource::Pressure, ModSource::Timbre])),
        ];

        let is_kept = |param| {
            (is_heard(param) || is_resting_level(param))
                && ![Param::OSCILLATORS_UNISON, Param::OSCILLATORS_DRIFT].contains(&param)
        };
        let mut patch = whole.bare();
        patch.routes.retain(|route| is_kept(route.target) && !uses(route, lfos));
        for param in Param::all().filter(|&param| !is_kept(param)) {
            patch.values.set(param, param.default_value());
        }
        for envelope in Param::ENVELOPES {
            patch.values.set(envelope.attack, 0.0);
            patch.values.set(envelope.decay, 0.0);
        }
        Self {
            patch,
            key,
            left_out: left_out.into_iter().filter_map(|(name, is)| is.then_some(name)).collect(),
        }
    }

    /// Plays it through the engine. That takes tens of milliseconds, and up to a second for a low note
    /// by the method `ideal`, or for a low and resonant cutoff.
    pub fn measure(&self, rate: u32) -> VoiceReading {
        let (mut patch, mut left_out) = (self.at_rest(rate), self.left_out.clone());
        let values = &mut patch.values;
        let note = note_to_hz(f64::from(self.key) + f64::from(values[Param::VOICE_PITCH]));
        let master =
            note * f64::from(values[Param::MASTER_OCTAVE] + values[Param::MASTER_DETUNE] / 1200.0).exp2();

        // Two unrelated pitches that meet in a saturator or a modulator make lines everywhere.
        let mut fundamental = master;
        if values.choice::<SyncMode>(Param::SLAVE_SYNC) == SyncMode::Off && values[Param::SLAVE_LEVEL] > 0.0 {
            let ratio = f64::from(values.slave_ratio());
            let (cycles, master_cycles) = fraction(ratio, master / LOWEST_SHARED_HZ);
            if (cycles / master_cycles / ratio - 1.0).abs() > 1e-4 {
                left_out.push("detuning");
            }
            values.set(Param::SLAVE_RATIO, (cycles / master_cycles) as f32);
            values.set(Param::SLAVE_DETUNE, 0.0);
            fundamental /= master_cycles;
        }
        let filter: FilterType = values.choice(Param::FILTER_TYPE);
        if filter.is_ladder() && values[Param::FILTER_RESONANCE] > MOST_RESONANCE {
            left_out.push("resonance over 85%");
            values.set(Param::FILTER_RESONANCE, MOST_RESONANCE);
        }
        values.set(Param::ENV1_SUSTAIN, 1.0);
        values.set(Param::VOICE_VELOCITY, 0.0);
        values.set(Param::OUTPUT_VOLUME, -HEADROOM);

        let ringing = if filter == FilterType::Off { 0.0 } else { ringing_seconds(values, note) };
        let pitches = Pitches { all: &[fundamental], ringing };
        let reading = AliasReading::of(&patch.values, pitches, rate, |samples| {
            let (mut engine, mut frames) = (Engine::new(rate, &patch), [[0.0; 2]; 1024]);
            engine.play_key(self.key, VELOCITY);
            for samples in samples.chunks_mut(frames.len()) {
                engine.process(&mut frames);
                for (sample, [left, _]) in samples.iter_mut().zip(frames) {
                    *sample = left * 10_f32.powf(HEADROOM / 20.0);
                }
            }
        });
        VoiceReading { reading, hz: master as f32, left_out }
    }

    /// The patch with no routes, and with its knobs where they leave them.
    fn at_rest(&self, rate: u32) -> Patch {
        let mut patch = self.patch.clone();
        if !patch.routes.is_empty() {
            let mut engine = Engine::new(rate, &patch);
            engine.play_key(self.key, VELOCITY);
            engine.process(&mut vec![[0.0; 2]; rate as usize / 40]);
            let modulated = engine.snapshot().modulated;
            for route in std::mem::take(&mut patch.routes) {
                patch.values.set(route.target, modulated[route.target]);
            }
        }
        patch
    }
}

/// The fraction nearest to `ratio` that the slave can be set to. Its denominator is no more than `most`,
/// unless so low a ratio needs it.
fn fraction(ratio: f64, most: f64) -> (f64, f64) {
    let (lowest, highest) = Param::SLAVE_RATIO.range().into_inner();
    let ratio = ratio.clamp(lowest.into(), highest.into());
    let most = most.min(MOST_CYCLES).max(ratio.recip().ceil()) as u8;
    let fractions = (1..=most).map(f64::from).map(|below| ((ratio * below).round().max(1.0), below));
    let miss = |(above, below): &(f64, f64)| (above / below - ratio).abs();
    fractions.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or((1.0, 1.0))
}

/// How long the filter rings after a note at `hz` has begun. No type is less damped than the ladder.
fn ringing_seconds(values: &Values, hz: f64) -> f64 {
    let value = |param: Param| f64::from(values[param]);
    let tracked = (hz / note_to_hz(60.0)).powf(value(Param::FILTER_KEYTRACK));
    let swept = (value(Param::FILTER_ENVELOPE) * value(Param::ENV2_SUSTAIN)).exp2();
    let damping = 1.0 - (value(Param::FILTER_RESONANCE).min(MOST_RESONANCE.into()) / 0.9).powf(0.25);
    (RINGING / (TAU * value(Param::FILTER_CUTOFF) * tracked * swept * damping)).min(LONGEST_WAIT)
}
