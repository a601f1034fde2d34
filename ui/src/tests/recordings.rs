//! Drawing on a recording's tracks.

use iced::window::Event::FileDropped;
use syncline_engine::{Param, note_to_hz, sounding_partials};
use syncline_testing::fixture;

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
