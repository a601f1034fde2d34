//! The oscillators' and the filters' kernels beside their bare inner loops, at AVX-512 and AVX2.
//!
//!     cargo run --release --example kernels
//!
//! A bare loop is the arithmetic that its method cannot do without, on sixteen voices whose controls stand still.

use std::hint::black_box;
use std::time::Instant;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use syncline_dsp::BLOCK;
use syncline_dsp::denormals::FlushDenormals;
use syncline_dsp::filter::{FilterControls, FilterType, Filters};
use syncline_dsp::lanes::{LANES, LaneBlock, LaneSet, Lanes, Vector};
use syncline_dsp::osc::{Elliptic, Ensemble, OscControls, OscShape, OscTables, Score, SyncMode, Wave};

const RATE: u32 = 48_000;
/// The oversampled ladder's steps in a sample.
const STEPS: usize = 16;

/// Works on one block of sixteen voices.
type Kernel = Box<dyn FnMut()>;

/// Sixteen notes from 30 to 90, with the controls that `set` gives them in each block.
fn oscillators(
    level: Level,
    slave: Wave,
    sync: SyncMode,
    unison: usize,
    set: fn(&mut OscControls<Lanes>, f32),
) -> Kernel {
    let mut tables = OscTables::new(RATE, level);
    let (mut ensemble, mut blocks) = (Box::new(Ensemble::new(&tables)), Box::new([[[0.0; BLOCK]; 2]; LANES]));
    (0..LANES).for_each(|lane| ensemble.start(lane, lane as u64));
    let hz = |lane: usize| 440.0 * ((4.0 * lane as f32 - 39.0) / 12.0).exp2();
    let mut controls = OscControls {
        frequency: Lanes(std::array::from_fn(|lane| hz(lane) / RATE as f32)),
        ratio: Lanes::splat(2.37),
        slave_level: Lanes::splat(1.0),
        slave_width: Lanes::splat(0.3),
        ..OscControls::default()
    };
    let (shape, scatter, mut cycles) =
        (OscShape { slave, sync, unison, ..OscShape::default() }, Lanes::splat(1.0), 0.0_f32);
    Box::new(move || {
        // A triangle of about 5 Hz.
        cycles = (cycles + 0.0033) % 1.0;
        set(&mut controls, (cycles - 0.5).abs());
        let score =
            Score { lanes: LaneSet::ALL, shape, controls: &controls, scatter: &scatter, is_redrawn: false };
        ensemble.render(&mut tables, &score, black_box(&mut blocks));
    })
}

/// Each pole of the low-pass rings through the block: two rows of a table, times the two parts of its state.
fn bare_ringing(level: Level) -> Kernel {
    let rows = vec![[Lanes::splat(0.5); 4]; Elliptic::new(RATE).poles.len()];
    let (states, mut blocks) = ([[[0.25_f32; 2]; 8]; LANES], [[Lanes::default(); 2]; LANES]);
    Box::new(move || {
        dispatch!(level, simd => for (states, block) in black_box(&states).iter().zip(black_box(&mut blocks)) {
            let mut sums = [Vector::splat(simd, 0.0); 4];
            for (rows, state) in rows.iter().zip(states) {
                for row in 0..4 {
                    sums[row] = rows[row].load(simd).mul_add(state[row / 2], sums[row]);
                }
            }
            *block = [(sums[0] + sums[2]).into(), (sums[1] + sums[3]).into()];
        })
    })
}

fn saws() -> LaneBlock {
    std::array::from_fn(|n| Lanes::splat(n as f32 / BLOCK as f32 - 0.5))
}

fn filter(level: Level, kind: FilterType, hz: f32, drive: f32) -> Kernel {
    let (mut filters, input, mut fresh) = (Box::new(Filters::new(RATE)), saws(), LaneSet::ALL);
    filters.restart(kind);
    Box::new(move || {
        dispatch!(level, simd => {
            let [cutoff, resonance, drive] = black_box([hz / RATE as f32, 0.5, drive]).map(Lanes::splat);
            let (cutoff, resonance, drive) = (cutoff.load(simd), resonance.load(simd), drive.load(simd));
            let controls = FilterControls { kind, active: LaneSet::ALL, cutoff, resonance, drive };
            filters.process(simd, &controls, std::mem::take(&mut fresh), black_box(&mut [input]));
        })
    })
}

#[inline(always)]
fn saturate<S: Simd>(x: Vector<S>) -> Vector<S> {
    let x = x.max(-1.5).min(1.5);
    (x * x).mul_add(x * (-4.0 / 27.0), x)
}

/// A filter's recursion and nothing else. Each sample is one `step` on up to six states.
macro_rules! bare_filter {
    ($level:ident, |$x:ident, $s:ident| $step:block) => {{
        let (input, mut states) = (saws(), [Lanes::default(); 6]);
        Box::new(move || {
            dispatch!($level, simd => {
                let mut $s = [Vector::splat(simd, 0.0); 6];
                for (state, kept) in $s.iter_mut().zip(&states) {
                    *state = kept.load(simd);
                }
                for sample in black_box(&mut { input }) {
                    let $x = sample.load(simd);
                    *sample = $step.into();
                }
                for (state, kept) in $s.into_iter().zip(&mut states) {
                    *kept = state.into();
                }
            })
        })
    }};
}

fn bare_svf(level: Level) -> Kernel {
    bare_filter!(level, |x, s| {
        let (band, low) =
            ((x - s[1]).mul_add(0.12, s[0] * 0.9), (x - s[1]).mul_add(0.016, s[0].mul_add(0.12, s[1])));
        (s[0], s[1]) = (band.mul_sub(2.0, s[0]), low.mul_sub(2.0, s[1]));
        low
    })
}

fn bare_ladder(level: Level) -> Kernel {
    let (g, h) = (0.12, 0.88);
    bare_filter!(level, |x, s| {
        let fed_back = s[2].mul_add(g, s[3]);
        let open = s[0].mul_add(g, s[1]).mul_add(-0.03, x).mul_add(g, s[0] * h);
        let (y1, y2) = (fed_back.mul_add(-0.23, open), fed_back.mul_add(-0.028, open.mul_add(g, s[1] * h)));
        let y3 = saturate(y2).mul_add(g, s[2] * h);
        s[3] = y3.mul_add(g + g, s[3] * (h - g));
        (s[0], s[1], s[2]) = (y1.mul_sub(2.0, s[0]), y2.mul_sub(2.0, s[1]), y3.mul_sub(2.0, s[2]));
        s[3]
    })
}

/// The fast loop alone, with a plain saturator and no resampling.
fn bare_oversampled_ladder(level: Level) -> Kernel {
    bare_filter!(level, |x, s| {
        for _ in 0..STEPS {
            let mut through = saturate(s[5]);
            (s[5], s[4]) = (x - s[4], s[3].mul_add(2.0, s[2] * 0.1));
            for pole in &mut s[..4] {
                through = through.mul_add(0.1, *pole * 0.9);
                *pole = through;
            }
        }
        s[3]
    })
}

/// Each row's name, its kernel and its bare loop.
fn rows(level: Level) -> Vec<(&'static str, [Kernel; 2])> {
    let synced = |wave, set| [oscillators(level, wave, SyncMode::Reset, 1, set), bare_ringing(level)];
    let two_saws = |controls: &mut OscControls<Lanes>, _| {
        (controls.master_level, controls.ratio) = (Lanes::splat(1.0), Lanes::splat(1.004));
    };
    let swept = |controls: &mut OscControls<Lanes>, lfo: f32| controls.ratio = Lanes::splat(1.7 + 3.0 * lfo);
    let drifting = |controls: &mut OscControls<Lanes>, _| controls.drift = Lanes::splat(5.0);
    vec![
        ("Two saws", [oscillators(level, Wave::Saw, SyncMode::Off, 1, two_saws), bare_ringing(level)]),
        ("A synced saw", synced(Wave::Saw, |_, _| {})),
        ("The same, with a moving ratio", synced(Wave::Saw, swept)),
        ("A synced pulse", synced(Wave::Pulse, |_, _| {})),
        ("A synced sine", synced(Wave::Sine, |_, _| {})),
        ("A synced saw with drift, voice by voice", synced(Wave::Saw, drifting)),
        ("A synced sine with a moving ratio, voice by voice", synced(Wave::Sine, swept)),
        ("The two-pole filter", [filter(level, FilterType::LowPass, 2000.0, 0.0), bare_svf(level)]),
        ("The plain ladder", [filter(level, FilterType::Ladder, 2000.0, 0.0), bare_ladder(level)]),
        (
            "The oversampled ladder",
            [filter(level, FilterType::Ladder, 12_000.0, 0.5), bare_oversampled_ladder(level)],
        ),
    ]
}

/// Nanoseconds a voice-sample in the quickest of many short turns, which other programs cannot inflate.
fn time(mut kernels: [Kernel; 2]) -> [f64; 2] {
    const BLOCKS: usize = 300;
    let mut best = [f64::INFINITY; 2];
    for _ in 0..60 {
        for (kernel, best) in kernels.iter_mut().zip(&mut best) {
            let start = Instant::now();
            (0..BLOCKS).for_each(|_| kernel());
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    best.map(|seconds| 1e9 * seconds / (BLOCKS * BLOCK * LANES) as f64)
}

fn levels() -> Vec<(&'static str, Level)> {
    let widest = Level::new();
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = widest.as_avx2() {
        let avx512 = widest.as_avx512().map(|_| ("AVX-512", widest));
        return avx512.into_iter().chain([("AVX2", Level::Avx2(avx2))]).collect();
    }
    vec![("this processor", widest)]
}

fn main() {
    let (_flush, mut lines) = (FlushDenormals::begin(), vec![String::from("| kernel |"), "|---|".into()]);
    for (name, level) in levels() {
        lines[0] += &format!(" ns, {name} | bare | over bare |");
        lines[1] += "---|---|---|";
        for (row, (name, kernels)) in (2..).zip(rows(level)) {
            if row == lines.len() {
                lines.push(format!("| {name} |"));
            }
            let [kernel, bare] = time(kernels);
            lines[row] += &format!(" {kernel:.2} | {bare:.2} | {:.1}× |", kernel / bare);
        }
    }
    println!("{}", lines.join("\n"));
}
