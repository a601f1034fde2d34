//! Parting a sound from the room that it was recorded in: what comes before and after is cut off, and
//! the lines of a hum are taken out from under it.

use std::f64::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::Complex64;

use super::peaks::Periodogram;
use super::{Sound, cents, decibels, pitch};
use crate::onset::{OnsetFinder, Rise};

/// A background this many dB under the sound's loudest is left in it, and only cut off its ends.
const FAINT: f32 = -40.0;
/// Hum after the sound is at least this many dB under it.
const SOFT: f32 = -10.0;
/// The share of a hum's power that may be left when its lines are taken out.
const HUM_LEFT: f32 = 0.01;
/// Within this many dB of the loudest, what has the pitch of the sound is its soft beginning.
const MAY_BE_THE_NOTE: f32 = -30.0;
/// Seconds of sound that tell its pitch, and of background that tell a hum's lines.
const PITCH_SECONDS: f64 = 0.4;
const LEAST_HUM_SECONDS: f64 = 0.15;
/// The most lines of a hum that are taken out, and the seconds over which each is followed.
const HUM_LINES: usize = 24;
const FOLLOWING_SECONDS: f64 = 0.3;
/// The pitches of mains hum.
const MAINS_HZ: [f64; 4] = [50.0, 60.0, 100.0, 120.0];
/// Samples of this many times the background's RMS are not its own, and those of this many are a leap.
const CREST: f32 = 4.0;
const LEAP: f32 = 8.0;
/// How far from the end of the background the sound may begin.
const RISING_SECONDS: f64 = 0.01;

/// Takes any hum out of `sound`, and returns the samples in which there is more than background.
pub(super) fn remove(sound: &mut Sound) -> Range<usize> {
    let (rate, length) = (sound.rate as u32, sound.samples.len());
    let finder = OnsetFinder::of(&sound.samples, rate);
    let (loudest, top) = finder.loudest();
    let pitch_of = |part: Range<usize>| pitch::typical(&sound.part(part.start..part.end.min(length)));
    let is_the_note = |part: Range<usize>| {
        let pitches = pitch_of(part).zip(pitch_of(loudest..loudest + sound.count(PITCH_SECONDS)));
        pitches.is_some_and(|(own, note)| cents(own, note).abs() < 100.0)
    };

    let mains_of = |part: Range<usize>| {
        pitch_of(part).filter(|&hz| MAINS_HZ.iter().any(|&mains| cents(hz, mains).abs() < 15.0))
    };
    let is_background = |Rise { background, floor }: &Rise| {
        decibels(floor / top) < MAY_BE_THE_NOTE
            || mains_of(background.clone()).is_some()
            || !is_the_note(background.clone())
    };
    let (start, background, mains) = if let Some(rise) = finder.rise().filter(is_background) {
        (first_sample(sound, &rise), rise.background, None)
    } else {
        // With nothing or silence before the sound, hum shows only after it, where the note may still ring.
        let start = if finder.rise().is_some() { 0 } else { finder.first_sample().saturating_sub(1) };
        let tail = length.saturating_sub(sound.count(PITCH_SECONDS))..length;
        let is_hum = |_: &f64| decibels(level(sound, &tail) / top) < SOFT && !is_the_note(tail.clone());
        let Some(mains) = mains_of(tail.clone()).filter(is_hum) else { return start..length };
        (start, tail, Some(mains))
    };

    let mut floor = level(sound, &background);
    if decibels(floor / top) > FAINT {
        let is_harmonic = |hz: f64, of: f64| (hz - of * (hz / of).round()).abs() < 0.002 * hz + 1.0;
        remove_hum(sound, &background, |hz| mains.is_none_or(|mains| is_harmonic(hz, mains)));
        floor = level(sound, &background).max(HUM_LEFT * floor);
    }
    // A short tail does no harm, and may hold the last of the release. One that was itself taken for
    // the background is the more likely to.
    let lasts = OnsetFinder::of(&sound.samples[start..], rate).end(floor);
    let is_outlasted =
        |&lasts: &usize| length - start > lasts + if mains.is_some() { lasts } else { lasts / 2 };
    start..lasts.filter(is_outlasted).map_or(length, |lasts| start + lasts)
}

/// The median power of a part of `sound`.
fn level(sound: &Sound, part: &Range<usize>) -> f32 {
    OnsetFinder::of(&sound.samples[part.clone()], sound.rate as u32).typical()
}

/// The last sample before the sound. One that leaps out of the background begins with the leap. One
/// that rises slowly had begun some time before its level showed it.
fn first_sample(sound: &Sound, Rise { background, floor }: &Rise) -> usize {
    let offset = sound.samples[background.clone()].iter().sum::<f32>() / background.len() as f32;
    let from = background.end.saturating_sub(sound.count(RISING_SECONDS));
    let near = &sound.samples[from..sound.samples.len().min(background.end + sound.count(RISING_SECONDS))];
    let reaching = |crest: f32| near.iter().position(|x| (x - offset).abs() > crest * floor.sqrt());
    from + reaching(LEAP).and(reaching(CREST)).unwrap_or(0).saturating_sub(1)
}

/// Takes out the steady lines of `background` whose frequencies pass for hum.
fn remove_hum(sound: &mut Sound, background: &Range<usize>, is_hum: impl Fn(f64) -> bool) {
    if background.len() < sound.count(LEAST_HUM_SECONDS) {
        return;
    }
    let alone = sound.part(background.clone());
    let mut lines = Periodogram::of(&alone).own_peaks();
    lines.retain(|line| line.certain && is_hum(line.hz));
    lines.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
    for line in lines.iter().take(HUM_LINES) {
        remove_line(sound, line.hz, background);
    }
}

/// Subtracts a sinusoid near `hz` that is as strong as in `background`. Its phase is followed where it
/// is alone, and held where a partial of the sound covers it, so such a partial stays.
fn remove_line(sound: &mut Sound, hz: f64, background: &Range<usize>) {
    let turn = Complex64::from_polar(1.0, TAU * hz / sound.rate);
    let carrier = || std::iter::successors(Some(Complex64::ONE), move |phasor| Some(phasor * turn));
    // The line's complex amplitude in each short stretch, and then smoothed by a Hann window.
    let hop = sound.count(0.005);
    let mut phasors = carrier();
    let sum =
        |part: &[f32]| part.iter().zip(&mut phasors).map(|(&x, phasor)| phasor.conj() * f64::from(x)).sum();
    let sums: Vec<Complex64> = sound.samples.chunks(hop).map(sum).collect();
    let reach = sound.count(FOLLOWING_SECONDS) / hop / 2 + 1;
    let smoothed = |centre: usize, within: Range<usize>| {
        let near = centre.saturating_sub(reach).max(within.start)..(centre + reach).min(within.end);
        let weight = |at: usize| 1.0 + (TAU / 2.0 * at.abs_diff(centre) as f64 / reach as f64).cos();
        let total: f64 = near.clone().map(weight).sum();
        near.map(|at| sums[at] * weight(at)).sum::<Complex64>() * 2.0 / (total * hop as f64)
    };
    let alone = background.start.div_ceil(hop)..background.end / hop;
    let mut held = smoothed(alone.end.saturating_sub(reach).max(alone.start.midpoint(alone.end)), alone);
    let strength = held.norm();
    let mut phasors = carrier();
    for (centre, part) in sound.samples.chunks_mut(hop).enumerate() {
        let (from, found) = (held, smoothed(centre, 0..sums.len()));
        if found.norm() < 1.25 * strength {
            held += 0.2 * (found - held);
        }
        for (n, (x, phasor)) in part.iter_mut().zip(&mut phasors).enumerate() {
            *x -= ((from + (held - from) * (n as f64 / hop as f64)) * phasor).re as f32;
        }
    }
}
