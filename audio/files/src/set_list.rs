//! The set list: the sounds of a performance in their order, and what steps through them.

use std::path::Path;

use crate::document::{Field, quoted};
use crate::error::{Error, Result};
use crate::library::Library;
use crate::listing::{LibraryEntry, Listing};

/// It is kept among the settings, under `[set_list]`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SetList {
    /// Each is a file within the user's folder of patches, or a name.
    pub sounds: Vec<String>,
    /// The sound that was gone to last, from 0.
    pub place: Option<usize>,
    /// Whether program changes, the pedals and the window's arrows follow it.
    pub is_on: bool,
    /// The controllers that step back and on.
    pub pedals: [Option<u8>; 2],
}

impl SetList {
    /// The most sounds: one for each program change.
    pub const MOST: usize = 128;

    /// What stands in [`Self::sounds`] for a sound of `library`.
    pub fn key(library: &Library, name: &str, file: Option<&Path>) -> String {
        let within =
            |file: &Path| file.strip_prefix(library.folder()).unwrap_or(file).to_string_lossy().into();
        file.map_or_else(|| name.into(), within)
    }

    /// Whether it is on, and has anything to step through.
    pub fn is_followed(&self) -> bool {
        self.is_on && !self.sounds.is_empty()
    }

    /// The place that is so many steps on, unless that is past an end.
    pub fn step(&self, by: isize) -> Option<usize> {
        let place = self.place.map_or(Some(0), |place| place.min(self.sounds.len()).checked_add_signed(by));
        place.filter(|&place| place < self.sounds.len())
    }

    /// The sound at `place`.
    pub fn sound<'a>(&self, place: usize, library: &'a Library) -> Result<&'a LibraryEntry> {
        let number = place + 1;
        let key = self.sounds.get(place).ok_or_else(|| {
            Error::invalid(Path::new("The set list"), format_args!("it has no sound number {number}"))
        })?;
        library.entry(listed(key, library).ok_or_else(|| {
            Error::invalid(
                Path::new(key),
                format_args!("number {number} of the set list is not in the library"),
            )
        })?)
    }

    /// The name of that sound, unless it is missing.
    pub fn name<'a>(&self, place: usize, library: &'a Library) -> Option<&'a str> {
        Some(listed(self.sounds.get(place)?, library)?.name())
    }

    /// Its settings' keys, each with its value unless that is the default.
    pub(crate) fn entries(&self) -> [(&'static str, Option<String>); 5] {
        let sounds: String = self.sounds.iter().map(|sound| format!("    {},\n", quoted(sound))).collect();
        let [back, on] = self.pedals.map(|pedal| pedal.map(|controller| controller.to_string()));
        [
            ("set_list.sounds", (!sounds.is_empty()).then(|| format!("[\n{sounds}]"))),
            ("set_list.place", self.place.map(|place| (place + 1).to_string())),
            ("set_list.on", self.is_on.then(|| true.to_string())),
            ("set_list.previous_pedal", back),
            ("set_list.next_pedal", on),
        ]
    }

    /// Takes up `field`, and returns whether it is one of its own.
    pub(crate) fn set(&mut self, field: &Field) -> Result<bool> {
        match field.key.as_str() {
            "set_list.sounds" => {
                let sounds = field.items("sounds", Self::MOST)?;
                self.sounds = sounds.iter().map(|sound| Ok(sound.text()?.into())).collect::<Result<_>>()?;
            }
            "set_list.place" => self.place = Some(field.whole(1..=Self::MOST as u32)? as usize - 1),
            "set_list.on" => self.is_on = field.flag()?,
            "set_list.previous_pedal" => self.pedals[0] = Some(field.whole(1..=119)? as u8),
            "set_list.next_pedal" => self.pedals[1] = Some(field.whole(1..=119)? as u8),
            _ => return Ok(false),
        }
        Ok(true)
    }
}

fn listed<'a>(key: &str, library: &'a Library) -> Option<&'a Listing> {
    let own = library.listing_of(&library.folder().join(key));
    Some(own.or_else(|| library.listings().iter().find(|listing| listing.name() == key))?)
}
