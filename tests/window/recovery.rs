//! Unsaved sounds outlive the program, with the window or without.

use syncline_engine::{Param, Patch};
use syncline_files::{Autosave, Folders, Library, SettingsFile, read_patch};
use syncline_live::{Event, Instrument, Setup};
use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::{Process, wait_until};

fn recovered_cutoffs(sandbox: &Sandbox) -> Vec<f32> {
    let library = Library::new(&[], &sandbox.path(".local/share/syncline/patches"));
    library.recovery().unwrap().list().iter().map(|kept| kept.patch.values[Param::FILTER_CUTOFF]).collect()
}

/// Plays until the current sound on disk is the one awaited.
fn play(sandbox: &Sandbox, args: &[&str], is_awaited: impl Fn(Patch) -> bool) -> Process {
    let program = Process::start(sandbox.syncline(&["--audio", "none", "--headless"]).args(args));
    let current = sandbox.path(".local/state/syncline/current.toml");
    wait_until("the current sound", || read_patch(&current).is_ok_and(&is_awaited));
    program
}

fn crash_with_an_edit(sandbox: &Sandbox) {
    let is_edited = |patch: Patch| patch.values[Param::FILTER_CUTOFF] == 123.0;
    let mut program = play(sandbox, &["--set", "filter.cutoff=123"], is_edited);
    program.signal("KILL");
    program.wait();
}

#[test]
fn the_sound_of_a_crashed_run_is_kept_when_the_next_begins_with_another() {
    let sandbox = Sandbox::new(env!("CARGO_BIN_EXE_syncline"));
    crash_with_an_edit(&sandbox);
    play(&sandbox, &["--patch", "init"], |patch| patch.name.eq_ignore_ascii_case("init")).quit();
    // A factory patch that gives way needs no keeping.
    play(&sandbox, &["--patch", "First Light"], |patch| patch.name == "First Light").quit();
    assert_eq!(recovered_cutoffs(&sandbox), [123.0]);
}

#[test]
fn a_program_change_with_no_window_keeps_the_sound_that_it_replaces() {
    let home = tempfile::tempdir().unwrap();
    let folders = Folders::under(home.path());
    let mut edited = Patch::default();
    edited.name = "Edited".into();
    edited.values.set(Param::FILTER_CUTOFF, 123.0);
    let mut setup = Setup::offline(Library::new(&[], &folders.patches), folders.clone(), edited.clone());
    setup.storage = Some((SettingsFile::open(&folders).0, Autosave::open(&folders).0));
    let mut instrument = Instrument::start(setup);
    wait_until("the current sound", || folders.state.join("current.toml").exists());
    instrument.play_midi(&[0xc0, 0]);
    wait_until("the change", || instrument.poll().contains(&Event::PatchLoaded(Patch::default())));
    instrument.close();
    let recovered = instrument.library().recovery().unwrap().list();
    assert_eq!(Vec::from_iter(recovered.into_iter().map(|kept| kept.patch)), [edited]);
}
