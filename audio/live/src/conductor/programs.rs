//! Changes of sound that MIDI asks for: program changes, and the pedals of the set list.
//!
//! A large patch is read from its file then, so they have a thread of their own.

use std::sync::Arc;

use crossbeam_channel::Sender;

use crate::hub::Hub;
use crate::status::Severity;

pub(super) enum Wish {
    Program {
        bank: u16,
        program: u8,
    },
    /// So many steps on in the set list.
    Step(isize),
}

/// Grants each wish in turn and calls `granted`, until the sender is dropped.
pub(super) fn start(hub: Arc<Hub>, granted: impl Fn() + Send + 'static) -> Sender<Wish> {
    let (sender, wishes) = crossbeam_channel::unbounded();
    crate::threads::spawn("programs", move || {
        for wish in wishes {
            let list = hub.lock().settings.set_list.clone();
            match wish {
                Wish::Program { program, .. } if list.is_followed() => go_to(&hub, program.into()),
                Wish::Program { bank, program } => change_program(&hub, bank, program),
                Wish::Step(by) => list.step(by).into_iter().for_each(|place| go_to(&hub, place)),
            }
            granted();
        }
    });
    sender
}

fn change_program(hub: &Hub, bank: u16, program: u8) {
    let library = hub.lock().library.clone();
    let entry = library.listing_at(bank, program).map(|listing| library.entry(listing));
    hub.change(|state| match entry {
        Some(Ok(entry)) => state.sound.change_program(entry.patch.clone()),
        Some(Err(error)) => state.tell(Severity::Warning, format!("{error}.")),
        None => {
            state.tell(Severity::Warning, format!("There is no patch at program {program} of bank {bank}."))
        }
    });
}

/// A sound that is missing leaves the last one playing, and the next step goes past it.
fn go_to(hub: &Hub, place: usize) {
    let state = hub.lock();
    let (list, library) = (state.settings.set_list.clone(), state.library.clone());
    drop(state);
    let sound = list.sound(place, &library).map(|entry| entry.patch.clone());
    hub.change(|state| {
        if place < list.sounds.len() {
            state.settings.set_list.place = Some(place);
        }
        match sound {
            Ok(patch) => state.sound.change_program(patch),
            Err(error) => state.tell(Severity::Warning, format!("{error}.")),
        }
    });
}
