//! The owner's side of the sound: its edits, and the news of what MIDI has done meanwhile.

use std::sync::Arc;

use syncline_engine::{Edit, Param, Patch};

use super::Instrument;
use crate::conductor::Command;
use crate::status::Event;

impl Instrument {
    /// The sound as the owner knows it: with its own edits, and with the events that it has polled.
    pub fn patch(&self) -> &Patch {
        &self.view
    }

    /// Changes the sound, and returns the edit that changes it back. It is cheap enough for every move
    /// of a mouse.
    pub fn edit(&mut self, edit: Edit) -> Edit {
        self.hub().lock().sound.set_auditioning(false);
        self.send(edit)
    }

    fn send(&mut self, edit: Edit) -> Edit {
        self.hub().lock().sound.edit(edit.clone());
        self.command(Command::Look);
        self.view.apply(edit)
    }

    /// The place of the part that learnt controllers and pins move, and that the meters show. A plain patch has only 0.
    #[doc(hidden)]
    pub fn part(&self) -> usize {
        self.part.min(self.view.sounds().len() - 1)
    }

    /// Chooses that part.
    #[doc(hidden)]
    pub fn choose_part(&mut self, part: usize) {
        self.part = part;
        self.hub().lock().sound.choose_part(part);
        self.command(Command::Look);
    }

    /// Makes these values heard in place of the patch's, whatever its routes say, until the next call.
    /// The patch does not change.
    pub fn pin(&self, values: &[(Param, f32)]) {
        if self.hub().lock().sound.pin(values) {
            self.command(Command::Look);
        }
    }

    /// Makes whatever differs from [`Instrument::patch`] heard, for a caller that cannot say what
    /// happened, as [`Instrument::edit`] is told. Another name is taken for an [`Edit::Load`].
    pub fn set_patch(&mut self, patch: &Patch) {
        self.hub().lock().sound.set_auditioning(false);
        self.send_whole(patch);
    }

    /// As [`Instrument::set_patch`], for a passing variant that is not to be kept for the next run.
    pub fn audition(&mut self, patch: &Patch) {
        self.hub().lock().sound.set_auditioning(true);
        self.send_whole(patch);
    }

    fn send_whole(&mut self, patch: &Patch) {
        if patch.name == self.view.name {
            self.view.edits_to(patch).into_iter().for_each(|edit| _ = self.send(edit));
        } else {
            self.send(Edit::Load(Arc::new(patch.clone())));
        }
    }

    /// What has happened since the last call. However long ago that was, each parameter moves only once.
    pub fn poll(&mut self) -> Vec<Event> {
        self.poll_with_undo().into_iter().map(|(event, _)| event).collect()
    }

    /// As [`Instrument::poll`], and with each event that has changed the sound, the edit that changes it back.
    pub fn poll_with_undo(&mut self) -> Vec<(Event, Option<Edit>)> {
        let mut state = self.hub().lock();
        state.woken = false;
        let (patch, is_replaced) = (state.sound.patch().clone(), state.sound.take_replaced());
        let mut events = Vec::from_iter(state.events.drain(..).map(|event| (event, None)));
        drop(state);
        if is_replaced {
            let undo = self.view.apply(Edit::Load(patch.clone()));
            events.push((Event::PatchLoaded(self.view.clone()), Some(undo)));
        }
        for (part, sound) in patch.sounds().enumerate() {
            for (param, plain) in Param::all().map(|param| (param, sound.values[param])) {
                if plain != self.view.sound(part).values[param] {
                    let edit = self.view.address(part, Edit::Set(param, plain));
                    events.push((Event::Moved(param, plain), Some(self.view.apply(edit))));
                }
            }
        }
        events
    }
}
