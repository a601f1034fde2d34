//! From the source through the processors: each partial's pitch and level in one frame.

use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::{Level, dispatch, prelude::*};
use syncline_dsp::lanes::{LANES, Lanes, Vector};
use syncline_dsp::processors::{DB_PER_DOUBLING, MUTED, Note, Processors, Run};

use super::prepared::PreparedSpectrum;
use super::source::Source;
use super::{AdditiveControls, Ceiling, SILENCE, VECTORS};
use crate::{Layer, Param, Spectrum, Values};

/// Vectors that are worked on at a time: few enough to stay in the first-level cache.
pub(super) const CHUNK: usize = 16;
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
    octaves: [Lanes; CHUNK],
    gain: [Lanes; CHUNK],
    /// Set if [`Pipeline::detuned`].
    pub(super) detune: [Lanes; CHUNK],
    /// At or under [`SILENCE`] for those that do not sound.
    pub(super) level: [Lanes; CHUNK],
    /// In cycles. Set if [`Pipeline::phased`].
    pub(super) phase: [Lanes; CHUNK],
}

/// The source and the processors, made ready for one frame.
pub(super) struct Pipeline<'a> {
    source: Source<'a>,
    processors: &'a mut Processors,
    is_processed: bool,
    /// Whether any partial can be off its harmonic.
    pub(super) detuned: bool,
    /// Whether any can be off by more than half an octave.
    pub(super) far_detuned: bool,
    /// Whether any partial can have a phase of its own.
    pub(super) phased: bool,
}

impl<'a> Pipeline<'a> {
    /// `value` gives the voice's own value of a parameter.
    #[inline(always)]
    pub(super) fn new(
        source: Source<'a>,
        processors: &'a mut Processors,
        value: impl Fn(Param) -> f32,
        note: Note,
    ) -> Self {
        let is_processed = processors.prepare(Param::of_processors().map(value), note);
        let reach = source.reach() + processors.reach();
        let phased = source.has_phases();
        Self { source, processors, is_processed, detuned: reach > 0.0, far_detuned: reach > 0.5, phased }
    }

    /// The vectors outside which every partial is silent or above `top_hz`.
    pub(super) fn audible(&self, top_hz: f32) -> Range<usize> {
        self.source.audible(top_hz, self.processors)
    }

    /// Fills `chunk` for the partials in `vectors`, of which there are at most [`CHUNK`].
    #[inline(always)]
    pub(super) fn fill<S: Simd>(&mut self, simd: S, vectors: Range<usize>, chunk: &mut Chunk) {
        let (harmonics, count) = (&HARMONICS[vectors.clone()], vectors.len());
        let mut run = Run { first: vectors.start, harmonics, octaves: harmonics };
        if self.phased {
            self.source.read(simd, Layer::Phase, harmonics, &mut chunk.phase);
        }
        if self.detuned {
            self.place(simd, run, &mut chunk.detune[..count], &mut chunk.octaves);
            run.octaves = &chunk.octaves[..count];
        }
        let levels = &mut chunk.level[..count];
        self.source.read(simd, Layer::Amplitude, run.octaves, levels);
        self.shape(simd, run, &mut chunk.gain, levels);

        let last = (self.source.count / LANES).checked_sub(run.first).and_then(|at| levels.get_mut(at));
        if let Some(last) = last {
            last.0[self.source.count % LANES..].fill(MUTED);
        }
    }

    /// Finds how far each partial is off its harmonic, and so its `octaves` above the fundamental.
    #[inline(always)]
    fn place<S: Simd>(&mut self, simd: S, run: Run, detunes: &mut [Lanes], octaves: &mut [Lanes]) {
        self.source.read(simd, Layer::Deviation, run.harmonics, detunes);
        add(simd, detunes, self.source.edited_detunes(run.first));
        self.processors.detune(simd, run, detunes);
        for ((octaves, detune), harmonic) in octaves.iter_mut().zip(&*detunes).zip(run.harmonics) {
            *octaves = (harmonic.load(simd) + detune.load(simd)).into();
        }
    }

    /// Adds the processors' and the edits' gains to the drawn `levels`. What is drawn silent stays so.
    #[inline(always)]
    fn shape<S: Simd>(&mut self, simd: S, run: Run, gains: &mut [Lanes], levels: &mut [Lanes]) {
        let edits = self.source.edited_gains(run.first);
        let gains = if self.is_processed {
            let gains = &mut gains[..levels.len()];
            gains.fill(Lanes::default());
            self.processors.shape(simd, run, gains);
            add(simd, gains, edits);
            gains
        } else {
            edits
        };
        for (level, gain) in levels.iter_mut().zip(gains) {
            let (drawn, muted) = (level.load(simd), Vector::splat(simd, MUTED));
            *level = drawn.simd_gt(SILENCE).select((drawn + gain.load(simd)).min(LOUDEST), muted).into();
        }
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

/// One partial of a note, as it sounds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Partial {
    /// Which it is, counting the fundamental as 1.
    pub number: u16,
    /// Its frequency.
    pub hz: f32,
    /// Its level, before `additive.level`.
    pub db: f32,
}

/// The partials that a note at `hz` has when it is `playhead` seconds into the keyframes, by number.
pub fn sounding_partials(spectrum: &Spectrum, values: &Values, hz: f32, playhead: f32) -> Vec<Partial> {
    const RATE: u32 = 48_000;
    let top_hz = Ceiling::at(RATE).top * RATE as f32;
    let spectrum = PreparedSpectrum::around(spectrum, playhead.into());
    let controls = AdditiveControls::new(|param| values[param], hz);
    let (source, mut processors) =
        (Source::new(&spectrum, spectrum.at(playhead.into()), &controls), Processors::default());
    let mut pipeline =
        Pipeline::new(source, &mut processors, |param| values[param], Note { hz, age: playhead });
    let (mut chunk, mut partials) = (Chunk::default(), Vec::new());
    for vectors in chunks(pipeline.audible(top_hz)) {
        dispatch!(Level::new(), simd => pipeline.fill(simd, vectors.clone(), &mut chunk));
        let values = chunk
            .level
            .iter()
            .zip(&chunk.detune)
            .flat_map(|(level, detune)| level.0.into_iter().zip(detune.0));
        for (number, (level, detune)) in (vectors.start * LANES + 1..=vectors.end * LANES).zip(values) {
            let hz = hz * number as f32 * detune.exp2();
            if level > SILENCE && hz < top_hz {
                partials.push(Partial { number: number as u16, hz, db: level * DB_PER_DOUBLING });
            }
        }
    }
    partials
}
