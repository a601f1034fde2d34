//! Nothing is cut short, out of the window or on top of anything else.

use iced::advanced::graphics::text::{cosmic_text, font_system};
use iced::keyboard::key::Named;
use iced::{Rectangle, Size};
use syncline_engine::internal::{Placement, SetPart};
use syncline_engine::{Choice, EffectKind, ModSource, Param, Patch, Route};

use super::rig::Rig;
use crate::theme;

fn overlap(a: Rectangle, b: Rectangle) -> bool {
    a.shrink(0.6).intersects(&b.shrink(0.6))
}

fn is_in_font(letter: char) -> bool {
    let mut fonts = font_system().write().unwrap();
    let is_ours = |face: &&cosmic_text::fontdb::FaceInfo| {
        matches!(face.source, cosmic_text::fontdb::Source::Binary(_)) && face.families[0].0 == "Fira Sans"
    };
    let id = fonts.raw().db().faces().find(is_ours).unwrap().id;
    fonts.raw().get_font(id, cosmic_text::Weight::NORMAL).unwrap().as_swash().charmap().map(letter) != 0
}

/// Lists what is wrong with the topmost layer.
fn faults(rig: &mut Rig, window: Size) -> Vec<String> {
    let (mut widgets, mut faults) = (rig.survey(), Vec::new());
    // The matrix and a drawn LFO lie over the page, which comes before them.
    let firsts = ["Add a route", "LFO points"].map(|id| Some(id.into()));
    let heading = widgets.iter().position(|seen| firsts.contains(&seen.id));
    widgets.drain(..heading.unwrap_or(0));
    for (index, seen) in widgets.iter().enumerate() {
        let labels = &seen.sketch.labels;
        let mut fault =
            |is_wrong: bool, what: &str| faults.extend(is_wrong.then(|| format!("{:?} {what}", seen.id)));
        fault(!seen.bounds.is_within(&Rectangle::with_size(window)), "leaves the window");
        fault(seen.id.is_some() && seen.bounds.width.min(seen.bounds.height) < 16.0, "is squashed");
        fault(
            widgets[..index].iter().any(|other| overlap(other.bounds, seen.bounds)),
            "overlaps another widget",
        );
        for (place, label) in labels.iter().enumerate() {
            let (text, bounds) = (&label.content, label.bounds);
            // A path may be any length, and a tip shows the whole of it.
            fault(label.is_cut && !text.contains(std::path::MAIN_SEPARATOR), &format!("cuts `{text}` short"));
            fault(!bounds.is_within(&seen.sketch.bounds().expand(1.0)), &format!("lets `{text}` spill"));
            fault(
                labels[..place].iter().any(|other| overlap(other.bounds, bounds)),
                &format!("covers `{text}`"),
            );
            fault(!text.chars().all(is_in_font), &format!("has a glyph in `{text}` that the font lacks"));
        }
    }
    faults
}

/// Every parameter at one end of its range, and a full matrix.
fn extreme(normal: f32) -> Patch {
    let mut patch = Patch::default();
    Param::all().for_each(|param| patch.values.set(param, param.to_plain(normal)));
    let targets = Param::all().filter(|param| param.is_continuous()).skip(if normal == 0.0 { 0 } else { 30 });
    let routes = targets
        .zip(ModSource::ALL.iter().cycle())
        .map(|(target, &source)| Route::new(source, target, normal - 1.0));
    patch.routes = routes.take(Route::MAX).collect();
    patch
}

#[test]
fn a_window_dragged_below_the_least_size_shrinks_its_interface_in_proportion() {
    let mut rig = Rig::new();
    // A drag sends many sizes before the next frame, all at the scale that it began with.
    let sizes = (0..=16).map(|step| theme::LEAST_SIZE * (1.0 - step as f32 / 64.0));
    rig.send(&Vec::from_iter(sizes.map(|size| iced::Event::Window(iced::window::Event::Resized(size)))));
    rig.resize(theme::LEAST_SIZE * 0.75);
    assert_eq!(rig.app.scale(), 0.75);
    // The same window, measured at the new scale.
    rig.resize(theme::LEAST_SIZE);
    assert_eq!(rig.app.scale(), 0.75);
}

#[test]
fn every_panel_dialog_and_menu_is_whole_at_every_size() {
    // What to click, and whether Esc then closes it.
    let pages =
        ["Effects", "Voice", "Playing", "Unison", "Play", "Arpeggiator", "Macros"].map(|id| (id, false));
    let openers =
        ["Save", "Settings", "Find", "Menu", "shelves", "More", "Breed", "Assign Macro 1", "Rename Macro 1"]
            .map(|id| (id, true));
    let mut found = Vec::new();
    for patch in [Patch::default(), extreme(0.0), extreme(1.0)] {
        let mut rig = Rig::with(patch);
        // The second is the least at which knobs show their values.
        for size in [theme::LEAST_SIZE, Size::new(1200.0, 740.0), theme::DEFAULT_SIZE] {
            rig.resize(size);
            let mut check = |rig: &mut Rig, closes: bool| {
                found
                    .extend(faults(rig, size).into_iter().map(|fault| format!("at {}: {fault}", size.width)));
                if closes {
                    rig.tap(Named::Escape);
                }
            };
            let editors = ["env2", "lfo1", "macro1", "wheel"].map(|id| (id, false));
            let voice = [("Voice", false), ("oscillators.antialias", true), ("filter.type", true)];
            // The pages are gone through again with an editor open, which leaves them less room.
            let clicks = [&pages[..], &openers, &[("Draw", false)], &editors, &pages, &voice].concat();
            for (id, closes) in clicks {
                rig.click(id);
                check(&mut rig, closes);
            }
            rig.tap(Named::Escape);
            rig.click("Draw");
            for unit in crate::edit::units::all() {
                rig.click(&format!("{} card", unit.name));
                check(&mut rig, false);
            }
            for kind in EffectKind::ALL {
                rig.paste_search(&format!("{}.bypass", kind.name()));
                check(&mut rig, false);
            }
            rig.tap(Named::F1);
            check(&mut rig, true);
            rig.click("Matrix");
            check(&mut rig, true);
        }
    }
    found.sort();
    found.dedup();
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_set_and_a_set_list_leave_every_page_whole() {
    let placement =
        Placement { keys: [1, 126], transpose: -48, level: -59.5, channel: Some(15), ..Placement::default() };
    let mut found = Vec::new();
    for count in [0, 2, 16] {
        let mut rig = Rig::set_up(|setup| {
            setup.patch = Patch::set_of("Set", vec![SetPart { placement, ..SetPart::default() }; count]);
            setup.settings.set_list.sounds = vec!["init".into(); 8 * count];
            setup.settings.set_list.pedals = [Some(119), None];
        });
        for size in [theme::LEAST_SIZE, Size::new(1200.0, 740.0)] {
            rig.resize(size);
            for id in ["Parts", "Set list", "Macros", "Draw", "Effects", "Voice", "Play"] {
                rig.click(id);
                found.extend(
                    faults(&mut rig, size)
                        .into_iter()
                        .map(|fault| format!("{id} at {}: {fault}", size.width)),
                );
            }
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn the_takes_and_their_export_are_whole() {
    let (mut rig, mut found) = (super::takes::with_takes(3 * 3600), Vec::new());
    for size in [theme::LEAST_SIZE, Size::new(1200.0, 740.0)] {
        rig.resize(size);
        for id in ["Star the take", "Deleted", "All", "env2", "env2", "Export the take", "Type of file"] {
            rig.click(id);
            found.extend(
                faults(&mut rig, size).into_iter().map(|fault| format!("{id} at {}: {fault}", size.width)),
            );
        }
        (0..2).for_each(|_| rig.tap(Named::Escape));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn the_page_has_the_height_that_drawing_needs() {
    let mut rig = Rig::new();
    for (size, least) in [(theme::LEAST_SIZE, 440.0), (theme::DEFAULT_SIZE, 590.0)] {
        rig.resize(size);
        let (tab, strip) = (rig.bounds("Play"), rig.bounds("env1"));
        assert!(strip.y - (tab.y + tab.height) - 2.0 * theme::GUTTER >= least);
    }
}
