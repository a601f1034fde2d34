//! The edits that undo what a hand has done so far.

use syncline_engine::{Edit, Patch};

/// In the order that they arose, so they are applied from the last to the first.
#[derive(Default)]
pub(super) struct Gesture(Vec<Edit>);

impl Gesture {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// However long a drag, only the way back to its start is kept.
    pub(super) fn push(&mut self, undo: Edit) {
        let since_parts_moved = &self.0[self.0.iter().rposition(Edit::moves_parts).unwrap_or(0)..];
        if !since_parts_moved.iter().any(|applied_later| applied_later.supersedes(&undo)) {
            self.0.push(undo);
        }
    }

    pub(super) fn take(&mut self) -> Vec<Edit> {
        std::mem::take(&mut self.0)
    }

    /// Whether `patch`, to which it has led, is just what it began with.
    pub(super) fn is_void(&self, patch: &Patch) -> bool {
        self.is_empty() || rewound(patch, self.0.iter()) == *patch
    }
}

/// What `patch` was before the changes that these edits undo.
pub(super) fn rewound<'a>(patch: &Patch, undos: impl DoubleEndedIterator<Item = &'a Edit>) -> Patch {
    let mut patch = patch.clone();
    undos.rev().for_each(|undo| drop(patch.apply(undo.clone())));
    patch
}
