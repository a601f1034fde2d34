//! Changing the set list, and stepping through it from the window.

use std::path::Path;

use syncline_files::SetList;
use syncline_live::Severity;

use super::App;
use crate::edit::Origin;
use crate::panels::set_list::Event;

impl App {
    pub(super) fn set_list_event(&mut self, event: Event) {
        let mut settings = self.instrument.settings();
        let (before, list) = (settings.set_list.clone(), &mut settings.set_list);
        let here = list.place.filter(|&place| place < list.sounds.len());
        match (&event, here) {
            (&Event::GoTo(place), _) if place < list.sounds.len() => {
                list.place = Some(place);
                self.go_to_sound(list, place);
            }
            (Event::Add, _) if list.sounds.len() < SetList::MOST => {
                let Some(key) = self.listed_key() else {
                    return self.say(
                        Severity::Warning,
                        "Save the sound first: the set list plays the library's sounds",
                    );
                };
                let place = here.map_or(list.sounds.len(), |place| place + 1);
                list.sounds.insert(place, key);
                list.place = Some(place);
            }
            (&Event::MoveTo(place), Some(here)) if place < list.sounds.len() => {
                list.sounds.swap(here, place);
                list.place = Some(place);
            }
            (Event::Remove, Some(here)) => {
                list.sounds.remove(here);
                list.place = here.checked_sub(1);
            }
            (Event::Undo, _) => {
                let past = self.around.set_list.past.pop();
                past.into_iter().for_each(|past| (list.sounds, list.place) = (past.sounds, past.place));
            }
            (&Event::Follow(is_on), _) => list.is_on = is_on,
            (&Event::Pedal(which, pedal), _) => {
                list.pedals = list.pedals.map(|other| other.filter(|_| other != pedal));
                list.pedals[which] = pedal;
                list.is_on |= pedal.is_some();
            }
            (&Event::RingOn(rings_on), _) => settings.ring_on = rings_on,
            _ => {}
        }
        if !matches!(event, Event::Undo) && settings.set_list.sounds != before.sounds {
            self.around.set_list.past.push(before);
        }
        self.instrument.change_settings(&mut |now| {
            (now.set_list, now.ring_on) = (settings.set_list.clone(), settings.ring_on)
        });
        self.around.read(&*self.instrument);
    }

    /// Makes the list know a file that is to be deleted by its sound's name, which it keeps if it is restored.
    /// Where another sound has that name, the list would play the wrong one, and so stays as it is.
    pub(super) fn list_by_name(&mut self, file: &Path) {
        let library = self.instrument.library();
        let Some(name) = library.listing_of(file).map(|listing| listing.name()) else { return };
        if library.listings().iter().filter(|listing| listing.name() == name).count() == 1 {
            let key = SetList::key(library, name, Some(file));
            self.instrument.change_settings(&mut |settings| {
                settings
                    .set_list
                    .sounds
                    .iter_mut()
                    .filter(|sound| **sound == key)
                    .for_each(|sound| *sound = name.into());
            });
            self.around.read(&*self.instrument);
        }
    }

    /// Steps through the set list, if that is followed. Returns whether it is.
    pub(super) fn step_set_list(&mut self, by: isize) -> bool {
        let list = self.instrument.settings().set_list;
        match list.step(by) {
            _ if !list.is_followed() => return false,
            Some(place) => self.set_list_event(Event::GoTo(place)),
            None => self.say(Severity::Info, "The set list ends here"),
        }
        true
    }

    fn go_to_sound(&mut self, list: &SetList, place: usize) {
        self.browsing = None;
        match list.sound(place, self.instrument.library()) {
            Ok(entry) => {
                let (patch, origin) =
                    (entry.patch.clone(), entry.file.clone().map_or(Origin::Factory, Origin::Own));
                self.replace(|document, sound| document.browse(sound, patch, origin));
            }
            Err(error) => self.say(Severity::Warning, error.to_string()),
        }
    }

    /// What stands in the list for the present sound, if the library has it as it is.
    fn listed_key(&self) -> Option<String> {
        let is_listed =
            matches!(self.document.origin(), Origin::Factory | Origin::Own(_)) && !self.is_modified();
        is_listed.then(|| {
            SetList::key(self.instrument.library(), &self.instrument.patch().name, self.document.file())
        })
    }
}
