//! The recorder: takes, and capture after the fact.

use std::path::PathBuf;
use std::sync::Arc;

use syncline_engine::{Edit, Patch};
use syncline_files::Cue;

use super::history::History;
use super::memory::Memory;
use crate::hub::{Duty, Hub};
use crate::midi::Ports;
use crate::status::{Severity, TakeStatus};
use crate::take::{self, Chunk, Destination, Opening, Take};

/// It never touches the disk: each take has a thread for that.
pub(crate) struct Recorder {
    hub: Arc<Hub>,
    duty: Duty,
    /// Where takes go unless the settings say otherwise.
    folder: PathBuf,
    history: History,
    pub(super) memory: Memory,
    take: Option<(Take, Destination)>,
}

impl Recorder {
    pub(crate) fn new(hub: Arc<Hub>, duty: Duty, folder: PathBuf) -> Self {
        let memory = Memory::new(hub.lock().sound.patch().clone());
        Self { hub, duty, folder, history: History::default(), memory, take: None }
    }

    pub(crate) fn hear(&mut self, chunk: Chunk) {
        let is_at_another_rate = |(take, _): &mut (Take, _)| take.rate.is_some_and(|rate| rate != chunk.rate);
        if let Some((_, destination)) = self.take.take_if(is_at_another_rate) {
            let news =
                format!("The sample rate is now {} Hz, so the take goes on in a new file.", chunk.rate);
            self.hub.tell(Severity::Warning, news);
            self.start(Some(destination));
        }
        let (place, chunk) = (self.memory.push(&chunk), Arc::new(chunk));
        if let Some((take, _)) = &mut self.take {
            if take.rate.is_none() {
                take.push(self.memory.lead_up(place, chunk.rate).into());
            }
            take.follow(&self.hub, chunk.clone());
        }
        let patch = self.hub.lock().sound.patch().clone();
        self.history.push(chunk, place, &patch);
    }

    /// Takes edits as they are heard, and returns what a script is to have for them.
    pub(super) fn follow(&mut self, edits: Vec<Edit>, rings_on: bool) -> Cue {
        for edit in &edits {
            if let Edit::Load(patch) = edit {
                self.history.load(patch.clone());
            }
        }
        self.memory.changes(edits, rings_on)
    }

    /// Begins a take, unless one is in progress. By default it goes in the takes folder.
    pub(crate) fn start(&mut self, destination: Option<Destination>) {
        if self.status().is_none() {
            let destination = destination.unwrap_or_else(|| self.takes_folder());
            self.take =
                Some((self.begin(destination.clone(), self.memory.ports.clone(), None, true), destination));
        }
    }

    pub(crate) fn stop(&mut self) {
        self.take = None;
    }

    /// Saves the history.
    pub(crate) fn capture(&self) {
        let stretches = self.history.stretches();
        if stretches.is_empty() {
            self.hub.tell(
                Severity::Warning,
                "There is nothing to capture: the last two minutes were silent.".into(),
            );
        }
        for stretch in stretches {
            let mut take = self.begin(self.takes_folder(), stretch.state, stretch.patch, false);
            take.push(self.memory.lead_up(stretch.start, stretch.chunks[0].rate).into());
            stretch.chunks.into_iter().for_each(|chunk| take.push(chunk));
        }
    }

    /// The take in progress. One whose writer has given up is forgotten.
    pub(crate) fn status(&mut self) -> Option<TakeStatus> {
        let status = self.take.as_ref()?.0.status();
        if status.is_none() {
            self.stop();
        }
        status
    }

    fn takes_folder(&self) -> Destination {
        Destination::Folder(
            self.hub.lock().settings.takes_folder.clone().unwrap_or_else(|| self.folder.clone()),
        )
    }

    fn begin(
        &self,
        destination: Destination,
        mut state: Ports,
        patch: Option<Arc<Patch>>,
        live: bool,
    ) -> Take {
        let (Destination::Folder(path) | Destination::File(path)) = &destination;
        let (take, feed) = Take::new(path.clone());
        let shared = self.hub.lock();
        if shared.settings.mpe {
            state.port(0).assume_mpe();
        }
        state.port(0).assume_mpe_bend_range(shared.settings.mpe_bend_range);
        let patch = patch.unwrap_or_else(|| shared.sound.patch().clone());
        let opening = Opening { destination, format: shared.settings.take_format, patch, state, live };
        drop(shared);
        let (hub, duty) = (self.hub.clone(), self.duty.clone());
        crate::threads::spawn("take", move || {
            take::run(&hub, opening, &feed);
            drop(duty);
        });
        take
    }
}
