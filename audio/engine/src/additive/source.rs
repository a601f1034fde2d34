//! The start of the pipeline: the partials that the drawn spectrum has at one instant.

use std::ops::Range;

use fearless_simd::prelude::*;
use syncline_dsp::lanes::{LANES, Lanes};
use syncline_dsp::processors::Processors;

use super::mixture::Mixture;
use super::prepared::{Moment, PreparedSpectrum};
use super::recorded::Recorded;
use super::{AdditiveControls, VECTORS, octaves};
use crate::{Layer, Spectrum};

pub(super) struct Source<'a> {
    spectrum: &'a PreparedSpectrum,
    moment: Moment<'a>,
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
    pub(super) fn new(
        spectrum: &'a PreparedSpectrum,
        moment: Moment<'a>,
        controls: &AdditiveControls,
    ) -> Self {
        let AdditiveControls { hz, shift, partials, intonation, .. } = *controls;
        let flattening = moment.recorded.map_or(0.0, |recorded| (1.0 - intonation) * recorded.course());
        Self { spectrum, moment, mixture: None, hz, base: octaves(hz) - shift, flattening, count: partials }
    }

    pub(super) fn mix(&mut self, mixture: &'a Mixture<'a>) {
        (self.mixture, self.moment.recorded) = (Some(mixture), None);
        (self.flattening, self.count) = (0.0, Spectrum::MAX_PARTIALS);
    }

    pub(super) fn recorded(&self) -> Option<&Recorded<'a>> {
        self.moment.recorded.as_ref()
    }

    /// Whether the partials have pitches of their own, and are not detuned harmonics.
    pub(super) fn is_free(&self) -> bool {
        self.mixture.map_or(self.recorded().is_some(), |mixture| mixture.is_free)
    }

    /// Whether the keys, the formant or the intonation have moved the tracks against the envelopes.
    pub(super) fn has_slid(&self, recorded: &Recorded) -> bool {
        (self.base - self.flattening - octaves(recorded.now.table.key_hz)).abs() > 1e-4
    }

    /// The most octaves by which any partial is off its harmonic.
    pub(super) fn reach(&self) -> f32 {
        self.mixture.map_or_else(|| self.moment.deviation() + self.spectrum.widest_detune, Mixture::reach)
    }

    /// Whether any partial has a phase of its own.
    pub(super) fn has_phases(&self) -> bool {
        let has_phases = |moment: &Moment| moment.spans().any(|span| span.has_phase);
        match self.mixture {
            Some(mixture) => mixture.shares().any(|share| has_phases(&share.side.moment)),
            None => has_phases(&self.moment),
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
        let [flattest, sharpest] = (self.moment.spans())
            .fold([0.0f32; 2], |[min, max], span| [min.min(span.deviation[0]), max.max(span.deviation[1])]);
        let bands = self.moment.spans().filter_map(|span| span.audible.clone());
        let Some(band) = bands.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)) else { return 0..0 };
        let band =
            processors.origins(band.start - sharpest - self.base..band.end.min(top) - flattest - self.base);
        let [lowest, highest] = [band.start, band.end].map(|octaves| octaves.exp2() as usize);
        // An edit can bring its partial in from anywhere.
        let edited = self.spectrum.detunes.len();
        let first = if edited > 0 { 0 } else { lowest.saturating_sub(1) / LANES };
        first..(highest / LANES + 1).max(edited).min(self.count.div_ceil(LANES)).min(VECTORS)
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
