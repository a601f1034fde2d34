//! The recorder: takes, and capture after the fact.

mod chunk;
mod history;
mod take;
mod writer;

use std::path::PathBuf;
use std::sync::Arc;

use syncline_engine::Patch;

pub(crate) use self::chunk::Chunk;
use self::history::History;
use self::take::Take;
pub(crate) use self::writer::Destination;
use self::writer::Opening;
use crate::hub::{Duty, Hub};
use crate::midi::MidiState;
use crate::status::{Severity, TakeStatus};

/// It never touches the disk: each take has a thread for that.
pub(crate) struct Recorder {
    hub: Arc<Hub>,
    duty: Duty,
    /// Where takes go unless the settings say otherwise.
    folder: PathBuf,
    history: History,
    /// The keys and controls now.
    state: MidiState,
    take: Option<(Take, Destination)>,
}

impl Recorder {
    pub(crate) fn new(hub: Arc<Hub>, duty: Duty, folder: PathBuf) -> Self {
        Self { hub, duty, folder, history: History::default(), state: MidiState::default(), take: None }
    }

    pub(crate) fn hear(&mut self, chunk: Chunk) {
        let is_at_another_rate = |(take, _): &mut (Take, _)| take.rate.is_some_and(|rate| rate != chunk.rate);
        if let Some((_, destination)) = self.take.take_if(is_at_another_rate) {
            let news =
                format!("The sample rate is now {} Hz, so the take goes on in a new file.", chunk.rate);
            self.hub.tell(Severity::Warning, news);
            self.start(Some(destination));
        }
        let chunk = Arc::new(chunk);
        if let Some((take, _)) = &mut self.take {
            take.follow(&self.hub, chunk.clone());
        }
        chunk.messages().for_each(|message| self.state.follow(message));
        let patch = self.hub.lock().patch.clone();
        self.history.push(chunk, &patch);
    }

    /// Begins a take, unless one is in progress. By default it goes in the takes folder.
    pub(crate) fn start(&mut self, destination: Option<Destination>) {
        if self.status().is_none() {
            let destination = destination.unwrap_or_else(|| self.takes_folder());
            self.take = Some((self.begin(destination.clone(), self.state.clone(), None, true), destination));
        }
    }

    pub(crate) fn stop(&mut self) {
        self.take = None;
    }

    /// Saves the history.
    pub(crate) fn capture(&self) {
        let mut stretches = self.history.stretches();
        stretches.retain(|stretch| stretch.chunks.iter().any(|chunk| !chunk.sound.is_empty()));
        if stretches.is_empty() {
            self.hub.tell(
                Severity::Warning,
                "There is nothing to capture: the last two minutes were silent.".into(),
            );
        }
        for stretch in stretches {
            let mut take = self.begin(self.takes_folder(), stretch.state, stretch.patch, false);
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
        mut state: MidiState,
        patch: Option<Arc<Patch>>,
        live: bool,
    ) -> Take {
        let (Destination::Folder(path) | Destination::File(path)) = &destination;
        let (take, feed) = Take::new(path.clone());
        let shared = self.hub.lock();
        if shared.settings.mpe {
            state.assume_mpe();
        }
        state.assume_mpe_bend_range(shared.settings.mpe_bend_range);
        let patch = patch.unwrap_or_else(|| shared.patch.clone());
        let opening = Opening { destination, format: shared.settings.take_format, patch, state, live };
        drop(shared);
        let (hub, duty) = (self.hub.clone(), self.duty.clone());
        crate::spawn("take", move || {
            writer::run(&hub, opening, &feed);
            drop(duty);
        });
        take
    }
}

#[cfg(test)]
mod tests {
    use syncline_files::{Library, SampleFormat, Settings};

    use super::*;
    use crate::midi::MidiMessage;
    use crate::status::Event;

    #[test]
    fn a_disk_that_stalls_past_the_backlog_leaves_a_gap_that_is_reported_and_keeps_its_length() {
        const RATE: u32 = 8000;
        let folder = tempfile::tempdir().unwrap();
        let library = Arc::new(Library::new(&[], folder.path()));
        let hub = Hub::new(Patch::default(), library, Settings::default(), None);
        let path = folder.path().join("take.wav");
        let (mut take, feed) = Take::new(path.clone());
        let note = [(0, MidiMessage::key(60, 90).unwrap())];
        for _ in 0..130 {
            take.follow(&hub, Arc::new(Chunk::new(RATE, &[[0.5; 2]; RATE as usize], &note)));
        }
        drop(take);
        let (destination, format) = (Destination::File(path.clone()), SampleFormat::F32);
        let opening =
            Opening { destination, format, patch: Arc::default(), state: MidiState::default(), live: false };
        writer::run(&hub, opening, &feed);

        let samples: Vec<f32> =
            hound::WavReader::open(&path).unwrap().samples().map(Result::unwrap).collect();
        let seconds: Vec<_> = samples.chunks(2 * RATE as usize).map(|second| second[0]).collect();
        assert_eq!(seconds, [&[0.5; 121][..], &[0.0; 9]].concat());
        let song = syncline_files::Song::read(&path.with_extension("mid")).unwrap();
        assert_eq!(song.events.iter().filter(|event| event.message.is_note_on()).count(), 130);

        let events = &hub.lock().events;
        let told = |words: &str| {
            events.iter().any(|event| matches!(event, Event::Message(m) if m.text.contains(words)))
        };
        assert!(
            told("not keeping up") && told("gap from 2:01") && told("9.0 s that were lost"),
            "{events:?}"
        );
    }
}
