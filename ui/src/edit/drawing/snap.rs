//! Drawing only at the frequencies that matter to the music.

use syncline_engine::note_to_hz;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Snap {
    Off,
    Harmonics,
    Notes,
}

impl Snap {
    pub(crate) const ALL: [Self; 3] = [Self::Off, Self::Harmonics, Self::Notes];

    /// The nearest octave that it allows, over a fundamental of `hz`.
    pub(crate) fn nearest(self, octave: f32, hz: f32) -> f32 {
        match self {
            Self::Off => octave,
            Self::Harmonics => {
                let below = (octave.exp2() / hz).floor().max(1.0);
                let [below, above] = [below, below + 1.0].map(|number| (number * hz).log2());
                if octave - below < above - octave { below } else { above }
            }
            Self::Notes => note_to_hz((69.0 + 12.0 * (octave - 440f32.log2())).round().into()).log2() as f32,
        }
    }
}
