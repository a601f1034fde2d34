//! The short-term spectrum of one frame: the inner loop, where each partial adds its few bins.
//!
//! Neighbouring partials would write to overlapping, unaligned runs of bins, and each would wait
//! for the one before to reach the cache. So every two bins have a *cell*, an aligned run of taps
//! of their own, and the cells are summed into bins once, at the end.

use fearless_simd::{f32x8, f32x16, f64x8, i32x16, prelude::*, u32x16};

use super::kernel::{self, ROWS, ROWS_PER_BIN, Row, TAPS};
use super::real::Bins;
use crate::lanes::{LANES, Vector};

/// Partials that are prepared at a time: few enough to stay in the first-level cache.
const BATCH: usize = 256;
/// Parts of a batch that take turns, so that one cell is seldom written twice running.
const STREAMS: usize = 8;
/// Cells whose first taps lie within one vector of bins.
const CELLS_PER_VECTOR: usize = LANES / 2;

/// Steady sinusoids, `amplitude · sin 2π(frequency · t + phase)`, with `t` in samples from the
/// frame's centre. The slices are of one length, and need be in no order.
#[derive(Clone, Copy)]
pub struct Partials<'a> {
    /// Cycles a sample, clamped to 0 to ½.
    pub frequency: &'a [f32],
    /// Peak values, of either sign.
    pub amplitude: &'a [f32],
    /// 2³² is one cycle.
    pub phase: &'a [u32],
    /// From −1 (left) to 1, at constant power and with a gain of 1 in the middle. Either all the
    /// partials of a frame have one, which makes it stereo, or none has.
    pub pan: Option<&'a [f32]>,
}

/// The real and imaginary taps alternate, so that one load fills a vector with a partial's complex amplitude:
/// loads are what limits the inner loop.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Cell([f32; 2 * TAPS]);

/// What the inner loop needs of each partial.
#[repr(align(64))]
struct Batch {
    /// The cell's number times [`ROWS`], plus the row's.
    place: [i32; BATCH],
    /// How far along its row it lies, from 0 to 1.
    share: [f32; BATCH],
    /// For each channel, the bits of the real and the imaginary part of its amplitude.
    pairs: [[f64; BATCH]; 2],
}

pub(super) struct ShortTermSpectrum {
    rows_per_cycle: f32,
    table: Box<[Row; ROWS]>,
    batch: Box<Batch>,
    /// For each channel.
    cells: [Vec<Cell>; 2],
    /// How many channels they hold.
    channels: usize,
}

impl ShortTermSpectrum {
    /// For an FFT of `size` real samples.
    pub(super) fn new(size: usize) -> Self {
        Self {
            rows_per_cycle: (size * ROWS_PER_BIN) as f32,
            table: kernel::table(),
            batch: Box::new(Batch { place: [0; _], share: [0.0; _], pairs: [[0.0; _]; _] }),
            cells: [(); 2].map(|()| vec![Cell::default(); CELLS_PER_VECTOR * Bins::vectors(size)]),
            channels: 0,
        }
    }

    /// Adds the first `count` of `partials`.
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &mut self,
        simd: S,
        count: usize,
        partials: Partials,
        factors: Option<[&[f32]; 2]>,
    ) {
        for first in (0..count).step_by(BATCH) {
            let count = (count - first).min(BATCH);
            self.prepare(simd, partials, factors, first, count);
            if partials.pan.is_some() {
                self.scatter::<S, 2>(simd, count);
            } else {
                self.scatter::<S, 1>(simd, count);
            }
        }
    }

    /// Fills the batch.
    #[inline(always)]
    fn prepare<S: Simd>(
        &mut self,
        simd: S,
        partials: Partials,
        factors: Option<[&[f32]; 2]>,
        first: usize,
        count: usize,
    ) {
        let Batch { place, share, pairs } = &mut *self.batch;
        for at in (0..count.min(BATCH)).step_by(LANES) {
            let lanes = at..at + LANES;
            let frequency: Vector<S> = load_padded(simd, partials.frequency, first + at);
            let rows = frequency.max(0.0).min(0.5) * self.rows_per_cycle;
            let whole: i32x16<S> = rows.to_int();
            (whole + ROWS_PER_BIN as i32 / 2).store_slice(&mut place[lanes.clone()]);
            (rows - whole.to_float::<Vector<S>>()).store_slice(&mut share[lanes.clone()]);

            let amplitude: Vector<S> = load_padded(simd, partials.amplitude, first + at);
            let (mut sine, mut cosine) =
                sine_and_cosine(simd, load_padded(simd, partials.phase, first + at), amplitude);
            if let Some([re, im]) = factors {
                let re: Vector<S> = load_padded(simd, re, first + at);
                let im: Vector<S> = load_padded(simd, im, first + at);
                (sine, cosine) = (sine.mul_add(re, cosine * im), cosine.mul_sub(re, sine * im));
            }
            if let Some(pan) = partials.pan {
                let pan = load_padded::<S, Vector<S>>(simd, pan, first + at).max(-1.0).min(1.0);
                for (pairs, power) in pairs.iter_mut().zip([-pan + 1.0, pan + 1.0]) {
                    let gain = power.sqrt();
                    store_pairs(sine * gain, -cosine * gain, &mut pairs[lanes.clone()]);
                }
            } else {
                store_pairs(sine, -cosine, &mut pairs[0][lanes]);
            }
        }
    }

    #[inline(always)]
    fn scatter<S: Simd, const CHANNELS: usize>(&mut self, simd: S, count: usize) {
        self.channels = self.channels.max(CHANNELS);
        let (batch, table) = (&*self.batch, &*self.table);
        let ([left, right], count) = (&mut self.cells, count.min(BATCH));
        let length = left.len();
        let mut cells = [&mut left[..], &mut right[..length]];
        let stride = count / STREAMS;
        for partial in STREAMS * stride..count {
            batch.scatter::<S, CHANNELS>(simd, partial, table, &mut cells);
        }
        for step in 0..stride {
            for stream in 0..STREAMS {
                batch.scatter::<S, CHANNELS>(simd, step + stream * stride, table, &mut cells);
            }
        }
    }

    /// How many channels must now be drained.
    pub(super) fn take_channels(&mut self) -> usize {
        std::mem::take(&mut self.channels)
    }

    /// Sums the cells of one `channel` into `bins`, and clears them.
    #[inline(always)]
    pub(super) fn drain<S: Simd>(&mut self, simd: S, channel: usize, bins: &mut Bins) {
        let zero = f32x16::splat(simd, 0.0);
        let ([re, im], mut last) = (bins.parts(), [zero; 4]);
        let groups = self.cells[channel].as_chunks_mut::<CELLS_PER_VECTOR>().0;
        for ((cells, re), im) in groups.iter_mut().zip(re).zip(im) {
            let mut halves = [zero; 2];
            for (half, cells) in halves.iter_mut().zip(cells.as_chunks_mut::<4>().0) {
                let mut now = last;
                for (now, Cell(cell)) in now.iter_mut().zip(cells) {
                    *now = f32x16::load_array_ref(simd, cell);
                    zero.store_array(cell);
                }
                let near = now[0] + last[1].slide::<12>(now[1]);
                *half = near + (last[2].slide::<8>(now[2]) + last[3].slide::<4>(now[3]));
                last = now;
            }
            let parts = halves[0].deinterleave(halves[1]);
            (*re, *im) = (parts.0.into(), parts.1.into());
        }
    }
}

impl Batch {
    /// The inner loop: adds one `partial` to its cell in each channel.
    #[inline(always)]
    fn scatter<S: Simd, const CHANNELS: usize>(
        &self,
        simd: S,
        partial: usize,
        table: &[Row; ROWS],
        cells: &mut [&mut [Cell]; 2],
    ) {
        let place = self.place[partial] as u32 as usize;
        let row = &table[place % ROWS];
        let taps = f32x8::load_array_ref(simd, &row.slope)
            .mul_add(self.share[partial], f32x8::load_array_ref(simd, &row.start));
        let doubled = taps.combine(taps).zip_low(taps.combine(taps));
        for (cells, pairs) in cells.iter_mut().zip(&self.pairs).take(CHANNELS) {
            let Some(Cell(sum)) = cells.get_mut(place / ROWS) else { return };
            let phasor: f32x16<S> = f64x8::splat(simd, pairs[partial]).bitcast();
            doubled.mul_add(phasor, f32x16::load_array_ref(simd, sum)).store_array(sum);
        }
    }
}

#[inline(always)]
fn store_pairs<S: Simd>(re: Vector<S>, im: Vector<S>, pairs: &mut [f64]) {
    let (low, high) = re.interleave(im);
    low.bitcast::<f64x8<S>>().store_slice(&mut pairs[..LANES / 2]);
    high.bitcast::<f64x8<S>>().store_slice(&mut pairs[LANES / 2..]);
}

/// The vector that begins at `values[first]`, with zeros where `values` runs out.
#[inline(always)]
fn load_padded<S: Simd, V: SimdBase<S, Element: Default>>(simd: S, values: &[V::Element], first: usize) -> V {
    // Out of line, or the compiler loads whole vectors lane by lane too.
    #[cold]
    #[inline(never)]
    fn pad<T: Copy + Default>(values: &[T], first: usize) -> [T; LANES] {
        std::array::from_fn(|lane| values.get(first + lane).copied().unwrap_or_default())
    }
    match values.get(first..first + LANES) {
        Some(whole) => V::from_slice(simd, whole),
        None => V::from_slice(simd, &pad(values, first)),
    }
}

/// `amplitude` times the sine and the cosine of `phase`, of which 2³² is a cycle. Good to −124 dB.
#[inline(always)]
pub fn sine_and_cosine<S: Simd>(simd: S, phase: u32x16<S>, amplitude: Vector<S>) -> (Vector<S>, Vector<S>) {
    // Half cycles only change the sign. Minimax polynomials cover the rest, in quarter cycles.
    let sign = (phase + (1 << 30)) & (1 << 31);
    let amplitude: Vector<S> = (amplitude.to_bits() ^ sign).bitcast();
    let x = (phase + phase).cast_signed().to_float::<Vector<S>>() * (1.0 / (1u32 << 31) as f32);
    let square = x * x;
    let mut sine = Vector::splat(simd, -0.004_333_096);
    for coefficient in [0.079_434_35, -0.645_892_86, 1.570_791] {
        sine = sine.mul_add(square, coefficient);
    }
    let mut cosine = Vector::splat(simd, 0.000_858_185_5);
    for coefficient in [-0.020_810_619, 0.253_650_75, -1.233_698_2, 0.999_999_94] {
        cosine = cosine.mul_add(square, coefficient);
    }
    (sine * (x * amplitude), cosine * amplitude)
}
