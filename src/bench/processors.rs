//! What each processor adds to the cost of a partial.

use anyhow::Result;
use serde_json::json;
use syncline_engine::SimdLevel;

use super::RATE;
use super::workloads::{Workload, time};
use crate::terminal::print;

/// The workloads take turns this long, in frames, so that a busy spell of the machine falls on them all.
const TURN: usize = RATE as usize / 5;

/// Each is set so that it works on every partial, and silences none. Keys with no section are `additive`'s.
const ALONE: [(&str, &str); 17] = [
    ("sync, saw", "source=sync slave.ratio=2.37"),
    ("sync, pulse", "source=sync slave.ratio=2.37 slave.wave=pulse"),
    ("sync, triangle", "source=sync slave.ratio=2.37 slave.wave=triangle"),
    ("sync, sine", "source=sync slave.ratio=2.37 slave.wave=sine"),
    ("sync, moog-pd", "source=sync slave.ratio=2.37 slave.wave=moog-pd"),
    ("sync, moog-eq", "source=sync slave.ratio=2.37 slave.wave=moog-eq"),
    ("prism", "prism=1 prism_pattern=wave"),
    ("pull", "pull=0.8"),
    ("pull, to a chord of 12", "pull=0.8 pull_to=chord"),
    ("shimmer", "shimmer=0.5"),
    ("blur", "blur=0.3"),
    ("bandwidth", "bandwidth=30"),
    ("shift", "shift=40"),
    ("walls", "lowcut=200 highcut=2000 wall_edge=72 wall_peak=6"),
    ("comb", "comb=0.8"),
    ("phaser", "comb=0.8 comb_shape=phaser"),
    ("damping", "damping=0.001"),
];
/// Each has as many sinusoids in all as the plain workload has partials.
const COPYING: [(&str, &str); 6] = [
    ("harmoniser", "partials=512 harmony_fifth=0.5"),
    ("unison of 2", "partials=512 unison=2 unison_spread=0"),
    ("unison of 8", "partials=128 unison=8 unison_spread=0"),
    ("none, in stereo", "spread=0.7"),
    ("unison of 2, in stereo", "partials=512 unison=2"),
    ("unison of 8, in stereo", "partials=128 unison=8"),
];
const EVERY_COPY: &str =
    "partials=128 unison=2 unison_spread=0 harmony_sub=1 harmony_fifth=1 harmony_octave=1";

fn workloads() -> Result<Vec<(&'static str, Workload)>> {
    let together = ALONE.iter().filter(|(name, _)| *name == "sync, saw" || !name.contains(','));
    let all = together.map(|row| row.1).collect::<Vec<_>>().join(" ");
    let copied = format!("{all} {EVERY_COPY}");
    let rows = [("none", "")].into_iter().chain(ALONE).chain(COPYING);
    let mut workloads = Vec::new();
    for (name, settings) in rows.chain([("all that make no copies", &*all), ("all", &*copied)]) {
        let mut workload = Workload::additive()?;
        for (key, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
            let section = if key.contains('.') { "" } else { "additive." };
            workload.patch.set(&format!("{section}{key}"), value)?;
        }
        workloads.push((name, workload));
    }
    workloads.push(("the `unison` workload", Workload::unison()?));
    Ok(workloads)
}

/// Prints the best turn of each workload in so many `seconds` of sound.
pub(super) fn run(seconds: u32, as_json: bool) -> Result<()> {
    let workloads = workloads()?;
    let mut engines: Vec<_> = workloads.iter().map(|(_, workload)| workload.start()).collect();
    let mut best = vec![f64::INFINITY; engines.len()];
    for _ in 0..(seconds * RATE) as usize / TURN {
        for (engine, best) in engines.iter_mut().zip(&mut best) {
            *best = best.min(time(engine, TURN));
        }
    }

    let (mut rows, mut plain) = (Vec::new(), None);
    let mut text =
        format!("{:<24} {:>8} {:>20} {:>10}", "processor", "partials", "ns a partial-sample", "over none");
    for ((name, workload), best) in workloads.iter().zip(best) {
        let partials = workload.sounding();
        let ns = best * 1e9 / (TURN * partials) as f64;
        let ratio = ns / *plain.get_or_insert(ns);
        rows.push(json!({ "processor": name, "partials": partials, "ns": ns, "ratio": ratio }));
        text += &format!("\n{name:<24} {partials:>8} {ns:>20.4} {ratio:>9.2}×");
    }
    let figures = json!({ "simd": SimdLevel::preferred().name(), "processors": rows });
    print(if as_json { format!("{figures:#}") } else { text })
}
