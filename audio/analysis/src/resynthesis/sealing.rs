//! From a score with absolute levels to a spectrum: keyframes, and tracks that are relative to them.

use syncline_engine::internal::{Score, Tracks, TracksError};
use syncline_engine::{Keyframe, Layer, Spectrum};

use super::keyframes::Outline;
use super::{AnalysisOptions, power};

/// In a patch file: the bytes that are always there, and at most those of a keyframe and of a corner.
const HEADER_BYTES: usize = 520;
const KEYFRAME_BYTES: usize = 90;
const CORNER_BYTES: usize = 18;
/// The most corners in an envelope, unless they are all wanted.
const CORNERS: usize = 24;
/// The most bytes of any patch, which leaves it well within what is read at once.
const MOST_BYTES: usize = 12 << 20;
/// As [`Detail::error`], at the default smoothness.
const ERROR: [f32; 2] = [-72.0, -50.0];
/// The dB by which all thresholds rise from the default smoothness to the most.
const COARSENING: f32 = 36.0;

/// How much of a score is kept.
#[derive(Clone, Copy)]
pub(super) struct Detail {
    pub(super) smoothness: f32,
    pub(super) keyframes: usize,
    /// The bytes that the patch file should fit in.
    pub(super) bytes: usize,
    /// In dB: the error that a point may take, against the strongest point of all, and against that of its row.
    pub(super) error: [f32; 2],
}

impl Detail {
    pub(super) fn new(options: &AnalysisOptions, bytes: usize) -> Self {
        let smoothness = if options.smoothness.is_nan() { 0.0 } else { options.smoothness.clamp(0.0, 1.0) };
        let (fewest, most) = AnalysisOptions::KEYFRAMES.into_inner();
        let keyframes = options.keyframes.clamp(fewest, most);
        let detail = Self { smoothness, keyframes, bytes: bytes.min(MOST_BYTES), error: ERROR };
        Self { error: detail.error.map(|db| db + detail.coarseness()), ..detail }
    }

    /// The dB by which thresholds lie above those of the default smoothness.
    pub(super) fn coarseness(&self) -> f32 {
        let usual = AnalysisOptions::default().smoothness;
        COARSENING * (self.smoothness - usual) / (1.0 - usual)
    }
}

pub(super) struct Sealed {
    pub(super) spectrum: Spectrum,
    pub(super) outline: Outline,
    /// The most that its patch file takes.
    pub(super) bytes: usize,
}

pub(super) fn seal(score: &Score, detail: Detail) -> Result<Sealed, TracksError> {
    let pitches = score.pitches();
    let outline = Outline::of(score, &pitches);
    // The keyframes take no more than a quarter of the file.
    let room = detail.bytes.saturating_sub(HEADER_BYTES) / 4;
    let corners =
        if detail.smoothness < 0.2 { usize::MAX } else { CORNERS }.min(room / (4 * CORNER_BYTES)).max(2);
    let most = detail.keyframes.min(room / (KEYFRAME_BYTES + 2 * CORNERS.min(corners) * CORNER_BYTES));
    let keyframes = outline.keyframes(detail.smoothness, most, corners);

    let mut strongest = vec![0.0f32; score.ticks.len()];
    for track in &score.tracks {
        strongest[track.rows()].iter_mut().zip(&track.amplitudes).for_each(|(top, own)| *top = top.max(*own));
    }
    let [overall, local] = detail.error.map(|db| power(db / 2.0));
    let overall = overall * strongest.iter().copied().fold(0.0, f32::max);
    let precision = |track: usize, at: usize| {
        let track = &score.tracks[track];
        track.amplitudes[at] / overall.min(local * strongest[track.first + at]).max(0.1 * overall)
    };
    let tracks = Tracks::new(&rescaled(score, &pitches, &keyframes, -1.0), precision)?;

    let envelopes =
        keyframes.iter().flat_map(|keyframe| [&keyframe[Layer::Amplitude], &keyframe[Layer::Noise]]);
    let corners: usize = envelopes.map(|envelope| envelope.points().len()).sum();
    let letters = tracks.bytes().len().div_ceil(90) * 121;
    let bytes = HEADER_BYTES + keyframes.len() * KEYFRAME_BYTES + corners * CORNER_BYTES + letters;
    let mut spectrum = Spectrum::new(keyframes);
    spectrum.tracks = Some(tracks);
    Ok(Sealed { spectrum, outline, bytes })
}

/// `score` with `sign` times the dB of `keyframes` added to its levels. Its tracks have these `pitches`.
pub(super) fn rescaled(score: &Score, pitches: &[Vec<f64>], keyframes: &[Keyframe], sign: f32) -> Score {
    let tuning = score.tuning();
    let drawn = |layer: Layer, row: usize, hz: f64| {
        let time = score.time(row) as f32;
        let next = keyframes.partition_point(|keyframe| keyframe.time <= time);
        let [from, to] = [next.saturating_sub(1), next.min(keyframes.len() - 1)].map(|at| &keyframes[at]);
        let [start, end] = [from, to].map(|keyframe| keyframe.value_at(layer, (hz * tuning) as f32));
        sign * (start
            + (end - start) * ((time - from.time) / (to.time - from.time).max(1e-6)).clamp(0.0, 1.0))
    };
    let mut scaled = score.clone();
    for (track, pitches) in scaled.tracks.iter_mut().zip(pitches) {
        for ((row, &hz), amplitude) in track.rows().zip(pitches).zip(&mut track.amplitudes) {
            *amplitude *= power(drawn(Layer::Amplitude, row, hz) / 2.0);
        }
    }
    for (row, bands) in scaled.noise.iter_mut().enumerate() {
        for (band, gain) in bands.iter_mut().enumerate().filter(|(_, gain)| **gain > 0.0) {
            *gain = (*gain * power(drawn(Layer::Noise, row, Score::noise_hz(band).into()))).min(1e12);
        }
    }
    scaled
}
