//! Reads the callback's journal: sound and cues go to the meters and the recorder, and what MIDI asked for is done.

use syncline_engine::internal::{Call, PartEdit};
use syncline_engine::{Edit, Encoding, Notice};
use syncline_files::Cue;

use super::Conductor;
use super::memory::cue_of;
use super::programs::Wish;
use crate::callback::Entry;
use crate::hub::{Hub, unbind};
use crate::status::{Event, Severity};
use crate::take::Chunk;

/// Frames. A capture is trimmed to whole chunks, so none grows much longer.
const LONG_CHUNK: usize = 1024;

impl Conductor {
    pub(super) fn read_journal(&mut self) {
        for _ in 0..self.links.journal.entries.slots() {
            match self.links.journal.entries.pop() {
                Ok(Entry::Sound(frames)) => {
                    self.links.journal.read_sound(frames, &mut self.sound);
                    if self.sound.len() >= LONG_CHUNK {
                        self.end_chunk();
                    }
                }
                Ok(Entry::Retuned) => self.links.hub.tell(
                    Severity::Info,
                    "A MIDI tuning message has retuned the keys. Panic puts them back.".into(),
                ),
                Ok(Entry::Midi(message)) => {
                    self.midi.push((self.sound.len() as u32, message));
                    self.cue(cue_of(message));
                }
                Ok(Entry::StandIn(message)) => self.midi.push((self.sound.len() as u32, message)),
                Ok(Entry::Unwritten(message)) => self.cue(cue_of(message)),
                Ok(Entry::Call(call)) => self.cue(Cue::Call(call)),
                Ok(Entry::Landmark { is_silent }) => {
                    self.end_chunk();
                    if let Ok(bearings) = self.links.journal.bearings.pop() {
                        self.recorder.memory.landmark(bearings, is_silent, self.rate);
                    }
                }
                Ok(Entry::Downbeat) => {
                    self.end_chunk();
                    if std::mem::take(&mut self.is_counting) {
                        self.recorder.start(None);
                    }
                }
                Ok(Entry::Gap(frames)) => {
                    self.end_chunk();
                    self.recorder.hear(Chunk {
                        rate: self.rate,
                        frames: frames as usize,
                        lost: true,
                        ..Chunk::default()
                    });
                }
                Ok(Entry::Rate(rate)) => {
                    self.end_chunk();
                    self.rate = rate;
                }
                Ok(Entry::Applied(serial, part)) => {
                    self.end_chunk();
                    self.follow_update(serial, part);
                }
                Ok(Entry::Step(by)) => _ = self.wishes.send(Wish::Step(by)),
                Ok(Entry::Notice(notice)) => self.heed(notice),
                Err(_) => break,
            }
        }
        self.end_chunk();
    }

    fn cue(&mut self, cue: Cue) {
        self.cues.push((self.sound.len() as i64, cue));
    }

    /// The update with this `serial` number has taken effect.
    fn follow_update(&mut self, serial: u32, part: Option<usize>) {
        for sent in Vec::from_iter(self.relay.applied(serial)) {
            if !sent.edits.is_empty() {
                let changes = self.recorder.follow(sent.edits, sent.rings_on);
                self.cue(changes);
            }
            sent.tuning.into_iter().for_each(|tuning| self.cue(Cue::Tuning(tuning.into())));
        }
        if std::mem::replace(&mut self.part, part) != part {
            self.cue(Cue::Call(Call::Choose(part.unwrap_or(0))));
        }
    }

    fn end_chunk(&mut self) {
        if !(self.sound.is_empty() && self.midi.is_empty() && self.cues.is_empty()) {
            let chunk = Chunk {
                cues: self.cues.drain(..).collect(),
                ..Chunk::new(self.rate, &self.sound, &self.midi)
            };
            self.sound.clear();
            self.midi.clear();
            self.monitor.hear(&self.links.hub, &chunk);
            self.recorder.hear(chunk);
        }
    }

    fn heed(&mut self, notice: Notice) {
        let hub = &self.links.hub;
        match notice {
            Notice::Moved(param, plain) => self.follow(match self.part {
                Some(part) => Edit::Part(part, PartEdit::Sound(Edit::Set(param, plain).into())),
                None => Edit::Set(param, plain),
            }),
            Notice::Program { bank, program } => _ = self.wishes.send(Wish::Program { bank, program }),
            Notice::Controller(controller) => learn(hub, controller),
            Notice::Recognised(controller, encoding) => recognise(hub, controller, encoding),
            _ => {}
        }
    }

    /// Takes up what a learnt controller has done in the engine.
    fn follow(&mut self, edit: Edit) {
        if !self.relay.overrules(&edit) {
            self.links.hub.change(|state| state.sound.follow(&edit));
        }
        let changes = self.recorder.follow(vec![edit], false);
        self.cue(changes);
    }
}

fn learn(hub: &Hub, controller: u8) {
    let Some(param) = hub.lock().learning.take() else { return };
    hub.change(|state| {
        unbind(&mut state.settings, param);
        state.settings.encodings.remove(&controller);
        state.settings.bindings.insert(controller, param);
        state.announce(Event::Learned { param, controller });
    });
}

fn recognise(hub: &Hub, controller: u8, encoding: Encoding) {
    hub.change(|state| {
        let bindings = &mut state.settings.bindings;
        if encoding == Encoding::Fine
            && !bindings.contains_key(&controller)
            && let Some(param) = bindings.remove(&(controller + 32))
        {
            bindings.insert(controller, param);
        }
        if bindings.contains_key(&controller) {
            state.settings.encodings.insert(controller, encoding);
        }
    });
}
