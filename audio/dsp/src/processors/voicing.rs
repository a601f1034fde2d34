//! The copies that are made of every partial, and where they lie.

/// Which copies of each partial sound. The default is the partial alone, where it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Voicing {
    /// The amplitudes of the harmonies at 1, 2, 3 and 4 halves of its frequency.
    pub harmonies: [f32; 4],
    /// How many detuned copies each harmony has.
    pub unison: usize,
    /// A copy's frequency is multiplied by 1 + `place` · the first + `place`² · the second. That is
    /// within 0.2 cent of even steps in pitch, and lets all copies take their phases from two sums.
    pub detuning: [f32; 2],
    /// The pan of the outermost copies.
    pub spread: f32,
    /// Hz that are then added to every copy.
    pub shift: f32,
}

/// One copy of every partial.
#[derive(Clone, Copy, Debug)]
pub struct Replica {
    /// Its harmony, in halves of the partial's frequency.
    pub halves: u32,
    /// Its place in the unison. They lie 2 apart, around 0.
    pub place: i32,
    /// Its frequency over the partial's, before the shift.
    pub ratio: f32,
    /// Its amplitude over the partial's.
    pub gain: f32,
    /// From −1 to 1.
    pub pan: f32,
}

impl Default for Voicing {
    fn default() -> Self {
        Self { harmonies: [0.0, 1.0, 0.0, 0.0], unison: 1, detuning: [0.0; 2], spread: 0.0, shift: 0.0 }
    }
}

impl Voicing {
    /// Every copy, from the lowest to the highest.
    #[inline(always)]
    pub fn replicas(&self) -> impl Iterator<Item = Replica> {
        let (outermost, share) = (self.unison as i32 - 1, (self.unison as f32).sqrt().recip());
        let (mut harmony, mut next) = (0, -outermost);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                while next > outermost || *self.harmonies.get(harmony)? <= 0.0 {
                    (harmony, next) = (harmony + 1, -outermost);
                }
                let (halves, place) = (harmony as u32 + 1, next);
                next += 2;
                let (steps, [linear, square]) = (place as f32, self.detuning);
                // Pairs swap sides, so that neither side is the sharper.
                let side = if (outermost - place.abs()) % 4 == 0 { self.spread } else { -self.spread };
                Some(Replica {
                    halves,
                    place,
                    ratio: 0.5 * halves as f32 * (1.0 + steps * (linear + steps * square)),
                    gain: self.harmonies[harmony] * share,
                    pan: side * steps / (outermost as f32).max(1.0),
                })
            },
        )
    }

    /// The frequency above which no partial has a copy under `top_hz`.
    pub fn origin(&self, top_hz: f32) -> f32 {
        (top_hz - self.shift).max(1e-3) / self.replicas().next().map_or(1.0, |lowest| lowest.ratio)
    }
}
