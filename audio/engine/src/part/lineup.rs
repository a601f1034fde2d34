//! The parts that an engine is to have after some edits: which of its own it keeps, and which are new.

use syncline_dsp::osc::Stock;

use super::{Part, PreparedEdits};
use crate::patch::{PartEdit, Placement};
use crate::voices::stock_for;
use crate::{Edit, Patch};

/// The most parts that can ring on after others have taken their places.
pub(crate) const MOST_LEAVING: usize = 3 * Patch::MOST_PARTS;

/// One part of a [`Lineup`].
pub(crate) struct Entry {
    pub(crate) placement: Placement,
    pub(crate) is_heard: bool,
    /// The place among the engine's parts of the one to keep.
    pub(crate) kept: Option<usize>,
    /// For that one.
    pub(crate) edits: Option<Box<PreparedEdits>>,
    /// The one to play if none is kept.
    pub(crate) new: Option<Box<Part>>,
}

pub(crate) struct Lineup {
    pub(crate) entries: Vec<Entry>,
    /// How many parts the engine must have for the places to be right, unless it keeps none.
    pub(crate) before: Option<usize>,
    /// Whether the parts that are not kept end by themselves. Otherwise they are faded out.
    pub(crate) rings_on: bool,
    pub(crate) stock: Stock,
    /// Room for the parts that have ended, to be dropped with it.
    pub(crate) ended: Vec<Box<Part>>,
    pub(crate) is_refused: bool,
}

/// A part's place before the edits, and those that were made to its patch. A new part has neither.
type Past = Option<(usize, Vec<Edit>)>;

impl Lineup {
    /// For `edits` that have been made to `patch`, unless they only edit the one part of a plain patch.
    pub(super) fn after(edits: &[Edit], patch: &Patch, rate: u32, rings_on: bool) -> Option<Self> {
        let is_load = edits.iter().any(|edit| matches!(edit, Edit::Load(_)));
        if !(patch.is_set() || is_load && rings_on || edits.iter().any(Edit::moves_parts)) {
            return None;
        }
        let before = edits.iter().rev().fold(patch.parts.len(), |count, edit| match edit {
            Edit::Part(_, PartEdit::Insert(_)) => count.saturating_sub(1),
            Edit::Part(_, PartEdit::Remove) => count + 1,
            _ => count,
        });
        let before = (!is_load && before > 0).then_some(before);
        let pasts = before.map(|count| trace(edits, count, rings_on)).unwrap_or_default();
        let entry = |(index, sound): (usize, &Patch)| {
            let past = pasts.get(index).and_then(Option::as_ref);
            Entry {
                placement: patch.parts.get(index).map(|part| part.placement).unwrap_or_default(),
                is_heard: patch.is_heard(index),
                kept: past.map(|&(place, _)| place),
                edits: past
                    .filter(|(_, edits)| !edits.is_empty())
                    .map(|(_, edits)| PreparedEdits::for_engine(edits, sound, rate, false).into()),
                new: past.is_none().then(|| Part::new(rate, sound)),
            }
        };
        let is_reshaped = edits.iter().any(|edit| match edit.within_part() {
            Edit::Set(param, _) => !param.is_continuous(),
            edit => edit.moves_parts() || matches!(edit, Edit::Load(_)),
        });
        Some(Self {
            entries: patch.sounds().enumerate().map(entry).collect(),
            before,
            rings_on,
            stock: stock_for(patch.sounds().filter(|_| is_reshaped).map(|sound| &sound.values)),
            ended: Vec::with_capacity(MOST_LEAVING + Patch::MOST_PARTS),
            is_refused: false,
        })
    }

    pub(super) fn prepare_for(&mut self, rate: u32) {
        for Entry { edits, new, .. } in &mut self.entries {
            edits.iter_mut().for_each(|edits| edits.prepare_for(rate));
            new.iter_mut().filter(|part| part.rate() != rate).for_each(|part| part.change_rate(rate));
        }
    }

    /// Whether an engine at `rate` that has so many `parts` can take it.
    pub(crate) fn suits(&self, rate: u32, parts: usize) -> bool {
        let is_ready =
            |entry: &Entry| entry.new.as_ref().map_or(entry.kept.is_some(), |new| new.rate() == rate);
        self.before.is_none_or(|before| before == parts) && self.entries.iter().all(is_ready)
    }
}

/// Follows so many parts through `edits`.
fn trace(edits: &[Edit], count: usize, rings_on: bool) -> Vec<Past> {
    let mut pasts: Vec<Past> = (0..count).map(|place| Some((place, Vec::new()))).collect();
    for edit in edits {
        let &Edit::Part(index, ref edit) = edit else { continue };
        match (edit, pasts.get_mut(index)) {
            (PartEdit::Insert(_), _) => pasts.insert(index.min(pasts.len()), None),
            (PartEdit::Remove, Some(_)) => _ = pasts.remove(index),
            (PartEdit::Sound(edit), Some(past)) if rings_on && matches!(**edit, Edit::Load(_)) => {
                *past = None
            }
            (PartEdit::Sound(edit), Some(Some((_, edits)))) => edits.push((**edit).clone()),
            _ => {}
        }
    }
    pasts
}
