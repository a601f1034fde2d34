//! The distortion's aliasing over notes and drives, and what each effect costs.
//!
//!     cargo run --example rack

use std::hint::black_box;
use std::time::Instant;

use syncline_dsp::effects::{Context, GROUPS, Rack};
use syncline_dsp::{BLOCK, Level};
use syncline_engine::{Choice, EffectKind, Engine, Patch, RackOrder, note_to_hz};
use syncline_testing::signal::{Spectrum, channel};

/// A saw of full level, with the tone control open. `pitch` is in semitones over the key.
fn alias_db(rate: u32, curve: &str, [drive, bias]: [f32; 2], key: u8, pitch: f32) -> f64 {
    let mut patch = Patch::default();
    let settings = format!(
        "distortion.mix=1 distortion.curve={curve} distortion.drive={drive} distortion.bias={bias} \
         distortion.tone=20000 voice.velocity=0 voice.pitch={pitch}"
    );
    for (key, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
        patch.set(key, value).unwrap();
    }
    let (mut engine, mut frames) = (Engine::new(rate, &patch), vec![[0.0; 2]; 16_384 + 32_768]);
    engine.play_key(key, 127);
    engine.process(&mut frames);
    Spectrum::of(&channel(&frames[16_384..], 0), rate).alias_db(note_to_hz(f64::from(key) + f64::from(pitch)))
}

/// The percentage of a core at 48 kHz, by the quickest of many short runs.
fn load(kind: Option<EffectKind>) -> f64 {
    const BLOCKS: usize = 100;
    let value = |row: &syncline_dsp::control::Row| match row.key.split_once('.') {
        Some((section, "mix" | "low" | "mid1" | "mid2" | "high"))
            if Some(section) == kind.map(Choice::name) =>
        {
            1.0
        }
        _ => row.default,
    };
    let values: Vec<_> = GROUPS.iter().flat_map(|group| group.rows).map(value).collect();
    let (mut rack, context) =
        (Rack::new(48_000, RackOrder::default()), Context { tempo: 120.0, level: Level::new() });
    rack.settle(&values);
    let sound = [std::array::from_fn(|n| n as f32 / BLOCK as f32 - 0.5); 2];
    let run = |_| {
        let began = Instant::now();
        (0..BLOCKS).for_each(|_| rack.process(&values, context, black_box(&mut { sound })));
        began.elapsed().as_secs_f64()
    };
    100.0 * (0..500).map(run).fold(f64::INFINITY, f64::min) * 48_000.0 / (BLOCKS * BLOCK) as f64
}

fn main() {
    println!(
        "| curve | 2 kHz, half drive | C2 to C7, to half drive | C2 to C7, any drive | to C8, any drive |"
    );
    println!("|---|---|---|---|---|");
    for curve in ["soft", "hard", "fold"] {
        let mut worst = [f64::MIN; 4];
        for (rate, bias) in [(44_100, 0.0), (44_100, 1.0), (48_000, 0.0), (48_000, 1.0)] {
            // 2,000 Hz divides 48 kHz, and would hide its aliases among its harmonics.
            worst[0] = worst[0].max(alias_db(rate, curve, [0.5, bias], 95, 0.19));
            for key in (36..=90).step_by(6).chain(91..=108) {
                for drive in [0.0, 0.25, 0.5, 0.75, 1.0] {
                    let db = alias_db(rate, curve, [drive, bias], key, 0.0);
                    let counts = [false, key <= 96 && drive <= 0.5, key <= 96, true];
                    worst
                        .iter_mut()
                        .zip(counts)
                        .filter(|cell| cell.1)
                        .for_each(|(worst, _)| *worst = worst.max(db));
                }
            }
        }
        println!(
            "| `{curve}` | {} dB |",
            worst.map(|db| format!("{db:.0}").replace('-', "−")).join(" dB | ")
        );
    }
    println!("\n| effect | of a core |\n|---|---|");
    for kind in EffectKind::ALL.iter().copied().map(Some).chain([None]) {
        println!("| {} | {:.3}% |", kind.map_or("All off", Choice::label), load(kind));
    }
}
