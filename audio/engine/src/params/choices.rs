//! The selectors that belong to the engine rather than to one signal process.

use syncline_dsp::choice;

choice! {
    /// How keys are given voices.
    #[non_exhaustive]
    pub enum VoiceMode {
        Poly = "poly", "Poly", "Each key has a voice of its own";
        Mono = "mono", "Mono", "One voice, whose envelopes restart with each key";
        Legato = "legato", "Legato", "One voice; overlapping keys glide and do not restart it";
    }
}

choice! {
    /// What moves a note through the additive keyframes.
    #[non_exhaustive]
    pub enum Motion {
        Time = "time", "Time", "The note plays through the keyframes, offset by the position";
        Position = "position", "Position", "The position alone chooses the place";
    }
}

choice! {
    /// Whose phase an LFO follows.
    #[non_exhaustive]
    pub enum LfoMode {
        Voice = "voice", "Per voice", "Each note starts its own cycle";
        Free = "free", "Free", "One running cycle for all notes";
        Once = "once", "Once", "Each note plays one cycle, as an envelope, and stays at its end", since 2;
    }
}

choice! {
    /// A pedal that freezes the partials.
    pub(crate) enum Pedal {
        Hold = "hold", "Hold 2", "CC 69, which MIDI sets aside for a freeze";
        Sustain = "sustain", "Sustain", "CC 64, which also holds the notes";
        Sostenuto = "sostenuto", "Sostenuto", "CC 66, which also holds the keys that were down";
        Soft = "soft", "Soft", "CC 67, which also softens new notes";
        None = "none", "None", "No pedal";
    }
}

choice! {
    /// The order in which the arpeggiator plays the keys.
    #[non_exhaustive]
    pub enum ArpMode {
        Off = "off", "Off", "The keys play as usual";
        Up = "up", "Up", "From the lowest key to the highest";
        Down = "down", "Down", "From the highest key to the lowest";
        Both = "both", "Up and down", "There and back, with each end played once";
        Played = "played", "As played", "In the order in which the keys went down";
        Random = "random", "Random", "Any note but the last";
        Chord = "chord", "Chord", "All the keys at each step";
    }
}

choice! {
    /// What the arpeggiator does once the keys are up.
    pub(crate) enum Latch {
        Off = "off", "Off", "It stops when the keys are let go";
        On = "on", "On", "It goes on until the next chord";
    }
}
