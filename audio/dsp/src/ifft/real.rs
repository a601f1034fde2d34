//! The middle half of a real signal's inverse FFT, by a complex one of half the size.
//!
//! It is Stockham's transform, which needs no reordering, in passes of radix 4. Real and imaginary parts lie in
//! vectors of their own, so only the first two passes move anything between lanes. The first also packs the real
//! spectrum into the complex one, and the last leaves out the samples that are not kept.
//!
//! It works on one register at a time, however wide, since a butterfly of whole [`Lanes`] would not fit the narrow ones.

use std::f64::consts::TAU;
use std::ops::{Add, Mul, Sub};

use fearless_simd::{f32x8, prelude::*, u8x64};

use super::kernel::TAPS_BELOW;
use crate::BLOCK;
use crate::lanes::{LANES, Lanes, Vector, fit_one_register};

/// Sixteen complex numbers in memory: the real parts, and the imaginary.
type Stored = [Lanes; 2];

/// The real and imaginary parts of a one-sided spectrum, with room for what spills past each end.
pub(super) struct Bins([Vec<Lanes>; 2]);

impl Bins {
    /// The vectors in each part, for an FFT of `size` real samples.
    pub(super) fn vectors(size: usize) -> usize {
        size / 2 / LANES + 1
    }

    /// Both parts, from [`TAPS_BELOW`] bins under 0 Hz.
    #[inline(always)]
    pub(super) fn parts(&mut self) -> [&mut [Lanes]; 2] {
        let [re, im] = &mut self.0;
        [re, im]
    }

    /// The same, bin by bin.
    #[inline(always)]
    pub(super) fn padded(&mut self) -> [&mut [f32]; 2] {
        let [re, im] = self.parts();
        [flatten(re), flatten(im)]
    }

    /// Folds what lies past 0 Hz and Nyquist back, conjugated. Each of those two bins folds on itself, and has the
    /// same lane in its vector.
    #[inline(always)]
    fn fold<S: Simd>(&mut self, simd: S) {
        for (part, sign) in self.0.iter_mut().zip([1.0, -1.0]) {
            let [first, .., last] = &mut part[..] else { continue };
            for end in [first, last] {
                let (bins, zero) = (end.load(simd), Vector::splat(simd, 0.0));
                let alone = zero.slide::<{ 2 * TAPS_BELOW + 1 }>(bins);
                *end = alone.reverse().mul_add(sign, bins).into();
            }
        }
    }
}

/// As many complex numbers as fit two registers.
#[derive(Clone, Copy)]
struct Complex<S: Simd> {
    re: S::f32s,
    im: S::f32s,
}

/// The registers that [`Lanes`] fill. They are called its pieces.
#[inline(always)]
pub(super) const fn pieces<S: Simd>() -> usize {
    LANES / S::f32s::LEN
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, values: &[f32], piece: usize) -> S::f32s {
    S::f32s::from_slice(simd, &values[piece * S::f32s::LEN..][..S::f32s::LEN])
}

#[inline(always)]
pub(super) fn store<S: Simd>(register: S::f32s, values: &mut [f32], piece: usize) {
    register.store_slice(&mut values[piece * S::f32s::LEN..][..S::f32s::LEN]);
}

impl<S: Simd> Complex<S> {
    #[inline(always)]
    fn load(simd: S, [re, im]: &Stored, piece: usize) -> Self {
        Self { re: load(simd, &re.0, piece), im: load(simd, &im.0, piece) }
    }

    #[inline(always)]
    fn store(self, [re, im]: &mut Stored, piece: usize) {
        store::<S>(self.re, &mut re.0, piece);
        store::<S>(self.im, &mut im.0, piece);
    }
}

impl<S: Simd> Add for Complex<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd> Sub for Complex<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<S: Simd> Mul for Complex<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, Self { re, im }: Self) -> Self {
        Self { re: self.re.mul_sub(re, self.im * im), im: self.re.mul_add(im, self.im * re) }
    }
}

/// The inverse transform of four points.
#[inline(always)]
fn butterfly<S: Simd>([a, b, c, d]: [Complex<S>; 4]) -> [Complex<S>; 4] {
    let (even, odd, near, far) = (a + c, b + d, a - c, b - d);
    [
        even + odd,
        Complex { re: near.re - far.im, im: near.im + far.re },
        even - odd,
        Complex { re: near.re + far.im, im: near.im - far.re },
    ]
}

/// The same, with all but the first result turned by its twiddle.
#[inline(always)]
fn turned<S: Simd>(
    simd: S,
    points: [Complex<S>; 4],
    twiddles: &[Stored; 3],
    piece: usize,
) -> [Complex<S>; 4] {
    let [a, b, c, d] = butterfly(points);
    [
        a,
        b * Complex::load(simd, &twiddles[0], piece),
        c * Complex::load(simd, &twiddles[1], piece),
        d * Complex::load(simd, &twiddles[2], piece),
    ]
}

/// Takes one lane from each register in turn, or with `FOURS` four.
#[inline(always)]
fn pair<S: Simd, const FOURS: bool>(simd: S, a: S::f32s, b: S::f32s) -> [S::f32s; 2] {
    if !FOURS {
        a.interleave(b).into()
    } else if fit_one_register::<S>() {
        const BYTES: [[u8; 64]; 2] = [from_both(0), from_both(32)];
        let (a, b) = (Vector::from_slice(simd, a.as_slice()), Vector::from_slice(simd, b.as_slice()));
        let low = a.concat_swizzle_dyn(b, u8x64::load_array(simd, BYTES[0]));
        let high = a.concat_swizzle_dyn(b, u8x64::load_array(simd, BYTES[1]));
        [load(simd, low.as_slice(), 0), load(simd, high.as_slice(), 0)]
    } else if S::f32s::LEN == 8 {
        let (a, b) =
            (f32x8::from_slice(simd, a.as_slice()).split(), f32x8::from_slice(simd, b.as_slice()).split());
        [load(simd, a.0.combine(b.0).as_slice(), 0), load(simd, a.1.combine(b.1).as_slice(), 0)]
    } else {
        [a, b]
    }
}

#[inline(always)]
fn weave<S: Simd, const FOURS: bool>(simd: S, [a, b, c, d]: [S::f32s; 4]) -> [S::f32s; 4] {
    let (even, odd) = (pair::<S, FOURS>(simd, a, c), pair::<S, FOURS>(simd, b, d));
    let (low, high) = (pair::<S, FOURS>(simd, even[0], odd[0]), pair::<S, FOURS>(simd, even[1], odd[1]));
    [low[0], low[1], high[0], high[1]]
}

/// Stores the results of one `piece` of a butterfly, woven together.
#[inline(always)]
fn store_woven<S: Simd, const FOURS: bool>(
    simd: S,
    [a, b, c, d]: [Complex<S>; 4],
    out: &mut [Stored; 4],
    piece: usize,
) {
    let re = weave::<S, FOURS>(simd, [a.re, b.re, c.re, d.re]);
    let im = weave::<S, FOURS>(simd, [a.im, b.im, c.im, d.im]);
    for n in 0..4 {
        let place = 4 * piece + n;
        Complex::<S> { re: re[n], im: im[n] }.store(&mut out[place / pieces::<S>()], place % pieces::<S>());
    }
}

/// Where in two vectors the bytes lie that come sixteen from each in turn, from the `first` of each on.
const fn from_both(first: u8) -> [u8; 64] {
    let (mut bytes, mut n) = ([0; 64], 0);
    while n < 64 {
        bytes[n as usize] = first + n % 16 + n / 32 * 16 + n / 16 % 2 * 64;
        n += 1;
    }
    bytes
}

/// Four equal parts of `values`, each `length` long.
#[inline(always)]
fn quarters<T>(values: &[T], length: usize) -> [&[T]; 4] {
    let (first, rest) = values.split_at(length);
    let (second, rest) = rest.split_at(length);
    let (third, rest) = rest.split_at(length);
    [first, second, third, &rest[..length]]
}

#[inline(always)]
fn points<S: Simd>(simd: S, [a, b, c, d]: [&[Stored]; 4], at: usize, piece: usize) -> [Complex<S>; 4] {
    [
        Complex::load(simd, &a[at], piece),
        Complex::load(simd, &b[at], piece),
        Complex::load(simd, &c[at], piece),
        Complex::load(simd, &d[at], piece),
    ]
}

/// exp(2πj · `turns`) for each lane of a `vector`, given the number of the lane among all.
fn phasors(vector: usize, turns: impl Fn(usize) -> f64) -> Stored {
    [f64::cos, f64::sin]
        .map(|part| Lanes(std::array::from_fn(|lane| part(TAU * turns(vector * LANES + lane)) as f32)))
}

pub(super) struct RealInverse {
    bins: Bins,
    /// exp(2πj · bin / size), in the order in which the first pass takes the bins.
    packing: Vec<[Stored; 4]>,
    /// For each pass of radix 4 but the last.
    twiddles: Vec<Vec<[Stored; 3]>>,
    /// For the third pass, which is of radix 2, unless there are 4ⁿ points.
    halving: Vec<Stored>,
    /// Passes go to and fro between them.
    points: [Vec<Stored>; 2],
}

/// A transform that lacks only its last pass, which is made as it is read.
pub(super) struct Frame<'a>([&'a [Stored]; 4]);

impl Frame<'_> {
    /// The blocks in a hop.
    #[inline(always)]
    pub(super) fn blocks(&self) -> usize {
        self.0[0].len()
    }

    /// Two registers of a `block` of the hop before the centre, and the same of the hop after.
    #[inline(always)]
    pub(super) fn read<S: Simd>(&self, simd: S, block: usize, piece: usize) -> [[S::f32s; 2]; 2] {
        // Even samples are the real parts, and odd ones the imaginary.
        let [first, _, _, last] = butterfly(points(simd, self.0, block, piece));
        [last.re.interleave(last.im).into(), first.re.interleave(first.im).into()]
    }
}

impl RealInverse {
    /// `size` is a power of two, of at least four blocks.
    pub(super) fn new(size: usize) -> Self {
        let (count, quarter) = (size / 2, size / 4 / BLOCK);
        // In a pass, so many transforms lie side by side.
        let turns = |abreast: usize, point: usize| (point - point % abreast) as f64 / count as f64;
        let pass = |abreast: usize| {
            let twiddles = |at| [1.0, 2.0, 3.0].map(|n| phasors(at, |point| n * turns(abreast, point)));
            (0..quarter).map(twiddles).collect()
        };
        let (mut twiddles, mut halving, mut abreast) = (vec![pass(1), pass(4)], Vec::new(), LANES);
        if count.ilog2() % 2 == 1 {
            halving = (0..2 * quarter).map(|at| phasors(at, |point| turns(LANES, point))).collect();
            abreast *= 2;
        }
        while 4 * abreast < count {
            twiddles.push(pass(abreast));
            abreast *= 4;
        }
        let packing = |at| [0, 1, 2, 3].map(|n| phasors(at + n * quarter, |bin| bin as f64 / size as f64));
        Self {
            bins: Bins([(); 2].map(|()| vec![Lanes::default(); Bins::vectors(size)])),
            packing: (0..quarter).map(packing).collect(),
            twiddles,
            halving,
            points: [(); 2].map(|()| vec![Stored::default(); 4 * quarter]),
        }
    }

    /// The input, all of which must be written before each run.
    #[inline(always)]
    pub(super) fn bins(&mut self) -> &mut Bins {
        &mut self.bins
    }

    /// Twice the real part of the sum of `bin · exp(2πj · number · t / size)`, for a quarter of `size` before
    /// `t` = 0, and a quarter from there on.
    #[inline(always)]
    pub(super) fn run<S: Simd>(&mut self, simd: S) -> Frame<'_> {
        // This aligns the stack. Vectors that leave the registers would otherwise straddle cache lines, or pages.
        std::hint::black_box(&Lanes::splat(self.packing.len() as f32));
        let quarter = self.packing.len();
        let [from, to] = &mut self.points;
        let (mut from, mut to) = (&mut from[..4 * quarter], &mut to[..4 * quarter]);
        self.bins.fold(simd);
        first_pass(simd, &mut self.bins, &self.packing, &self.twiddles[0], to);

        let inputs = quarters(to, quarter);
        for ((at, twiddles), out) in (0..quarter).zip(&self.twiddles[1]).zip(from.as_chunks_mut().0) {
            for piece in 0..pieces::<S>() {
                let results = turned(simd, points(simd, inputs, at, piece), twiddles, piece);
                store_woven::<S, true>(simd, results, out, piece);
            }
        }

        // From here on, the transforms that lie side by side fill so many whole vectors.
        let mut abreast = 1;
        if !self.halving.is_empty() {
            let (low, high) = from.split_at(2 * quarter);
            for (((a, b), twiddle), out) in low.iter().zip(high).zip(&self.halving).zip(to.as_chunks_mut().0)
            {
                let [sum, difference] = out;
                for piece in 0..pieces::<S>() {
                    let (a, b) = (Complex::load(simd, a, piece), Complex::load(simd, b, piece));
                    (a + b).store(sum, piece);
                    ((a - b) * Complex::load(simd, twiddle, piece)).store(difference, piece);
                }
            }
            (from, to, abreast) = (to, from, 2);
        }
        for twiddles in &self.twiddles[2..] {
            let inputs = quarters(from, quarter);
            for (at, twiddles) in (0..quarter).zip(twiddles) {
                let place = 4 * at - 3 * (at & (abreast - 1));
                for piece in 0..pieces::<S>() {
                    let results = turned(simd, points(simd, inputs, at, piece), twiddles, piece);
                    for (n, result) in results.iter().enumerate() {
                        result.store(&mut to[place + n * abreast], piece);
                    }
                }
            }
            (from, to, abreast) = (to, from, 4 * abreast);
        }

        Frame(quarters(from, quarter))
    }
}

#[inline(always)]
fn first_pass<S: Simd>(
    simd: S,
    bins: &mut Bins,
    packing: &[[Stored; 4]],
    twiddles: &[[Stored; 3]],
    out: &mut [Stored],
) {
    #[inline(always)]
    fn from(part: &[f32], bin: usize, quarter: usize) -> [&[[f32; LANES]]; 4] {
        quarters(part[TAPS_BELOW + bin..].as_chunks().0, quarter)
    }
    let (quarter, [re, im]) = (packing.len(), bins.padded());
    let (bins, mirrors) =
        ([from(re, 0, quarter), from(im, 0, quarter)], [from(re, 1, quarter), from(im, 1, quarter)]);
    for ((at, twiddles), out) in (0..quarter).zip(twiddles).zip(out.as_chunks_mut().0) {
        for piece in 0..pieces::<S>() {
            let (zero, mirror) = (S::f32s::splat(simd, 0.0), pieces::<S>() - 1 - piece);
            let mut points = [Complex::<S> { re: zero, im: zero }; 4];
            for (n, point) in points.iter_mut().enumerate() {
                let (re, im) = (load(simd, &bins[0][n][at], piece), load(simd, &bins[1][n][at], piece));
                let mirror_re = load(simd, &mirrors[0][3 - n][quarter - 1 - at], mirror).reverse();
                let mirror_im = load(simd, &mirrors[1][3 - n][quarter - 1 - at], mirror).reverse();
                // The even samples' spectrum, plus j times the odd samples'.
                let Complex { re: cos, im: sin } = Complex::load(simd, &packing[at][n], piece);
                let (odd_re, odd_im) = (re - mirror_re, im + mirror_im);
                point.re = odd_re.mul_add(-sin, odd_im.mul_add(-cos, re + mirror_re));
                point.im = odd_re.mul_add(cos, odd_im.mul_add(-sin, im - mirror_im));
            }
            store_woven::<S, false>(simd, turned(simd, points, twiddles, piece), out, piece);
        }
    }
}

#[inline(always)]
fn flatten(vectors: &mut [Lanes]) -> &mut [f32] {
    // SAFETY: `Lanes` is `repr(C)` and holds `LANES` `f32` with no padding, so the same bytes are that many
    // times as many valid, aligned `f32`. The result borrows `vectors` for as long as it lives.
    unsafe { std::slice::from_raw_parts_mut(vectors.as_mut_ptr().cast(), LANES * vectors.len()) }
}
