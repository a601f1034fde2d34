//! What each factory patch and set costs with eight notes held.

use anyhow::Result;
use serde_json::json;
use syncline_engine::{Engine, Patch, SimdLevel};

use super::workloads::time;
use super::{RATE, quantile};
use crate::terminal::print;

/// Two hands' chord, from C2 to D5.
const KEYS: [u8; 8] = [36, 43, 52, 55, 60, 64, 67, 74];
/// The frames that are timed together.
const SPAN: usize = RATE as usize / 2;
/// The chord is played this many times, since other programs can only add to what it takes.
const ROUNDS: usize = 3;

/// The share of a core that `patch` takes in the dearest half second of so many `seconds`, effects included.
fn load(patch: &Patch, seconds: u32) -> f64 {
    let mut engine = Engine::new(RATE, patch);
    let mut best = vec![f64::INFINITY; (seconds * RATE) as usize / SPAN];
    // A set with a channel for each part gets the notes on its channels in turn.
    let channels: Vec<_> = patch.parts.iter().filter_map(|part| part.placement.channel).collect();
    for _ in 0..ROUNDS {
        for (key, channel) in KEYS.into_iter().zip(channels.iter().copied().cycle().chain([0; KEYS.len()])) {
            engine.midi(&[0x90 | channel, key, 100]);
        }
        best.iter_mut().for_each(|best| *best = best.min(time(&mut engine, SPAN)));
        engine.panic();
        time(&mut engine, SPAN / 10);
    }
    best.into_iter().fold(0.0, f64::max) * f64::from(RATE) / SPAN as f64
}

/// Prints every patch, the dearest first.
pub(super) fn run(seconds: u32, as_json: bool) -> Result<()> {
    let library = crate::factory::built_in();
    let mut costs: Vec<_> =
        library.entries().iter().map(|entry| (&entry.patch, load(&entry.patch, seconds))).collect();
    costs.sort_by(|a, b| b.1.total_cmp(&a.1));
    let simd = SimdLevel::preferred().name();
    if as_json {
        let row = |(patch, load): &(&Patch, f64)| json!({ "name": patch.name, "category": patch.category, "load": load });
        return print(format_args!(
            "{:#}",
            json!({ "simd": simd, "patches": Vec::from_iter(costs.iter().map(row)) })
        ));
    }
    print(format_args!("Eight notes held, on one core at 48 kHz, with {simd}.\n"))?;
    for (patch, load) in &costs {
        print(format_args!("{:<24} {:<12} {:>6.2}%", patch.name, patch.category, load * 100.0))?;
    }
    let median = quantile(&mut Vec::from_iter(costs.iter().map(|cost| cost.1)), 0.5);
    print(format_args!("\nThe median is {:.2}% of a core.", median * 100.0))
}
