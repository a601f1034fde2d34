//! The sync source against the Fourier integral of the hard-synced wave.

use std::f64::consts::TAU;

use syncline_engine::{Choice, Layer, LfoShape, ModSource, Param, Route, Wave};
use syncline_testing::signal::{Spectrum, db, error_db};

use super::{GAIN, additive, flat, keyframe, level, struck};
use crate::rig::{RATE, Rig, assert_near, hz, patch, routed};

/// The cosine's and the sine's amplitude in the first `count` harmonics, by the midpoint rule.
fn harmonics(wave: Wave, width: f64, ratio: f64, hz: f64, count: usize) -> Vec<[f64; 2]> {
    let split = match wave {
        Wave::Pulse => width,
        Wave::MoogPd => 0.9924 - 0.000_021_51 * hz * ratio,
        _ => 0.5,
    };
    let mut sums = vec![[0.0; 2]; count];
    for (from, to) in
        (0..32).map(f64::from).flat_map(|cycle| [(cycle, cycle + split), (cycle + split, cycle + 1.0)])
    {
        let length = to.min(ratio) - from;
        let steps = if length > 0.0 { 200 + (length / ratio * 20_000.0) as u32 } else { 0 };
        for time in (0..steps).map(|step| from + length * (f64::from(step) + 0.5) / f64::from(steps)) {
            let area = 2.0 * wave.value(time.fract(), width, hz * ratio) * length / f64::from(steps) / ratio;
            let ((turn_sin, turn_cos), mut sin, mut cos) = ((TAU * time / ratio).sin_cos(), 0.0, area);
            for sum in &mut sums {
                (sin, cos) = (sin * turn_cos + cos * turn_sin, cos * turn_cos - sin * turn_sin);
                *sum = [sum[0] + cos, sum[1] + sin];
            }
        }
    }
    sums
}

#[test]
fn a_flat_envelope_gives_the_synced_wave_in_level_and_phase_with_no_aliasing() {
    let (mut worst, mut alias) = (0.0f64, f64::MIN);
    for &wave in Wave::ALL.iter().filter(|&&wave| wave != Wave::MoogEq) {
        for (ratio, width) in [
            (0.25, 0.1),
            (0.7, 0.5),
            (1.0, 0.98),
            (2.0001, 0.3),
            (2.24, 0.6),
            (3.347, 0.4),
            (3.874, 0.5),
            (17.0, 0.02),
            (24.13, 0.9),
            (31.9, 0.77),
        ] {
            let settings =
                format!("additive.source=sync slave.wave={wave} slave.ratio={ratio} slave.width={width}");
            let sound = struck(&additive([flat(0.0, 0.0)], &settings), RATE, 57).play(0.25);
            let exact = harmonics(wave, width, ratio, 220.0, 98);
            let (spectrum, sizes) =
                (Spectrum::of(&sound, RATE), exact.iter().map(|[cos, sin]| cos.hypot(*sin)));
            let strongest = sizes.clone().fold(0.0, f64::max);
            for (number, size) in (1..).zip(sizes).filter(|&(_, size)| size > 1e-3 * strongest) {
                let error = level(spectrum.amplitude(220.0 * f64::from(number))) - db(size);
                assert!(error.abs() < 0.25, "{settings}: harmonic {number} is {error} dB out");
                worst = worst.max(error.abs());
            }
            alias = alias.max(spectrum.alias_db(220.0));

            let few = additive([flat(0.0, 0.0)], &format!("{settings} additive.partials=98"));
            let ideal = (0..440).map(|n| {
                let angles = (1..).map(|number| TAU * 220.0 * f64::from(number * n) / f64::from(RATE));
                GAIN * exact
                    .iter()
                    .zip(angles)
                    .map(|([cos, sin], x)| cos * x.cos() + sin * x.sin())
                    .sum::<f64>()
            });
            let error = error_db(
                &struck(&few, RATE, 57).frames(440).iter().map(|x| x[0]).collect::<Vec<_>>(),
                &ideal.collect::<Vec<_>>(),
            );
            assert!(error < -60.0, "{settings}: the wave is {error} dB out");
        }
    }
    println!("sync source: harmonics within {worst:.3} dB, aliasing {alias:.1} dB");
    assert!(alias < -100.0);
}

#[test]
fn the_equalised_moog_wave_is_that_of_the_oscillator() {
    let slave = "slave.wave=moog-eq slave.ratio=2.6 slave.detune=30";
    let source = additive([flat(0.0, 0.0)], &format!("additive.source=sync {slave}"));
    let oscillator = patch(&format!("slave.sync=reset output.volume=-40 voice.velocity=0 {slave}"));
    let [source, oscillator] = [source, oscillator].map(|patch| struck(&patch, 44_100, 57).spectrum());
    for hz in (1..60).map(|number| 220.0 * f64::from(number)) {
        assert_near(db(source.amplitude(hz) / oscillator.amplitude(hz)), 0.0, 0.25);
    }
}

#[test]
fn the_drawn_curve_stays_put_over_the_series() {
    let drawn = keyframe(0.0, &[(Layer::Amplitude, &[(110.0, -40.0), (1760.0, 0.0), (28_160.0, -40.0)])]);
    for ratio in [1.5, 4.2] {
        let patch = additive([drawn.clone()], &format!("additive.source=sync slave.ratio={ratio}"));
        let (spectrum, exact) =
            (struck(&patch, RATE, 57).spectrum(), harmonics(Wave::Saw, 0.5, ratio, 220.0, 32));
        for (number, gain) in [(4, -10.0), (8, 0.0), (32, -20.0)] {
            let [cos, sin] = exact[number - 1];
            assert_near(level(spectrum.amplitude(220.0 * number as f64)), db(cos.hypot(sin)) + gain, 0.02);
        }
    }
}

#[test]
fn a_sweep_through_whole_ratios_makes_no_click() {
    // A click would reach far above the twelve partials. The ratio runs from 1 to 8 and back.
    for &wave in Wave::ALL {
        let settings = format!(
            "additive.source=sync additive.partials=12 slave.wave={wave} slave.ratio=2.83 lfo1.rate=1"
        );
        let mut patch = additive([flat(0.0, 0.0)], &settings);
        patch.values.set_choice(Param::LFO1_SHAPE, LfoShape::Triangle);
        let patch = routed(patch, &[Route::new(ModSource::Lfo1, Param::SLAVE_RATIO, 0.22)]);
        let sound = Rig::new(&patch).on(57).wait(0.02).play(1.0);
        let strongest = |at: usize| Spectrum::of(&sound[at - 1024..at + 1024], RATE).strongest(100.0, 3000.0);
        assert!(strongest(11_000) > 1500.0 && strongest(35_000) < 300.0, "the {wave} was not swept");
        let pieces = sound.windows(512).step_by(128).map(|piece| Spectrum::of(piece, RATE));
        let worst = pieces
            .map(|piece| level(piece.band_rms(12.0 * hz(57.0) + 3000.0, 20_000.0)))
            .fold(f64::MIN, f64::max);
        println!("sweep of {wave}: {worst:.1} dB");
        assert!(worst < -60.0);
    }
}
