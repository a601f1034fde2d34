//! Saving, browsing, dropping files, resynthesis, takes and settings.

use iced::keyboard::key::{Code, Named};
use iced::window::Event::FileDropped;
use syncline_engine::{Param, Patch};
use syncline_files::{SampleFormat, WavWriter, read_patch};
use syncline_testing::fixture;

use super::rig::Rig;

pub(super) fn save_as(rig: &mut Rig, name: &str) {
    rig.click("Menu");
    rig.click("Save as…");
    rig.write(name);
    rig.tap(Named::Enter);
    rig.wait_until(|rig| !rig.app.is_modified());
}

fn notice(rig: &Rig) -> &str {
    rig.app.notice.as_ref().map_or("", |notice| &notice.text)
}

#[test]
fn a_saved_patch_comes_back_from_the_browser_as_it_was() {
    let mut rig = Rig::new();
    assert!(!rig.shows("edited"));
    rig.drag_by("spectrum", 150.0, 40.0);
    rig.click("Voice");
    let path = [rig.bounds("lfo2").center(), rig.bounds("filter.cutoff").center()];
    rig.drag(&path);
    assert!(rig.shows("edited"));
    save_as(&mut rig, "Glass bell");
    let saved = rig.patch().clone();
    assert!(saved.name == "Glass bell" && !rig.shows("edited"));

    rig.command("n");
    assert_eq!(*rig.patch(), Patch::default());
    rig.search("search the patches");
    rig.write("BELL");
    rig.tap(Named::Enter);
    assert_eq!(*rig.patch(), saved);
    rig.command("z");
    assert_eq!(*rig.patch(), Patch::default());
}

#[test]
fn save_writes_over_ones_own_patch_but_asks_before_replacing_another() {
    let mut rig = Rig::on_page("Voice");
    rig.drag_by("master.level", 0.0, -50.0);
    save_as(&mut rig, "Mine");
    rig.drag_by("slave.level", 0.0, 100.0);
    rig.command("s");
    rig.wait_until(|rig| !rig.app.is_modified());
    let file = rig.app.instrument.library().file_of("Mine").unwrap();
    assert_eq!(read_patch(file).unwrap().values[Param::SLAVE_LEVEL], 0.5);

    rig.command("n");
    rig.command("s");
    rig.write("mine");
    assert!(rig.find("Replace").is_some() && rig.shows("already"));
}

#[test]
fn a_save_that_fails_says_why_and_keeps_the_mark() {
    let mut rig = Rig::on_page("Voice");
    let folder = rig.app.instrument.library().folder().to_owned();
    std::fs::create_dir_all(folder.parent().unwrap()).unwrap();
    std::fs::write(&folder, "a file where the folder should be").unwrap();
    rig.drag_by("master.level", 0.0, -50.0);
    rig.command("s");
    rig.tap(Named::Enter);
    rig.wait_until(|rig| notice(rig).contains(&*folder.to_string_lossy()));
    assert!(rig.shows("edited"));
}

#[test]
fn a_dropped_patch_is_loaded_a_tuning_applied_and_a_midi_file_played() {
    let mut rig = Rig::new();
    rig.window(FileDropped(fixture("patch-v1.toml")));
    rig.wait_until(|rig| *rig.patch() == read_patch(&fixture("patch-v1.toml")).unwrap());
    rig.window(FileDropped(fixture("just.scl")));
    rig.wait_until(|rig| rig.shows("Retuned"));
    rig.window(FileDropped(fixture("take-v1.mid")));
    rig.wait_until(|rig| rig.app.around.meters.engine.voice_count > 0);
    rig.click("Stop the MIDI file");
    rig.wait_until(|rig| rig.app.around.meters.song.is_none());
}

#[test]
fn a_dropped_file_that_cannot_be_used_is_named_and_changes_nothing() {
    let mut rig = Rig::new();
    for name in ["notes.doc", "broken.toml", "broken.mid", "broken.scl"] {
        std::fs::write(rig.path(name), "[not what it should be").unwrap();
        rig.window(FileDropped(rig.path(name)));
        rig.wait_until(|rig| notice(rig).contains(name));
    }
    assert!(!rig.app.document.can_undo());
}

#[test]
fn a_warning_from_start_up_is_seen_before_the_news_of_the_sound_device() {
    let mut rig = Rig::set_up(|setup| setup.warnings.push("The settings were damaged.".into()));
    assert!(rig.shows("Sound output is off"));
    assert!(rig.shows("The settings were damaged."));
    rig.wait_until(|rig| rig.shows("No sound output, as asked"));
}

#[test]
fn bad_news_is_repeated_in_the_dialog_that_dims_the_status_line() {
    let mut rig = Rig::new();
    std::fs::write(rig.path("broken.scl"), "not a scale").unwrap();
    rig.click("Settings");
    rig.click("Choose the scale");
    rig.write(rig.path("broken.scl").to_str().unwrap());
    rig.tap(Named::Enter);
    rig.wait_until(|rig| {
        rig.find("Host").is_some() && rig.shows("broken.scl") && rig.shows("Equal temperament")
    });
}

/// Writes a second of A3 with three harmonics, after this many seconds of silence.
fn write_tone(rig: &Rig, silence: usize) -> std::path::PathBuf {
    let harmonics = [1.0, 2.0, 3.0]
        .map(|number| syncline_testing::signal::sine(220.0 * number, 0.3 / number, 48_000, 1.0));
    let samples: Vec<f32> =
        (0..48_000).map(|index| harmonics.iter().map(|harmonic| harmonic[index]).sum()).collect();
    std::fs::create_dir(rig.path("sounds")).unwrap();
    let path = rig.path("sounds").join("Reed.WAV");
    let mut writer =
        WavWriter::new(std::fs::File::create(&path).unwrap(), 48_000, 1, SampleFormat::F32).unwrap();
    writer.write(&vec![0.0; silence * 48_000]).unwrap();
    writer.write(&samples).unwrap();
    writer.finish().unwrap();
    path
}

#[test]
fn a_sound_opened_in_the_built_in_chooser_becomes_a_patch_with_its_harmonics() {
    let mut rig = Rig::new();
    let path = write_tone(&rig, 0);
    rig.search("resynthesise");
    rig.write(path.parent().unwrap().to_str().unwrap());
    rig.tap(Named::Enter);
    rig.wait_until(|rig| rig.shows("Reed.WAV"));
    [Named::Tab, Named::ArrowDown, Named::Enter].into_iter().for_each(|key| rig.tap(key));
    rig.wait_until(|rig| rig.find("Done").is_some());
    let patch = rig.patch();
    let partials = syncline_engine::sounding_partials(&patch.spectrum, &patch.values, 220.0, 0.5);
    assert!(patch.name == "Reed" && rig.app.is_modified());
    assert!((partials[1].db - partials[0].db + 6.02).abs() < 1.0, "{:?}", &partials[..2]);
}

/// Types into the first field of the resynthesis, which lies above its Loop button.
fn type_start(rig: &mut Rig, text: &str) {
    let field = rig.bounds("Loop").center() - iced::Vector::new(0.0, 36.0);
    rig.drag(&[field]);
    rig.write(text);
}

#[test]
fn the_keys_play_through_a_resynthesis_and_a_value_typed_there_is_used_or_owned_up_to() {
    let mut rig = Rig::new();
    rig.press(Code::KeyA, "a", false);
    rig.window(FileDropped(write_tone(&rig, 0)));
    rig.wait_until(|rig| rig.find("Done").is_some());
    rig.press(Code::KeyD, "d", false);
    rig.hear(&[60, 64]);

    let length = |rig: &Rig| rig.patch().spectrum.keyframes.last().unwrap().time;
    assert!(length(&rig) > 0.7);
    type_start(&mut rig, "0.5");
    assert!(rig.find("Done").is_none(), "it would throw the value away");
    rig.click("Apply");
    rig.wait_until(|rig| rig.find("Done").is_some());
    assert!(length(&rig) < 0.6, "half of the second is left");

    type_start(&mut rig, "1");
    (0..2).for_each(|_| rig.tap(Named::Escape));
    assert!(rig.find("Loop").is_none() && notice(&rig).contains("without the values"));
}

#[test]
fn a_note_that_comes_late_in_its_file_is_found_unless_a_start_is_typed() {
    let mut rig = Rig::new();
    rig.window(FileDropped(write_tone(&rig, 45)));
    rig.wait_until(|rig| rig.find("Done").is_some());
    assert_eq!(rig.patch().name, "Reed");
    type_start(&mut rig, "0");
    rig.tap(Named::Enter);
    rig.wait_until(|rig| rig.find("Cancel").is_none());
    assert!(rig.find("Done").is_none(), "the first seconds are silent");
    rig.press(Code::KeyA, "a", false);
    rig.hear(&[60]);
}

#[test]
fn a_cancelled_resynthesis_never_replaces_the_patch() {
    let mut rig = Rig::new();
    rig.window(FileDropped(write_tone(&rig, 0)));
    rig.click("Cancel");
    // The panel of a later attempt is open, and its own result is in, long after the first has given up.
    rig.window(FileDropped(rig.path("missing.wav")));
    rig.wait_until(|rig| rig.find("Close").is_some());
    let began = std::time::Instant::now();
    rig.wait_until(|_| began.elapsed().as_millis() > 500);
    assert!(rig.find("Done").is_none() && !rig.app.document.can_undo());
}

#[test]
fn a_take_shows_its_time_size_and_place_shifts_nothing_and_capture_saves_what_was_not_recorded() {
    let mut rig = Rig::new();
    rig.press(Code::KeyA, "a", false);
    let top_bar = |rig: &mut Rig| {
        Vec::from_iter(rig.survey().into_iter().map(|seen| seen.bounds).filter(|bounds| bounds.y < 30.0))
    };
    let before = top_bar(&mut rig);
    rig.click("Record");
    rig.wait_until(|rig| rig.shows("0:01") && rig.shows(" MB") && rig.shows("Recording to"));
    assert_eq!(top_bar(&mut rig), before, "nothing has shifted");
    let take = rig.app.around.meters.take.clone().unwrap().path;
    rig.click("Record");
    rig.wait_until(|rig| notice(rig).contains(&*take.to_string_lossy()));
    rig.click("Capture");
    let waves = || {
        take.parent()
            .unwrap()
            .read_dir()
            .unwrap()
            .flatten()
            .filter(|file| file.path().extension().unwrap() == "wav")
            .count()
    };
    rig.wait_until(|_| waves() == 2);
}

#[test]
fn the_settings_dialog_changes_the_running_instrument() {
    let mut rig = Rig::new();
    for id in [
        "Settings",
        "Sample rate",
        "96 kHz",
        "Channel 10",
        "MPE",
        "On: each note has its own channel",
        "Choose the folder",
    ] {
        rig.click(id);
    }
    let folder = rig.path("elsewhere");
    rig.write(folder.to_str().unwrap());
    rig.click("Choose");
    rig.wait_until(|rig| rig.live().status().audio.rate == 96_000 && rig.find("Host").is_some());
    let settings = rig.app.instrument.settings();
    assert_eq!((settings.channels, settings.mpe, settings.takes_folder), (0xfdff, true, Some(folder)));
    rig.click("Interface scale");
    rig.click("75%");
    assert_eq!(rig.app.scale(), 0.75);
}
