//! The one owner of the patch. Every change is an [`Edit`] that is made here, and travels on from here.

use std::mem::take;
use std::sync::Arc;

use syncline_engine::{Edit, Param, Patch};

/// Sounds kept for a saver that is slow, or is not there.
const MOST_LEFT: usize = 16;

pub(crate) struct Sound {
    patch: Arc<Patch>,
    /// Made, but not yet taken by the conductor. None supersedes another.
    unsent: Vec<Edit>,
    /// The place of the part that is being edited, if it is a set.
    part: usize,
    /// Values that are heard in place of that part's, whatever its routes say.
    pins: Vec<(Param, f32)>,
    /// Whether it has been changed since a program change brought it.
    is_edited: bool,
    /// Whether a program change has replaced it since the owner last caught up.
    is_replaced: bool,
    /// Edited sounds that program changes have replaced, for the saver.
    left: Vec<Arc<Patch>>,
    /// While a variant is auditioned: the sound to keep for the next run.
    before_audition: Option<Arc<Patch>>,
}

impl Sound {
    pub(super) fn new(patch: Patch) -> Self {
        let (unsent, pins, left, before_audition) = Default::default();
        Self {
            patch: Arc::new(patch),
            unsent,
            part: 0,
            pins,
            is_edited: true,
            is_replaced: false,
            left,
            before_audition,
        }
    }

    pub(crate) fn patch(&self) -> &Arc<Patch> {
        &self.patch
    }

    /// Makes an edit of the owner's, unless it was meant for a sound that a program change has since replaced.
    pub(crate) fn edit(&mut self, edit: Edit) {
        self.is_replaced &= !matches!(edit, Edit::Load(_));
        if !self.is_replaced {
            self.apply(edit.clone());
            self.send(edit);
        }
    }

    /// Takes up the patch of a program change.
    pub(crate) fn change_program(&mut self, patch: Patch) {
        if self.is_edited && self.left.len() < MOST_LEFT {
            self.left.push(self.to_keep());
        }
        self.before_audition = None;
        self.edit(Edit::Load(patch.into()));
        (self.is_replaced, self.is_edited) = (true, false);
    }

    /// Takes up an edit that a learnt controller has made in the engine, unless a newer one is about to
    /// overrule it. It is not sent back, which would upset soft takeover.
    pub(crate) fn follow(&mut self, edit: &Edit) {
        if !self.unsent.iter().any(|newer| newer.supersedes(edit) || newer.moves_parts()) {
            self.apply(edit.clone());
        }
    }

    fn apply(&mut self, edit: Edit) {
        self.is_edited = true;
        match edit {
            Edit::Load(patch) => self.patch = patch,
            edit => _ = Arc::make_mut(&mut self.patch).apply(edit),
        }
    }

    fn send(&mut self, edit: Edit) {
        let moved =
            self.unsent.iter().rposition(Edit::moves_parts).filter(|_| !matches!(edit, Edit::Load(_)));
        self.unsent.extract_if(moved.unwrap_or(0).., |earlier| edit.supersedes(earlier)).for_each(drop);
        self.unsent.push(edit);
    }

    /// Has the whole sound sent again, to an engine that could not take some edits.
    pub(crate) fn resend(&mut self) {
        self.send(Edit::Load(self.patch.clone()));
    }

    /// The place of the part that is being edited, if it is a set.
    pub(crate) fn part(&self) -> Option<usize> {
        self.patch.parts.len().checked_sub(1).map(|last| self.part.min(last))
    }

    pub(crate) fn choose_part(&mut self, part: usize) {
        let before = self.heard();
        self.part = part;
        if !self.pins.is_empty() {
            before.edits_to(&self.heard()).into_iter().for_each(|edit| self.send(edit));
        }
    }

    /// Returns whether that changes anything.
    pub(crate) fn pin(&mut self, pins: &[(Param, f32)]) -> bool {
        if self.pins == pins {
            return false;
        }
        let before = self.heard();
        self.pins = pins.into();
        before.edits_to(&self.heard()).into_iter().for_each(|edit| self.send(edit));
        true
    }

    fn heard(&self) -> Arc<Patch> {
        let mut heard = self.patch.clone();
        for &(param, plain) in &self.pins {
            let whole = Arc::make_mut(&mut heard);
            let pinned = match self.part() {
                Some(part) => Arc::make_mut(&mut whole.parts[part].patch),
                None => whole,
            };
            pinned.values.set(param, plain);
            pinned.routes.retain(|route| route.target != param);
        }
        heard
    }

    /// The edits since the last call, if there are any, and the patch that is to be heard after them.
    pub(crate) fn take_edits(&mut self) -> Option<(Vec<Edit>, Arc<Patch>)> {
        (!self.unsent.is_empty()).then(|| {
            let (mut edits, heard) = (take(&mut self.unsent), self.heard());
            // An edit may have been to what a pin overrules, and a take must have what was heard.
            if !self.pins.is_empty() {
                edits.extend(self.patch.edits_to(&heard));
            }
            (edits, heard)
        })
    }

    /// Whether a program change has come since the last call.
    pub(crate) fn take_replaced(&mut self) -> bool {
        take(&mut self.is_replaced)
    }

    pub(crate) fn take_left(&mut self) -> Vec<Arc<Patch>> {
        take(&mut self.left)
    }

    /// Says whether the edits that follow make a passing variant.
    pub(crate) fn set_auditioning(&mut self, is_auditioning: bool) {
        self.before_audition = is_auditioning.then(|| self.to_keep());
    }

    /// The sound to keep for the next run.
    pub(crate) fn to_keep(&self) -> Arc<Patch> {
        self.before_audition.as_ref().unwrap_or(&self.patch).clone()
    }
}
