//! Sets, and the set list.

use std::fs;
use std::path::Path;

use syncline_engine::internal::{Placement, SetPart};
use syncline_engine::{Keyframe, Layer, Param, Patch, SpectralEnvelope};
use syncline_files::{Folders, Library, SettingsFile, read_patch, write_patch};
use syncline_testing::{assert_says, fixture};

use crate::{Scratch, fixture_text, saved_forms};

fn set_of(patches: impl IntoIterator<Item = Patch>) -> Patch {
    let part = |patch: Patch| SetPart { patch: patch.into(), ..SetPart::default() };
    Patch::set_of("Set", patches.into_iter().map(part).collect())
}

#[test]
fn the_sample_loads_however_saved_and_is_written_back_alike() {
    let (scratch, text) = (Scratch::new(), fixture_text("set-v2.toml"));
    let set = read_patch(&fixture("set-v2.toml")).unwrap();
    let placement = Placement {
        keys: [0, 59],
        velocities: [20, 100],
        channel: Some(2),
        transpose: -12,
        level: -4.5,
        pan: 0.25,
        is_muted: true,
        is_solo: true,
    };
    assert_eq!(
        Vec::from_iter(set.parts.iter().map(|part| part.placement)),
        [placement, Placement::default()]
    );
    assert_eq!((set.sound(0).values[Param::FILTER_CUTOFF], set.sound(0).routes.len()), (800.0, 1));
    let copy = scratch.root().join("copy.toml");
    write_patch(&copy, &set).unwrap();
    assert_eq!(fs::read_to_string(copy).unwrap(), text);
    for (form, bytes) in saved_forms(&text) {
        assert_eq!(read_patch(&scratch.write("set.toml", bytes)).as_ref(), Ok(&set), "{form}");
    }
}

#[test]
fn every_sort_of_patch_comes_back_from_a_set_short_or_long() {
    let files = fixture("").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let samples = files.filter(|path| path.file_name().unwrap().to_string_lossy().starts_with("patch-"));
    let mut patches: Vec<_> = samples.map(|path| read_patch(&path).unwrap()).take(15).collect();
    assert!(patches.len() > 3);
    let mut long = Patch::default();
    long.description = "[[parts]]\n[not a heading]".into();
    let keyframe = |number: u8| {
        let mut keyframe = Keyframe::at(number.into());
        keyframe[Layer::Amplitude] = SpectralEnvelope::new((1..1000).map(|n| (n as f32 * 9.1, -1.234_567)));
        keyframe
    };
    long.spectrum.keyframes = (0..60).map(keyframe).collect();
    let (scratch, short) = (Scratch::new(), set_of(patches.clone()));
    patches.insert(1, long);
    let path = scratch.root().join("set.toml");
    for set in [short, set_of(patches)] {
        write_patch(&path, &set).unwrap();
        assert!(read_patch(&path).unwrap() == set);
    }
    assert!(path.metadata().unwrap().len() > 1 << 20);
    assert_says(write_patch(&path, &set_of([set_of([Patch::default()])])).unwrap_err(), &["not saved"]);
}

#[test]
fn a_library_lists_a_set_of_files_and_names_and_saving_embeds_them() {
    let scratch = Scratch::new();
    scratch.write("a.toml", "[[parts]]\npatch = 'more\\bass.toml'\n[[PARTS]]\nPatch = 'warm pad'");
    let parts =
        [scratch.write("more/bass.toml", "voice.pitch = -12"), scratch.write("z.toml", "name = 'Warm Pad'")];
    let mut library = Library::new(&[], scratch.root());
    assert_eq!(library.problems(), []);
    let set = library.find(Path::new("a")).unwrap().patch;
    assert!(set.sounds().map(|sound| &sound.name).eq(["bass", "Warm Pad"]));
    let mut copy = set.clone();
    copy.name = "b".into();
    let file = library.save(&copy).unwrap();
    parts.iter().for_each(|part| fs::remove_file(part).unwrap());
    assert_eq!(read_patch(&file).unwrap().parts, set.parts);
    library.refresh();
    assert_says(&library.problems()[0], &["a.toml, line 2", "bass.toml"]);
}

#[test]
fn sounds_ring_on_for_a_new_user_and_not_for_one_with_settings_of_the_release() {
    let scratch = Scratch::new();
    let folders = Folders::under(scratch.root());
    let mut file = SettingsFile::open(&folders).0;
    let mut settings = file.settings().clone();
    let list = &mut settings.set_list;
    list.sounds = vec!["init".into(), "gig/encore.toml".into()];
    (list.place, list.is_on, list.pedals) = (Some(1), true, [Some(66), Some(67)]);
    file.save(&settings).unwrap();
    let text = fs::read_to_string(folders.config.join("settings.toml")).unwrap();
    assert_eq!(text, fixture_text("settings-v2-stage.toml"));
    assert!(settings.ring_on && *SettingsFile::open(&folders).0.settings() == settings);

    let library = Library::new(&[], &folders.patches);
    assert_eq!([-1, 1].map(|by| settings.set_list.step(by)), [Some(0), None]);
    assert_says(settings.set_list.sound(1, &library).unwrap_err(), &["encore.toml", "number 2"]);
    scratch.write("config/settings.toml", fixture_text("settings-v1.toml"));
    assert!(!SettingsFile::open(&folders).0.settings().ring_on);
}
