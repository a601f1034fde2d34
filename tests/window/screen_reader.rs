//! The window as a screen reader meets it, through AT-SPI. The pointer is never used.

use std::path::PathBuf;

use syncline_engine::Param;
use syncline_files::read_patch;
use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::{Role, ScreenReader, wait_for, wait_until};
use syncline_testing::signal::peak;

use crate::desktop::Desktop;
use crate::take::left;

fn in_takes(desktop: &Desktop, extension: &str) -> Option<PathBuf> {
    let mut files = std::fs::read_dir(desktop.sandbox.path("takes")).ok()?.flatten().map(|file| file.path());
    files.find(|path| path.extension().is_some_and(|it| it == extension))
}

#[test]
fn a_reader_chooses_a_patch_changes_the_cutoff_moves_a_point_and_records_a_take() {
    let sandbox = Sandbox::new(env!("CARGO_BIN_EXE_syncline"));
    let settings = format!("version = 1\n[takes]\nfolder = {:?}\n", sandbox.path("takes"));
    sandbox.write(".config/syncline/settings.toml", settings);
    let Some(reader) = ScreenReader::start(&sandbox) else { return };
    let Some(mut desktop) = Desktop::start(sandbox, &["--audio", "none"]) else { return };
    reader.listen(true);

    let search = reader.find(Role::Entry, "Search the patches");
    reader.focus(&search);
    reader.hear_focus("Search the patches");
    desktop.xdotool("type warm");
    wait_until("the typed word", || reader.text(&search) == "warm");
    reader.press(&reader.find(Role::ListItem, "Warm Strings"));
    reader.hear("Patch: Warm Strings");
    reader.hear_focus("Warm Strings");

    // A reader that comes back is given the whole tree again.
    reader.listen(false);
    wait_until("the tree to go", || !reader.sees_anything());
    reader.listen(true);

    reader.press(&reader.find(Role::ToggleButton, "Voice"));
    let cutoff = reader.find(Role::Slider, "Filter cutoff");
    reader.set(&cutoff, 800.0);
    reader.hear_focus("Filter cutoff, 800 Hz");
    desktop.xdotool("key Up");
    let hz = wait_for("the arrow", || Some(reader.value(&cutoff)).filter(|&hz| hz > 800.0));

    desktop.xdotool("key ctrl+2");
    reader.focus(&reader.find(Role::ListBox, "Contour curve"));
    reader.hear_focus("Contour curve");
    // The flat curve runs from 20 Hz to 20 kHz, so its middle is at 632.5 Hz, and a semitone above that is 670.1.
    for (key, words) in [
        ("Return", "Point 1: 20.0 Hz, +0.0 dB"),
        ("Return", "Point 2: 632.5 Hz, +0.0 dB"),
        ("shift+Down", "Point 2: 632.5 Hz, -6.0 dB"),
        ("shift+Right", "Point 2: 670.1 Hz, -6.0 dB"),
    ] {
        desktop.xdotool(&format!("key {key}"));
        reader.hear_focus(words);
    }

    let record = reader.find(Role::ToggleButton, "Record");
    reader.press(&record);
    reader.hear("Recording to");
    desktop.xdotool("keydown a");
    let wav = wait_for("the take", || in_takes(&desktop, "wav"));
    wait_until("the note", || peak(&left(&desktop, wav.to_str().unwrap())) > 0.01);
    desktop.xdotool("keyup a");
    reader.press(&record);
    reader.hear(wav.file_stem().unwrap().to_str().unwrap());
    desktop.close();

    let patch = read_patch(&wav.with_extension("toml")).unwrap();
    assert_eq!((&*patch.name, patch.values[Param::FILTER_CUTOFF]), ("Warm Strings", hz as f32));
    let [_, point, _] = patch.contour.points() else { panic!("{:?}", patch.contour) };
    assert!((point.hz - 670.1).abs() < 0.1 && point.value == -6.0, "{point:?}");
}
