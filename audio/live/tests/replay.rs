//! Takes that are played again, against their own WAV files.

#![cfg(target_os = "linux")]

use std::fs;
use std::path::{Path, PathBuf};

use syncline_engine::internal::{PartEdit, Placement, SetPart};
use syncline_engine::{Edit, Frame, Keyframe, Layer, ModSource, Param, Patch, Route, SpectralEnvelope};
use syncline_files::{Error, Folders, Library, SampleFormat, Song, Sound};
use syncline_live::{Event, Instrument, Looping, Order, Replay, Setup};
use syncline_testing::fixture;
use syncline_testing::servers::{wait_for, wait_until};
use syncline_testing::signal::{Spectrum, cents, channel, error_db, peak};
use tempfile::TempDir;

const RATE: u32 = 48_000;

fn patch(settings: &[(&str, &str)]) -> Patch {
    let mut patch = Patch::default();
    settings.iter().for_each(|(key, value)| patch.set(key, value).unwrap());
    patch
}

/// All that remembers something across a silence, with short tails.
fn restless() -> Patch {
    let mut patch = patch(&[
        ("oscillators.unison", "3"),
        ("additive.level", "0.5"),
        ("noise.level", "0.05"),
        ("voice.glide", "0.05"),
        ("lfo1.mode", "free"),
        ("lfo2.mode", "free"),
        ("lfo2.sync", "1/8"),
        ("chorus.mix", "0.5"),
        ("phaser.mix", "0.5"),
        ("flanger.mix", "0.5"),
        ("reverb.mix", "0.3"),
        ("reverb.decay", "0.2"),
        ("env1.release", "0.02"),
    ]);
    let sources = [ModSource::Lfo1, ModSource::Lfo2, ModSource::Random, ModSource::Wheel];
    patch.routes = sources.map(|source| Route::new(source, Param::SLAVE_RATIO, 0.1)).into();
    patch
}

struct Player {
    instrument: Instrument,
    _home: TempDir,
}

impl Player {
    fn start(patch: Patch, from_launch: bool) -> Self {
        let home = tempfile::tempdir().unwrap();
        let folders = Folders::under(home.path());
        let mut setup = Setup::offline(Library::new(&[], &folders.patches), folders, patch);
        setup.settings.take_format = SampleFormat::F32;
        setup.settings.bindings.insert(21, Param::MASTER_LEVEL);
        setup.record = from_launch.then(|| home.path().join("take.wav"));
        Self { instrument: Instrument::start(setup), _home: home }
    }

    /// Lets some time pass, so that what comes next falls elsewhere. Nothing depends on how much.
    fn pause(&self) {
        std::thread::sleep(std::time::Duration::from_millis(40));
    }

    fn edit(&mut self, edit: Edit) {
        self.instrument.edit(edit);
        self.pause();
    }

    fn hold(&self, key: u8) {
        self.instrument.play_key(key, 100);
        wait_until("the key", || self.instrument.meters().engine.keys >> key & 1 == 1);
    }

    fn phrase(&self, keys: &[u8]) {
        for &key in keys {
            self.hold(key);
            self.pause();
            self.instrument.play_key(key, 0);
            wait_until("the key's end", || self.instrument.meters().engine.keys >> key & 1 == 0);
        }
    }

    fn rest(&self, seconds: f64) {
        wait_until("silence", || !self.instrument.meters().active);
        std::thread::sleep(std::time::Duration::from_secs_f64(seconds));
    }

    fn saved(&mut self) -> PathBuf {
        let saved = |event| if let Event::Saved(path) = event { Some(path) } else { None };
        wait_for("the take", || self.instrument.poll().into_iter().find_map(saved))
    }

    fn stop(&mut self) -> PathBuf {
        self.instrument.stop_recording();
        self.saved()
    }
}

fn frames_of(take: &Path) -> Vec<Frame> {
    Sound::read(take, 0.0, 300.0).unwrap().samples.as_chunks().0.into()
}

fn played(replay: &Replay) -> Vec<Frame> {
    let mut frames = Vec::new();
    let keep = |more: &[Frame]| {
        frames.extend(more);
        Ok::<(), Error>(())
    };
    replay.run(keep).unwrap();
    frames
}

#[track_caller]
fn assert_replays(take: &Path) {
    let (taken, again) = (frames_of(take), played(&Replay::new(take, RATE)));
    assert!(peak(taken.as_flattened()) > 0.01);
    assert_eq!(again.len(), taken.len());
    let error = error_db(again.as_flattened(), taken.as_flattened());
    assert!(error < -100.0, "{error} dB");
}

fn part(patch: Patch, keys: [u8; 2]) -> SetPart {
    SetPart { patch: patch.into(), placement: Placement { keys, ..Placement::default() } }
}

#[test]
fn every_sort_of_edit_control_tuning_and_change_of_sound_comes_back_on_its_sample() {
    let mut player = Player::start(restless(), true);
    player.hold(48);
    let dip = |hz| SpectralEnvelope::new([(100.0, 0.0), (hz, -40.0), (9000.0, -10.0)]);
    let mut spectrum = restless().spectrum;
    spectrum.keyframes.push(Keyframe::at(0.5));
    (spectrum.keyframes[1][Layer::Noise], spectrum.release) = (dip(2000.0), Some(0.4));
    let recorded = syncline_files::read_patch(&fixture("patch-v2-tracks.toml")).unwrap().spectrum;
    let edits = [
        Edit::Set(Param::SLAVE_RATIO, 2.37),
        Edit::Stroke { keyframe: 0, layer: Layer::Amplitude, envelope: dip(500.0) },
        Edit::Stroke { keyframe: 0, layer: Layer::Amplitude, envelope: dip(700.0) },
        Edit::Spectrum(spectrum),
        Edit::Contour(dip(1000.0)),
        Edit::Routes(vec![Route::new(ModSource::Lfo3, Param::VOICE_PITCH, 0.01)]),
        Edit::Spectrum(recorded),
        Edit::Load(patch(&[("arp.mode", "random"), ("arp.octaves", "3"), ("arp.rate", "1/32")]).into()),
    ];
    edits.into_iter().for_each(|edit| player.edit(edit));
    player.instrument.pin(&[(Param::SLAVE_RATIO, 3.0)]);
    player.edit(Edit::Set(Param::SLAVE_RATIO, 1.5));
    player.instrument.pin(&[]);
    (0..100).for_each(|value| player.instrument.play_midi(&[0xB0, 21, value]));
    player.instrument.play_control([0xE0, 0, 80]);
    player
        .instrument
        .change_settings(|settings| (settings.scl, settings.ring_on) = (Some(fixture("just.scl")), true));
    wait_until("the tuning", || player.instrument.status().tuning.is_some());
    for message in [0xFA].into_iter().chain([0xF8; 8]) {
        player.instrument.play_midi(&[message]);
        player.pause();
    }
    player.edit(Edit::Load(Patch::set_of("set", vec![part(restless(), [0, 127])]).into()));
    player.edit(Edit::Part(1, PartEdit::Insert(part(Patch::default(), [60, 127]))));
    player.hold(64);
    player.edit(Edit::Part(0, PartEdit::Place(Placement { pan: 0.5, transpose: 3, ..Placement::default() })));
    player.edit(Edit::Part(1, PartEdit::Sound(Edit::Contour(dip(300.0)).into())));
    player.edit(Edit::Part(0, PartEdit::Remove));
    player.instrument.play_file(&fixture("take-v1.mid"), true);
    player.phrase(&[65, 67]);
    player.instrument.panic();
    wait_until("the panic", || player.instrument.meters().engine.keys == 0);
    player.phrase(&[69]);
    assert_replays(&player.stop());
}

#[test]
fn a_take_that_begins_in_mid_play_or_is_captured_comes_back_with_what_led_up_to_it() {
    let mut player = Player::start(restless(), false);
    player.instrument.play_control([0xB0, 1, 70]);
    player.instrument.play_midi(&[0xB2, 7, 90]);
    player.phrase(&[50, 57, 62]);
    player.edit(Edit::Set(Param::SLAVE_RATIO, 1.7));
    player.rest(0.6);
    player.hold(55);
    player.phrase(&[59]);
    player.instrument.record();
    player.instrument.play_midi(&[0x92, 70, 90]);
    player.phrase(&[60, 64]);
    let take = player.stop();
    assert!(
        !fs::read_to_string(take.with_extension("replay")).unwrap().contains("90 32 64"),
        "it goes back to a silence"
    );
    assert_replays(&take);

    player.instrument.panic();
    player.rest(1.0);
    player.instrument.capture();
    let captured = player.saved();
    assert_replays(&captured);
    let frames = frames_of(&captured);
    let edge = RATE as usize / 4;
    for end in [&frames[..edge], &frames[frames.len() - edge..]] {
        assert!(peak(end.as_flattened()) > 3e-5, "silence is left out");
    }
}

#[test]
fn a_take_has_the_loop_but_not_the_click_and_its_midi_file_leaves_no_key_down() {
    let mut player = Player::start(patch(&[("clock.tempo", "300"), ("env1.release", "0.01")]), true);
    player
        .instrument
        .change_settings(|settings| (settings.metronome.loop_bars, settings.metronome.beats) = (1, 2));
    player.instrument.order(Order::Click(true));
    player.instrument.order(Order::Record);
    let status = || player.instrument.meters().transport;
    wait_until("the first beat", || status().looping == Looping::Recording && status().rounds > 0.0);
    player.phrase(&[60]);
    let until = status().rounds + 3.0;
    wait_until("three rounds", || status().rounds > until);
    let take = player.stop();
    assert_replays(&take);

    let events = Song::read(&take.with_extension("mid")).unwrap().events;
    let struck = Vec::from_iter(events.iter().filter(|it| it.message.is_note_on()).map(|it| it.seconds));
    assert!(
        struck.len() >= 3 && struck.windows(2).all(|two| (two[1] - two[0] - 0.4).abs() < 0.001),
        "{struck:?}"
    );
    let lifted = events.iter().filter(|it| it.message.bytes().is_some_and(|bytes| bytes[0] == 0x80));
    assert_eq!(lifted.count(), struck.len());
    let before = (struck[0] * f64::from(RATE)) as usize - 20;
    assert!(before > RATE as usize / 4 && peak(frames_of(&take)[..before].as_flattened()) == 0.0);
}

#[test]
fn a_take_plays_at_another_rate_through_another_patch_with_a_setting_held_and_part_by_part() {
    let sine = || patch(&[("slave.wave", "sine")]);
    let set = Patch::set_of("two", vec![part(sine(), [0, 59]), part(sine(), [60, 127])]);
    let mut player = Player::start(set, true);
    player.hold(57);
    player.hold(69);
    player.edit(Edit::Part(1, PartEdit::Sound(Edit::Set(Param::VOICE_PITCH, 7.0).into())));
    wait_until("the edit", || {
        let mut frames = [[0.0; 2]; 8192];
        player.instrument.recent_output(&mut frames);
        Spectrum::of(&channel(&frames, 0), RATE).amplitude(440.0) < 1e-4 && peak(&frames[0]) > 0.0
    });
    std::thread::sleep(std::time::Duration::from_millis(300));
    let take = player.stop();
    let seconds = Replay::new(&take, RATE).survey().unwrap().seconds;
    let highest = |replay: &Replay| {
        let [from, to] = [seconds - 0.15, seconds].map(|at| (at * f64::from(replay.rate)) as usize - 1);
        Spectrum::of(&channel(&played(replay)[from..to], 0), replay.rate).strongest(400.0, 5000.0)
    };
    let fifth = 440.0 * (7.0f64 / 12.0).exp2();
    let mut replay = Replay::new(&take, 96_000);
    assert!(cents(highest(&replay), fifth).abs() < 1.0);
    replay.settings = vec![(Param::VOICE_PITCH, 1.0)];
    assert!((cents(highest(&replay), 440.0) - 100.0).abs() < 1.0);
    let mut octave = sine();
    octave.values.set(Param::SLAVE_RATIO, 2.0);
    replay.settings.clear();
    replay.patch =
        Some(Patch::set_of("other", vec![part(Patch::default(), [0, 0]), part(octave, [60, 127])]));
    assert!(cents(highest(&replay), 2.0 * fifth).abs() < 1.0, "the knob's move is kept");

    assert_eq!(Replay::new(&take, RATE).survey().unwrap().parts.len(), 2);
    let [low, high] = [0, 1].map(|part| played(&Replay { part: Some(part), ..Replay::new(&take, RATE) }));
    let sum =
        Vec::from_iter(low.as_flattened().iter().zip(high.as_flattened()).map(|(low, high)| low + high));
    assert!(peak(low.as_flattened()).min(peak(high.as_flattened())) > 0.01);
    assert!(error_db(&sum, frames_of(&take).as_flattened()) < -100.0);
}
