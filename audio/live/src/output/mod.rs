//! The thread that keeps the renderer playing: on the chosen device, on another, or on its own clock.

mod clock;
mod format;
pub(crate) mod hosts;
pub(crate) mod input;
#[cfg(target_os = "linux")]
mod pipewire;
mod priority;
#[cfg(target_os = "linux")]
mod pulse;
mod seat;
mod stream;
mod wasapi;
mod way;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use syncline_engine::Engine;
use syncline_files::Settings;

pub(crate) use self::format::DEFAULT_RATE;
use self::format::Format;
use self::hosts::{HostId, Hosts, PATIENCE};
use self::seat::Seat;
use self::stream::Stream;
use crate::callback::{Renderer, Wiring};
use crate::hub::{Hub, Input, Stage};
use crate::inputs::announce;
use crate::jack_midi::Sources;
use crate::midi::is_named;
use crate::status::{AudioState, AudioStatus, Severity};

const TICK: Duration = Duration::from_millis(100);
const RETRY: Duration = Duration::from_secs(1);
/// How long a lost host has to itself. If another took the card at once, a restarting server would find it busy.
const GRACE: Duration = Duration::from_secs(5);
/// How long closing a stream may take.
const CLOSING: Duration = Duration::from_secs(1);

/// What the user asked for.
#[derive(Clone, PartialEq)]
struct Request {
    host: Option<String>,
    device: Option<String>,
    format: Format,
}

impl Request {
    fn of(settings: &Settings) -> Self {
        Self { host: settings.host.clone(), device: settings.device.clone(), format: Format::of(settings) }
    }

    fn is_silent(&self) -> bool {
        self.host.as_deref() == Some(hosts::NONE)
    }

    /// The places that would meet it, best first.
    fn places(&self) -> Vec<Place> {
        let is_meant =
            |id: &HostId| self.host.as_ref().is_none_or(|host| host.eq_ignore_ascii_case(id.name()));
        hosts::host_ids()
            .into_iter()
            .filter(is_meant)
            .map(|host| Place { host, device: self.device.clone() })
            .collect()
    }
}

/// A host's device, or its default.
#[derive(Clone, PartialEq)]
struct Place {
    host: HostId,
    device: Option<String>,
}

struct Keeper {
    hub: Arc<Hub>,
    hosts: Hosts,
    request: Request,
    /// Where the sound belongs: the places that meet the request, or the one that has met it.
    home: Vec<Place>,
    /// Why the sound is not at home.
    trouble: Option<String>,
    lost_at: Option<Instant>,
    tried_at: Instant,
    stream: Option<(Place, Stream)>,
    /// Where the renderer is, and at what rate. Until the first device is settled there is only its wiring.
    seated: Option<(Arc<Seat>, u32)>,
    wiring: Option<Wiring>,
    jack_heard: Arc<AtomicBool>,
    jack_sources: Sources,
}

/// Runs until the instrument closes. With `insist`, a request that cannot be met at first ends it.
pub(crate) fn run(hub: Arc<Hub>, wiring: Wiring, insist: bool) {
    let request = Request::of(&hub.lock().settings);
    let mut keeper = Keeper {
        hub,
        hosts: Hosts::default(),
        home: request.places(),
        request,
        trouble: None,
        lost_at: None,
        tried_at: Instant::now(),
        stream: None,
        seated: None,
        wiring: Some(wiring),
        jack_heard: Arc::default(),
        jack_sources: Sources::new(),
    };
    keeper.search(!insist);
    if !(insist && keeper.trouble.is_some()) {
        keeper.keep_time();
    }
    keeper.publish();
    while keeper.hub.pause(Stage::Closed, TICK) && keeper.seated.is_some() {
        keeper.tend();
    }
    keeper.close_stream();
}

impl Keeper {
    fn tend(&mut self) {
        let (request, scan) = {
            let mut state = self.hub.lock();
            (Request::of(&state.settings), std::mem::take(&mut state.scan_outputs))
        };
        if request != self.request {
            (self.home, self.request, self.trouble, self.lost_at) = (request.places(), request, None, None);
            self.leave_stream();
            self.search(true);
            self.keep_time();
        } else if let Some((_, stream)) = &mut self.stream
            && stream.is_dead()
        {
            let trouble = format!("{} was lost", stream.output);
            self.hub.tell(Severity::Warning, format!("{trouble}. Trying to get it back."));
            self.lost_at = Some(Instant::now());
            self.trouble = Some(trouble);
            self.leave_stream();
        } else if self.trouble.is_some() && self.tried_at.elapsed() >= RETRY {
            self.search(true);
        }
        if let Some((_, stream)) = &mut self.stream {
            stream.tend();
        }
        if scan {
            let outputs = self.hosts.outputs(self.stream.as_ref().map(|(_, stream)| &stream.output));
            self.hub.change(|state| state.outputs = outputs);
        }
        self.publish();
        self.tend_jack_port();
    }

    /// Tries to play at home, and failing that on a stand-in better than the present one.
    fn search(&mut self, accept_stand_in: bool) {
        if self.request.is_silent() {
            return;
        }
        let mut places = self.home.clone();
        if accept_stand_in {
            let others = self.lost_at.is_none_or(|at| at.elapsed() > GRACE).then(hosts::host_ids);
            for host in self.home.iter().map(|place| place.host).chain(others.into_iter().flatten()) {
                let place = Place { host, device: None };
                if !places.contains(&place) {
                    places.push(place);
                }
            }
        }
        let mut reasons = Vec::new();
        let mut found = None;
        for place in places {
            let is_home = self.home.contains(&place);
            if let Some((current, _)) = &self.stream {
                // One JACK stream at a time, as in `Hosts::outputs`.
                if !is_home || current.host == place.host && place.host.to_string() == hosts::JACK {
                    break;
                }
            }
            match self.open(&place) {
                Ok(stream) => {
                    found = Some((place, stream));
                    break;
                }
                Err(reason) if is_home => reasons.push(format!("{}: {reason}", place.host.name())),
                Err(_) => {}
            }
        }
        self.tried_at = Instant::now();

        if let Some((place, _)) = found.as_ref().filter(|(place, _)| self.home.contains(place)) {
            (self.home, self.trouble) = (vec![place.clone()], None);
        } else if self.trouble.is_none() {
            self.trouble = Some(self.explain(&reasons));
        }
        if let Some((place, stream)) = found {
            self.seat_renderer(stream.seat.clone(), stream.rate);
            self.close_stream();
            self.stream = Some((place, stream));
        }
    }

    fn explain(&self, reasons: &[String]) -> String {
        let reasons = reasons.join("; ");
        match (&self.request.host, &self.request.device) {
            (Some(host), _) if self.home.is_empty() => {
                format!("There is no audio host \"{host}\" on this system")
            }
            (_, Some(device)) => format!("The sound device \"{device}\" cannot be opened ({reasons})"),
            (Some(_), None) => format!("The audio host cannot be opened ({reasons})"),
            (None, None) => format!("There is no sound device ({reasons})"),
        }
    }

    fn open(&mut self, place: &Place) -> Result<Stream, String> {
        let (device, format, heard) = (place.device.clone(), self.request.format, self.jack_heard.clone());
        self.hosts.run(place.host, PATIENCE, move |host| Stream::open(host, device.as_deref(), format, heard))
    }

    fn seat_renderer(&mut self, seat: Arc<Seat>, rate: u32) {
        let renderer = match (self.seated.take(), self.wiring.take()) {
            (Some((old, _)), _) => {
                let mut renderer = old.take_back();
                renderer.move_to_stream(rate);
                renderer
            }
            (None, wiring) => {
                Box::new(Renderer::new(rate, wiring.expect("the wiring waits for the first seat")))
            }
        };
        seat.give(renderer);
        self.seated = Some((seat, rate));
    }

    /// Without a stream, runs on the clock at the rate that was asked for.
    fn keep_time(&mut self) {
        if self.stream.is_none() {
            self.seat_renderer(clock::start(self.request.format.rate), self.request.format.rate);
        }
    }

    /// Moves to the clock at the same rate, so that a take goes on in the same file.
    fn leave_stream(&mut self) {
        if let Some((_, stream)) = &self.stream {
            self.seat_renderer(clock::start(stream.rate), stream.rate);
            self.close_stream();
        }
    }

    fn close_stream(&mut self) {
        if let Some((_, stream)) = self.stream.take() {
            let _ = self.hosts.run(stream.host, CLOSING, move |_| {
                drop(stream);
                Ok(())
            });
        }
    }

    fn describe(&self) -> AudioStatus {
        let Some((_, stream)) = &self.stream else {
            let rate = self.seated.as_ref().map_or(self.request.format.rate, |&(_, rate)| rate);
            let state = self.trouble.clone().map_or(AudioState::Silent, AudioState::Unavailable);
            return AudioStatus { state, rate, buffer: clock::buffer(rate), ..AudioStatus::default() };
        };
        let buffer = stream.buffer().unwrap_or(self.request.format.buffer);
        // MIDI waits for the next buffer, then passes through the engine.
        let own = Duration::from_secs(u64::from(buffer) + Engine::LATENCY as u64) / stream.rate;
        AudioStatus {
            state: self.trouble.clone().map_or(AudioState::Playing, AudioState::StandIn),
            host: stream.output.host.clone(),
            device: stream.output.name.clone(),
            rate: stream.rate,
            buffer,
            latency: own + Duration::from_micros(stream.seat.latency_micros.load(Relaxed)),
            realtime: stream.seat.priority.is_granted(),
        }
    }

    /// Tells the owner what has changed.
    fn publish(&mut self) {
        let (mut status, old) = (self.describe(), self.hub.lock().audio.clone());
        // The host's latency wavers, which is no reason to wake anyone.
        let latency = std::mem::replace(&mut status.latency, old.latency);
        if status == old {
            self.hub.lock().audio.latency = old.latency.mul_f32(0.9) + latency.mul_f32(0.1);
        } else {
            let is_news = status != AudioStatus { realtime: status.realtime, ..old };
            status.latency = latency;
            let severity = match status.state {
                _ if !is_news => None,
                AudioState::Playing | AudioState::Silent => Some(Severity::Info),
                // A loss has been told already, and insisting in vain is the owner's to tell.
                AudioState::Unavailable(_) if self.lost_at.is_some() || self.seated.is_none() => None,
                _ => Some(Severity::Warning),
            };
            self.hub.change(|state| {
                if let Some(severity) = severity {
                    state.tell(severity, format!("{status}."));
                }
                state.audio = status;
            });
        }

        let xruns = self.stream.as_ref().map_or(0, |(_, stream)| stream.seat.xruns.swap(0, Relaxed));
        if xruns > 0 {
            self.hub.change(|state| state.meters.xruns += xruns);
        }
    }

    fn tend_jack_port(&mut self) {
        let mut port = self.stream.as_mut().and_then(|(_, stream)| stream.jack_port.as_mut());
        if let Some(port) = &mut port {
            let only = self.hub.lock().only_midi.clone();
            let wanted = |source: &str| only.as_ref().is_some_and(|only| is_named(source, only));
            port.reconnect(&mut self.jack_sources, wanted)
                .iter()
                .for_each(|source| announce(&self.hub, source));
        }
        if port.is_some() != self.hub.lock().jack_input.is_some() {
            let input = port.map(|port| Input::new(port.name.clone(), Some(self.jack_heard.clone())));
            self.hub.change(|state| state.jack_input = input);
        }
    }
}
