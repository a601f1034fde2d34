//! The arpeggiator's rhythm.

/// One step of a [`Pattern`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// The next note, at this share of its key's velocity: over 0, and at most 1.
    Note(f32),
    /// The last note goes on.
    Tie,
    /// Silence.
    Rest,
}

/// From 1 to [`Self::MAX_STEPS`] steps, which go round. The default is eight notes at their keys' velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pattern {
    /// Those past `length` are rests.
    steps: [Step; Self::MAX_STEPS],
    length: usize,
}

impl Pattern {
    /// The longest.
    pub const MAX_STEPS: usize = 32;

    /// Takes as many as fit, and with none is the default. A note of no velocity is a rest.
    pub fn new(steps: impl IntoIterator<Item = Step>) -> Self {
        let mut pattern = Self { steps: [Step::Rest; Self::MAX_STEPS], length: 0 };
        for (place, step) in pattern.steps.iter_mut().zip(steps) {
            *place = match step {
                Step::Note(velocity) if velocity > 0.0 => Step::Note(velocity.min(1.0)),
                Step::Note(_) => Step::Rest,
                other => other,
            };
            pattern.length += 1;
        }
        if pattern.length == 0 { Self::default() } else { pattern }
    }

    /// Never empty.
    pub fn steps(&self) -> &[Step] {
        &self.steps[..self.length]
    }
}

impl Default for Pattern {
    fn default() -> Self {
        Self::new([Step::Note(1.0); 8])
    }
}
