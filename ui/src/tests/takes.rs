//! The Takes page, on a real folder.

use std::fs::{self, File};
use std::path::PathBuf;

use iced::Point;
use iced::keyboard::key::Named;
use syncline_engine::{Param, Patch};
use syncline_files::{SampleFormat, Sound, Take, Trim, WavWriter};
use syncline_testing::fixture;
use syncline_testing::signal::{db, peak, sine};

use super::rig::Rig;

const OLD: &str = "take-2026-03-14-201500";
const NEW: &str = "microphone-2026-03-15-080000";

fn path(rig: &Rig, name: &str) -> PathBuf {
    rig.path("takes").join(name)
}

/// Two seconds of a tone, and then a hole of silence.
fn write_tone(rig: &Rig, name: &str, seconds: u64) {
    fs::create_dir_all(rig.path("takes")).unwrap();
    let file = File::create(path(rig, &format!("{name}.wav"))).unwrap();
    let mut wav = WavWriter::new(file, 16_000, 1, SampleFormat::I16).unwrap();
    // The header is left as it began, so the sound runs to the end of the file.
    wav.write(&sine(440.0, 0.25, 16_000, 2.0)).unwrap();
    wav.get_ref().set_len(wav.bytes() + 32_000 * (seconds - 2)).unwrap();
}

/// With a take of the first release, and a newer recording of so many seconds, which is chosen.
pub(super) fn with_takes(seconds: u64) -> Rig {
    let mut rig = Rig::new();
    write_tone(&rig, NEW, seconds);
    for (sample, extension) in [("take-v1.wav", "wav"), ("take-v1.mid", "mid"), ("patch-v1.toml", "toml")] {
        fs::copy(fixture(sample), path(&rig, &format!("{OLD}.{extension}"))).unwrap();
    }
    rig.click("Takes");
    rig.wait_until(|rig| rig.shows("All · 2"));
    rig
}

fn stored(rig: &Rig) -> Take {
    Take::read(&path(rig, &format!("{NEW}.wav")))
}

/// The place of a share of the take in its waveform, so far beneath the top of the plot.
fn at(rig: &mut Rig, share: f32, down: f32) -> Point {
    let area = rig.bounds("take").shrink([22.0, 8.0]);
    Point::new(area.x + share * area.width, area.y + down)
}

#[test]
fn takes_are_listed_with_their_date_patch_and_length_and_can_be_searched() {
    let mut rig = with_takes(4);
    let patch = syncline_files::read_patch(&fixture("patch-v1.toml")).unwrap().name;
    for text in
        [OLD, &format!("14 Mar 2026, 20:15 · {patch}"), "15 Mar 2026, 08:00 · Microphone · 0:04 · 16 kHz"]
    {
        assert!(rig.shows(text), "{text}");
    }
    rig.wait_until(|rig| rig.shows("Peak in view -12.0 dB"));
    let field = rig.bounds("takes").position() + [40.0, -20.0].into();
    rig.drag(&[field]);
    rig.write("14 mar");
    assert!(rig.shows(OLD) && !rig.shows(NEW));
}

#[test]
fn a_new_take_appears_once_it_is_finished_and_holds_nothing_of_the_one_that_was_playing() {
    let mut rig = with_takes(600);
    rig.click("Record");
    rig.wait_until(|rig| rig.app.around.meters.take.is_some());
    rig.click("Play the take");
    rig.wait_until(|rig| !rig.has_label("0:00.0"));
    ["Play", "Takes"].into_iter().for_each(|page| rig.click(page));
    rig.wait_until(|rig| rig.app.around.meters.take.as_ref().is_some_and(|take| take.seconds > 0.3));
    let recorded = rig.app.around.meters.take.clone().unwrap().path;
    assert!(rig.shows("All · 2"));
    rig.click("Record");
    rig.wait_until(|rig| rig.shows("All · 3"));
    assert!(rig.shows("Stop") && peak(&Sound::read(&recorded, 0.0, 100.0).unwrap().samples) == 0.0);
    rig.click("Panic: silence everything");
    rig.wait_until(|rig| !rig.shows("Stop"));
}

#[test]
fn the_playhead_is_dragged_and_goes_back_to_the_start_when_the_take_has_played_out() {
    let mut rig = with_takes(4);
    let path = [at(&mut rig, 0.3, 100.0), at(&mut rig, 0.95, 100.0)];
    rig.drag(&path);
    assert!(rig.has_label("0:03.8"));
    rig.tap(Named::Space);
    rig.wait_until(|rig| rig.has_label("0:00.0") && !rig.shows("Stop"));
}

#[test]
fn a_trim_is_dragged_stepped_and_typed_and_is_stored_and_undone_without_touching_the_take() {
    let mut rig = with_takes(10);
    let original = fs::read(stored(&rig).path).unwrap();
    for (from, to, down) in [(0.0, 0.1, 100.0), (0.1, 0.3, 8.0)] {
        let path = [at(&mut rig, from, down), at(&mut rig, to, down)];
        rig.drag(&path);
    }
    rig.click("Fade out");
    [Named::ArrowUp, Named::Tab, Named::Enter].into_iter().for_each(|key| rig.tap(key));
    rig.write("0:07,5");
    rig.tap(Named::Enter);
    let trim = Trim { start: 1.0, end: 7.5, fade_in: 2.0, fade_out: 0.1 };
    rig.wait_until(|rig| stored(rig).trim == trim);
    rig.click("Star the take");
    rig.wait_until(|rig| stored(rig).is_starred && rig.shows("Starred · 1"));
    (0..5).for_each(|_| rig.command("z"));
    rig.wait_until(|rig| !path(rig, &format!("{NEW}.marks")).exists());
    assert!(fs::read(stored(&rig).path).unwrap() == original && !rig.shows("Undo "));
}

#[test]
fn undo_is_the_patchs_once_that_has_changed_since() {
    let mut rig = with_takes(4);
    rig.click("Star the take");
    rig.reach(Param::MASTER_LEVEL);
    rig.drag_by("master.level", 0.0, -50.0);
    rig.click("Takes");
    rig.command("z");
    assert!(*rig.patch() == Patch::default() && rig.shows("Starred · 1"));
    rig.click("Undo a change to a take");
    assert!(rig.shows("Starred · 0"));
}

#[test]
fn a_take_is_renamed_deleted_and_got_back_from_the_keyboard() {
    let mut rig = with_takes(4);
    let press = |rig: &mut Rig, name| {
        rig.paste_search(name);
        rig.tap(Named::Enter);
    };
    let is_whole_in = |rig: &Rig, stem: &str| {
        ["wav", "mid", "toml"].iter().all(|end| path(rig, &format!("{stem}.{end}")).exists())
    };
    let second_row = rig.bounds("takes").position() + [150.0, 60.0].into();
    rig.drag(&[second_row]);
    for (name, news) in [(NEW, "already"), ("Étude: no. 2", "now called Étude_ no. 2")] {
        press(&mut rig, "Rename the take");
        rig.write(name);
        rig.tap(Named::Enter);
        rig.wait_until(|rig| rig.shows(news));
    }
    press(&mut rig, "Delete the take");
    rig.wait_until(|rig| rig.shows("Deleted · 1"));
    assert!(is_whole_in(&rig, "Deleted/Étude_ no. 2") && rig.shows("Undo delete"));
    rig.click("Deleted");
    rig.click("Restore the take");
    rig.wait_until(|rig| rig.shows("Undo restore"));
    assert!(is_whole_in(&rig, "Étude_ no. 2") && rig.shows("14 Mar 2026, 20:15"));
    for state in ["Deleted · 1", "Deleted · 0", &format!("{OLD} is back")] {
        rig.command("z");
        rig.wait_until(|rig| rig.shows(state));
    }
    assert!(is_whole_in(&rig, OLD));
}

#[test]
fn an_export_has_the_trim_and_the_level_and_replaces_a_file_only_by_its_button() {
    let mut rig = with_takes(4);
    let middle = at(&mut rig, 0.25, 100.0);
    rig.drag(&[middle]);
    rig.click("End here");
    let file = path(&rig, "Exports/Song.flac");
    fs::create_dir(file.parent().unwrap()).and_then(|()| fs::write(&file, "earlier")).unwrap();
    rig.click("Export the take");
    rig.write("Song");
    ["Type of file", "FLAC, 16-bit", "Export"].into_iter().for_each(|id| rig.click(id));
    rig.wait_until(|rig| rig.shows("Song.flac is there already"));
    assert_eq!(fs::read(&file).unwrap(), b"earlier");
    rig.click("Replace");
    rig.wait_until(|rig| rig.shows("Exported Song.flac: true peak -1.0 dBTP"));
    let sound = Sound::read(&file, 0.0, 9.0).unwrap();
    assert!(sound.samples.len() == 2 * 16_000 && (db(peak(&sound.samples)) + 1.0).abs() < 0.1);
}

#[cfg(unix)]
#[test]
fn an_export_that_is_cancelled_or_quit_leaves_no_file() {
    let mut rig = with_takes(3600);
    let folder = path(&rig, "Exports");
    let files = || folder.read_dir().map_or(0, Iterator::count);
    for quits in [false, true] {
        ["Export the take", "Type of file", "MP3, 320 kbit/s", "Export"]
            .into_iter()
            .for_each(|id| rig.click(id));
        rig.wait_until(|rig| files() == 1 && rig.shows("is exported"));
        if quits {
            rig.command("q");
        } else {
            rig.click("Cancel the export");
            rig.wait_until(|_| files() == 0);
        }
        assert_eq!(files(), 0);
    }
}

#[test]
fn a_take_that_is_damaged_or_has_gone_says_so() {
    let mut rig = with_takes(4);
    fs::write(stored(&rig).path, "RIFF....WAVE").unwrap();
    rig.click("Play the take");
    rig.wait_until(|rig| rig.shows("Unreadable"));
    fs::remove_file(stored(&rig).path).unwrap();
    rig.click("Delete the take");
    rig.wait_until(|rig| rig.shows("The take stays as it was") && rig.shows("All · 1"));
}

/// With the script of the fixtures beside the chosen take, which is of two seconds.
fn with_script() -> Rig {
    let mut rig = Rig::new();
    write_tone(&rig, OLD, 2);
    for (sample, extension) in [("script-v1.replay", "replay"), ("patch-v1.toml", "toml")] {
        fs::copy(fixture(sample), path(&rig, &format!("{OLD}.{extension}"))).unwrap();
    }
    rig.click("Takes");
    rig.wait_until(|rig| rig.shows("Sine: contour"));
    rig
}

#[test]
fn the_curve_follows_the_playhead_both_ways_and_the_present_sound_stays() {
    let mut rig = with_script();
    for (share, texts) in [
        (0.27, ["Drawn: amplitude of keyframe 2", "Drawing at 20000 Hz"]),
        (0.14, ["Sine: contour", "Drawing at 4000 Hz"]),
    ] {
        let place = at(&mut rig, share, 100.0);
        rig.drag(&[place]);
        rig.wait_until(|rig| texts.iter().all(|text| rig.shows(text)));
    }
    assert_eq!(*rig.patch(), Patch::default());
}

#[test]
fn replay_writes_the_trimmed_take_at_another_rate_through_the_present_sound_or_in_parts() {
    let mut rig = with_script();
    let mut replay = |way: &str, name: &str| {
        ["Replay the take", way].into_iter().for_each(|id| rig.click(id));
        rig.write(name);
        rig.click("Export");
        rig.wait_until(|rig| rig.shows(&format!("Exported {name}.wav")));
        let sound = Sound::read(&path(&rig, &format!("Exports/{name}.wav")), 0.0, 9.0).unwrap();
        let place = at(&mut rig, 0.2, 100.0);
        rig.drag(&[place]);
        rig.click("End here");
        sound
    };
    let whole = replay("At 96 kHz…", "High");
    assert_eq!((whole.rate, whole.samples.len()), (96_000, 2 * 96_000));
    let [parts, saw] = [("With a file for each part…", "Mix"), ("Through init…", "Saw")]
        .map(|(way, name)| replay(way, name));
    assert!(parts.samples.len().abs_diff(2 * 6400) < 200 && saw.samples != parts.samples);
    assert!(
        ["Mix-1-sine.wav", "Mix-2-second.wav"].iter().all(|name| path(&rig, "Exports").join(name).is_file())
    );
}
