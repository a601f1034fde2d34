//! Changes of sound that MIDI asks for: program changes, and the pedals of the set list.

use crate::hub::Hub;
use crate::status::Severity;

/// Goes to a sound of the set list, if that is followed. Returns whether it is.
pub(super) fn change_program(hub: &Hub, program: u8) -> bool {
    let is_followed = hub.lock().settings.set_list.is_followed();
    if is_followed {
        go_to(hub, program.into());
    }
    is_followed
}

pub(super) fn step(hub: &Hub, by: isize) {
    let place = hub.lock().settings.set_list.step(by);
    place.into_iter().for_each(|place| go_to(hub, place));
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
