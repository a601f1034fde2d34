//! The waves, sync modes and antialiasing methods that a player chooses from.

crate::choice! {
    /// One cycle's shape, with a peak of 1.
    #[non_exhaustive]
    pub enum Wave {
        Saw = "saw", "Saw", "A rising ramp: every harmonic";
        Pulse = "pulse", "Pulse", "High for the width's share of the cycle, then low";
        Triangle = "triangle", "Triangle", "Soft, with odd harmonics only";
        Sine = "sine", "Sine", "One partial, until it is synced";
        MoogPd = "moog-pd", "Moog PD", "The Moog sawtooth as two half cosines";
        MoogEq = "moog-eq", "Moog EQ", "The Moog sawtooth as an equalised saw";
        Drawn = "drawn", "Drawn", "The straight lines that you draw on the Voice page", since 2;
    }
}

crate::choice! {
    /// How the slave follows the master.
    #[non_exhaustive]
    pub enum SyncMode {
        Off = "off", "Off", "The slave runs free";
        Reset = "reset", "Reset", "The slave restarts with each cycle of the master";
        Comb = "comb", "Comb", "The same wave, summed from delayed copies of the master";
        Fourier = "fourier", "Fourier", "The same wave, built from its Fourier series";
        Reverse = "reverse", "Reverse", "Soft sync: the slave turns round at each half cycle of the master", since 2;
    }
}

crate::choice! {
    /// How aliasing is kept out.
    #[non_exhaustive]
    pub enum Method {
        Exact = "exact", "Exact", "A true analogue low-pass: no audible aliasing";
        Naive = "naive", "Naive", "No antialiasing at all: the sound of the problem";
        PolyBlep = "polyblep", "PolyBLEP", "Rounds each edge over two samples";
        LagrangeBlep = "lagrange-blep", "Lagrange BLEP", "Rounds each edge over four samples and keeps the treble";
        BSplineBlep = "bspline-blep", "B-spline BLEP", "Rounds each edge over four samples: cleaner, but duller";
        SincBlep = "sinc-blep", "Sinc BLEP", "Replaces each edge with a windowed-sinc step";
        LagrangeBlit = "lagrange-blit", "Lagrange BLIT", "Integrates a train of Lagrange impulses";
        BSplineBlit = "bspline-blit", "B-spline BLIT", "Integrates a train of B-spline impulses";
        ThiranBlit = "thiran-blit", "Thiran BLIT", "Integrates a train of allpass impulses";
        Fdl = "fdl", "Delay loop", "One impulse circles a delay loop: no aliases, slightly inharmonic";
        Dpw2 = "dpw2", "DPW 2", "Differentiates a parabola once";
        Dpw4 = "dpw4", "DPW 4", "Differentiates a quartic three times";
        Wavetable = "wavetable", "Wavetable", "Reads band-limited tables, chosen by pitch";
        Ideal = "ideal", "Ideal", "Sums the Fourier series harmonic by harmonic: the reference";
        FirTriangle = "fir-triangle", "Triangle FIR", "Filters each reset with a triangular kernel";
        FirPolynomial = "fir-polynomial", "Polynomial FIR", "Filters each reset with a polynomial kernel";
        FirBSpline = "fir-bspline", "B-spline FIR", "Filters each reset with a quadratic B-spline";
        FirHann = "fir-hann", "Hann FIR", "Filters each reset with a Hann kernel";
        FirBlackman = "fir-blackman", "Blackman FIR", "Filters each reset with a Blackman kernel";
    }
}
