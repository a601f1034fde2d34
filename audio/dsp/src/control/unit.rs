//! The units of parameters, and numbers as people type them.

/// What a parameter's number counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A bare number.
    None,
    /// A share: 0.5 in a file, 50% on screen.
    Share,
    /// Cycles a second.
    Hertz,
    /// Seconds.
    Seconds,
    /// Decibels.
    Decibels,
    /// Decibels an octave.
    DecibelsPerOctave,
    /// Hundredths of a semitone.
    Cents,
    /// Semitones.
    Semitones,
    /// Octaves.
    Octaves,
    /// A multiplier.
    Times,
    /// Quarter notes a minute.
    Bpm,
    /// A MIDI note number.
    Note,
    /// Decibels a second, for each kilohertz.
    Damping,
    /// Cycles of a wave.
    Cycles,
}

impl Unit {
    /// The symbol that follows a value as a file holds it. It may be empty.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::None | Self::Share | Self::Note => "",
            Self::Hertz => "Hz",
            Self::Seconds => "s",
            Self::Decibels => "dB",
            Self::DecibelsPerOctave => "dB/oct",
            Self::Cents => "ct",
            Self::Semitones => "st",
            Self::Octaves => "oct",
            Self::Times => "×",
            Self::Bpm => "bpm",
            Self::Damping => "dB/s/kHz",
            Self::Cycles => "cycles",
        }
    }

    /// Reads a number in this unit, such as `0,5`, `50%`, `2k`, `2 kHz` or `30 ms`.
    pub fn parse(self, text: &str) -> Option<f32> {
        let text = text.trim().to_lowercase().replace(',', ".").replace('−', "-");
        if self == Self::Note
            && let Some(note) = (0..128).find(|&note| note_name(note).eq_ignore_ascii_case(&text))
        {
            return Some(note.into());
        }
        let end = text.rfind(|c: char| c.is_ascii_digit() || c == '.')? + 1;
        let scale = match (self, text[end..].trim()) {
            (_, "") => 1.0,
            (Self::Hertz | Self::None, "k") | (Self::Hertz, "khz") => 1e3,
            (Self::Seconds, "ms") => 1e-3,
            (Self::Share, "%") | (Self::Semitones, "ct" | "cent" | "cents") => 1e-2,
            (Self::Times, "x")
            | (Self::Cents, "cent" | "cents")
            | (Self::Seconds, "sec")
            | (Self::Cycles, "cycle") => 1.0,
            (_, suffix) if suffix.eq_ignore_ascii_case(self.symbol()) => 1.0,
            _ => return None,
        };
        let value = (text[..end].parse::<f64>().ok()? * scale) as f32;
        value.is_finite().then_some(value)
    }
}

/// A key's name, such as `C4` for 60.
pub fn note_name(note: u8) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    format!("{}{}", NAMES[usize::from(note % 12)], i32::from(note / 12) - 1)
}
