//! The noise envelope, read into the bands that the inverse FFT makes noise from.

use fearless_simd::{Level, dispatch, prelude::*};
use syncline_dsp::ifft::{InverseFft, Noise};
use syncline_dsp::lanes::{LANES, Lanes, Vector};
use syncline_dsp::processors::Column;

use super::frame::Frame;
use super::maths::amplitude;
use super::mixture::{Mixture, Warp};
use super::pipeline::Pipeline;
use super::prepared::Moment;
use super::recorded::NoiseGains;
use super::{Ceiling, SILENCE, octaves};
use crate::Layer;

/// Noise at some level has, in this many Hz, the power of one partial at that level.
const REFERENCE_HZ: f64 = 1000.0;
/// Places across each band at which a steep envelope is read, so that a narrow peak keeps its power.
const READINGS: usize = 8;

/// A voice's bands as they were last read. A recording's change only from row to row, so where
/// rows are two frames apart or more, each reading serves for two.
#[derive(Default)]
pub(super) struct Kept {
    is_fresh: bool,
}

pub(super) struct NoiseBands {
    /// Each band's octaves: its middle, and then its [`READINGS`].
    places: [Vec<Lanes>; 1 + READINGS],
    hz: Vec<Lanes>,
    /// Each band's amplitude at 0 dB.
    gains: Vec<Lanes>,
    levels: Vec<Lanes>,
    amplitudes: Vec<Lanes>,
    /// For a mixture: where one sound is read, and the amplitudes of all so far.
    warped: Vec<Lanes>,
    sums: Vec<Lanes>,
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
        let [levels, amplitudes, warped, sums] = [(); 4].map(|()| gains.clone());
        Self { places, hz, gains, levels, amplitudes, warped, sums }
    }

    /// Each band's amplitude once the `pipeline` has filtered it.
    /// There are none where there is no noise.
    #[inline(always)]
    pub(super) fn read(
        &mut self,
        pipeline: &Pipeline,
        (moment, frame): (&Moment, &Frame),
        (kept, memory): (&mut Kept, &mut Column),
        level: Level,
    ) -> Option<&[Lanes]> {
        let (shift, cells) = (frame.controls.shift, self.amplitudes.iter_mut().zip(memory.iter_mut()));
        if std::mem::take(&mut kept.is_fresh) {
            cells.for_each(|(bands, cell)| bands.0 = cell.map(f32::from_bits));
        } else if let Some(mixture) = pipeline.source.mixture {
            self.mix(level, mixture)?;
        } else {
            self.sound(level, moment, shift, moment.recorded.and_then(|it| it.noise(shift)), None)?;
            if let Some(recorded) = moment.recorded.filter(|_| self.amplitudes.len() <= memory.len()) {
                let frames =
                    recorded.now.span * frame.rate as f32 / frame.hop as f32 / frame.controls.speed.max(1.0);
                kept.is_fresh = frames > 1.9;
                memory
                    .iter_mut()
                    .zip(&self.amplitudes)
                    .for_each(|(cell, bands)| *cell = bands.0.map(f32::to_bits));
            }
        }
        pipeline.filter(&self.hz, &mut self.amplitudes);
        Some(&self.amplitudes)
    }

    #[inline(never)]
    fn mix(&mut self, level: Level, mixture: &Mixture) -> Option<()> {
        let mut outcome = None;
        self.sums.fill(Lanes::default());
        for share in mixture.shares() {
            let side = &share.side;
            if self
                .sound(level, &side.moment, side.controls.shift, side.noise(), share.warp.as_ref())
                .is_some()
            {
                for (sum, own) in self.sums.iter_mut().zip(&self.amplitudes) {
                    sum.0 = std::array::from_fn(|lane| sum[lane] + share.weight * own[lane]);
                }
                outcome = Some(());
            }
        }
        std::mem::swap(&mut self.sums, &mut self.amplitudes);
        outcome
    }

    /// Sets the amplitudes to those of one sound, if it has any noise.
    #[inline(always)]
    fn sound(
        &mut self,
        level: Level,
        moment: &Moment,
        shift: f32,
        recorded: Option<NoiseGains>,
        warp: Option<&Warp>,
    ) -> Option<()> {
        let has_noise =
            moment.spans().iter().any(|span| span.has_noise) && !recorded.is_some_and(|it| it.is_silent());
        has_noise.then(|| self.measure(level, moment, shift, recorded.as_ref(), warp))
    }

    #[inline(never)]
    fn measure(
        &mut self,
        level: Level,
        moment: &Moment,
        shift: f32,
        recorded: Option<&NoiseGains>,
        warp: Option<&Warp>,
    ) {
        dispatch!(level, simd => self.fill(simd, moment, shift, recorded, warp));
    }

    #[inline(always)]
    fn fill<S: Simd>(
        &mut self,
        simd: S,
        moment: &Moment,
        shift: f32,
        recorded: Option<&NoiseGains>,
        warp: Option<&Warp>,
    ) {
        let smooth_from =
            moment.spans().iter().map(|span| span.steep_noise_below + shift).fold(f32::MIN, f32::max);
        // A recording's noise is relative to the envelope at the middle of each band.
        let is_steep = |places: &Lanes| recorded.is_none() && places[0] <= smooth_from;
        let steep = self.places[1].iter().rposition(is_steep).map_or(0, |last| last + 1);
        let zero = Vector::splat(simd, 0.0);
        for (reading, places) in self.places.iter().enumerate().take(if steep > 0 { 1 + READINGS } else { 1 })
        {
            let vectors = if reading == 0 { steep..places.len() } else { 0..steep };
            let mut places = &places[vectors.clone()];
            if let Some(warp) = warp {
                for (warped, place) in self.warped.iter_mut().zip(places) {
                    *warped = warp.apply(place.load(simd)).into();
                }
                places = &self.warped[..places.len()];
            }
            moment.read(simd, Layer::Noise, -shift, places, &mut self.levels);
            let bands = self.amplitudes[vectors.clone()].iter_mut().zip(&self.levels);
            if reading == 0 {
                for (((out, level), place), gain) in bands.zip(places).zip(&self.gains[vectors]) {
                    let (level, mut gain) = (level.load(simd), gain.load(simd));
                    if let Some(gains) = recorded {
                        gain *= gains.at(simd, place).sqrt();
                    }
                    *out = level.simd_gt(SILENCE).select(amplitude(level) * gain, zero).into();
                }
            } else {
                for (sum, level) in bands {
                    let level = level.load(simd);
                    let power = level.simd_gt(SILENCE).select(amplitude(level + level), zero);
                    *sum = power
                        .mul_add(1.0 / READINGS as f32, if reading == 1 { zero } else { sum.load(simd) })
                        .into();
                }
            }
        }
        for (sum, gain) in self.amplitudes[..steep].iter_mut().zip(&self.gains) {
            *sum = (sum.load(simd).sqrt() * gain.load(simd)).into();
        }
    }
}
