//! A picture as a sound: time runs across it, log frequency up it, and brightness is level.
//!
//! The picture stays at the same frequencies on every key. The key's harmonics sound where they cross it,
//! which gives the pitch, and noise shows what lies between them.

mod corners;
mod ink;
mod loudness;

use std::ops::RangeInclusive;

use syncline_engine::{Keyframe, Layer, ModSource, Param, Patch, Route, SpectralEnvelope, Spectrum};

use corners::corners;

const SIDE: usize = Picture::SIDE;
/// What is added to the strength of every mark, so that the faintest is 48 dB under the strongest.
const PEDESTAL: f32 = 0.063;
/// A mark is widened by this much either way. A hairline in the bass would miss every harmonic, and have
/// next to no noise.
const WIDENING_HZ: f32 = 20.0;
/// In dB an octave. With it, an even tone has the same power in every octave.
const TILT: f32 = -3.0;
/// A mark with less strength is the grain of the background.
const FAINTEST: f32 = 0.04;
/// The most that leaving out a point or a keyframe may change a level, in dB, while there is room for it.
const TOLERANCE: f32 = 2.0;
const MOST_POINTS: usize = 128;
/// Seconds by which the lowest partials lag the highest, so that a low key is not a train of spikes.
const DISPERSION: f32 = 0.01;

/// A picture's brightness and opacity from 0 to 1, in a square of cells. It begins transparent.
pub struct Picture {
    /// Column by column, each from the bottom up.
    cells: Vec<Cell>,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    brightness: f32,
    opacity: f32,
}

/// How a picture is made into a patch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PictureOptions {
    /// From its left edge to its right.
    pub seconds: f32,
    /// The most to use.
    pub keyframes: usize,
}

impl Default for PictureOptions {
    fn default() -> Self {
        Self { seconds: 4.0, keyframes: Spectrum::MAX_KEYFRAMES }
    }
}

/// Why a picture makes no sound.
#[derive(Debug, thiserror::Error)]
#[error("the picture is blank: it is all {0}, so there is nothing to hear")]
pub struct Blank(&'static str);

impl Default for Picture {
    fn default() -> Self {
        Self { cells: vec![Cell::default(); SIDE * SIDE] }
    }
}

impl Picture {
    /// Cells along each side.
    pub const SIDE: usize = Spectrum::MAX_KEYFRAMES;
    /// The frequencies of the bottom and of the top.
    pub const HZ: RangeInclusive<f32> = 200.0..=12_800.0;

    /// Sets a cell, counted from the top left.
    pub fn set(&mut self, (x, y): (usize, usize), brightness: f32, opacity: f32) {
        self.cells[x * SIDE + SIDE - 1 - y] = Cell { brightness, opacity };
    }

    /// A patch that plays it round and round while a key is held.
    pub fn to_patch(&self, options: &PictureOptions) -> Result<Patch, Blank> {
        let columns = levels(&widened(&ink::strengths(&self.cells)?));
        let kept = corners(&columns, options.keyframes, TOLERANCE);
        let envelopes: Vec<_> = kept.iter().map(|&x| points(&columns[x])).collect();
        let with_gain = |gain: f32| {
            let keyframe = |(&x, points): (&usize, &Vec<(f32, f32)>)| {
                let mut keyframe =
                    Keyframe::at((1e5 * options.seconds * x as f32 / (SIDE - 1) as f32).round() / 1e5);
                let raised =
                    |db: f32| if db > Layer::SILENCE { (10.0 * (db + gain)).round() / 10.0 } else { db };
                keyframe[Layer::Amplitude] =
                    SpectralEnvelope::new(points.iter().map(|&(hz, db)| (hz, raised(db))));
                keyframe[Layer::Noise] = keyframe[Layer::Amplitude].clone();
                keyframe[Layer::Phase] = dispersion();
                keyframe
            };
            patch_of(kept.iter().zip(&envelopes).map(keyframe).collect())
        };
        let loudest = envelopes.iter().flatten().map(|point| point.1).fold(Layer::SILENCE, f32::max);
        Ok(with_gain(loudness::gain(&with_gain(-loudest), options.seconds) - loudest))
    }
}

fn octaves() -> f32 {
    (Picture::HZ.end() / Picture::HZ.start()).log2()
}

/// The middle of a row, of which the bottom one is 1.
fn hz(row: usize) -> f32 {
    (Picture::HZ.start() * (octaves() * (row as f32 - 0.5) / SIDE as f32).exp2()).round()
}

fn widened(strengths: &[f32]) -> Vec<f32> {
    let rows: Vec<_> = (1..=SIDE).map(hz).collect();
    let near =
        |&hz: &f32| [-WIDENING_HZ, WIDENING_HZ].map(|by| rows.partition_point(|&other| other < hz + by));
    let reaches: Vec<_> = rows.iter().map(near).collect();
    let strongest =
        |column: &[f32], [from, to]: [usize; 2]| column[from..to].iter().copied().fold(0.0, f32::max);
    strengths
        .chunks(SIDE)
        .flat_map(|column| reaches.iter().map(move |&reach| strongest(column, reach)))
        .collect()
}

/// Each column's levels in dB, with a row of silence below it and one above.
fn levels(strengths: &[f32]) -> Vec<Vec<f32>> {
    let strength = |x: usize, row: usize| {
        if x < SIDE && (1..=SIDE).contains(&row) { strengths[x * SIDE + row - 1] } else { 0.0 }
    };
    let level = |x: usize, row: usize| {
        // Lines in dB straight down to silence would break a thin stroke into dots, so it has a faint rim.
        let around = |at: usize| at.saturating_sub(1)..=at + 1;
        let is_near = around(x).any(|x| around(row).any(|row| strength(x, row) >= FAINTEST));
        if is_near && (1..=SIDE).contains(&row) {
            // Amplitude goes as the square of a pixel's value, much as its light does.
            40.0 * (PEDESTAL + (1.0 - PEDESTAL) * strength(x, row)).log10()
                + TILT * octaves() * row as f32 / SIDE as f32
        } else {
            Layer::SILENCE
        }
    };
    (0..SIDE).map(|x| (0..SIDE + 2).map(|row| level(x, row)).collect()).collect()
}

/// The corners of one column, as `(Hz, dB)`. A silent one has none.
fn points(column: &[f32]) -> Vec<(f32, f32)> {
    let sounds = |&db: &f32| db > Layer::SILENCE;
    let (Some(low), Some(high)) = (column.iter().position(sounds), column.iter().rposition(sounds)) else {
        return Vec::new();
    };
    let rows: Vec<_> = column[low - 1..=high + 1].iter().map(|&db| vec![db]).collect();
    corners(&rows, MOST_POINTS, TOLERANCE).into_iter().map(|at| (hz(low - 1 + at), rows[at][0])).collect()
}

/// The phase whose slope is a delay that falls evenly with each octave, to none at the top.
fn dispersion() -> SpectralEnvelope {
    let (bottom, top) = Picture::HZ.into_inner();
    let lag = |hz: f32| DISPERSION * hz * (1.0 + (top / hz).ln()) / (top / bottom).ln();
    let places = (0..=octaves().round() as u8).map(|octave| bottom * f32::from(octave).exp2());
    SpectralEnvelope::new(places.map(|hz| (hz, -(10.0 * lag(hz)).round() / 10.0)))
}

fn patch_of(keyframes: Vec<Keyframe>) -> Patch {
    let mut patch = Patch::default();
    patch.name = "Picture".into();
    patch.category = "Pictures".into();
    patch.description =
        "Made from a picture. Hold a low key to hear all of it; the wheel moves through it.".into();
    patch.spectrum = Spectrum::new(keyframes);
    patch.spectrum.loop_start = Some(0.0);
    patch.values.set(Param::SLAVE_LEVEL, 0.0);
    patch.values.set(Param::ADDITIVE_LEVEL, 1.0);
    // Each octave down has twice as many harmonics in the picture.
    patch.routes.push(Route::new(ModSource::Key, Param::VOICE_LEVEL, 1.0));
    patch.routes.push(Route::new(ModSource::Wheel, Param::ADDITIVE_POSITION, 0.99));
    patch
}
