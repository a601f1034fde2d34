//! A recording in the window: its waveform, A and B, and drawing on its tracks.

use std::fs::File;

use iced::Point;
use iced::window::Event::FileDropped;
use syncline_engine::{Param, note_to_hz, sounding_partials};
use syncline_files::{SampleFormat, WavWriter};
use syncline_testing::fixture;
use syncline_testing::signal::sine;

use super::drawing::{flat, stroke};
use super::rig::Rig;

/// On the Draw page, with 440 Hz for half a second, and 1,000 to 1,100 Hz for the second half of that.
fn dropped() -> Rig {
    let mut rig = Rig::on_page("Draw");
    rig.window(FileDropped(fixture("partials.sdif")));
    rig.wait_until(|rig| rig.find("Done").is_some());
    rig.click("Done");
    rig
}

/// Of the partials that sound at `time` on the recording's own key, from the lowest.
fn levels(rig: &Rig, time: f32) -> Vec<f32> {
    let hz = note_to_hz(rig.value(Param::ADDITIVE_ROOT).into()) as f32;
    let mut partials = sounding_partials(&rig.patch().spectrum, &rig.patch().values, hz, time);
    partials.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    partials.iter().map(|partial| partial.db).collect()
}

#[test]
fn the_pencil_lowers_the_tracks_under_it_and_is_undone() {
    let mut rig = dropped();
    let (patch, before) = (rig.patch().clone(), levels(&rig, 0.4));
    assert_eq!((levels(&rig, 0.1).len(), before.len()), (1, 2));
    stroke(&mut rig, &[(100.0, "-60"), (10_000.0, "-60")]);
    let after = levels(&rig, 0.2);
    assert!(after.len() == 1 && (-65.0..-55.0).contains(&after[0]), "{after:?}");
    assert_eq!(rig.patch().spectrum.tracks, patch.spectrum.tracks);
    rig.command("z");
    assert_eq!(*rig.patch(), patch);
}

#[test]
fn intonation_says_that_it_needs_a_recording() {
    let mut drawn = Rig::with(flat(&[(0.0, -20.0)]));
    for (rig, is_idle) in [(&mut drawn, true), (&mut dropped(), false)] {
        rig.reach(Param::ADDITIVE_INTONATION);
        rig.drag_by("additive.intonation", 0.0, 40.0);
        assert!(rig.value(Param::ADDITIVE_INTONATION) < 1.0);
        assert_eq!(rig.shows("not made from a recording"), is_idle);
    }
}

/// With a file of two seconds dropped: 220 Hz for the first, and 330 Hz for the second.
fn two_notes() -> Rig {
    let mut rig = Rig::new();
    let path = rig.path("two.wav");
    let mut writer = WavWriter::new(File::create(&path).unwrap(), 48_000, 1, SampleFormat::F32).unwrap();
    [220.0, 330.0].into_iter().for_each(|hz| writer.write(&sine(hz, 0.3, 48_000, 1.0)).unwrap());
    writer.finish().unwrap();
    rig.window(FileDropped(path));
    rig.wait_until(|rig| rig.find("Done").is_some() && rig.shows("0.0 s to 2.0 s"));
    rig
}

#[test]
fn dragging_the_span_or_its_edge_analyses_that_part_and_each_try_is_undone() {
    let mut rig = two_notes();
    let (whole, area) = (rig.patch().clone(), rig.bounds("waveform").shrink([0.0, 6.0]));
    let at = |seconds: f32| Point::new(area.x + area.width * seconds / 2.0, area.center_y());
    for (from, to, root) in [(0.0, 1.2, 64.0), (1.6, 0.5, 57.0)] {
        rig.drag(&[at(from), at(0.9), at(to)]);
        rig.wait_until(|rig| rig.find("Done").is_some());
        assert_eq!(rig.value(Param::ADDITIVE_ROOT), root);
        assert!((rig.patch().spectrum.keyframes.last().unwrap().time - 0.8).abs() < 0.05);
    }
    rig.point(at(0.5));
    assert!(rig.shows("the error is 0."));
    (0..2).for_each(|_| rig.command("z"));
    assert_eq!(*rig.patch(), whole);
}

#[test]
fn the_original_and_the_result_take_turns_until_they_are_stopped() {
    let mut rig = two_notes();
    let playing = |rig: &Rig| rig.app.resynthesis.as_ref().unwrap().playing();
    for (button, side) in
        [("A Original", Some(0)), ("B Result", Some(1)), ("B Result", None), ("A Original", Some(0))]
    {
        rig.click(button);
        assert_eq!(playing(&rig), side);
    }
    rig.click("Panic: silence everything");
    rig.wait_until(|rig| playing(rig).is_none());
}

#[test]
fn with_no_sound_device_the_microphone_says_so_and_leaves_the_patch() {
    let mut rig = Rig::on_page("Draw");
    rig.click("Sing");
    rig.wait_until(|rig| rig.shows("no sound device is in use"));
    rig.click("Cancel");
    assert!(rig.find("levels").is_none() && !rig.app.document.can_undo());
}
