//! Bars and beats: the metronome, the count-in and the looper, on one grid of quarter notes.
//!
//! The grid follows the engine's pulse. Under a running MIDI clock it is the song's own.

mod click;
mod looper;
#[cfg(test)]
mod tests;
mod tracks;

use std::ops::Range;

use syncline_engine::Frame;
use syncline_engine::internal::Pulse;
use syncline_files::Metronome;

use crate::midi::{MidiMessage, MidiState};
use crate::status::{Looping, Order, TransportStatus};
use click::Click;
use looper::Looper;

/// Quarter notes by which the first note of a loop may come before its beat.
const EARLY: f64 = 0.5;
/// A pulse that moves by more quarter notes than this between two looks has jumped.
const JUMP: f64 = 2.0;

/// What the transport has for the callback to do.
#[derive(Debug, PartialEq)]
pub(super) enum Due {
    Play(MidiMessage),
    /// The count-in is over, and the take is to begin.
    Downbeat,
}

#[derive(Default)]
pub(super) struct Transport {
    pub(super) settings: Metronome,
    pulse: Pulse,
    /// The pulse's place at which the grid's is 0.
    origin: f64,
    is_clicking: bool,
    click: Click,
    /// The next beat.
    beat: i64,
    /// Where the take that is being counted in begins.
    downbeat: Option<f64>,
    looper: Box<Looper>,
    /// Where the loop's first round begins, and the beats and bars that it was made with.
    start: f64,
    metre: [u8; 2],
}

impl Transport {
    fn now(&self) -> f64 {
        self.pulse.from - self.origin
    }

    pub(super) fn has_loop(&self) -> bool {
        self.looper.is_running() || self.looper.tracks.passes() > 0
    }

    /// Whether another patch must not bring another tempo.
    pub(super) fn keeps_tempo(&self) -> bool {
        self.is_going() || self.has_loop()
    }

    pub(super) fn is_going(&self) -> bool {
        self.is_clicking || self.downbeat.is_some() || self.looper.is_running()
    }

    /// The beats in a bar, and the bars in the loop.
    fn metre(&self) -> [u8; 2] {
        if self.has_loop() {
            self.metre
        } else {
            [self.settings.beats.max(1), self.settings.loop_bars.max(1)]
        }
    }

    /// Of the loop, in quarter notes.
    fn length(&self) -> f64 {
        self.metre().map(f64::from).into_iter().product()
    }

    /// The looper's time.
    fn rounds(&self) -> f64 {
        (self.now() - self.start) / self.length()
    }

    /// Takes the pulse at the start of each span.
    pub(super) fn follow(&mut self, pulse: Pulse) {
        let (before, was) = (self.rounds(), std::mem::replace(&mut self.pulse, pulse));
        let has_jumped = (pulse.from - was.from).abs() > JUMP;
        if pulse.limit.is_some() && (has_jumped || self.origin != 0.0) {
            self.origin = 0.0;
            self.beat = (self.now() - pulse.pace).ceil() as i64;
            self.downbeat = self.downbeat.map(|_| self.next_bar(1));
            if self.looper.is_running() {
                self.looper.jump(before, self.rounds() - pulse.pace / self.length());
            }
        } else if has_jumped {
            self.origin += pulse.from - was.from;
        }
    }

    /// The bar line that comes after so many whole bars, or nearly.
    fn next_bar(&self, bars: u8) -> f64 {
        let (bar, bars) = (f64::from(self.metre()[0]), f64::from(bars));
        (((self.now() + bars.min(1.0)) / bar).ceil() + (bars - 1.0).max(0.0)) * bar
    }

    /// Where something is to begin after a count of so many `bars`. Unless the grid is in use, the count begins now.
    fn count(&mut self, bars: u8) -> f64 {
        if self.is_going() || self.pulse.limit.is_some() {
            self.beat = if self.is_going() { self.beat } else { self.now().ceil() as i64 };
            return self.next_bar(bars);
        }
        self.beat = -i64::from(bars) * i64::from(self.metre()[0]);
        self.origin = self.pulse.from - self.beat as f64;
        0.0
    }

    pub(super) fn obey(&mut self, order: Order) {
        let now = self.rounds();
        match order {
            Order::Click(is_on) => {
                if is_on {
                    self.count(0);
                }
                self.is_clicking = is_on;
            }
            Order::Record if !self.has_loop() => {
                (self.metre, self.start) = (self.metre(), self.count(self.settings.count_in.max(1)));
                self.looper.begin(self.rounds());
            }
            Order::Record | Order::PlayOrStop if !self.looper.is_running() => {
                if self.has_loop() {
                    self.start = self.count(0);
                    self.looper.play();
                    if order == Order::Record {
                        self.looper.toggle_recording(0.0);
                    }
                }
            }
            Order::Record => self.looper.toggle_recording(now),
            Order::PlayOrStop => self.looper.stop(now),
            Order::Undo => self.looper.undo(now),
            Order::Redo => self.looper.redo(),
            Order::Clear => self.looper.clear(now),
            Order::CountIn(is_on) => self.downbeat = is_on.then(|| self.count(self.settings.count_in)),
        }
    }

    /// For a panic.
    pub(super) fn stop(&mut self) {
        self.looper.stop(self.rounds());
        self.is_clicking = false;
    }

    /// Takes a channel message of the player's, whose controls stand as `player` has them.
    pub(super) fn hear(&mut self, message: MidiMessage, player: &MidiState) {
        if self.looper.is_running() {
            self.looper.hear(self.rounds(), EARLY / self.length(), message, player);
        }
    }

    /// Whether `place` is reached at the start of `span`. Otherwise `span` is cut short where it is.
    fn has_reached(&self, place: f64, span: &mut Range<usize>) -> bool {
        let frames =
            if place > self.now() { ((place - self.now()) / self.pulse.pace).round() as usize } else { 0 };
        if frames > 0 {
            span.end = span.end.min(span.start.saturating_add(frames));
        }
        frames == 0
    }

    /// The next thing that is due by the start of `span`, which it ends at whatever is due next.
    pub(super) fn due(&mut self, span: &mut Range<usize>) -> Option<Due> {
        if let Some(message) = self.looper.owed() {
            return Some(Due::Play(message));
        }
        while let Some(rounds) = self.looper.due()
            && self.has_reached(self.start + rounds * self.length(), span)
        {
            if let Some(message) = self.looper.step() {
                return Some(Due::Play(message));
            }
        }
        if self.downbeat.is_some_and(|place| self.has_reached(place, span)) {
            self.downbeat = None;
            return Some(Due::Downbeat);
        }
        while self.is_going() && self.has_reached(self.beat as f64, span) {
            if self.is_clicking || self.downbeat.is_some() || self.looper.state == Looping::Recording {
                self.click.strike(self.beat.rem_euclid(self.metre()[0].into()) == 0, self.settings.level);
            }
            self.beat += 1;
        }
        None
    }

    pub(super) fn add_click(&mut self, frames: &mut [Frame], rate: u32) {
        self.click.add_to(frames, rate);
    }

    pub(super) fn status(&self) -> TransportStatus {
        let (tracks, [beats, bars]) = (&self.looper.tracks, self.metre());
        TransportStatus {
            is_going: self.is_going(),
            is_clicking: self.is_clicking,
            count: self.downbeat.map(|place| (place - self.now()).ceil().max(1.0) as u32),
            beat: self.now().floor().rem_euclid(beats.into()) as u8,
            looping: self.looper.state,
            beats,
            bars,
            rounds: self.rounds(),
            passes: tracks.passes(),
            can_redo: tracks.kept() > tracks.passes(),
            is_full: tracks.is_full(),
            rolls: tracks.rolls,
        }
    }
}
