//! The instrument as a window uses it, on its own clock.

#![cfg(target_os = "linux")]

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use syncline_engine::{Edit, Encoding, Engine, Layer, ModSource, Param, Patch, Route, SpectralEnvelope};
use syncline_files::{Autosave, Folders, Library, MidiWriter, SettingsFile, Song, read_patch};
use syncline_live::{Event, Instrument, Setup};
use syncline_testing::fixture;
use syncline_testing::servers::{wait_for, wait_until};
use syncline_testing::signal::{Spectrum, cents, channel, peak};

fn sine() -> Patch {
    let mut patch = Patch::default();
    patch.set("slave.wave", "sine").unwrap();
    patch
}

/// An instrument that remembers its sound and settings under `home`.
fn start(home: &Path, patch: Patch) -> Instrument {
    let folders = Folders::under(home);
    let (file, autosave) = (SettingsFile::open(&folders).0, Autosave::open(&folders).0);
    let mut setup = Setup::offline(Library::new(&[], &folders.patches), folders, patch);
    setup.settings.bindings = file.settings().bindings.clone();
    setup.storage = Some((file, autosave));
    Instrument::start(setup)
}

#[track_caller]
fn wait_for_tone(instrument: &Instrument, rate: u32, hz: f64) {
    wait_until(&format!("{hz} Hz"), || {
        let mut frames = [[0.0; 2]; 8192];
        let is_at_rate = instrument.recent_output(&mut frames) == rate;
        let samples = channel(&frames, 0);
        is_at_rate
            && peak(&samples[..512]) > 0.01
            && cents(Spectrum::of(&samples, rate).strongest(20.0, 20_000.0), hz).abs() < 1.0
    });
}

#[track_caller]
fn wait_for_event<T>(instrument: &mut Instrument, pick: impl Fn(Event) -> Option<T>) -> T {
    wait_for("an event", || instrument.poll().into_iter().find_map(&pick))
}

#[track_caller]
fn wait_for_take(instrument: &mut Instrument) -> PathBuf {
    wait_for_event(instrument, |event| if let Event::Saved(path) = event { Some(path) } else { None })
}

#[track_caller]
fn wait_to_hear(instrument: &mut Instrument, words: &str) {
    wait_for_event(instrument, |event| {
        matches!(event, Event::Message(message) if message.text.contains(words)).then_some(())
    });
}

fn notes_of(take: &Path) -> Vec<u8> {
    let events = Song::read(&take.with_extension("mid")).unwrap().events;
    events
        .iter()
        .filter(|event| event.message.is_note_on())
        .map(|event| event.message.bytes().unwrap()[1])
        .collect()
}

#[test]
fn the_last_of_a_burst_of_edits_is_heard_and_survives_a_change_of_rate_under_a_held_key() {
    let home = tempfile::tempdir().unwrap();
    let mut instrument = start(home.path(), sine());
    instrument.play_key(57, 100);
    let mut patch = sine();
    patch.values.set(Param::SLAVE_LEVEL, 0.0);
    patch.values.set(Param::ADDITIVE_LEVEL, 1.0);
    for hz in 100..=1100 {
        let hump = [(0.9, -90.0), (1.0, 0.0), (1.1, -90.0)].map(|(ratio, db)| (ratio * hz as f32, db));
        patch.spectrum.keyframes[0][Layer::Amplitude] = SpectralEnvelope::new(hump);
        instrument.set_patch(&patch);
    }
    wait_for_tone(&instrument, 48_000, 1100.0);
    instrument.change_settings(|settings| settings.rate = Some(96_000));
    wait_for_tone(&instrument, 96_000, 1100.0);
    instrument.panic();
    wait_until("silence", || !instrument.meters().active);
}

#[test]
fn a_learnt_controller_is_remembered_and_an_owner_that_lags_does_not_undo_its_moves() {
    let home = tempfile::tempdir().unwrap();
    let mut instrument = start(home.path(), sine());
    instrument.learn(Some(Param::NOISE_LEVEL));
    instrument.play_midi(&[0xB0, 21, 5]);
    let learnt = Event::Learned { param: Param::NOISE_LEVEL, controller: 21 };
    wait_for_event(&mut instrument, |event| (event == learnt).then_some(()));
    drop(instrument);

    let mut instrument = start(home.path(), sine());
    wait_until("the controller", || {
        (0..128).for_each(|value| instrument.play_midi(&[0xB0, 21, value]));
        instrument.meters().engine.modulated[Param::NOISE_LEVEL] == 1.0
    });
    let mut stale = sine();
    stale.values.set(Param::MASTER_LEVEL, 0.5);
    instrument.set_patch(&stale);
    wait_until("the edit", || instrument.meters().engine.modulated[Param::MASTER_LEVEL] == 0.5);
    let moves: Vec<_> =
        instrument.poll().into_iter().filter(|event| matches!(event, Event::Moved(..))).collect();
    assert_eq!(moves, [Event::Moved(Param::NOISE_LEVEL, 1.0)]);
}

#[test]
fn a_program_change_sounds_before_the_owner_hears_of_it() {
    let home = tempfile::tempdir().unwrap();
    let mut instrument = start(home.path(), sine());
    let (mut library, mut octave) = (instrument.library().clone(), sine());
    octave.name = "Octave".into();
    octave.values.set(Param::SLAVE_RATIO, 2.0);
    library.save(&octave).unwrap();
    instrument.set_library(library);
    for message in [&[0xB0, 0, 1][..], &[0xC0, 0], &[0x90, 69, 100]] {
        instrument.play_midi(message);
    }
    wait_for_tone(&instrument, 48_000, 880.0);
    assert!(instrument.poll().contains(&Event::PatchLoaded(octave)));
}

#[test]
fn capture_saves_what_was_played_although_record_was_never_pressed() {
    let home = tempfile::tempdir().unwrap();
    let mut instrument = start(home.path(), sine());
    instrument.capture();
    wait_to_hear(&mut instrument, "nothing to capture");
    instrument.play_key(69, 100);
    wait_for_tone(&instrument, 48_000, 440.0);
    instrument.set_patch(&Patch::default());
    instrument.capture();
    let take = wait_for_take(&mut instrument);

    assert!(take.starts_with(Folders::under(home.path()).takes));
    let samples = hound::WavReader::open(&take).unwrap().into_samples::<i32>().step_by(2);
    let samples: Vec<_> = samples.map(|sample| sample.unwrap() as f32 / 8_388_608.0).collect();
    assert!(
        cents(Spectrum::of(&samples[samples.len() - 4096..], 48_000).strongest(20.0, 20_000.0), 440.0).abs()
            < 5.0
    );
    assert_eq!((notes_of(&take), read_patch(&take.with_extension("toml")).unwrap()), (vec![69], sine()));
}

#[test]
fn a_take_shows_its_progress_and_begins_with_the_keys_that_are_already_down() {
    let home = tempfile::tempdir().unwrap();
    let mut instrument = start(home.path(), sine());
    instrument.play_key(60, 100);
    wait_until("the key", || instrument.meters().engine.keys == 1 << 60);
    let mut takes = Vec::new();
    for _ in 0..2 {
        instrument.record();
        let status = wait_for("progress", || {
            instrument.meters().take.filter(|take| take.bytes > 10_000 && take.seconds > 0.0)
        });
        instrument.stop_recording();
        takes.push(wait_for_take(&mut instrument));
        assert_eq!((Some(&status.path), notes_of(&status.path)), (takes.last(), vec![60]));
        wait_until("the meters", || instrument.meters().take.is_none());
    }
    assert_ne!(takes[0], takes[1]);
}

#[test]
fn a_midi_file_plays_on_its_frames_and_leaves_no_fade_out_behind() {
    let home = tempfile::tempdir().unwrap();
    let path = home.path().join("song.mid");
    let mut song = MidiWriter::new(fs::File::create(&path).unwrap(), 120.0).unwrap();
    for (seconds, message) in [(0.0, [0x90, 60, 90]), (0.125, [0x90, 64, 90]), (0.25, [0xB0, 7, 0])] {
        song.push(seconds, &message);
    }
    song.finish(0.375).unwrap();
    let mut instrument = start(home.path(), sine());
    instrument.record();
    instrument.play_file(&path, true);
    wait_until("three rounds", || instrument.meters().take.is_some_and(|take| take.seconds > 1.5));
    assert_eq!(instrument.meters().song.unwrap().name, "song");
    instrument.stop_file();
    instrument.stop_recording();

    let events = Song::read(&wait_for_take(&mut instrument).with_extension("mid")).unwrap().events;
    let times: Vec<_> =
        events.iter().filter(|event| event.message.is_note_on()).map(|event| event.seconds).collect();
    for (time, expected) in times[..4].iter().zip([0.0, 0.125, 0.375, 0.5]) {
        assert!((time - times[0] - expected).abs() < 0.0002, "{times:?}");
    }
    instrument.play_key(81, 100);
    wait_for_tone(&instrument, 48_000, 880.0);
}

#[test]
fn a_tuning_that_cannot_be_read_leaves_the_last_one_in_place() {
    let home = tempfile::tempdir().unwrap();
    let mut instrument = start(home.path(), sine());
    instrument.play_key(67, 100);
    instrument.change_settings(|settings| settings.scl = Some(fixture("just.scl")));
    // Seven keys above middle C is the octave of a seven-note scale.
    wait_for_tone(&instrument, 48_000, 880.0 * 0.5f64.powf(0.75));
    instrument.change_settings(|settings| settings.scl = Some(fixture("sweep.ogg")));
    wait_to_hear(&mut instrument, "sweep.ogg");
    assert_eq!(instrument.settings().scl, Some(fixture("just.scl")));
    assert_eq!(instrument.status().tuning.as_deref(), Some("just"));
}

#[test]
fn an_idle_instrument_wakes_nobody_and_a_key_does() {
    let home = tempfile::tempdir().unwrap();
    let mut instrument = start(home.path(), sine());
    wait_to_hear(&mut instrument, "No sound output");
    wait_until("the status", || instrument.status().audio.rate > 0);
    let wakes = Arc::new(AtomicU32::new(0));
    let counter = wakes.clone();
    instrument.set_waker(move || _ = counter.fetch_add(1, Relaxed));
    instrument.poll();
    let before = wakes.load(Relaxed);
    std::thread::sleep(Duration::from_millis(500));
    assert_eq!(wakes.load(Relaxed), before);
    instrument.play_midi(&[0x90, 60, 100]);
    wait_until("the waker", || wakes.load(Relaxed) == before + 1);
    assert!(instrument.meters().active);
}

#[test]
fn the_sound_is_kept_on_closing_but_an_audition_is_not() {
    let home = tempfile::tempdir().unwrap();
    let mut instrument = start(home.path(), Patch::default());
    instrument.set_patch(&sine());
    instrument.audition(&Patch::default());
    drop(instrument);
    assert_eq!(Autosave::open(&Folders::under(home.path())).1, Ok(Some(sine())));
}

#[test]
fn a_learnt_encoder_is_recognised_remembered_and_forgotten_with_its_binding() {
    let home = tempfile::tempdir().unwrap();
    let mut instrument = start(home.path(), sine());
    instrument.learn(Some(Param::OUTPUT_VOLUME));
    wait_until("the encoding", || {
        instrument.play_midi(&[0xB0, 21, 63]);
        instrument.settings().encodings.get(&21) == Some(&Encoding::BinaryOffset)
    });
    let moved = |event| if let Event::Moved(_, decibels) = event { Some(decibels) } else { None };
    assert!(wait_for_event(&mut instrument, moved) < -15.0);
    instrument.close();
    assert_eq!(SettingsFile::open(&Folders::under(home.path())).0.settings().encodings.len(), 1);
    instrument.unbind(Param::OUTPUT_VOLUME);
    assert!(instrument.settings().encodings.is_empty());
}

#[test]
fn a_tuning_dump_outlasts_a_change_of_rate_opens_a_later_take_and_ends_with_a_panic() {
    let home = tempfile::tempdir().unwrap();
    let mut instrument = start(home.path(), sine());
    let octave_up = (0..128).flat_map(|key: u8| [(key + 12).min(127), 0, 0]);
    let head = [0xF0, 0x7E, 0, 8, 1, 0].into_iter().chain([b' '; 16]);
    instrument.play_midi(&head.chain(octave_up).chain([0, 0xF7]).collect::<Vec<_>>());
    wait_to_hear(&mut instrument, "tuning message");
    instrument.play_key(69, 100);
    instrument.change_settings(|settings| settings.rate = Some(96_000));
    wait_for_tone(&instrument, 96_000, 880.0);

    instrument.record();
    wait_until("the take", || instrument.meters().take.is_some_and(|take| take.bytes > 0));
    instrument.stop_recording();
    let song = Song::read(&wait_for_take(&mut instrument).with_extension("mid")).unwrap();
    let mut engine = Engine::new(48_000, &sine());
    song.events.iter().filter_map(|event| event.message.bytes()).for_each(|bytes| engine.midi(bytes));
    engine.play_key(57, 100);
    assert_eq!(engine.snapshot().voices()[0].hz, 440.0);

    instrument.panic();
    instrument.play_key(69, 100);
    wait_for_tone(&instrument, 96_000, 440.0);
}

#[test]
fn a_songs_reset_and_its_other_ports_leave_alone_whoever_plays_along() {
    let home = tempfile::tempdir().unwrap();
    let path = home.path().join("song.mid");
    let mut song = MidiWriter::new(fs::File::create(&path).unwrap(), 120.0).unwrap();
    song.push(0.0, &[0xF0, 0x7E, 0x7F, 9, 1, 0xF7]);
    song.push(0.0, &[0x91, 30, 1]);
    song.push_on(1, 0.0, &[0xB0, 7, 0]);
    song.push_on(1, 0.0, &[0x90, 40, 127]);
    song.finish(60.0).unwrap();
    let instrument = start(home.path(), sine());
    instrument.play_key(69, 127);
    instrument.play_file(&path, false);
    wait_until("the song", || instrument.meters().engine.keys == 1 << 30 | 1 << 40 | 1 << 69);
    wait_for_tone(&instrument, 48_000, 440.0);
    instrument.stop_file();
    wait_until("its end", || instrument.meters().engine.keys == 1 << 69);
}

#[test]
fn what_midi_does_to_the_sound_comes_with_the_edit_that_undoes_it() {
    let home = tempfile::tempdir().unwrap();
    let mut instrument = start(home.path(), sine());
    let mut library = instrument.library().clone();
    library.save(&sine()).unwrap();
    instrument.set_library(library);
    assert_eq!(instrument.edit(Edit::Set(Param::SLAVE_RATIO, 2.0)), Edit::Set(Param::SLAVE_RATIO, 1.0));
    let edited = instrument.patch().clone();

    // The program has the same name as the sound that it replaces.
    [&[0xB0, 0, 1][..], &[0xC0, 0], &[0x90, 69, 100]]
        .into_iter()
        .for_each(|bytes| instrument.play_midi(bytes));
    wait_for_tone(&instrument, 48_000, 440.0);
    let undo = wait_for("the load", || instrument.poll_with_undo().into_iter().find_map(|(_, undo)| undo));
    assert_eq!(*instrument.patch(), sine());
    let recovery = instrument.library().recovery().unwrap();
    wait_until("the saver", || recovery.list().iter().any(|kept| kept.patch == edited));
    instrument.edit(undo);
    assert_eq!(*instrument.patch(), edited);
    wait_for_tone(&instrument, 48_000, 880.0);
}

#[test]
fn a_pinned_value_is_heard_whatever_the_routes_say_and_is_never_saved() {
    let home = tempfile::tempdir().unwrap();
    let mut patch = sine();
    patch.routes.push(Route::new(ModSource::Velocity, Param::VOICE_PITCH, 0.125));
    let instrument = start(home.path(), patch.clone());
    instrument.play_key(69, 127);
    for (pins, hz) in
        [(&[(Param::VOICE_PITCH, -12.0)][..], 220.0), (&[], 880.0), (&[(Param::VOICE_PITCH, 0.0)], 440.0)]
    {
        instrument.pin(pins);
        wait_for_tone(&instrument, 48_000, hz);
    }
    drop(instrument);
    assert_eq!(Autosave::open(&Folders::under(home.path())).1, Ok(Some(patch)));
}

#[test]
fn a_contour_is_heard_at_any_rate_and_is_kept_with_a_take_and_for_the_next_run() {
    let home = tempfile::tempdir().unwrap();
    let mut instrument = start(home.path(), Patch::default());
    instrument.play_key(57, 100);
    let hump = |hz: f32| SpectralEnvelope::new([(0.8 * hz, -40.0), (hz, 0.0), (1.2 * hz, -40.0)]);
    (100..=1100).for_each(|hz| _ = instrument.edit(Edit::Contour(hump(hz as f32))));
    wait_for_tone(&instrument, 48_000, 1100.0);
    instrument.change_settings(|settings| settings.rate = Some(96_000));
    wait_for_tone(&instrument, 96_000, 1100.0);
    instrument.record();
    instrument.edit(Edit::Contour(hump(660.0)));
    wait_for_tone(&instrument, 96_000, 660.0);
    instrument.stop_recording();
    let beside = read_patch(&wait_for_take(&mut instrument).with_extension("toml")).unwrap();
    assert!([hump(1100.0), hump(660.0)].contains(&beside.contour));
    drop(instrument);
    assert_eq!(Autosave::open(&Folders::under(home.path())).1.unwrap().unwrap().contour, hump(660.0));
}
