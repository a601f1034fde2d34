//! The instrument as its owner holds it.

mod closer;
mod recordings;
mod setup;
mod sound;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use syncline_engine::{Bindings, Frame, Param, Patch};
use syncline_files::{Library, Settings};

use crate::callback::{self, Preferences};
use crate::conductor::{Command, Conductor, Links, Recorder, Relay};
use crate::hub::{Duty, GLOW, Hub, Input, unbind};
use crate::midi::MidiMessage;
use crate::midi::queue::Inlet;
use crate::status::{Meters, MidiInput, Order, Severity, Status};
use crate::{inputs, output, saver};
pub use closer::Closer;
pub use setup::Setup;

/// The engine, playing live: devices, MIDI inputs, the recorder, and what is remembered between runs.
///
/// Only [`Instrument::close`] ever waits for a device or a disk. Dropping it closes it.
pub struct Instrument {
    closer: Closer,
    ports: Inlet,
    keys: Inlet,
    library: Arc<Library>,
    /// Where takes go unless the settings say otherwise.
    takes: PathBuf,
    /// The hub's sound as far as the owner has caught up with it, so that reading it takes no lock.
    view: Patch,
    /// The place of the part that is being edited.
    part: usize,
    /// The channel on which the owner last struck each key.
    struck_on: Mutex<[u8; 128]>,
}

impl Instrument {
    /// Returns at once. Devices open in the background.
    pub fn start(setup: Setup) -> Self {
        let Setup { library, folders, patch, settings, storage, midi, only_midi, record, insist, warnings } =
            setup;
        let library = Arc::new(library);
        let hub = Arc::new(Hub::new(patch.clone(), library.clone(), settings.clone(), only_midi));
        warnings.into_iter().for_each(|warning| hub.tell(Severity::Warning, warning));
        let (files_duty, files_done) = crossbeam_channel::bounded(0);
        let (devices_duty, devices_done) = crossbeam_channel::bounded(0);
        let employ = |name, duty: &Duty, work: Box<dyn FnOnce(Arc<Hub>) + Send>| {
            let (hub, duty) = (hub.clone(), duty.clone());
            crate::threads::spawn(name, move || {
                work(hub);
                drop(duty);
            });
        };

        let preferences = Preferences::of(&settings);
        let (wiring, remote) = callback::wire(patch.clone(), preferences);
        let [inlet, keys] = [remote.ports, remote.keys].map(|sender| Arc::new(Mutex::new(sender)));
        let (commands, inbox) = crossbeam_channel::unbounded();
        let links = Links {
            hub: hub.clone(),
            commands: (commands.clone(), inbox),
            journal: remote.journal,
            reports: remote.reports,
            ports: inlet.clone(),
            keys: keys.clone(),
        };
        let relay = Relay::new(remote.updates, remote.spent, preferences);
        let recorder = Recorder::new(hub.clone(), files_duty.clone(), folders.takes.clone());
        let conductor = Conductor::new(links, relay, recorder, record);
        employ("conductor", &files_duty, Box::new(move |_| conductor.run()));
        employ("output", &devices_duty, Box::new(move |hub| output::run(hub, wiring, insist)));
        if midi {
            let inlet = inlet.clone();
            employ("midi", &devices_duty, Box::new(move |hub| inputs::run(&hub, &inlet)));
        }
        if let Some((file, autosave)) = storage {
            let began_with = (patch.clone(), settings);
            employ("saver", &files_duty, Box::new(move |hub| saver::run(&hub, file, autosave, began_with)));
        }
        Self {
            closer: Closer { hub, commands, files_done, devices_done },
            ports: inlet,
            keys,
            library,
            takes: folders.takes,
            view: patch,
            part: 0,
            struck_on: Mutex::new([0; 128]),
        }
    }

    fn hub(&self) -> &Hub {
        &self.closer.hub
    }

    fn command(&self, command: Command) {
        let _ = self.closer.commands.send(command);
    }

    /// The patches that program changes choose from.
    pub fn library(&self) -> &Library {
        &self.library
    }

    /// Replaces them, as after saving one.
    pub fn set_library(&mut self, library: Library) {
        self.library = Arc::new(library);
        self.hub().lock().library = self.library.clone();
    }

    /// Strikes a key, or with a velocity of 0 lifts it, whichever MIDI channels are listened to. In a set, it
    /// is on the channel of the part that is being edited.
    pub fn play_key(&self, key: u8, velocity: u8) {
        let mut struck_on = crate::threads::lock(&self.struck_on);
        let Some(channel) = struck_on.get_mut(usize::from(key)) else { return };
        let wanted = self.view.parts.get(self.part()).and_then(|part| part.placement.channel).unwrap_or(0);
        if velocity > 0 && *channel != wanted {
            self.play(&self.keys, MidiMessage::key(key, 0).map(|lift| lift.on(*channel)));
            *channel = wanted;
        }
        self.play(&self.keys, MidiMessage::key(key, velocity).map(|message| message.on(*channel)));
    }

    /// Moves a wheel or a pedal on every channel, whatever the controller is bound to.
    pub fn play_control(&self, message: [u8; 3]) {
        self.play(&self.keys, MidiMessage::parse(&message));
    }

    /// Takes one MIDI message as if it came from an input.
    pub fn play_midi(&self, message: &[u8]) {
        MidiMessage::split(message, |message| self.play(&self.ports, Some(message)));
    }

    fn play(&self, inlet: &Inlet, message: Option<MidiMessage>) {
        if let Some(message) = message {
            crate::threads::lock(inlet).send(Instant::now(), message);
            self.command(Command::Look);
        }
    }

    /// Silences everything at once, and stops a MIDI file, the loop and the click.
    pub fn panic(&self) {
        self.play(&self.keys, Some(MidiMessage::RESET));
    }

    /// Plays a MIDI file, once it has been read in the background.
    pub fn play_file(&self, path: &Path, looping: bool) {
        self.command(Command::PlayFile { path: path.into(), looping });
    }

    /// Stops the MIDI file.
    pub fn stop_file(&self) {
        self.command(Command::StopFile);
    }

    /// Sets what is called, at once and then from any thread, when there is reason to [`poll`](Self::poll):
    /// an event, a new [`Status`], [`Meters::active`] turning, an xrun, or a take's next second. It is not
    /// called again until after that poll, and it must not block.
    pub fn set_waker(&self, wake: impl Fn() + Send + Sync + 'static) {
        self.hub().change(|state| {
            state.waker = Some(Arc::new(wake));
            state.woken = false;
        });
    }

    /// Levels, load, voices, and the progress of a take and a MIDI file.
    pub fn meters(&self) -> Meters {
        self.hub().lock().meters.clone()
    }

    /// Fills `out` with the newest frames, and returns their rate. Before the last 16,384 there is silence.
    pub fn recent_output(&self, out: &mut [Frame]) -> u32 {
        out.fill(Frame::default());
        let state = self.hub().lock();
        out.iter_mut().rev().zip(state.scope.iter().rev()).for_each(|(slot, frame)| *slot = *frame);
        if state.audio.rate == 0 { output::DEFAULT_RATE } else { state.audio.rate }
    }

    /// The devices and the tuning.
    pub fn status(&self) -> Status {
        let state = self.hub().lock();
        let describe = |input: &Input| MidiInput {
            name: input.name.clone(),
            enabled: input.heard.is_some() || state.wants_input(&input.name),
            connected: input.heard.is_some(),
            active: input.heard_at.is_some_and(|at| at.elapsed() < GLOW),
        };
        Status {
            audio: state.audio.clone(),
            midi: state.inputs.iter().chain(&state.jack_input).map(describe).collect(),
            outputs: state.outputs.clone(),
            tuning: state.tuning.clone(),
        }
    }

    /// Looks for sound devices in the background, for [`Status::outputs`].
    pub fn scan_outputs(&self) {
        self.hub().lock().scan_outputs = true;
    }

    /// The settings in force.
    pub fn settings(&self) -> Settings {
        self.hub().lock().settings.clone()
    }

    /// Changes the settings, which take effect and are saved in the background. A tuning that cannot be
    /// read is reported, and the last one is put back. `change` must not call the instrument.
    pub fn change_settings(&self, change: impl FnOnce(&mut Settings)) {
        let mut state = self.hub().lock();
        let disabled = state.settings.disabled_inputs.clone();
        change(&mut state.settings);
        if state.settings.disabled_inputs != disabled {
            state.only_midi = None;
        }
        drop(state);
        self.command(Command::Look);
    }

    /// Binds the next controller that moves to `param`. `None` cancels that.
    pub fn learn(&self, param: Option<Param>) {
        self.hub().lock().learning = param;
    }

    /// The parameter that waits for a controller.
    pub fn learning(&self) -> Option<Param> {
        self.hub().lock().learning
    }

    /// Frees `param` from its controller.
    pub fn unbind(&self, param: Param) {
        self.change_settings(|settings| unbind(settings, param));
    }

    /// Which controller moves which parameter.
    pub fn bindings(&self) -> Bindings {
        Preferences::of(&self.hub().lock().settings).bindings
    }

    /// Begins a take in the takes folder, unless one is in progress. If the settings ask for a count-in, that comes first.
    pub fn record(&self) {
        self.command(Command::Record);
    }

    /// Ends the take. [`Event::Saved`](crate::Event::Saved) follows.
    pub fn stop_recording(&self) {
        self.command(Command::StopRecording);
    }

    /// Saves the last two minutes as a take. [`Event::Saved`](crate::Event::Saved) follows.
    pub fn capture(&self) {
        self.command(Command::Capture);
    }

    /// Works the metronome or the looper.
    #[doc(hidden)]
    pub fn order(&self, order: Order) {
        self.command(Command::Order(order));
    }

    /// As [`Closer::close`].
    pub fn close(&self) {
        self.closer.close();
    }

    /// A way to close the instrument from another thread, such as a signal handler's.
    pub fn closer(&self) -> Closer {
        self.closer.clone()
    }
}

impl Drop for Instrument {
    fn drop(&mut self) {
        self.close();
    }
}
