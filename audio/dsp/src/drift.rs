//! The few numbers that outlast a silence, such as a free LFO's phase: read from one engine, and put into another.

/// Whatever has such numbers passes each to it, always in the same order. Takes store them, so a new one goes last.
pub enum Drift<'a> {
    /// They are copied here.
    Reading(std::slice::IterMut<'a, f64>),
    /// They are replaced by these.
    Restoring(std::slice::Iter<'a, f64>),
}

impl Drift<'_> {
    /// No number that an engine reaches is larger, so one that is comes from a damaged file.
    const LARGEST: f64 = 1e12;

    /// Reads or restores a number.
    pub fn number(&mut self, own: &mut f64) {
        match self {
            Self::Reading(slots) => slots.next().into_iter().for_each(|slot| *slot = *own),
            Self::Restoring(stored) => {
                *own = stored.next().copied().filter(|number| number.abs() < Self::LARGEST).unwrap_or(*own);
            }
        }
    }

    /// As [`Self::number`], for what passes through one.
    pub fn through<T: Copy>(&mut self, own: &mut T, to: fn(T) -> f64, from: fn(f64) -> T) {
        let mut number = to(*own);
        self.number(&mut number);
        *own = from(number);
    }

    /// Likewise.
    pub fn single(&mut self, own: &mut f32) {
        self.through(own, f64::from, |number| number as f32);
    }

    /// Likewise, for a count of things that have happened.
    pub fn count(&mut self, own: &mut u64) {
        self.through(own, |count| count as f64, |number| number as u64);
    }

    /// Likewise.
    pub fn flag(&mut self, own: &mut bool) {
        self.through(own, f64::from, |number| number != 0.0);
    }

    /// Likewise. It takes the room of two.
    pub fn option(&mut self, own: &mut Option<f64>) {
        let (mut is_some, mut number) = (own.is_some(), own.unwrap_or(0.0));
        self.flag(&mut is_some);
        self.number(&mut number);
        *own = is_some.then_some(number);
    }
}
