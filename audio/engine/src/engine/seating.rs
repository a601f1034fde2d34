//! Parts coming and going. One that has lost its place rings on among the leaving, until it is silent.

use super::mixer::Mixer;
use super::seat::Seat;
use crate::Patch;
use crate::part::{Entry, Lineup, MOST_LEAVING, PreparedEdits};
use crate::patch::Placement;

impl Mixer {
    pub(super) fn apply(&mut self, edits: &mut PreparedEdits) {
        if let Some(lineup) = &mut edits.lineup {
            return self.line_up(lineup);
        }
        if edits.is_load {
            // A plain patch takes over the first part, and all the others end.
            self.leaving.extend(self.parts.drain(1..));
            self.leaving.iter_mut().for_each(Seat::cut);
            self.parts[0].place(Placement::default(), true, self.receiver.keyboard());
        }
        self.parts[0].part.apply(edits, &mut self.pool);
    }

    fn line_up(&mut self, lineup: &mut Lineup) {
        lineup.is_refused = !lineup.suits(self.rate, self.parts.len());
        if lineup.is_refused {
            return;
        }
        self.pool.restock(&mut lineup.stock);
        let mut old: [Option<Seat>; Patch::MOST_PARTS] = Default::default();
        old.iter_mut().zip(self.parts.drain(..)).for_each(|(place, seat)| *place = Some(seat));
        for Entry { placement, is_heard, kept, edits, new } in &mut lineup.entries {
            let seat = kept.and_then(|place| old[place].take()).or_else(|| new.take().map(Seat::new));
            let mut seat = seat.expect("a lineup that suits has a part for each entry");
            seat.place(*placement, *is_heard, self.receiver.keyboard());
            edits.iter_mut().for_each(|edits| seat.part.apply(edits, &mut self.pool));
            self.parts.push(seat);
        }

        for mut seat in old.into_iter().flatten() {
            if lineup.rings_on {
                seat.close()
            } else {
                seat.cut()
            }
            if self.leaving.len() == MOST_LEAVING {
                self.end(0, lineup);
            }
            self.leaving.push(seat);
        }
        // Room is left for a set that a plain patch ends, which brings none.
        while let Some(place) =
            (self.leaving.iter().position(|seat| seat.part.is_silent()))
                .or((self.leaving.len() > MOST_LEAVING - Patch::MOST_PARTS).then_some(0))
        {
            self.end(place, lineup);
        }
        self.leaving.iter_mut().rev().skip(Patch::MOST_PARTS).for_each(Seat::cut);
    }

    fn end(&mut self, place: usize, lineup: &mut Lineup) {
        let mut part = self.leaving.remove(place).part;
        part.leave(&mut self.pool);
        lineup.ended.push(part);
    }

    /// Gets the pool ready for a note of the part at `index`. The sounds that were left give way to it.
    pub(super) fn make_way(&mut self, index: usize) {
        self.pool.kept = self.parts.iter().filter(|seat| !seat.part.has_loans()).count();
        let Some(oldest) = self.leaving.iter_mut().find(|seat| seat.part.has_loans()) else { return };
        match self.pool.spare() {
            0 if !self.parts[index].part.has_loans() => oldest.part.leave(&mut self.pool),
            0 | 1 => oldest.cut(),
            _ => {}
        }
    }
}
