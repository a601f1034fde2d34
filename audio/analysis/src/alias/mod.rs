//! The alias meter: a steady sound's spectrum, split into harmonics and aliases.

mod voice;

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftDirection};
use syncline_engine::{Method, Param, SyncMode, Tone, Values};

pub use voice::{HeldVoice, VoiceReading};

/// The band in which aliases count, in Hz.
const AUDIBLE: [f64; 2] = [20.0, 20_000.0];
/// A Kaiser window of this shape has side lobes under −170 dB, and a main lobe of ±7.1 bins.
const KAISER_BETA: f64 = 22.0;
/// Bins to each side of a line that belong to it.
const LOBE: usize = 9;
/// Harmonics lie at least this many bins apart if the longest transform allows, so that their lobes
/// hide few aliases.
const SPACING: f64 = 200.0;
const LONGEST: usize = 1 << 17;
/// The share of the pitch by which the delay loop's allpass can move a partial off its harmonic.
const STRAY: f64 = 0.4;
/// Lines below this level, in dB, are rounding error.
const FLOOR_DB: f32 = -170.0;
/// The most aliases that are listed.
const MOST_ALIASES: usize = 1024;

/// One sinusoid of a spectrum.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpectralLine {
    /// Its frequency.
    pub hz: f32,
    /// Its level over that of a full-scale sine.
    pub db: f32,
}

/// How much the oscillators alias, with given settings and at one pitch.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct AliasReading {
    /// The power between the harmonics, from 20 Hz to 20 kHz, over the harmonics' power. There is
    /// none if the oscillators are silent, or too low for their harmonics to be told apart.
    pub alias_db: Option<f32>,
    /// The harmonics below Nyquist, from low to high. The delay loop's are slightly out of place.
    pub harmonics: Vec<SpectralLine>,
    /// The strongest lines between them, from low to high.
    pub aliases: Vec<SpectralLine>,
}

/// What is known of a sound before it is played.
struct Pitches<'a> {
    /// The frequencies whose harmonics belong to it.
    all: &'a [f64],
    /// Seconds for which its filter rings at another.
    ringing: f64,
}

impl AliasReading {
    /// Renders and measures one unison copy of the master and the slave, with the master at `hz`.
    /// That takes some milliseconds, and up to a second for a low note by the method `ideal`.
    /// The wave `drawn` is a saw. With FM or ring, sidebands that lie between a free slave's harmonics count as aliases.
    pub fn measure(values: &Values, hz: f32, rate: u32) -> Self {
        let is_free = values.choice::<SyncMode>(Param::SLAVE_SYNC) == SyncMode::Off;
        let (master, ratio) = (f64::from(hz), if is_free { values.slave_ratio().into() } else { 1.0 });
        let sounding = [(Param::MASTER_LEVEL, master), (Param::SLAVE_LEVEL, master * ratio)];
        let all: Vec<_> =
            sounding.iter().filter(|(level, _)| values[*level] > 0.0).map(|(_, hz)| *hz).collect();
        let play = |samples: &mut [f32]| Tone::of_values(rate, values, hz).fill(samples);
        Self::of(values, Pitches { all: &all, ringing: 0.0 }, rate, play)
    }

    /// Measures what `play` gives from the start of a note, once it has settled.
    fn of(values: &Values, pitches: Pitches<'_>, rate: u32, play: impl FnOnce(&mut [f32])) -> Self {
        let (rate_hz, lowest) = (f64::from(rate), pitches.all.iter().copied().fold(f64::INFINITY, f64::min));
        let size =
            ((SPACING * rate_hz / lowest).clamp(16_384.0, LONGEST as f64) as usize).next_power_of_two();
        if !(3.0 * LOBE as f64..size as f64 / 2.0).contains(&(lowest * size as f64 / rate_hz)) {
            return Self::default();
        }

        // The integrators and the DC blocker take longer to settle than the ringing of `exact` does.
        let method = values.choice::<Method>(Param::OSCILLATORS_ANTIALIAS);
        let is_modulated = values[Param::SLAVE_FM] + values[Param::SLAVE_RING] > 0.0;
        let plain = method == Method::Exact
            && values.choice::<SyncMode>(Param::SLAVE_SYNC) != SyncMode::Comb
            && !is_modulated;
        let settling = rate as usize / if plain { 16 } else { 2 } + (pitches.ringing * rate_hz) as usize;
        let mut samples = vec![0.0; settling + size];
        play(&mut samples);
        Self::split(
            power_spectrum(&samples[settling..]),
            rate_hz / size as f64,
            pitches.all,
            method == Method::Fdl,
        )
    }

    /// If the sound is `inharmonic`, the strongest line near each harmonic is taken for it.
    fn split(mut power: Vec<f64>, bin_hz: f64, pitches: &[f64], inharmonic: bool) -> Self {
        let nyquist = power.len() - 1;
        let lobe = |centre: usize| centre.saturating_sub(LOBE)..=(centre + LOBE).min(nyquist);
        let line = |hz: f64, power: f64| SpectralLine { hz: hz as f32, db: 10.0 * power.log10() as f32 };
        let (mut harmonics, mut wanted) = (Vec::new(), 0.0);
        for pitch in pitches {
            for hz in
                (1..).map(|number| f64::from(number) * pitch).take_while(|hz| hz / bin_hz < nyquist as f64)
            {
                let reach = if inharmonic { STRAY * pitch } else { 0.0 };
                let [low, high] =
                    [hz - reach, hz + reach].map(|hz| ((hz / bin_hz).round() as usize).min(nyquist));
                let centre = (low..=high).max_by(|&a, &b| power[a].total_cmp(&power[b])).unwrap_or(low);
                let hz = if inharmonic { centre as f64 * bin_hz } else { hz };
                let taken: f64 = power[lobe(centre)].iter_mut().map(std::mem::take).sum();
                wanted += taken;
                harmonics.push(line(hz, taken));
            }
        }
        if wanted < 1e-12 {
            return Self::default();
        }

        let band =
            ((AUDIBLE[0] / bin_hz).ceil() as usize).max(LOBE)..((AUDIBLE[1] / bin_hz) as usize).min(nyquist);
        let unwanted: f64 = power[band.clone()].iter().sum();
        let is_peak =
            |&bin: &usize| power[bin] > power[bin - 1] && power[lobe(bin)].iter().all(|&p| p <= power[bin]);
        let peaks = (band.start..nyquist).filter(is_peak);
        let mut aliases: Vec<_> =
            peaks.map(|bin| line(bin as f64 * bin_hz, power[lobe(bin)].iter().sum())).collect();
        aliases.sort_by(|a, b| b.db.total_cmp(&a.db));
        aliases.truncate(MOST_ALIASES);
        for lines in [&mut harmonics, &mut aliases] {
            lines.retain(|line| line.db > FLOOR_DB);
            lines.sort_by(|a, b| a.hz.total_cmp(&b.hz));
        }
        let alias_db = (10.0 * (unwanted / wanted).log10() as f32).max(FLOOR_DB);
        Self { alias_db: Some(alias_db), harmonics, aliases }
    }
}

/// Bins from 0 Hz to Nyquist, scaled so that a sinusoid's lobe sums to its squared amplitude.
fn power_spectrum(samples: &[f32]) -> Vec<f64> {
    let size = samples.len();
    // The series of the Bessel function I₀, in the square of half its argument.
    let factors: Vec<_> = (1..44).rev().map(|k| f64::from(k * k).recip()).collect();
    let half: Vec<_> = (0..=size / 2)
        .map(|n| {
            let square = (KAISER_BETA / 2.0).powi(2) * (1.0 - (2.0 * n as f64 / size as f64).powi(2));
            factors.iter().fold(1.0, |sum, factor| 1.0 + sum * (square * factor))
        })
        .collect();
    let window = (0..size).map(|n| half[n.abs_diff(size / 2)]);
    let scale = 4.0 / (size as f64 * window.clone().map(|w| w * w).sum::<f64>());
    let mut bins: Vec<_> =
        samples.iter().zip(window).map(|(&x, w)| Complex64::from(f64::from(x) * w)).collect();
    // In f32 the transform would have more noise than `exact` has aliases.
    Radix4::new(size, FftDirection::Forward).process(&mut bins);
    bins[..=size / 2].iter().map(|bin| bin.norm_sqr() * scale).collect()
}
