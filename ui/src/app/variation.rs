//! Mutate and Breed. Each plays its candidates on another thread, and what passes is one step of undo.

use std::hash::{BuildHasher, RandomState};

use syncline_engine::Patch;
use syncline_live::Severity;

use super::{App, Message};
use crate::job::Job;
use crate::panels::library::Mate;

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    parent: Patch,
    /// The new sound and a word on it, or why there is none.
    result: Result<(Patch, String), String>,
}

fn seed() -> u64 {
    RandomState::new().hash_one(())
}

impl App {
    pub(super) fn mutate(&mut self) {
        let percent = self.browser.mutation();
        self.vary(move |patch| match syncline_analysis::mutate(patch, f32::from(percent) / 100.0, seed()) {
            Ok(child) => Ok((child, format!("Mutated by {percent}%"))),
            Err(why) => Err(format!("Not mutated: {why}")),
        });
    }

    /// With no `mate`, it takes any other patch of the library.
    pub(super) fn breed(&mut self, mate: Option<Mate>) {
        let listings = self.instrument.library().listings().iter();
        let others: Vec<_> =
            listings.filter(|other| !other.header().is_set && !self.document.is_from(other)).collect();
        let any = || Some(others[(seed() as usize).checked_rem(others.len())?].clone());
        let (aside, listing) = match mate {
            Some(Mate::Aside) => (self.aside.as_ref().map(|aside| aside.patch.sound(0).clone()), None),
            Some(Mate::Listed(listing)) => (None, Some(listing)),
            None => (None, any()),
        };
        let library = self.instrument.library().clone();
        self.vary(move |patch| {
            let read = listing
                .map(|listing| library.load(&listing))
                .transpose()
                .map_err(|error| error.to_string())?;
            let mate = aside.or(read).ok_or("There is no other patch to breed with")?;
            match syncline_analysis::breed(patch, &mate, seed()) {
                Ok((child, taken)) => Ok((child, format!("Taken from {}: {}", mate.name, taken.join(", ")))),
                Err(why) => Err(format!("Not bred with {}: {why}", mate.name)),
            }
        });
    }

    fn vary(&mut self, work: impl FnOnce(&Patch) -> Result<(Patch, String), String> + Send + 'static) {
        if !std::mem::replace(&mut self.is_varying, true) {
            let parent = self.sound().clone();
            self.spawn(Job::new(move |send| {
                send(Message::Varied(Outcome { result: work(&parent), parent }.into()))
            }));
        }
    }

    pub(super) fn varied(&mut self, Outcome { parent, result }: Outcome) {
        self.is_varying = false;
        match result {
            Ok(_) if *self.sound() != parent => {
                self.say(Severity::Info, "The sound was changed meanwhile, so it is left as it is");
            }
            Ok((child, news)) => {
                // As a load, so that no old tail or half-moved knob is heard at the new volume.
                self.load_part(child);
                self.say(Severity::Info, format!("{news}. Undo takes it back."));
            }
            Err(why) => self.say(Severity::Warning, why),
        }
    }
}
