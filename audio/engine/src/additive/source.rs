//! The start of the pipeline: the partials that the drawn spectrum has at one instant.

use std::ops::Range;

use fearless_simd::prelude::*;
use syncline_dsp::lanes::{LANES, Lanes};
use syncline_dsp::processors::Processors;

use super::maths::{greater, lesser};
use super::mixture::Mixture;
use super::prepared::{Moment, PreparedSpectrum};
use super::recorded::Recorded;
use super::{AdditiveControls, VECTORS, octaves};
use crate::{Layer, Spectrum};

pub(super) struct Source<'a> {
    spectrum: &'a PreparedSpectrum,
    moment: &'a Moment<'a>,
    /// If there is one, it is played in place of all else here.
    pub(super) mixture: Option<&'a Mixture<'a>>,
    hz: f32,
    /// Where the fundamental reads the envelopes.
    pub(super) base: f32,
    /// Octaves of the recording's own course that are taken out of its tracks.
    pub(super) flattening: f32,
    /// How many partials there are.
    pub(super) count: usize,
}

impl<'a> Source<'a> {
    #[inline(always)]
    pub(super) fn new(
        spectrum: &'a PreparedSpectrum,
        moment: &'a Moment<'a>,
        mixture: Option<&'a Mixture<'a>>,
        controls: &AdditiveControls,
    ) -> Self {
        let AdditiveControls { hz, shift, partials, intonation, .. } = *controls;
        let count = if mixture.is_some() { Spectrum::MAX_PARTIALS } else { partials };
        let mut source =
            Self { spectrum, moment, mixture, hz, base: octaves(hz) - shift, flattening: 0.0, count };
        if let Some(recorded) = source.recorded() {
            source.flattening = (1.0 - intonation) * recorded.course();
        }
        source
    }

    #[inline(always)]
    pub(super) fn recorded(&self) -> Option<&'a Recorded<'a>> {
        self.moment.recorded.as_ref().filter(|_| self.mixture.is_none())
    }

    /// Whether the partials have pitches of their own, and are not detuned harmonics.
    #[inline(always)]
    pub(super) fn is_free(&self) -> bool {
        self.mixture.map_or(self.recorded().is_some(), |mixture| mixture.is_free)
    }

    /// Whether the keys, the formant or the intonation have moved the tracks against the envelopes.
    pub(super) fn has_slid(&self, recorded: &Recorded) -> bool {
        (self.base - self.flattening - octaves(recorded.now.table.key_hz)).abs() > 1e-4
    }

    /// The most octaves by which any partial is off its harmonic.
    #[inline(always)]
    pub(super) fn reach(&self) -> f32 {
        self.mixture.map_or_else(|| self.moment.deviation() + self.spectrum.widest_detune, Mixture::reach)
    }

    /// Whether any partial has a phase of its own.
    #[inline(always)]
    pub(super) fn has_phases(&self) -> bool {
        let has_phases = |moment: &Moment| moment.spans().iter().any(|span| span.has_phase);
        match self.mixture {
            Some(mixture) => mixture.shares().any(|share| has_phases(&share.side.moment)),
            None => has_phases(self.moment),
        }
    }

    /// The vectors outside which every partial is silent or above `top_hz`, once `processors` have moved it.
    pub(super) fn audible(&self, top_hz: f32, processors: &Processors) -> Range<usize> {
        if let Some(mixture) = self.mixture {
            return mixture.audible(top_hz, processors);
        } else if let Some(recorded) = self.recorded() {
            return 0..recorded.sounding().min(self.count.div_ceil(LANES));
        }
        let top = self.base + (top_hz / self.hz).log2();
        let [now, fading] = self.moment.spans();
        let flattest = lesser(now.deviation[0], fading.deviation[0]);
        let sharpest = greater(now.deviation[1], fading.deviation[1]);
        let band = match (&now.audible, &fading.audible) {
            (Some(a), Some(b)) => lesser(a.start, b.start)..greater(a.end, b.end),
            (Some(only), None) | (None, Some(only)) => only.clone(),
            (None, None) => return 0..0,
        };
        let band = processors
            .origins(band.start - sharpest - self.base..lesser(top, band.end) - flattest - self.base);
        let number = |octaves: f32| octaves.exp2() as u16 as usize;
        // An edit can bring its partial in from anywhere.
        let edited = self.spectrum.detunes.len();
        let first = if edited > 0 || band.start < LANES.ilog2() as f32 {
            0
        } else {
            number(band.start).saturating_sub(1) / LANES
        };
        first..(number(band.end) / LANES + 1).max(edited).min(self.count.div_ceil(LANES)).min(VECTORS)
    }

    /// Reads a layer for partials that lie so many `octaves` above the fundamental.
    #[inline(always)]
    pub(super) fn read<S: Simd>(&self, simd: S, layer: Layer, octaves: &[Lanes], values: &mut [Lanes]) {
        match self.mixture {
            Some(mixture) => mixture.read(layer, octaves, values),
            None => self.moment.read(simd, layer, self.base, octaves, values),
        }
    }

    /// What the edits of single partials add to their detunes, from vector `first` on as far as there are any.
    pub(super) fn edited_detunes(&self, first: usize) -> &'a [Lanes] {
        self.spectrum.detunes.get(first..).unwrap_or_default()
    }

    /// The same for their gains.
    pub(super) fn edited_gains(&self, first: usize) -> &'a [Lanes] {
        self.spectrum.gains.get(first..).filter(|_| self.mixture.is_none()).unwrap_or_default()
    }
}
