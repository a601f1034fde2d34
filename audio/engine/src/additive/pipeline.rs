//! From the source through the processors: each partial's pitch and amplitude in one frame.

use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::{Level, prelude::*};
use syncline_dsp::lanes::{LANES, Lanes, Vector};
use syncline_dsp::processors::{
    Colours, Column, DB_PER_DOUBLING, Note, Processors, Run, Shapes, Stage, Voicing,
};

use super::maths::amplitude;
use super::recorded::Recollection;
use super::source::Source;
use super::{SILENCE, VECTORS};
use crate::{Layer, Param};

/// Vectors that are worked on at a time.
pub(super) const CHUNK: usize = syncline_dsp::processors::LONGEST_RUN;
/// No gain takes a partial above this.
const LOUDEST: f32 = 36.0 / DB_PER_DOUBLING;

/// Each harmonic's octaves above the fundamental.
pub(super) static HARMONICS: LazyLock<[Lanes; VECTORS]> = LazyLock::new(|| {
    std::array::from_fn(|vector| {
        Lanes(std::array::from_fn(|lane| ((vector * LANES + lane + 1) as f32).log2()))
    })
});

/// The values of a chunk of partials.
#[derive(Default)]
pub(super) struct Chunk {
    /// Above the undetuned fundamental.
    pub(super) octaves: [Lanes; CHUNK],
    recorded: Recollection,
    gain: [Lanes; CHUNK],
    /// Set if [`Pipeline::detuned`].
    pub(super) detune: [Lanes; CHUNK],
    /// 0 for those that do not sound.
    pub(super) amplitude: [Lanes; CHUNK],
    /// In cycles. Set if [`Pipeline::phased`].
    pub(super) phase: [Lanes; CHUNK],
    /// The real and the imaginary part. Set if [`Pipeline::turned`].
    pub(super) factor: [[Lanes; 2]; CHUNK],
}

/// One voice's processors, with what they remember of each partial.
pub(super) struct Chain<'a> {
    pub(super) processors: &'a mut Processors,
    pub(super) memory: &'a mut [Column],
    pub(super) level: Level,
}

/// The source and the processors, made ready for one frame.
pub(super) struct Pipeline<'a> {
    pub(super) source: &'a Source<'a>,
    chain: Chain<'a>,
    note: &'a Note<'a>,
    pub(super) voicing: Voicing,
    /// Whether any partial can be off its harmonic.
    pub(super) detuned: bool,
    /// Whether that can be by anything but its track.
    moved: bool,
    /// Whether any can be off by more than half an octave.
    pub(super) far_detuned: bool,
    /// Whether any partial can have a phase of its own.
    pub(super) phased: bool,
    /// Whether each has a complex factor.
    pub(super) turned: bool,
    /// Whether they are copied, shifted or filtered on their way out.
    pub(super) replicated: bool,
}

impl<'a> Pipeline<'a> {
    /// `value` gives the voice's own value of a parameter.
    #[inline(always)]
    pub(super) fn new(
        source: &'a Source<'a>,
        chain: Chain<'a>,
        value: impl Fn(Param) -> f32,
        note: &'a Note,
    ) -> Self {
        chain.processors.prepare(move |place| value(Param::of_processors(place)), note);
        let reach = source.reach() + chain.processors.reach();
        Self {
            voicing: chain.processors.voicing(),
            detuned: reach > 0.0 || source.is_free(),
            // A mixture's partials come with their deviations and edits.
            moved: reach > 0.0 && source.mixture.is_none(),
            far_detuned: reach > 0.5,
            phased: source.has_phases(),
            turned: chain.processors.acts_at(Stage::Turn),
            replicated: chain.processors.acts_at(Stage::Voice) || chain.processors.acts_at(Stage::Filter),
            source,
            chain,
            note,
        }
    }

    /// The vectors outside which every copy of every partial is silent or above `top_hz`.
    pub(super) fn audible(&self, mut top_hz: f32) -> Range<usize> {
        let processors = &*self.chain.processors;
        if self.replicated {
            top_hz = self.voicing.origin(top_hz.min(processors.top_hz()));
        }
        let drawn = self.source.audible(top_hz, processors);
        processors.ringing().map_or(drawn.clone(), |ringing| 0..drawn.end.max(ringing))
    }

    /// Fills `chunk` for the partials in `vectors`, of which there are at most [`CHUNK`].
    #[inline(always)]
    pub(super) fn fill<S: Simd>(&mut self, simd: S, vectors: Range<usize>, chunk: &mut Chunk) {
        let Self { source, chain: Chain { processors, memory, level }, note, voicing, .. } = self;
        let (mut harmonics, count) = (&HARMONICS[vectors.clone()], vectors.len());
        if let Some(recorded) = source.recorded() {
            recorded.read(simd, vectors.clone(), &mut chunk.recorded);
        } else if let Some(mixture) = source.mixture {
            mixture.partials(vectors.clone(), &mut chunk.recorded);
        }
        let is_drawn = source.recorded().is_none() && source.mixture.is_none();
        if !is_drawn {
            harmonics = &chunk.recorded.harmonics[..count];
        }
        let mut run =
            Run { first: vectors.start, harmonics, octaves: harmonics, note, voicing, level: *level };
        if self.phased {
            source.read(simd, Layer::Phase, harmonics, &mut chunk.phase);
        }
        let (detunes, mut gains) = (&mut chunk.detune[..count], source.edited_gains(run.first));
        if self.moved {
            source.read(simd, Layer::Deviation, harmonics, detunes);
            add(simd, detunes, source.edited_detunes(run.first));
        }
        if !is_drawn {
            for ((detune, octaves), harmonic) in
                detunes.iter_mut().zip(&chunk.recorded.octaves).zip(harmonics)
            {
                let own = octaves.load(simd) - harmonic.load(simd) - source.flattening;
                *detune = if self.moved { own + detune.load(simd) } else { own }.into();
            }
        }
        if processors.acts_at(Stage::Shape) {
            let sums = &mut chunk.gain[..count];
            sums.fill(Lanes::default());
            processors.shape(run, &mut Shapes { detunes, gains: sums });
            add(simd, sums, gains);
            gains = sums;
        }
        if self.detuned {
            for ((octaves, detune), harmonic) in chunk.octaves.iter_mut().zip(&*detunes).zip(harmonics) {
                *octaves = (harmonic.load(simd) + detune.load(simd)).into();
            }
            run.octaves = &chunk.octaves[..count];
        }

        let amplitudes = &mut chunk.amplitude[..count];
        source.read(simd, Layer::Amplitude, run.octaves, amplitudes);
        to_amplitudes(simd, amplitudes, gains);
        if let Some(recorded) = source.recorded() {
            let moved = (self.moved || source.has_slid(recorded)).then_some(run.octaves);
            recorded.scale(simd, &chunk.recorded, (source.base, moved), amplitudes);
        } else if !is_drawn {
            chunk.recorded.scale(simd, amplitudes);
        }
        let first_absent = source.count.saturating_sub(run.first * LANES);
        for (vector, lanes) in amplitudes.iter_mut().enumerate().skip(first_absent / LANES) {
            lanes.0[first_absent.saturating_sub(vector * LANES)..].fill(0.0);
        }

        if self.turned {
            chunk.factor[..count].fill([Lanes::splat(1.0), Lanes::default()]);
        }
        if self.turned || processors.acts_at(Stage::Blend) {
            processors.colour(run, &mut Colours { amplitudes, factors: &mut chunk.factor[..count] }, memory);
        }
    }

    /// Scales the `amplitudes` of sinusoids, or of bands of noise, that lie at these `hz`.
    #[inline(always)]
    pub(super) fn filter(&self, hz: &[Lanes], amplitudes: &mut [Lanes]) {
        if self.chain.processors.acts_at(Stage::Filter) {
            self.chain.processors.filter(self.chain.level, hz, amplitudes);
        }
    }
}

/// Turns drawn `levels` into amplitudes, with `gains` as far as there are any. What is drawn silent stays so.
#[inline(always)]
fn to_amplitudes<S: Simd>(simd: S, levels: &mut [Lanes], gains: &[Lanes]) {
    let zero = Vector::splat(simd, 0.0);
    for (vector, lanes) in levels.iter_mut().enumerate() {
        let drawn = lanes.load(simd);
        let level = match gains.get(vector) {
            Some(gain) => (drawn + gain.load(simd)).min(LOUDEST),
            None => drawn,
        };
        *lanes = drawn.min(level).simd_gt(SILENCE).select(amplitude(level), zero).into();
    }
}

#[inline(always)]
fn add<S: Simd>(simd: S, sums: &mut [Lanes], terms: &[Lanes]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum = (sum.load(simd) + term.load(simd)).into();
    }
}

/// `vectors`, cut into runs of at most [`CHUNK`].
pub(super) fn chunks(vectors: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    vectors.clone().step_by(CHUNK).map(move |first| first..vectors.end.min(first + CHUNK))
}
