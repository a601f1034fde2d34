//! What a voice remembers of each partial from one frame to the next.

use super::MOST_PARTIALS;
use crate::lanes::LANES;

/// A word for each partial of one vector.
pub type Cell = [u32; LANES];
/// A word for each partial of a voice.
pub type Column = [Cell; MOST_PARTIALS / LANES];

/// How many cells of a column belong to this note. The rest hold what an earlier one left.
#[derive(Clone, Copy, Default)]
pub struct Reached(pub usize);

impl Reached {
    /// Makes the first `count` cells this note's, and clears those that were not.
    #[inline(always)]
    pub fn extend(&mut self, column: &mut [Cell], count: usize) {
        if count > self.0 {
            column[self.0..count].fill([0; LANES]);
            self.0 = count;
        }
    }
}
