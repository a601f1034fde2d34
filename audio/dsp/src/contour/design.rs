//! From a curve of gains to the impulse response of least delay that has them, by the real cepstrum.
//!
//! A minimum-phase filter's log spectrum is the transform of a causal sequence. So: transform the log
//! gains, fold the result on to positive times, transform back, and take the exponential.

use std::f32::consts::{LN_10, PI};

use rustfft::num_complex::Complex32;

use super::transform::{MOST_TAPS, Transform};

/// From here up the curve is followed at the cost of what lies below.
const FOLLOWED_FROM_HZ: f32 = 100.0;
/// In dB a hertz. A steeper slope would ring for longer than the filter, and so spill over its quiet bands.
const STEEPEST: f32 = 1.6;
/// The same for a rise towards 0 Hz, which would spill over everything above it.
const STEEPEST_BASS: f32 = 0.8;
/// The share of the cepstrum and of the response that is left as it is. The rest fades out.
const UNTAPERED: f32 = 0.6;

pub(super) struct Designer {
    /// In dB, for each bin up to Nyquist.
    gains: Vec<f32>,
    transform: Transform,
}

impl Designer {
    pub(super) fn new() -> Self {
        Self { gains: Vec::with_capacity(MOST_TAPS + 1), transform: Transform::new(2 * MOST_TAPS) }
    }

    /// The response for `curve`, as the real parts of `taps` values.
    pub(super) fn response(&mut self, curve: &[(f32, f32)], rate: u32, taps: usize) -> &[Complex32] {
        let (size, transform) = (2 * taps, &mut self.transform);
        let bin_hz = rate as f32 / size as f32;
        self.gains.clear();
        self.gains.extend(sampled(curve, bin_hz).take(taps + 1));
        transform.lay_out(size);
        ease(&mut self.gains, bin_hz, &mut transform.values);

        for (bin, value) in transform.values.iter_mut().enumerate() {
            *value = (self.gains[bin.min(size - bin)] * (LN_10 / 20.0 / size as f32)).into();
        }
        transform.run();
        for (time, value) in transform.values.iter_mut().enumerate() {
            let fold = if time == 0 { 1.0 } else { 2.0 };
            *value = (value.re * fold * taper(time, taps)).into();
        }
        transform.run();
        // The forward transform of the conjugate is the inverse, where that is real.
        for bin in 0..=taps {
            let gain = transform.values[bin].exp() / size as f32;
            transform.values[bin] = gain.conj();
            transform.values[(size - bin) % size] = gain;
        }
        transform.run();
        let response = &mut transform.values[..taps];
        for (time, value) in response.iter_mut().enumerate() {
            *value = (value.re * taper(time, taps)).into();
        }
        response
    }
}

/// The gain at each multiple of `bin_hz`.
fn sampled(curve: &[(f32, f32)], bin_hz: f32) -> impl Iterator<Item = f32> {
    let (mut above, mut slope) = (0, 0.0);
    (0..).map(move |bin| {
        let hz = bin as f32 * bin_hz;
        while let Some(&(from_hz, from)) = curve.get(above).filter(|point| point.0 <= hz) {
            above += 1;
            slope = curve.get(above).map_or(0.0, |&(to_hz, to)| (to - from) / (to_hz / from_hz).ln());
        }
        let (from_hz, from) = curve[above.saturating_sub(1)];
        if slope == 0.0 { from } else { from + slope * (hz / from_hz).ln() }
    })
}

/// Spreads out what is too steep: a step about its middle, and the bass downwards.
fn ease(gains: &mut [f32], bin_hz: f32, room: &mut [Complex32]) {
    let (bass, rest) = gains.split_at_mut(((FOLLOWED_FROM_HZ / bin_hz) as usize).min(gains.len() - 1));
    let most = STEEPEST * bin_hz;
    // The lowest gentle curve that lies above it, and the highest that lies below.
    let bounds = &mut room[..rest.len()];
    let widen = |last: Complex32, own: &mut Complex32| {
        *own = Complex32::new(own.re.max(last.re - most), own.im.min(last.im + most));
        *own
    };
    bounds.iter_mut().zip(&*rest).for_each(|(bounds, &gain)| *bounds = Complex32::new(gain, gain));
    let open = Complex32::new(f32::MIN, f32::MAX);
    bounds.iter_mut().fold(open, widen);
    bounds.iter_mut().rfold(open, widen);
    rest.iter_mut().zip(&*bounds).for_each(|(gain, bounds)| *gain = 0.5 * (bounds.re + bounds.im));

    bass.iter_mut().rfold(rest[0], |above, gain| {
        *gain = gain.clamp(above - most, above + STEEPEST_BASS * bin_hz);
        *gain
    });
}

fn taper(time: usize, length: usize) -> f32 {
    match (time as f32 / length as f32 - UNTAPERED) / (1.0 - UNTAPERED) {
        ..=0.0 => 1.0,
        1.0.. => 0.0,
        along => 0.5 + 0.5 * (PI * along).cos(),
    }
}
