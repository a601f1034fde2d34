//! Lengths that follow the tempo.

crate::choice! {
    /// A length as a note value. `d` is dotted and `t` is a triplet.
    #[non_exhaustive]
    pub enum Beats {
        Off = "off", "Off", "Does not follow the tempo";
        FourBars = "4/1", "4/1", "Four whole notes";
        TwoBars = "2/1", "2/1", "Two whole notes";
        Whole = "1/1", "1/1", "A whole note";
        DottedHalf = "1/2d", "1/2 D", "A dotted half note";
        Half = "1/2", "1/2", "A half note";
        TripletHalf = "1/2t", "1/2 T", "A half-note triplet";
        DottedQuarter = "1/4d", "1/4 D", "A dotted quarter note";
        Quarter = "1/4", "1/4", "A quarter note";
        TripletQuarter = "1/4t", "1/4 T", "A quarter-note triplet";
        DottedEighth = "1/8d", "1/8 D", "A dotted eighth note";
        Eighth = "1/8", "1/8", "An eighth note";
        TripletEighth = "1/8t", "1/8 T", "An eighth-note triplet";
        DottedSixteenth = "1/16d", "1/16 D", "A dotted sixteenth note";
        Sixteenth = "1/16", "1/16", "A sixteenth note";
        TripletSixteenth = "1/16t", "1/16 T", "A sixteenth-note triplet";
        ThirtySecond = "1/32", "1/32", "A thirty-second note";
    }
}

impl Beats {
    /// The length in quarter notes, unless this is [`Beats::Off`].
    #[inline]
    pub fn quarters(self) -> Option<f64> {
        Some(match self {
            Self::Off => return None,
            Self::FourBars => 16.0,
            Self::TwoBars => 8.0,
            Self::Whole => 4.0,
            Self::DottedHalf => 3.0,
            Self::Half => 2.0,
            Self::TripletHalf => 4.0 / 3.0,
            Self::DottedQuarter => 1.5,
            Self::Quarter => 1.0,
            Self::TripletQuarter => 2.0 / 3.0,
            Self::DottedEighth => 0.75,
            Self::Eighth => 0.5,
            Self::TripletEighth => 1.0 / 3.0,
            Self::DottedSixteenth => 0.375,
            Self::Sixteenth => 0.25,
            Self::TripletSixteenth => 1.0 / 6.0,
            Self::ThirtySecond => 0.125,
        })
    }
}
