//! What the window asks of the instrument behind it.

use std::any::Any;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use syncline_engine::{Bindings, Edit, Frame, Param, Patch};
use syncline_files::{Library, Settings};
use syncline_live::{Event, Instrument as Live, Meters, Microphone, Order, Playhead, Preview, Status};

/// The owner of a patch.
pub trait Editable {
    /// The sound, with every edit so far and every event that has been polled.
    fn patch(&self) -> &Patch;

    /// Makes an edit heard. Returns the edit that undoes it.
    fn edit(&mut self, edit: Edit) -> Edit;
}

/// What every instrument does, be it the standalone program or a plug-in. No call may wait for a device or a disk.
pub trait Instrument: Editable + Any {
    /// The place of the set's part that is being edited, which pins and controllers move and the meters show.
    /// For a plain patch it is 0.
    fn part(&self) -> usize;

    /// Chooses that part.
    fn choose_part(&mut self, part: usize);

    /// Makes these plain values heard in place of the patch's, until the next call. The patch stays as it is.
    fn pin(&self, values: &[(Param, f32)]);

    /// Sets what is called, at once and then from any thread, when there is reason to [`poll`](Self::poll).
    fn set_waker(&self, wake: Box<dyn Fn() + Send + Sync>);

    /// What has happened since the last call. An event that changed the patch comes with the edit that undoes it.
    /// An instrument that loads a patch by itself puts any unsaved one among the library's recovered sounds.
    fn poll(&mut self) -> Vec<(Event, Option<Edit>)>;

    /// Levels, load and voices.
    fn meters(&self) -> Meters;

    /// Fills `out` with the newest frames, and returns their rate.
    fn recent_output(&self, out: &mut [Frame]) -> u32;

    /// Strikes a key, or with a velocity of 0 lifts it.
    fn play_key(&self, key: u8, velocity: u8);

    /// Moves a wheel or a pedal, by its MIDI message.
    fn play_control(&self, message: [u8; 3]);

    /// Silences everything at once.
    fn panic(&self);

    /// The patches to choose from.
    fn library(&self) -> &Library;

    /// Replaces them, as after saving one.
    fn set_library(&mut self, library: Library);

    /// The player's settings.
    fn settings(&self) -> Settings;

    /// Calls `change` once, and makes its changes take effect.
    fn change_settings(&self, change: &mut dyn FnMut(&mut Settings));

    /// A plug-in has none, and the window then shows no control that needs one.
    fn host(&self) -> Option<&dyn Host> {
        None
    }
}

/// What the standalone program does for itself, and a plug-in leaves to its host: devices, MIDI ports and takes.
pub trait Host {
    /// The devices and the tuning.
    fn status(&self) -> Status;

    /// Looks for sound devices in the background.
    fn scan_outputs(&self);

    /// Which controller moves which parameter.
    fn bindings(&self) -> Bindings;

    /// Binds the next controller that moves to `param`. `None` cancels that.
    fn learn(&self, param: Option<Param>);

    /// The parameter that waits for a controller.
    fn learning(&self) -> Option<Param>;

    /// Frees `param` from its controller.
    fn unbind(&self, param: Param);

    /// Plays a MIDI file in a loop, or with none stops it.
    fn play_file(&self, path: Option<&Path>);

    /// Begins a take, or ends it.
    fn record(&self, is_on: bool);

    /// Saves what was played just now as a take.
    fn capture(&self);

    /// Works the metronome or the looper.
    fn order(&self, order: Order);

    /// Makes this the preview that can be heard.
    fn preview(&self, preview: Arc<Preview>);

    /// Makes this the take that can be heard, in place of any other, or any preview.
    fn play_take(&self, head: Playhead);

    /// Where takes go.
    fn takes_folder(&self) -> PathBuf;

    /// Begins to record the sound input with this id, or else the default one.
    fn listen(&self, input: Option<&str>) -> Microphone;

    /// Finishes the take, saves what is to be remembered and closes the devices. It waits for all that.
    fn close(&self);
}

impl Editable for Live {
    fn patch(&self) -> &Patch {
        Live::patch(self)
    }

    fn edit(&mut self, edit: Edit) -> Edit {
        Live::edit(self, edit)
    }
}

impl Instrument for Live {
    fn part(&self) -> usize {
        Live::part(self)
    }

    fn choose_part(&mut self, part: usize) {
        Live::choose_part(self, part);
    }

    fn pin(&self, values: &[(Param, f32)]) {
        Live::pin(self, values);
    }

    fn set_waker(&self, wake: Box<dyn Fn() + Send + Sync>) {
        Live::set_waker(self, wake);
    }

    fn poll(&mut self) -> Vec<(Event, Option<Edit>)> {
        self.poll_with_undo()
    }

    fn meters(&self) -> Meters {
        Live::meters(self)
    }

    fn recent_output(&self, out: &mut [Frame]) -> u32 {
        Live::recent_output(self, out)
    }

    fn play_key(&self, key: u8, velocity: u8) {
        Live::play_key(self, key, velocity);
    }

    fn play_control(&self, message: [u8; 3]) {
        Live::play_control(self, message);
    }

    fn panic(&self) {
        Live::panic(self);
    }

    fn library(&self) -> &Library {
        Live::library(self)
    }

    fn set_library(&mut self, library: Library) {
        Live::set_library(self, library);
    }

    fn settings(&self) -> Settings {
        Live::settings(self)
    }

    fn change_settings(&self, change: &mut dyn FnMut(&mut Settings)) {
        Live::change_settings(self, change);
    }

    fn host(&self) -> Option<&dyn Host> {
        Some(self)
    }
}

impl Host for Live {
    fn status(&self) -> Status {
        Live::status(self)
    }

    fn scan_outputs(&self) {
        Live::scan_outputs(self);
    }

    fn bindings(&self) -> Bindings {
        Live::bindings(self)
    }

    fn learn(&self, param: Option<Param>) {
        Live::learn(self, param);
    }

    fn learning(&self) -> Option<Param> {
        Live::learning(self)
    }

    fn unbind(&self, param: Param) {
        Live::unbind(self, param);
    }

    fn play_file(&self, path: Option<&Path>) {
        match path {
            Some(path) => Live::play_file(self, path, true),
            None => self.stop_file(),
        }
    }

    fn record(&self, is_on: bool) {
        if is_on { Live::record(self) } else { self.stop_recording() }
    }

    fn capture(&self) {
        Live::capture(self);
    }

    fn order(&self, order: Order) {
        Live::order(self, order);
    }

    fn preview(&self, preview: Arc<Preview>) {
        Live::preview(self, preview);
    }

    fn play_take(&self, head: Playhead) {
        Live::play_take(self, head);
    }

    fn takes_folder(&self) -> PathBuf {
        Live::takes_folder(self)
    }

    fn listen(&self, input: Option<&str>) -> Microphone {
        Live::listen(self, input)
    }

    fn close(&self) {
        Live::close(self);
    }
}
