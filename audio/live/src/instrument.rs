//! The instrument as its owner holds it.

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use syncline_engine::{Bindings, Frame, Param, Patch};
use syncline_files::{Autosave, Folders, Library, Settings, SettingsFile};

use crate::conductor::{Command, Conductor, Links};
use crate::hub::{Duty, Hub, Input, unbind};
use crate::midi::MidiMessage;
use crate::midi::ports::{self, Inlet};
use crate::monitor::GLOW;
use crate::output::hosts::NONE;
use crate::record::Recorder;
use crate::relay::Relay;
use crate::render::Preferences;
use crate::status::{Event, Message, Meters, MidiInput, Severity, Status};
use crate::{output, render, saver};

/// How long closing waits for a disk that has stalled.
const FILES_PATIENCE: Duration = Duration::from_secs(20);
/// How long it waits for a sound server that has hung.
const DEVICES_PATIENCE: Duration = Duration::from_secs(2);

/// What an [`Instrument`] begins with.
#[non_exhaustive]
pub struct Setup {
    /// What program changes choose from.
    pub library: Library,
    /// The user's folders.
    pub folders: Folders,
    /// The sound.
    pub patch: Patch,
    /// Where its host, device, rate, buffer or tuning differ from the stored ones, they hold for this run only.
    pub settings: Settings,
    /// Where the settings and the current sound are kept, if they are.
    pub storage: Option<(SettingsFile, Autosave)>,
    /// Whether the system's MIDI inputs are connected.
    pub midi: bool,
    /// Only the inputs whose names contain this.
    pub only_midi: Option<String>,
    /// A take to begin with the first frame. If the name is taken, it gets a number.
    pub record: Option<PathBuf>,
    /// If the host or device cannot be opened at first, nothing else is tried, and nothing ever plays.
    pub insist: bool,
    /// What has gone wrong so far, for the first poll to report.
    pub warnings: Vec<String>,
}

impl Setup {
    /// No sound device, no MIDI input, and nothing remembered.
    pub fn offline(library: Library, folders: Folders, patch: Patch) -> Self {
        let mut settings = Settings::default();
        settings.host = Some(NONE.into());
        let (storage, only_midi, record, warnings) = Default::default();
        Self {
            library,
            folders,
            patch,
            settings,
            storage,
            midi: false,
            only_midi,
            record,
            insist: false,
            warnings,
        }
    }
}

/// The engine, playing live: devices, MIDI inputs, the recorder, and what is remembered between runs.
///
/// Only [`Instrument::close`] ever waits for a device or a disk. Dropping it closes it.
pub struct Instrument {
    closer: Closer,
    ports: Inlet,
    keys: Inlet,
    library: Arc<Library>,
    /// The sound as the owner knows it.
    patch: Patch,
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
            crate::spawn(name, move || {
                work(hub);
                drop(duty);
            });
        };

        let preferences = Preferences::of(&settings);
        let (wiring, remote) = render::wire(patch.clone(), preferences);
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
        let relay = Relay::new(remote.updates, remote.spent, hub.lock().patch.clone(), preferences);
        let recorder = Recorder::new(hub.clone(), files_duty.clone(), folders.takes);
        let conductor = Conductor::new(links, relay, recorder, record);
        employ("conductor", &files_duty, Box::new(move |_| conductor.run()));
        employ("output", &devices_duty, Box::new(move |hub| output::run(hub, wiring, insist)));
        if midi {
            let inlet = inlet.clone();
            employ("midi", &devices_duty, Box::new(move |hub| ports::run(&hub, &inlet)));
        }
        if let Some((file, autosave)) = storage {
            employ("saver", &files_duty, Box::new(move |hub| saver::run(&hub, file, autosave, settings)));
        }
        Self {
            closer: Closer { hub, commands, files_done, devices_done },
            ports: inlet,
            keys,
            library,
            patch,
        }
    }

    fn hub(&self) -> &Hub {
        &self.closer.hub
    }

    fn command(&self, command: Command) {
        let _ = self.closer.commands.send(command);
    }

    /// The sound as the owner knows it: the last that it set, with the events that it has polled since.
    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    /// Makes whatever differs from [`Instrument::patch`] heard, so it does not undo a controller's move
    /// that the owner has yet to poll. It is cheap enough for every move of a mouse.
    pub fn set_patch(&mut self, patch: &Patch) {
        self.send_patch(patch);
        self.hub().lock().before_audition = None;
    }

    /// As [`Instrument::set_patch`], for a passing variant that is not to be kept for the next run.
    pub fn audition(&mut self, patch: &Patch) {
        let mut state = self.hub().lock();
        state.before_audition = state.before_audition.take().or_else(|| Some(state.patch.clone()));
        drop(state);
        self.send_patch(patch);
    }

    fn send_patch(&mut self, patch: &Patch) {
        if *patch == self.patch {
            return;
        }
        let known = std::mem::replace(&mut self.patch, patch.clone());
        let mut merged = patch.clone();
        let mut state = self.hub().lock();
        if patch.name != known.name {
            state.patch_replaced = false;
        } else if state.patch_replaced {
            // The edit was meant for a sound that a program change has since replaced.
            return;
        } else {
            for param in Param::all().filter(|&param| patch.values[param] == known.values[param]) {
                merged.values.set(param, state.patch.values[param]);
            }
        }
        state.patch = Arc::new(merged);
        drop(state);
        self.command(Command::Look);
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

    /// Strikes a key, or with a velocity of 0 lifts it, whichever MIDI channels are listened to.
    pub fn play_key(&self, key: u8, velocity: u8) {
        self.play(&self.keys, MidiMessage::key(key, velocity));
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
            crate::lock(inlet).send(Instant::now(), message);
            self.command(Command::Look);
        }
    }

    /// Silences everything at once, and stops a MIDI file.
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

    /// What has happened since the last call. However long ago that was, each parameter moves only once.
    pub fn poll(&mut self) -> Vec<Event> {
        let mut state = self.hub().lock();
        state.woken = false;
        let (patch, replaced) = (state.patch.clone(), std::mem::take(&mut state.patch_replaced));
        let mut events = Vec::from_iter(state.events.drain(..));
        drop(state);
        if replaced {
            self.patch = Patch::clone(&patch);
            events.push(Event::PatchLoaded(self.patch.clone()));
        }
        let moved = Param::all().filter(|&param| patch.values[param] != self.patch.values[param]);
        events.extend(moved.map(|param| Event::Moved(param, patch.values[param])));
        self.patch.values = patch.values;
        events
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

    /// Begins a take in the takes folder, unless one is in progress.
    pub fn record(&self) {
        self.command(Command::Record);
    }

    /// Ends the take. [`Event::Saved`] follows.
    pub fn stop_recording(&self) {
        self.command(Command::StopRecording);
    }

    /// Saves the last two minutes as a take. [`Event::Saved`] follows.
    pub fn capture(&self) {
        self.command(Command::Capture);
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

/// Closes an [`Instrument`] without its owner's help.
#[derive(Clone)]
pub struct Closer {
    hub: Arc<Hub>,
    commands: Sender<Command>,
    files_done: Receiver<Infallible>,
    devices_done: Receiver<Infallible>,
}

impl Closer {
    /// Finishes the take, saves the sound and the settings, and closes the devices. It waits for that, but
    /// gives up on a disk after 20 seconds and on a sound server after 2, counted from the first call.
    pub fn close(&self) {
        let _ = self.commands.send(Command::Close);
        let began = *self.hub.lock().closing_since.get_or_insert_with(Instant::now);
        if self.files_done.recv_deadline(began + FILES_PATIENCE) == Err(RecvTimeoutError::Timeout) {
            self.hub.tell(
                Severity::Error,
                "The disk does not respond, so the last of the take may be lost.".into(),
            );
        }
        let _ = self.devices_done.recv_deadline(began + DEVICES_PATIENCE);
    }

    /// Takes the messages that the owner has not polled.
    pub fn last_words(&self) -> Vec<Message> {
        let events = std::mem::take(&mut self.hub.lock().events);
        events
            .into_iter()
            .filter_map(|event| if let Event::Message(message) = event { Some(message) } else { None })
            .collect()
    }
}
