//! Settings and the autosaved sound, alone and with two copies running.

use std::fs;
use std::time::{Duration, SystemTime};

use syncline_engine::{Encoding, Param, Patch};
use syncline_files::{Autosave, ErrorKind, Folders, SampleFormat, Settings, SettingsFile, Theme};

use crate::{Scratch, assert_says, fixture_text, saved_forms};

const SETTINGS: &str = "config/settings.toml";

fn scratch_folders() -> (Scratch, Folders) {
    let scratch = Scratch::new();
    let folders = Folders::under(scratch.root());
    (scratch, folders)
}

fn change(file: &mut SettingsFile, edit: impl FnOnce(&mut Settings)) -> syncline_files::Result<()> {
    let mut settings = file.settings().clone();
    edit(&mut settings);
    file.save(&settings)
}

fn stored(folders: &Folders) -> Settings {
    let (file, problem) = SettingsFile::open(folders);
    assert_eq!(problem, None);
    file.settings().clone()
}

#[test]
fn the_sample_of_version_1_loads_however_saved_and_is_written_back_alike() {
    let mut expected = Settings::default();
    (expected.host, expected.device) = (Some("alsa".into()), Some("alsa:hw:CARD=0,DEV=0".into()));
    (expected.rate, expected.buffer) = (Some(44_100), Some(128));
    (expected.disabled_inputs, expected.channels, expected.mpe) = (vec!["Midi Through".into()], 0x8003, true);
    expected.bindings.insert(21, Param::FILTER_CUTOFF);
    (expected.scl, expected.kbm) = (Some("just.scl".into()), Some("white-keys.kbm".into()));
    (expected.takes_folder, expected.take_format) = (Some(r"D:\Müzik\takes".into()), SampleFormat::F32);
    (expected.scale, expected.hint_seen) = (1.25, true);

    let ((scratch, folders), text) = (scratch_folders(), fixture_text("settings-v1.toml"));
    SettingsFile::open(&folders).0.save(&expected).unwrap();
    assert_eq!(fs::read_to_string(scratch.root().join(SETTINGS)).unwrap(), text);
    for (form, bytes) in saved_forms(&text) {
        scratch.write(SETTINGS, bytes);
        assert_eq!(stored(&folders), expected, "{form}");
    }
}

#[test]
fn each_damaged_settings_file_is_set_aside_and_reported() {
    let (scratch, folders) = scratch_folders();
    for (text, aside) in [("[audio]\nbufer = 64", "settings.damaged"), ("[audio]\n\0", "settings-2.damaged")]
    {
        scratch.write(SETTINGS, text);
        let (mut file, problem) = SettingsFile::open(&folders);
        assert_says(problem.unwrap(), &["settings.toml", "set aside", aside]);
        assert_eq!(*file.settings(), Settings::default());
        change(&mut file, |settings| settings.mpe = true).unwrap();
        assert!(stored(&folders).mpe);
        assert_eq!(fs::read_to_string(folders.config.join(aside)).unwrap(), text);
    }
}

#[test]
fn newer_settings_are_reported_and_left_untouched() {
    let (scratch, folders) = scratch_folders();
    let path = scratch.write(SETTINGS, "version = 99\ntheme = 'light'");
    let (mut file, problem) = SettingsFile::open(&folders);
    assert_eq!(problem.unwrap().kind(), ErrorKind::Newer);
    assert_eq!(change(&mut file, |settings| settings.mpe = true).unwrap_err().kind(), ErrorKind::Newer);
    assert_eq!(fs::read_to_string(path).unwrap(), "version = 99\ntheme = 'light'");
}

#[test]
fn copies_that_save_at_once_keep_each_others_changes() {
    let (_scratch, folders) = scratch_folders();
    let copies = [0, 10, 20, 30].map(|first| (first, SettingsFile::open(&folders).0));
    std::thread::scope(|scope| {
        for (first, mut file) in copies {
            scope.spawn(move || {
                for cc in first..first + 10 {
                    change(&mut file, |settings| _ = settings.bindings.insert(cc, Param::VOICE_PAN)).unwrap();
                }
                change(&mut file, |settings| _ = settings.bindings.remove(&first)).unwrap();
            });
        }
    });
    assert!(stored(&folders).bindings.into_keys().eq((0..40).filter(|cc| cc % 10 != 0)));
}

fn with_cutoff(hz: f32) -> Patch {
    let mut patch = Patch::default();
    patch.values.set(Param::FILTER_CUTOFF, hz);
    patch
}

#[test]
fn each_copys_sound_comes_back_the_newest_first() {
    let (_scratch, folders) = scratch_folders();
    let [(mut first, nothing), (mut second, _)] = [(); 2].map(|()| Autosave::open(&folders));
    assert_eq!(nothing, Ok(None));
    first.save(&with_cutoff(100.0)).unwrap();
    second.save(&with_cutoff(200.0)).unwrap();
    let earlier = fs::File::options().write(true).open(folders.state.join("current.toml")).unwrap();
    earlier.set_modified(SystemTime::now() - Duration::from_secs(60)).unwrap();
    drop((first, second));

    let restored = [(); 2].map(|()| Autosave::open(&folders)).map(|(_, sound)| sound.unwrap());
    assert_eq!(restored, [Some(with_cutoff(200.0)), Some(with_cutoff(100.0))]);
}

#[test]
fn an_unreadable_current_sound_is_reported_and_kept_and_saving_goes_on() {
    for (text, kept) in [("version = 99", "current.toml"), ("name = ", "current.damaged")] {
        let (scratch, folders) = scratch_folders();
        let file = fs::File::options().write(true).open(scratch.write("state/current.toml", text)).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_secs(60)).unwrap();
        drop(file);
        let (mut autosave, sound) = Autosave::open(&folders);
        assert_says(sound.unwrap_err(), &["current.toml"]);
        autosave.save(&with_cutoff(100.0)).unwrap();
        drop(autosave);
        assert_eq!(Autosave::open(&folders).1, Ok(Some(with_cutoff(100.0))));
        assert_eq!(fs::read_to_string(folders.state.join(kept)).unwrap(), text);
    }
}

#[test]
fn the_sample_of_version_2_loads_and_is_written_back_alike() {
    let mut expected = Settings::default();
    (expected.volume, expected.mpe_bend_range, expected.maximized) = (-12.5, 24.0, true);
    expected.bindings.insert(21, Param::FILTER_CUTOFF);
    expected.encodings.insert(21, Encoding::BinaryOffset);
    let (scratch, folders) = scratch_folders();
    SettingsFile::open(&folders).0.save(&expected).unwrap();
    assert_eq!(fs::read_to_string(scratch.root().join(SETTINGS)).unwrap(), fixture_text("settings-v2.toml"));
    assert_eq!(stored(&folders), expected);
}

#[test]
fn the_theme_is_read_from_its_sample_and_a_change_of_it_is_kept() {
    let (scratch, folders) = scratch_folders();
    fs::create_dir_all(&folders.config).unwrap();
    fs::write(scratch.root().join(SETTINGS), fixture_text("settings-v2-theme.toml")).unwrap();
    assert_eq!(stored(&folders).theme, Theme::HighContrast);
    for theme in Theme::ALL {
        change(&mut SettingsFile::open(&folders).0, |settings| settings.theme = theme).unwrap();
        assert_eq!(stored(&folders).theme, theme);
    }
}
