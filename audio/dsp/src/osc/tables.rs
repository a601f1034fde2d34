//! What the oscillators of all voices share.

use std::sync::LazyLock;

use fearless_simd::Level;

use super::blep::Kernel;
use super::exact::{Lowpass, Sums};
use super::fourier::FourierTables;
use super::ideal::Ideal;
use super::interpolator::Interpolator;
use super::shaped::ShapedTables;
use super::wavetable::Wavetables;
use super::{Drawing, Method, Stock};
use crate::choice::Choice;

// These do not depend on the rate. The constructor makes them, so the callback never does.
static KERNELS: LazyLock<Vec<Option<Kernel>>> =
    LazyLock::new(|| Method::ALL.iter().copied().map(Kernel::of).collect());
static WAVETABLES: LazyLock<Wavetables> = LazyLock::new(Wavetables::new);
static INTERPOLATOR: LazyLock<Interpolator> = LazyLock::new(Interpolator::new);

/// The tables and the scratch space of every method, for one sample rate.
pub struct OscTables {
    /// Samples a second.
    pub(super) rate: f64,
    pub(super) level: Level,
    pub(super) lowpass: Lowpass,
    pub(super) sums: Box<Sums>,
    pub(super) shaped: ShapedTables,
    pub(super) ideal: Ideal,
    pub(super) fourier: FourierTables,
    pub(super) wavetables: &'static Wavetables,
    pub(super) interpolator: &'static Interpolator,
    kernels: &'static [Option<Kernel>],
    /// It begins with enough for one voice.
    pub stock: Stock,
}

impl OscTables {
    /// Takes some milliseconds.
    pub fn new(rate: u32, level: Level) -> Self {
        Self {
            rate: rate.into(),
            level,
            lowpass: Lowpass::new(rate),
            sums: Box::default(),
            shaped: ShapedTables::new(rate, level),
            ideal: Ideal::new(rate.into()),
            fourier: FourierTables::new(rate, level),
            wavetables: &WAVETABLES,
            interpolator: &INTERPOLATOR,
            kernels: &KERNELS,
            stock: Stock::for_voices(1),
        }
    }

    /// Sets what the wave `drawn` is, for the voices that are aimed and rendered next.
    #[inline]
    pub fn draw(&mut self, drawing: &Drawing) {
        self.shaped.drawn.copy(&drawing.segments);
    }

    /// The kernel of `method`, if it is a BLEP or an FIR method.
    pub(super) fn kernel(&self, method: Method) -> Option<&'static Kernel> {
        self.kernels[method.index()].as_ref()
    }
}
