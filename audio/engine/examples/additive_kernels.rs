//! The additive source's kernels beside their bare inner loops, at AVX-512 and AVX2.
//!
//!     cargo run --release -p syncline-engine --example additive_kernels
//!
//! A bare loop is the arithmetic and the memory traffic that its method cannot do without. Its results mean nothing.

use std::hint::black_box;
use std::time::Instant;

use fearless_simd::{Level, dispatch, prelude::*, u32x16};
use syncline_dsp::BLOCK;
use syncline_dsp::denormals::FlushDenormals;
use syncline_dsp::ifft::{InverseFft, Overlap, Partials};
use syncline_dsp::lanes::{LANES, Lanes, Vector, exp2};
use syncline_engine::{Engine, Keyframe, Layer, Param, Patch, SimdLevel, SpectralEnvelope};

const RATE: u32 = 48_000;
const HOP: usize = 128;
/// Partials in a voice whose cost for each is measured.
const MANY: usize = 1024;
/// Those of the mean voice of the workload `chords`.
const FEW: usize = 80;

/// Makes one frame, of one voice or of sixteen.
type Kernel = Box<dyn FnMut()>;

/// A frame of so many partials, from their frequencies, amplitudes and phases on.
fn frame(level: Level, count: usize, is_stereo: bool) -> Kernel {
    let mut fft = InverseFft::new(RATE, level);
    let mut overlap = Overlap::new(&fft);
    let frequency: Vec<_> = (0..MANY).map(|n| 0.4 * (n + 1) as f32 / MANY as f32).collect();
    let phase: Vec<_> = (0..MANY as u32).map(|n| n.wrapping_mul(0x9e37_79b9)).collect();
    Box::new(move || {
        for _ in 0..HOP / BLOCK {
            if overlap.begin_frame().is_some() {
                let (amplitude, pan) = (&frequency[..], is_stereo.then_some(&frequency[..]));
                fft.add_turned(
                    count,
                    Partials { frequency: &frequency, amplitude, phase: &phase, pan },
                    None,
                );
                fft.finish(&mut overlap);
            }
            black_box(overlap.next_block());
        }
    })
}

/// Each partial adds a row of a table, times its amplitude, to one vector of each channel.
fn bare_scatter<const CHANNELS: usize>(level: Level) -> Kernel {
    let (table, mut cells) = ([Lanes::splat(0.5); 256], [[Lanes::default(); CHANNELS]; 128]);
    let partials: Vec<_> =
        (0..MANY).map(|n| ((37 * n) as u8, (13 * n) as u8, [1e-3_f32; CHANNELS])).collect();
    Box::new(move || {
        dispatch!(level, simd => {
            let (table, cells) = (black_box(&table), black_box(&mut cells));
            for (row, cell, amplitudes) in &partials {
                let taps = table[usize::from(*row)].load(simd);
                for (sum, amplitude) in cells[usize::from(*cell) % 128].iter_mut().zip(amplitudes) {
                    *sum = taps.mul_add(*amplitude, sum.load(simd)).into();
                }
            }
        })
    })
}

/// The four passes of radix 4 over 256 complex points, with nothing moved between lanes.
fn bare_transform(level: Level) -> Kernel {
    let (mut points, twiddles) = ([[[Lanes::default(); 2]; 16]; 2], [[[Lanes::splat(0.5); 2]; 3]; 4]);
    Box::new(move || {
        dispatch!(level, simd => for pass in 0..4 {
            let [even, odd] = black_box(&mut points);
            let (from, to) = if pass % 2 == 0 { (even, odd) } else { (odd, even) };
            for (at, twiddles) in black_box(&twiddles).iter().enumerate() {
                let mut x = [[Vector::splat(simd, 0.0); 4]; 2];
                for (part, x) in x.iter_mut().enumerate() {
                    let (a, b) = (from[at][part].load(simd), from[at + 4][part].load(simd));
                    let (c, d) = (from[at + 8][part].load(simd), from[at + 12][part].load(simd));
                    *x = [(a + c) + (b + d), (a - c) + (b - d), (a + c) - (b + d), (a - c) - (b - d)];
                }
                to[4 * at] = [x[0][0].into(), x[1][0].into()];
                for (n, [cos, sin]) in twiddles.iter().enumerate() {
                    let (re, im, cos, sin) = (x[0][n + 1], x[1][n + 1], cos.load(simd), sin.load(simd));
                    to[4 * at + n + 1] = [re.mul_sub(cos, im * sin).into(), re.mul_add(sin, im * cos).into()];
                }
            }
        })
    })
}

/// The whole engine, with sixteen voices of so many partials under envelopes of level and deviation.
fn voices(simd: SimdLevel, count: usize, lowest_key: u8) -> Kernel {
    let (mut patch, mut keyframe) = (Patch::default(), Keyframe::at(0.0));
    let zigzag = |corners: u8, mean: f32| {
        let corner =
            |n: u8| (20.0 * 1e3_f32.powf(f32::from(n) / f32::from(corners)), mean + f32::from(n % 2 * 9));
        SpectralEnvelope::new((0..=corners).map(corner))
    };
    (keyframe[Layer::Amplitude], keyframe[Layer::Deviation]) = (zigzag(11, -70.0), zigzag(4, 5.0));
    patch.spectrum.keyframes = vec![keyframe];
    patch.values.set(Param::SLAVE_LEVEL, 0.0);
    patch.values.set(Param::ADDITIVE_LEVEL, 1.0);
    patch.values.set(Param::ADDITIVE_PARTIALS, count as f32);
    let (mut engine, mut frames) = (Engine::with_simd(RATE, &patch, simd), [[0.0; 2]; HOP]);
    (lowest_key..).take(LANES).for_each(|key| engine.play_key(key, 100));
    Box::new(move || engine.process(black_box(&mut frames)))
}

/// Each partial reads two straight lines, takes a power of two of each, and moves its phase on.
fn bare_envelopes(level: Level) -> Kernel {
    let mut partials = [([Lanes::splat(1.5); 3], [0; LANES]); MANY / LANES];
    Box::new(move || {
        dispatch!(level, simd => for ([octaves, frequency, amplitude], phase) in black_box(&mut partials) {
            let moved = octaves.load(simd) * 1.001 + 0.002;
            let turn = exp2(moved) * 1e3;
            (*frequency, *amplitude) = (turn.into(), exp2(moved * -0.5 + 0.1).into());
            (u32x16::load_array_ref(simd, phase) + turn.to_bits()).store_array(phase);
        })
    })
}

/// Nanoseconds for each, in the quickest of many short turns, which other programs cannot inflate.
fn time<const N: usize>(mut kernels: [Kernel; N]) -> [f64; N] {
    const FRAMES: u8 = 16;
    let mut best = [f64::INFINITY; N];
    for _ in 0..300 {
        for (kernel, best) in kernels.iter_mut().zip(&mut best) {
            kernel();
            let start = Instant::now();
            (0..FRAMES).for_each(|_| kernel());
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    best.map(|seconds| 1e9 * seconds / f64::from(FRAMES))
}

/// Each row's name, and the nanoseconds of its kernel and of its bare loop.
fn rows(simd: SimdLevel, level: Level) -> [(&'static str, f64, f64); 5] {
    // The cost of a partial is what those after the first vector add.
    let further = |[few, many]: [f64; 2]| (many - few) / (MANY - LANES) as f64;
    let [mono, stereo] =
        [false, true].map(|is_stereo| time([LANES, MANY].map(|n| frame(level, n, is_stereo))));
    let [few, many, voice] =
        time([(LANES, 0), (MANY, 0), (FEW, 46)].map(|(count, key)| voices(simd, count, key)))
            .map(|ns| ns / LANES as f64);
    let [scatter, wide_scatter, envelopes] =
        time([bare_scatter::<1>(level), bare_scatter::<2>(level), bare_envelopes(level)])
            .map(|ns| ns / MANY as f64);
    let [transform] = time([bare_transform(level)]);
    [
        ("Envelopes and phase, a partial", further([few, many]) - further(mono), envelopes),
        ("Scatter, a partial", further(mono), scatter),
        ("The same in stereo", further(stereo), wide_scatter),
        ("Transform, a frame", mono[0] - LANES as f64 * further(mono), transform),
        ("A whole voice of 80 partials, a frame", voice, transform + FEW as f64 * (scatter + envelopes)),
    ]
}

fn levels() -> Vec<(SimdLevel, Level)> {
    let mut levels = vec![Level::new()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(levels[0].as_avx512().and(levels[0].as_avx2()).map(Level::Avx2));
    SimdLevel::available().into_iter().zip(std::mem::take(&mut levels)).collect()
}

fn main() {
    let (_flush, mut lines) = (FlushDenormals::begin(), vec![String::from("| kernel |"), "|---|".into()]);
    for (simd, level) in levels() {
        lines[0] += &format!(" ns, {} | bare | over bare |", simd.name());
        lines[1] += "---|---|---|";
        for (row, (name, kernel, bare)) in (2..).zip(rows(simd, level)) {
            if row == lines.len() {
                lines.push(format!("| {name} |"));
            }
            let places = if bare < 10.0 { 2 } else { 0 };
            lines[row] += &format!(" {kernel:.places$} | {bare:.places$} | {:.1}× |", kernel / bare);
        }
    }
    println!("{}", lines.join("\n"));
}
