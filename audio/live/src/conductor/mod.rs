//! The thread next to the callback: it takes the owner's commands, and shares out what was played.

mod history;
mod listening;
mod memory;
mod monitor;
mod programs;
mod recorder;
mod relay;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use syncline_engine::{Frame, Tuning};
use syncline_files::{Cue, Song, read_tuning};

use crate::callback::{Player, Previewer, Reader, Report};
use crate::hub::{Hub, Stage};
use crate::midi::MidiMessage;
use crate::midi::queue::Inlet;
use crate::status::{Order, Severity, SongStatus};
use crate::take::Destination;
use monitor::Monitor;
use programs::Wish;
pub(crate) use recorder::Recorder;
pub(crate) use relay::Relay;

/// How often the journal is read: while something is going on, while a program change could come, and otherwise.
const TICK: Duration = Duration::from_millis(8);
const LISTENING_TICK: Duration = Duration::from_millis(25);
const IDLE_TICK: Duration = Duration::from_millis(100);
/// How long after a command its effects are looked out for.
const AFTERMATH: Duration = Duration::from_millis(150);
/// How long the sound has to fade before its device is closed.
const FADE: Duration = Duration::from_millis(60);

/// What edits are prepared for until a device has opened.
const LIKELIEST_RATE: u32 = 48_000;

/// A scale and a keyboard mapping.
type TuningFiles = [Option<PathBuf>; 2];

pub(crate) enum Command {
    /// The hub's sound or settings have changed, or the owner has played something.
    Look,
    Record,
    StopRecording,
    Capture,
    Order(Order),
    PlayFile {
        path: PathBuf,
        looping: bool,
    },
    StopFile,
    Preview(Previewer),
    Close,
    /// From a reader: what the song request with this number came to.
    SongRead(u64, Player, SongStatus),
    /// From a reader.
    TuningRead(TuningFiles, syncline_files::Result<Box<Tuning>>),
}

/// The conductor's connections.
pub(crate) struct Links {
    pub(crate) hub: Arc<Hub>,
    pub(crate) commands: (Sender<Command>, Receiver<Command>),
    pub(crate) journal: Reader,
    pub(crate) reports: rtrb::Consumer<Report>,
    pub(crate) ports: Inlet,
    pub(crate) keys: Inlet,
}

pub(crate) struct Conductor {
    links: Links,
    relay: Relay,
    recorder: Recorder,
    monitor: Monitor,
    /// The chunk that is being gathered.
    rate: u32,
    sound: Vec<Frame>,
    midi: Vec<(u32, MidiMessage)>,
    cues: Vec<(i64, Cue)>,
    /// Whether a take is to begin at the end of a count.
    is_counting: bool,
    /// To the thread that finds the sounds that MIDI asks for.
    wishes: Sender<Wish>,
    /// The part of a set that learnt controllers move, as far as the journal has been read.
    part: Option<usize>,
    /// Counts requests to play or stop, so that a file that was slow to read does not overrule a later one.
    song_request: u64,
    /// The tuning that was last asked for, and the one in use.
    tuning_asked: TuningFiles,
    tuning_in_use: TuningFiles,
}

impl Conductor {
    /// With `record`, a take begins on the first frame.
    pub(crate) fn new(links: Links, relay: Relay, mut recorder: Recorder, record: Option<PathBuf>) -> Self {
        if let Some(path) = record {
            recorder.start(Some(Destination::File(path)));
        }
        Self {
            wishes: {
                let commands = links.commands.0.clone();
                programs::start(links.hub.clone(), move || _ = commands.send(Command::Look))
            },
            links,
            relay,
            recorder,
            monitor: Monitor::default(),
            rate: 0,
            sound: Vec::new(),
            midi: Vec::new(),
            cues: Vec::new(),
            is_counting: false,
            part: None,
            song_request: 0,
            tuning_asked: TuningFiles::default(),
            tuning_in_use: TuningFiles::default(),
        }
    }

    pub(crate) fn run(mut self) {
        let mut commands = Vec::new();
        let mut commanded = Instant::now();
        loop {
            self.read_journal();
            for command in commands.drain(..) {
                if matches!(command, Command::Close) {
                    return self.close();
                }
                self.obey(command);
                commanded = Instant::now();
            }
            self.follow_tuning();
            self.relay.send(&self.links.hub, if self.rate == 0 { LIKELIEST_RATE } else { self.rate });
            for inlet in [&self.links.ports, &self.links.keys] {
                crate::threads::lock(inlet).flush(Instant::now());
            }
            while let Ok(report) = self.links.reports.pop() {
                self.monitor.read(report);
            }
            let is_active = self.monitor.publish(&self.links.hub, self.recorder.status());

            let tick = if is_active || commanded.elapsed() < AFTERMATH {
                TICK
            } else if self.links.hub.lock().has_inputs() {
                LISTENING_TICK
            } else {
                IDLE_TICK
            };
            let inbox = &self.links.commands.1;
            commands.extend(inbox.recv_timeout(tick));
            commands.extend(inbox.try_iter());
        }
    }

    fn close(mut self) {
        self.recorder.stop();
        let hub = &self.links.hub;
        hub.advance_to(Stage::Finishing);
        if self.monitor.publish(hub, None) {
            crate::threads::lock(&self.links.keys).send(Instant::now(), MidiMessage::RESET);
            std::thread::sleep(FADE);
        }
        hub.advance_to(Stage::Closed);
    }

    fn obey(&mut self, command: Command) {
        match command {
            Command::Look | Command::Close => {}
            Command::Record if self.is_counting || self.recorder.status().is_some() => {}
            Command::Record if self.links.hub.lock().settings.metronome.count_in > 0 => self.count_in(true),
            Command::Record => self.recorder.start(None),
            Command::StopRecording if self.is_counting => self.count_in(false),
            Command::StopRecording => self.recorder.stop(),
            Command::Order(order) => self.relay.orders.push(order),
            Command::Capture => self.recorder.capture(),
            Command::PlayFile { path, looping } => {
                self.song_request += 1;
                let (hub, request) = (self.links.hub.clone(), self.song_request);
                self.read_aside(move || read_song(&hub, &path, looping, request));
            }
            Command::Preview(previewer) => self.relay.previewer = Some(previewer),
            Command::StopFile => {
                self.song_request += 1;
                self.monitor.expect_song(None, self.relay.set_song(None));
            }
            Command::SongRead(request, player, status) if request == self.song_request => {
                self.monitor.expect_song(Some(status), self.relay.set_song(Some(player)));
            }
            Command::TuningRead(files, tuning) if files == self.tuning_asked => self.retune(files, tuning),
            Command::SongRead(..) | Command::TuningRead(..) => {}
        }
    }

    fn count_in(&mut self, is_counting: bool) {
        self.is_counting = is_counting;
        self.relay.orders.push(Order::CountIn(is_counting));
    }

    /// Reads a file on another thread, which answers with a command.
    fn read_aside(&self, read: impl FnOnce() -> Option<Command> + Send + 'static) {
        let commands = self.links.commands.0.clone();
        crate::threads::spawn("reader", move || _ = read().map(|command| commands.send(command)));
    }

    fn follow_tuning(&mut self) {
        let state = self.links.hub.lock();
        let files = [state.settings.scl.clone(), state.settings.kbm.clone()];
        drop(state);
        if files != self.tuning_asked {
            self.tuning_asked = files.clone();
            self.read_aside(move || {
                let tuning = read_tuning(files[0].as_deref(), files[1].as_deref());
                Some(Command::TuningRead(files, tuning.map(Box::new)))
            });
        }
    }

    fn retune(&mut self, files: TuningFiles, tuning: syncline_files::Result<Box<Tuning>>) {
        self.links.hub.change(|state| match tuning {
            Ok(tuning) => {
                self.relay.set_tuning(*tuning);
                state.tuning = files.iter().flatten().next().map(|path| name_of(path));
                self.tuning_in_use = files;
            }
            Err(error) => {
                [state.settings.scl, state.settings.kbm] = self.tuning_in_use.clone();
                self.tuning_asked = self.tuning_in_use.clone();
                state.tell(Severity::Error, format!("The tuning stays as it was: {error}."));
            }
        });
    }
}

fn read_song(hub: &Hub, path: &Path, looping: bool, request: u64) -> Option<Command> {
    let song = Song::read(path).map_err(|error| hub.tell(Severity::Error, format!("{error}."))).ok()?;
    let (name, length, damage) = (name_of(path), song.seconds, song.damage.clone());
    let channels = hub.lock().sound.patch().song_channels();
    let performance = song.perform(channels);
    if let Some(damage) = damage {
        hub.tell(Severity::Warning, format!("{name} plays only in part: {damage}."));
    } else if performance.drums != 0 {
        let channels = performance.drum_channels();
        hub.tell(Severity::Info, format!("Playing {name} without its drums, on {channels}."));
    }
    let status = SongStatus { name, seconds: 0.0, length };
    Some(Command::SongRead(request, Player::new(&performance.events, length, looping), status))
}

fn name_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}
