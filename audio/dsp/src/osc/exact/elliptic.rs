//! Designs the analogue elliptic low-pass of the method `exact`, by Landen's transformation.

use std::f64::consts::{FRAC_PI_2, TAU};

use rustfft::num_complex::Complex64;

use crate::osc::math::LANES;

const RIPPLE_DB: f64 = 0.05;
const STOPBAND_DB: f64 = 135.0;
/// Nothing may fold back below this.
const AUDIBLE_HZ: f64 = 20_000.0;

/// H(s) = `direct` + Σ r / (s − p), summed over each pole and its conjugate, with time in samples
/// and H(0) = 1.
#[derive(Clone, Debug)]
pub struct Elliptic {
    /// Each pole p in the upper half plane, with its residue r.
    pub poles: Vec<(Complex64, Complex64)>,
    /// The gain at infinite frequency: the level of the stopband.
    pub direct: f64,
}

impl Elliptic {
    /// The filter of the lowest even order that is flat to 19 kHz (22 kHz from a rate of 60 kHz, and
    /// 0.4 of a rate under 40 kHz), and stops all that would fold back into the audible band.
    pub fn new(rate: u32) -> Self {
        let rate = f64::from(rate);
        let stop = (rate - AUDIBLE_HZ).max(rate / 2.0);
        let pass = (stop / 1.25).min(if rate < 60_000.0 { 19_000.0 } else { 22_000.0 });
        let selectivity = pass / stop;
        let ripple = (10f64.powf(RIPPLE_DB / 10.0) - 1.0).sqrt();
        let places = |pairs: usize| (0..pairs).map(move |pair| (pair as f64 + 0.5) / pairs as f64);
        // The degree equation gives the ratio of the two bands' ripple factors.
        let stopband_db = |pairs: usize| {
            let factors = places(pairs).map(|u| selectivity.powi(2) * cd(u.into(), selectivity).re.powi(4));
            20.0 * (ripple / factors.product::<f64>()).log10()
        };
        let pairs = (1..LANES).find(|&pairs| stopband_db(pairs) >= STOPBAND_DB).unwrap_or(LANES);

        let edge = Complex64::I * TAU * pass / rate;
        let shift = ripple.recip().asinh() / (2.0 * pairs as f64 * FRAC_PI_2);
        let zeros: Vec<_> = places(pairs).map(|u| edge / (selectivity * cd(u.into(), selectivity))).collect();
        // Rounded before the residues are found, so that f32 arithmetic has the very same poles.
        let round = |p: Complex64| Complex64::new((p.re as f32).into(), (p.im as f32).into());
        let poles: Vec<_> =
            places(pairs).map(|u| round(edge * cd(Complex64::new(u, -shift), selectivity))).collect();

        let direct: f64 = poles.iter().zip(&zeros).map(|(p, z)| p.norm_sqr() / z.norm_sqr()).product();
        let residue = |p: Complex64| {
            let above: Complex64 = zeros.iter().map(|z| (p - z) * (p - z.conj())).product();
            let others = poles.iter().flat_map(|&q| [q, q.conj()]).filter(|&q| q != p);
            direct * above / others.map(|q| p - q).product::<Complex64>()
        };
        Self { poles: poles.iter().map(|&p| (p, residue(p))).collect(), direct }
    }
}

/// Jacobi's elliptic function cd, at `quarter_periods` times K(`modulus`).
fn cd(quarter_periods: Complex64, modulus: f64) -> Complex64 {
    if modulus < 1e-12 {
        return (quarter_periods * FRAC_PI_2).cos();
    }
    let smaller = (modulus / (1.0 + (1.0 - modulus * modulus).sqrt())).powi(2);
    let inner = cd(quarter_periods, smaller);
    (1.0 + smaller) * inner / (1.0 + smaller * inner * inner)
}
