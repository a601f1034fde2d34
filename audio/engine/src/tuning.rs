//! The frequency of each key.

/// The frequency of a MIDI note, whole or not, in equal temperament with A4 at 440 Hz.
pub fn note_to_hz(note: f64) -> f64 {
    440.0 * ((note - 69.0) / 12.0).exp2()
}

/// A frequency for each of the 128 keys. The default is equal temperament.
#[derive(Clone, Debug, PartialEq)]
pub struct Tuning {
    /// Zero for a key that is not mapped.
    hz: [f64; 128],
}

impl Tuning {
    /// Asks `hz` for each key's frequency. A key without a finite, positive one stays silent.
    pub fn from_fn(mut hz: impl FnMut(u8) -> Option<f64>) -> Self {
        let usable = |hz: &f64| hz.is_finite() && *hz > 0.0;
        Self { hz: std::array::from_fn(|key| hz(key as u8).filter(usable).unwrap_or(0.0)) }
    }

    /// The frequency of `key`, if it is mapped.
    pub fn hz(&self, key: u8) -> Option<f64> {
        self.hz.get(usize::from(key)).copied().filter(|hz| *hz > 0.0)
    }
}

impl Default for Tuning {
    fn default() -> Self {
        Self::from_fn(|key| Some(note_to_hz(key.into())))
    }
}
