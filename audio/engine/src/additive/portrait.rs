//! Pictures of a note: the partials that the pipeline gives it, with no sound made.

use fearless_simd::{Level, dispatch, prelude::*};
use syncline_dsp::lanes::{LANES, LaneSet, Lanes, Vector};
use syncline_dsp::processors::{Chord, Column, DB_PER_DOUBLING, INAUDIBLE, Note, Processors, Scale};

use super::maths::{excess, level, numbers};
use super::mixture::Mixture;
use super::pipeline::{CHUNK, Chain, Chunk, Pipeline, chunks};
use super::playhead::Spot;
use super::prepared::PreparedSpectrum;
use super::recorded::NoiseGains;
use super::source::Source;
use super::{AdditiveControls, Ceiling, VECTORS, is_frozen, octaves, slave};
use crate::formants::{Levels, POINTS};
use crate::{Layer, Param, Snapshot, Spectrum, Values, VoiceView, note_to_hz};

/// The rate whose ceiling a picture has.
const RATE: u32 = 48_000;
/// That of a note that nobody has struck.
const VELOCITY: f32 = 100.0 / 127.0;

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
    /// In the first sound and the second.
    playheads: [f32; 2],
    velocity: f32,
}

impl Pose {
    /// An unbent note at `hz`, `age` seconds after it was struck and `playhead` seconds into the keyframes.
    pub fn new(hz: f32, age: f32, playhead: f32) -> Self {
        let age = if age > 0.0 { age.min(1e9) } else { 0.0 };
        Self { hz, key_hz: hz, age, playheads: [playhead; 2], velocity: VELOCITY }
    }

    /// The same note at another `playhead`.
    pub fn at(self, playhead: f32) -> Self {
        Self { playheads: [playhead, self.playheads[1] + (playhead - self.playheads[0])], ..self }
    }

    /// Where it is in `spectrum`, and the mixture there if it is more than the first sound's keyframes and tracks.
    fn find<'a>(
        &self,
        spectrum: &'a PreparedSpectrum,
        controls: &AdditiveControls,
    ) -> (Spot, Option<Mixture<'a>>) {
        let second = spectrum.second.as_ref().map(|second| &second.spectrum).filter(|_| controls.morph > 0.0);
        let spot = |sound, playhead: f32| Spot::new(sound, playhead.into(), controls);
        let spots = [spot(spectrum, self.playheads[0]), spot(second.unwrap_or(spectrum), self.playheads[1])];
        let is_mixed = second.is_some() || spectrum.zones.is_some();
        (spots[0], is_mixed.then(|| Mixture::new(spectrum, spots, controls, Level::new())))
    }
}

impl From<&VoiceView> for Pose {
    fn from(voice: &VoiceView) -> Self {
        let (&VoiceView { key_hz, velocity, .. }, playheads) =
            (voice, [voice.playhead, voice.second_playhead]);
        Self { key_hz, velocity, playheads, ..Self::new(voice.hz, voice.age, voice.playhead) }
    }
}

/// The envelopes that zones or a morph give a note, before the processors.
#[derive(Clone)]
pub struct Envelopes([Levels; 2]);

impl Envelopes {
    /// The frequencies at which they have corners.
    pub fn corners() -> impl Iterator<Item = f32> {
        (0..POINTS).map(|point| 20.0 * (point as f32 / 12.0).exp2())
    }

    /// The dB of the noise at `hz`, or for any other `layer`, of the partials.
    pub fn at(&self, layer: Layer, hz: f32) -> f32 {
        let place = (12.0 * (hz / 20.0).log2()).clamp(0.0, POINTS as f32 - 1.001);
        let [from, to] = [0, 1].map(|next| self.0[usize::from(layer == Layer::Noise)][place as usize + next]);
        from + (to - from) * place.fract()
    }
}

/// Those of a note in one `pose`, unless it has just the first sound's keyframes.
pub fn mixed_envelopes(spectrum: &Spectrum, values: &Values, pose: Pose) -> Option<Envelopes> {
    (spectrum.zones.is_some() || spectrum.second.is_some()).then_some(())?;
    let spectrum = PreparedSpectrum::around(spectrum, pose.playheads.map(|at| at.into()..at.into()));
    let controls = AdditiveControls::new(|param| values[param], pose.hz, pose.velocity);
    pose.find(&spectrum, &controls).1.map(|mixture| Envelopes(mixture.envelopes()))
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
    mixed: Option<Envelopes>,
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
            mixed: None,
        }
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
        let (pose @ Pose { hz, key_hz, age, .. }, value) = (self.follow(values, pose), |param| values[param]);
        let Self { spectrum, scale, chord, processors, memory, chunk, level, noise, mixed, .. } = self;
        let (age, slave) = (age.into(), slave(value));
        let note = Note { hz, key_hz, age, period: None, is_released: false, seed: 0, slave, scale, chord };
        let controls = AdditiveControls::new(value, hz, pose.velocity);
        let (spot, mixture) = pose.find(spectrum, &controls);
        let moment = spectrum.moment(&spot);
        *mixed = mixture.as_ref().map(|mixture| Envelopes(mixture.envelopes()));
        *noise = moment.recorded.and_then(|recorded| recorded.noise(controls.shift));
        let source = Source::new(spectrum, &moment, mixture.as_ref(), &controls);
        let mut pipeline = Pipeline::new(&source, Chain { processors, memory, level: *level }, value, &note);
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

    /// Adds to these rising points of the noise envelope, each in Hz and dB, what the tracks made of it in the
    /// last pose.
    pub fn add_recorded_noise(&self, points: &mut [(f32, f32)]) {
        let Some(noise) = &self.noise else { return };
        for points in points.chunks_mut(LANES) {
            let places = Lanes(std::array::from_fn(|lane| octaves(points[lane.min(points.len() - 1)].0)));
            let gains: Lanes = dispatch!(self.level, simd => noise.at(simd, &places).into());
            points
                .iter_mut()
                .zip(gains.0)
                .for_each(|(point, gain)| point.1 += 10.0 * gain.max(1e-20).log10());
        }
    }

    /// As [`mixed_envelopes`], in the last pose.
    pub fn mixed(&self) -> Option<&Envelopes> {
        self.mixed.as_ref()
    }

    /// The pose that a note takes up when it is asked for this one.
    fn follow(&mut self, values: &Values, asked: Pose) -> Pose {
        let pose = match self.last.filter(|[last, _]| asked.age > last.age) {
            Some([_, Pose { age, playheads, .. }]) if is_frozen(values[Param::ADDITIVE_FREEZE]) => {
                Pose { age, playheads, ..asked }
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
            if pipeline.source.is_free() {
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
    let playhead = pose.playheads[0];
    let is_blurred = values.acts(Param::ADDITIVE_BLUR) && !is_frozen(values[Param::ADDITIVE_FREEZE]);
    let lead = if is_blurred { (MEMORY * values[Param::ADDITIVE_BLUR]).min(playhead).max(0.0) } else { 0.0 };
    let mut portrait = Portrait::of(PreparedSpectrum::around(
        spectrum,
        pose.playheads.map(|at| (at - lead).into()..at.into()),
    ));
    portrait.tune(engine);
    let mut partials = Vec::new();
    for step in (0..=if lead > 0.0 { STEPS } else { 0 }).rev() {
        let ago = lead * f32::from(step) / f32::from(STEPS);
        let then = Pose { age: (pose.age - ago).max(0.0), ..pose.at(playhead - ago) };
        portrait.partials(values, then, &mut partials);
    }
    partials.sort_by_key(|partial| partial.number);
    partials
}
