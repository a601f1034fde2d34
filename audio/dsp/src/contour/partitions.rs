//! Convolution by overlap-save, in partitions of one size. Left and right are the two parts of one
//! complex signal, which a real response keeps apart.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use rustfft::num_complex::Complex32;

use super::transform::{Transform, lay_out};
use crate::lanes::{LANES, Lanes};

/// The real and the imaginary parts of neighbouring bins.
pub(super) type Bins = [Lanes; 2];

/// `count` partitions of `size` taps.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) size: usize,
    pub(super) count: usize,
}

impl Shape {
    /// The [`Bins`] in one partition's spectrum.
    pub(super) fn width(self) -> usize {
        2 * self.size / LANES
    }

    /// The [`Bins`] in all of them.
    pub(super) fn bins(self) -> usize {
        self.count * self.width()
    }
}

fn split(values: &[Complex32], spectrum: &mut [Bins]) {
    for (bins, values) in spectrum.iter_mut().zip(values.as_chunks::<LANES>().0) {
        *bins = [Lanes(values.map(|value| value.re)), Lanes(values.map(|value| value.im))];
    }
}

/// Fills `spectra` with those of the partitions that `response` begins with.
pub(super) fn partition(response: &[Complex32], shape: Shape, room: &mut Transform, spectra: &mut Vec<Bins>) {
    lay_out(spectra, shape.bins());
    for (taps, spectrum) in response.chunks(shape.size).zip(spectra.chunks_mut(shape.width())) {
        room.lay_out(2 * shape.size);
        room.values.iter_mut().zip(taps).for_each(|(value, tap)| *value = tap / (2 * shape.size) as f32);
        room.run();
        split(&room.values, spectrum);
    }
}

/// The input's recent past, as spectra.
pub(super) struct Past {
    shape: Shape,
    /// The last partition of input, and the one that is being gathered.
    window: Vec<Complex32>,
    /// A ring, from `newest` on to older ones, of which `known` are not silence.
    spectra: Vec<Bins>,
    newest: usize,
    known: usize,
    transform: Transform,
}

impl Past {
    /// Empty, with room for the `largest` shape.
    pub(super) fn new(largest: Shape) -> Self {
        Self {
            shape: largest,
            window: Vec::with_capacity(2 * largest.size),
            spectra: Vec::with_capacity(largest.bins()),
            newest: 0,
            known: 0,
            transform: Transform::new(2 * largest.size),
        }
    }

    pub(super) fn lay_out(&mut self, shape: Shape) {
        (self.shape, self.newest, self.known) = (shape, 0, 0);
        lay_out(&mut self.window, 2 * shape.size);
        lay_out(&mut self.spectra, shape.bins());
        self.transform.lay_out(2 * shape.size);
    }

    pub(super) fn clear(&mut self) {
        self.window.fill(Complex32::ZERO);
        self.known = 0;
    }

    /// Where the next partition of input goes.
    pub(super) fn gathering(&mut self) -> &mut [Complex32] {
        &mut self.window[self.shape.size..]
    }

    /// Takes in what has been gathered.
    pub(super) fn advance(&mut self) {
        let Shape { size, count } = self.shape;
        (self.newest, self.known) = ((self.newest + count - 1) % count, count.min(self.known + 1));
        self.transform.values.copy_from_slice(&self.window);
        self.transform.run();
        split(&self.transform.values, &mut self.spectra[self.newest * self.shape.width()..]);
        self.window.copy_within(size.., 0);
    }

    /// Adds to `sum` what the input of these `ages` gives through the partitions of `response`.
    pub(super) fn convolve(&self, level: Level, response: &[Bins], ages: Range<usize>, sum: &mut [Bins]) {
        let width = self.shape.width();
        dispatch!(level, simd => {
            for age in ages.start..ages.end.min(self.known) {
                let place = self.newest + age;
                let place = if place < self.shape.count { place } else { place - self.shape.count };
                multiply_add(simd, &self.spectra[place * width..], &response[age * width..], sum);
            }
        });
    }

    /// The partition of output whose spectrum is `sum`.
    pub(super) fn resolve(&mut self, sum: &[Bins], out: &mut [Complex32]) {
        // With its two parts exchanged before and after, the forward transform is the inverse.
        for (values, [re, im]) in self.transform.values.as_chunks_mut::<LANES>().0.iter_mut().zip(sum) {
            *values = std::array::from_fn(|lane| Complex32::new(im[lane], re[lane]));
        }
        self.transform.run();
        for (out, value) in out.iter_mut().zip(&self.transform.values[self.shape.size..]) {
            *out = Complex32::new(value.im, value.re);
        }
    }
}

#[inline(always)]
fn multiply_add<S: Simd>(simd: S, input: &[Bins], response: &[Bins], sum: &mut [Bins]) {
    for ((sum, [x_re, x_im]), [h_re, h_im]) in sum.iter_mut().zip(input).zip(response) {
        let (x_re, x_im, h_re, h_im) = (x_re.load(simd), x_im.load(simd), h_re.load(simd), h_im.load(simd));
        sum[0] = x_re.mul_add(h_re, (-x_im).mul_add(h_im, sum[0].load(simd))).into();
        sum[1] = x_re.mul_add(h_im, x_im.mul_add(h_re, sum[1].load(simd))).into();
    }
}
