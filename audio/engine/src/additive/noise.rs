//! The noise envelope, read into the bands that the inverse FFT makes noise from.

use fearless_simd::prelude::*;
use syncline_dsp::ifft::{InverseFft, Noise};
use syncline_dsp::lanes::{LANES, Lanes, Vector};

use super::maths::amplitude;
use super::pipeline::Pipeline;
use super::prepared::Moment;
use super::{Ceiling, SILENCE, octaves};
use crate::Layer;

/// Noise at some level has, in this many Hz, the power of one partial at that level.
const REFERENCE_HZ: f64 = 1000.0;
/// Places across each band at which a steep envelope is read, so that a narrow peak keeps its power.
const READINGS: usize = 8;

pub(super) struct NoiseBands {
    /// Each band's octaves: its middle, and then its [`READINGS`].
    places: [Vec<Lanes>; 1 + READINGS],
    hz: Vec<Lanes>,
    /// Each band's amplitude at 0 dB.
    gains: Vec<Lanes>,
    levels: Vec<Lanes>,
    amplitudes: Vec<Lanes>,
}

impl NoiseBands {
    pub(super) fn new(fft: &InverseFft, rate: u32, ceiling: Ceiling) -> Self {
        let rate = f64::from(rate);
        let bands: Vec<_> = Noise::bands(fft).collect();
        let vectors =
            bands.as_chunks::<LANES>().0.iter().filter(|bands| bands[0].centre < ceiling.top.into());
        let places = std::array::from_fn(|reading| {
            let across = if reading == 0 { 0.0 } else { (reading as f64 - 0.5) / READINGS as f64 - 0.5 };
            let place = |centre: f64, width: f64| octaves(((centre + across * width) * rate) as f32);
            vectors.clone().map(|bands| Lanes(bands.map(|band| place(band.centre, band.width)))).collect()
        });
        let hz = vectors.clone().map(|bands| Lanes(bands.map(|band| (band.centre * rate) as f32))).collect();
        let gains: Vec<_> = vectors
            .map(|bands| {
                Lanes(bands.map(|band| {
                    let fade = ((ceiling.top - band.centre as f32) * ceiling.slope).clamp(0.0, 1.0);
                    fade * (band.share * band.width * rate / REFERENCE_HZ).sqrt() as f32
                }))
            })
            .collect();
        Self { places, hz, levels: gains.clone(), amplitudes: gains.clone(), gains }
    }

    /// Each band's amplitude with the envelopes `shift` octaves up, once the `pipeline` has filtered it.
    /// There are none where the tracks have no noise.
    #[inline(always)]
    pub(super) fn read<S: Simd>(
        &mut self,
        simd: S,
        moment: Moment,
        shift: f32,
        pipeline: &Pipeline,
    ) -> Option<&[Lanes]> {
        let recorded = moment.recorded.and_then(|recorded| recorded.noise(shift));
        if recorded.is_some_and(|gains| gains.is_silent()) {
            return None;
        }
        let smooth_from = moment.spans().map(|span| span.steep_noise_below + shift).fold(f32::MIN, f32::max);
        let last_steep = self.places[1].iter().rposition(|places| places[0] <= smooth_from);
        // A recording's noise is relative to the envelope at the middle of each band.
        let steep = last_steep.filter(|_| recorded.is_none()).map_or(0, |last| last + 1);
        let zero = Vector::splat(simd, 0.0);
        self.amplitudes.fill(Lanes::default());
        for (reading, places) in self.places.iter().enumerate() {
            let (vectors, weight) =
                if reading == 0 { (steep..places.len(), 1.0) } else { (0..steep, 1.0 / READINGS as f32) };
            moment.read(simd, Layer::Noise, -shift, &places[vectors.clone()], &mut self.levels);
            for (sum, level) in self.amplitudes[vectors].iter_mut().zip(&self.levels) {
                let level = level.load(simd);
                let power = level.simd_gt(SILENCE).select(amplitude(level + level), zero);
                *sum = power.mul_add(weight, sum.load(simd)).into();
            }
        }
        if let Some(gains) = recorded {
            for (sum, place) in self.amplitudes.iter_mut().zip(&self.places[0]) {
                *sum = (sum.load(simd) * gains.at(simd, place)).into();
            }
        }
        for (sum, gain) in self.amplitudes.iter_mut().zip(&self.gains) {
            *sum = (sum.load(simd).sqrt() * gain.load(simd)).into();
        }
        pipeline.filter(&self.hz, &mut self.amplitudes);
        Some(&self.amplitudes)
    }
}
