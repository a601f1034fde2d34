//! What the tracks leave of a sound, as levels of noise.

use syncline_engine::internal::{NOISE_BANDS, Score};

use super::Sound;
use super::spectra::Window;
use super::timeline::Row;

/// The width for which a patch gives the level of noise.
const REFERENCE_HZ: f64 = 1000.0;

/// For each row and band, the square of the level that a keyframe would give it; or 0 if that is under `least`.
pub(super) fn measure(
    sound: &Sound,
    windows: &[Window],
    rows: &[Row],
    least: f32,
) -> Vec<[f32; NOISE_BANDS]> {
    let edges: [_; NOISE_BANDS] = std::array::from_fn(|band| Score::noise_edges(band).map(f64::from));
    let row = |row: &Row| {
        let window = &windows[row.window];
        let powers = window.powers(&sound.samples, row.centre);
        // At either end of the sound, half of the window is empty.
        let margin =
            row.centre.min(sound.samples.len().saturating_sub(row.centre)) as f64 / window.length() as f64;
        let scale = (REFERENCE_HZ / window.noise_hz() / (0.5 + 2.7 * margin).min(1.0)) as f32;
        edges.map(|edges| {
            Some(scale * window.mean(&powers, edges)).filter(|&power| power > least).unwrap_or(0.0)
        })
    };
    rows.iter().map(row).collect()
}
