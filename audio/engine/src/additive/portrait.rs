//! Pictures of a note: the partials that the pipeline gives it, with no sound made.

use fearless_simd::{Level, dispatch, prelude::*};
use syncline_dsp::lanes::{LANES, LaneSet, Lanes, Vector};
use syncline_dsp::processors::{Chord, Column, DB_PER_DOUBLING, INAUDIBLE, Note, Processors, Scale};

use super::maths::{excess, level, numbers};
use super::pipeline::{CHUNK, Chain, Chunk, Pipeline, chunks};
use super::prepared::PreparedSpectrum;
use super::recorded::NoiseGains;
use super::source::Source;
use super::{AdditiveControls, Ceiling, VECTORS, is_frozen, octaves, slave};
use crate::{Param, Snapshot, Spectrum, Values, VoiceView, note_to_hz};

/// The rate whose ceiling a picture has.
const RATE: u32 = 48_000;

/// One partial of a note, as it sounds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Partial {
    /// Which it is, or is a copy of, counting the fundamental as 1.
    pub number: u16,
    /// Its frequency.
    pub hz: f32,
    /// Its level, before `additive.level`.
    pub db: f32,
    /// The width in Hz of the band that its power is spread over, or 0.
    #[doc(hidden)]
    pub width: f32,
    /// False for just one of each partial's copies: the middle one of its own unison.
    #[doc(hidden)]
    pub is_copy: bool,
}

/// A note at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    hz: f32,
    key_hz: f32,
    age: f32,
    playhead: f32,
}

impl Pose {
    /// An unbent note at `hz`, `age` seconds after it was struck and `playhead` seconds into the keyframes.
    pub fn new(hz: f32, age: f32, playhead: f32) -> Self {
        Self { hz, key_hz: hz, age: if age > 0.0 { age.min(1e9) } else { 0.0 }, playhead }
    }
}

impl From<&VoiceView> for Pose {
    fn from(voice: &VoiceView) -> Self {
        Self { key_hz: voice.key_hz, ..Self::new(voice.hz, voice.age, voice.playhead) }
    }
}

/// Shows what the processors make of a spectrum.
///
/// A pose that is older than the last goes on with the same note, so that what has a memory acts as it
/// does in the sound. Any other begins a new one.
pub struct Portrait {
    spectrum: PreparedSpectrum,
    scale: Scale,
    chord: Chord,
    processors: Processors,
    memory: Vec<Column>,
    chunk: Box<Chunk>,
    level: Level,
    /// The last pose as it was asked for, and as freezing left it.
    last: Option<[Pose; 2]>,
    /// What the tracks made of the noise in that pose.
    noise: Option<NoiseGains>,
}

impl Portrait {
    /// In equal temperament, with no chord held.
    pub fn new(spectrum: &Spectrum) -> Self {
        Self::of(PreparedSpectrum::new(spectrum))
    }

    fn of(spectrum: PreparedSpectrum) -> Self {
        Self {
            spectrum,
            scale: Scale::of_keys([0.0, 1.0].map(note_to_hz).into_iter()),
            chord: Chord::default(),
            processors: Processors::default(),
            memory: vec![[[0; LANES]; VECTORS]; Processors::COLUMNS],
            chunk: Box::default(),
            level: Level::new(),
            last: None,
            noise: None,
        }
    }

    /// Shows another spectrum from now on.
    pub fn redraw(&mut self, spectrum: &Spectrum) {
        self.spectrum = PreparedSpectrum::new(spectrum);
    }

    /// Takes up an engine's tuning and held chord.
    pub fn tune(&mut self, snapshot: &Snapshot) {
        self.chord = snapshot.chord;
        if !snapshot.scale.is_empty() {
            self.scale = snapshot.scale;
        }
    }

    /// Makes the next pose begin a new note.
    pub fn restart(&mut self) {
        self.last = None;
    }

    /// Replaces `partials` with those of the note, in no order.
    pub fn partials(&mut self, values: &Values, pose: Pose, partials: &mut Vec<Partial>) {
        let (Pose { hz, key_hz, age, playhead }, value) = (self.follow(values, pose), |param| values[param]);
        let Self { spectrum, scale, chord, processors, memory, chunk, level, noise, .. } = self;
        let (age, slave) = (age.into(), slave(value));
        let note = Note { hz, key_hz, age, period: None, is_released: false, seed: 0, slave, scale, chord };
        let (moment, controls) = (spectrum.at(playhead.into()), AdditiveControls::new(value, hz));
        *noise = moment.recorded.and_then(|recorded| recorded.noise(controls.shift));
        let source = Source::new(spectrum, moment, &controls);
        let mut pipeline = Pipeline::new(source, Chain { processors, memory, level: *level }, value, &note);
        partials.clear();
        dispatch!(*level, simd => list(simd, &mut pipeline, hz, chunk, partials));
        if processors.width(1.0) > 0.0 {
            partials.iter_mut().for_each(|partial| partial.width = processors.width(partial.hz));
        }
    }

    /// Does to these points of noise, each in Hz and dB, what was done to it in the last pose.
    pub fn filter(&self, points: &mut [(f32, f32)]) {
        for points in points.chunks_mut(LANES) {
            let hz = Lanes(std::array::from_fn(|lane| points.get(lane).map_or(0.0, |point| point.0)));
            let mut gains = [Lanes::splat(1.0)];
            self.processors.filter(self.level, &[hz], &mut gains);
            for (point, gain) in points.iter_mut().zip(gains[0].0) {
                point.1 += 20.0 * gain.max(1e-10).log10();
            }
        }
    }

    /// Adds to these points of the noise envelope, each in Hz and dB, what the tracks made of it in the last pose.
    pub fn add_recorded_noise(&self, points: &mut [(f32, f32)]) {
        let Some(noise) = &self.noise else { return };
        for point in points {
            point.1 += 10.0 * noise.at_one(octaves(point.0)).max(1e-20).log10();
        }
    }

    /// The pose that a note takes up when it is asked for this one.
    fn follow(&mut self, values: &Values, asked: Pose) -> Pose {
        let pose = match self.last.filter(|[last, _]| asked.age > last.age) {
            Some([_, Pose { age, playhead, .. }]) if is_frozen(values[Param::ADDITIVE_FREEZE]) => {
                Pose { age, playhead, ..asked }
            }
            Some([last, taken]) => Pose { age: taken.age + (asked.age - last.age), ..asked },
            None => {
                self.processors.start();
                asked
            }
        };
        self.last = Some([asked, pose]);
        pose
    }
}

#[inline(always)]
fn list<S: Simd>(
    simd: S,
    pipeline: &mut Pipeline,
    note_hz: f32,
    chunk: &mut Chunk,
    partials: &mut Vec<Partial>,
) {
    let (top_hz, voicing) = (Ceiling::at(RATE).top * RATE as f32, pipeline.voicing);
    let [mut own_hz, mut hz, mut amplitudes] = [[Lanes::default(); CHUNK]; 3];
    for vectors in chunks(pipeline.audible(top_hz)) {
        pipeline.fill(simd, vectors.clone(), chunk);
        for (at, vector) in vectors.clone().enumerate() {
            let harmonic = numbers(simd, vector).to_float::<Vector<S>>() * note_hz;
            own_hz[at] = harmonic.into();
            if pipeline.recorded().is_some() {
                own_hz[at] = ((excess(chunk.octaves[at].load(simd)) + 1.0) * note_hz).into();
            } else if pipeline.detuned {
                own_hz[at] = (harmonic + harmonic * excess(chunk.detune[at].load(simd))).into();
            }
            if pipeline.turned {
                let (re, im) = (chunk.factor[at][0].load(simd), chunk.factor[at][1].load(simd));
                chunk.amplitude[at] = (chunk.amplitude[at].load(simd) * (re * re + im * im).sqrt()).into();
            }
        }
        for replica in voicing.replicas() {
            let is_copy = replica.halves != 2 || !(0..=1).contains(&replica.place);
            for at in 0..vectors.len() {
                hz[at] = (own_hz[at].load(simd) * replica.ratio + voicing.shift).into();
                amplitudes[at] = (chunk.amplitude[at].load(simd) * replica.gain).into();
            }
            pipeline.filter(&hz[..vectors.len()], &mut amplitudes);
            for (at, vector) in vectors.clone().enumerate() {
                let (place, amplitude) = (hz[at].load(simd), amplitudes[at].load(simd));
                let sounding = amplitude.simd_gt(INAUDIBLE) & place.simd_gt(0.0) & place.simd_lt(top_hz);
                let db = Lanes::from(level(amplitude) * DB_PER_DOUBLING);
                for lane in LaneSet::of(sounding) {
                    let number = (vector * LANES + lane + 1) as u16;
                    partials.push(Partial { number, hz: hz[at][lane], db: db[lane], width: 0.0, is_copy });
                }
            }
        }
    }
}

/// The partials that a note at `hz` has when it is `playhead` seconds into the keyframes, by number.
///
/// The note is taken to be that old, in equal temperament, and the only one held.
pub fn sounding_partials(spectrum: &Spectrum, values: &Values, hz: f32, playhead: f32) -> Vec<Partial> {
    posed_partials(spectrum, values, Pose::new(hz, playhead, playhead), &Snapshot::default())
}

/// The partials of a note in one `pose`, in an engine's tuning and under its held chord, by number.
pub fn posed_partials(spectrum: &Spectrum, values: &Values, pose: Pose, engine: &Snapshot) -> Vec<Partial> {
    /// Blur is shown by coming up to the playhead in so many steps, over so many of its time constants.
    const STEPS: u8 = 48;
    const MEMORY: f32 = 6.0;
    let playhead = pose.playhead;
    let is_blurred = values.acts(Param::ADDITIVE_BLUR) && !is_frozen(values[Param::ADDITIVE_FREEZE]);
    let lead = if is_blurred { (MEMORY * values[Param::ADDITIVE_BLUR]).min(playhead).max(0.0) } else { 0.0 };
    let mut portrait =
        Portrait::of(PreparedSpectrum::around(spectrum, (playhead - lead).into()..playhead.into()));
    portrait.tune(engine);
    let mut partials = Vec::new();
    for step in (0..=if lead > 0.0 { STEPS } else { 0 }).rev() {
        let ago = lead * f32::from(step) / f32::from(STEPS);
        let then = Pose { age: (pose.age - ago).max(0.0), playhead: playhead - ago, ..pose };
        portrait.partials(values, then, &mut partials);
    }
    partials.sort_by_key(|partial| partial.number);
    partials
}
