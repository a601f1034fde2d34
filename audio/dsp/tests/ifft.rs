//! The inverse FFT against oscillators in double precision.

use std::f64::consts::TAU;

use syncline_dsp::Level;
use syncline_dsp::ifft::{InverseFft, Overlap, Partials};
use syncline_testing::signal::error_db;

#[derive(Clone, Copy)]
struct Sine {
    frequency: f32,
    amplitude: f32,
    phase: f64,
    pan: f32,
}

impl Sine {
    fn cycles(&self, sample: usize) -> f64 {
        self.phase + f64::from(self.frequency) * sample as f64
    }
}

fn synthesize(fft: &mut InverseFft, sines: &[Sine], stereo: bool, stagger: usize) -> [Vec<f32>; 2] {
    let mut overlap = Overlap::new(fft);
    overlap.start(stagger);
    let column = |value: fn(&Sine) -> f32| sines.iter().map(value).collect::<Vec<_>>();
    let (frequency, amplitude, pan) = (&column(|s| s.frequency), &column(|s| s.amplitude), column(|s| s.pan));
    let mut out = [Vec::new(), Vec::new()];
    while out[0].len() < 8 * fft.hop() {
        if let Some(due) = overlap.begin_frame() {
            let phase = |sine: &Sine| (sine.cycles(out[0].len() + due.centre).fract() * 2f64.powi(32)) as u32;
            let phase = &sines.iter().map(phase).collect::<Vec<_>>();
            fft.add(Partials { frequency, amplitude, phase, pan: stereo.then_some(&pan) });
            fft.finish(&mut overlap);
        }
        let (left, right) = overlap.next_block();
        out[0].extend(left);
        out[1].extend(right.unwrap_or(left));
    }
    out
}

fn bank(sines: &[Sine], length: usize, gain: impl Fn(&Sine) -> f32) -> Vec<f64> {
    let sample = |n| sines.iter().map(|s| f64::from(s.amplitude * gain(s)) * (TAU * s.cycles(n)).sin()).sum();
    (0..length).map(sample).collect()
}

#[test]
fn a_partial_at_any_frequency_is_within_110_db_of_an_oscillator_from_its_first_sample() {
    let mut random = fastrand::Rng::with_seed(1);
    // Each rate has a transform of another size.
    for rate in [8_000, 22_050, 48_000, 96_000, 192_000] {
        let mut fft = InverseFft::new(rate, Level::new());
        let mut worst = f64::MIN;
        for trial in 0..600 {
            // Every third lies near 0 Hz and every third near Nyquist, where bins fold back.
            let edge = (0.1 + random.f32()) / fft.hop() as f32;
            let frequency = [0.5 * random.f32(), edge, 0.5 - edge][trial % 3];
            let sines = [Sine { frequency, amplitude: 0.7, phase: random.f64(), pan: 0.0 }];
            let [sound, _] = synthesize(&mut fft, &sines, false, trial);
            worst = worst.max(error_db(&sound, &bank(&sines, sound.len(), |_| 1.0)));
        }
        assert!(worst < -110.0, "{worst:.1} dB at {rate} Hz");
    }
}

#[test]
fn any_number_of_partials_in_any_order_sum_and_pan_at_constant_power() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut fft = InverseFft::new(48_000, Level::new());
    for count in [1, 2, 7, 8, 9, 255, 257, 700] {
        let sine = |_| Sine {
            frequency: 0.5 * random.f32().powi(3),
            amplitude: random.f32() - 0.5,
            phase: random.f64(),
            pan: 2.0 * random.f32() - 1.0,
        };
        let sines: Vec<_> = (0..count).map(sine).collect();
        for (sound, side) in synthesize(&mut fft, &sines, true, count).iter().zip([-1.0, 1.0]) {
            let error = error_db(sound, &bank(&sines, sound.len(), |sine| (1.0 + side * sine.pan).sqrt()));
            assert!(error < -110.0, "{error:.1} dB with {count} partials");
        }
    }
}
