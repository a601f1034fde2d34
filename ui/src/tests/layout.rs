//! Nothing is cut short, out of the window or on top of anything else.

use iced::advanced::graphics::text::{cosmic_text, font_system};
use iced::keyboard::key::Named;
use iced::{Rectangle, Size};
use syncline_engine::{Choice, ModSource, Param, Patch, Route};

use super::rig::Rig;
use crate::{groups, theme};

pub(super) fn tabs() -> Vec<&'static str> {
    let effects = groups::effects().into_iter().map(|params| params[0].group().label);
    ["Voice", "Oscillators", "Env 2", "Env 3", "LFO 1", "LFO 2", "LFO 3", "Env 1"]
        .into_iter()
        .chain(effects)
        .collect()
}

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
    let (widgets, mut faults) = (rig.survey(), Vec::new());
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
    let openers = [
        "patch name",
        "Save",
        "Settings",
        "Shortcuts",
        "Matrix",
        "Menu",
        "Shapes",
        "oscillators.antialias",
        "filter.type",
    ];
    let mut found = Vec::new();
    for patch in [Patch::default(), extreme(0.0), extreme(1.0)] {
        let mut rig = Rig::with(patch);
        // The second is the least at which knobs show their values.
        for size in [theme::LEAST_SIZE, Size::new(1200.0, 740.0), theme::DEFAULT_SIZE] {
            rig.resize(size);
            for id in
                tabs().into_iter().chain(["Noise", "Deviation", "Phase", "Points", "Partials"]).chain(openers)
            {
                rig.click(id);
                found.extend(
                    faults(&mut rig, size).into_iter().map(|fault| format!("at {}: {fault}", size.width)),
                );
                if openers.contains(&id) {
                    rig.tap(Named::Escape);
                }
            }
            rig.right_click("lfo1");
            found.extend(faults(&mut rig, size));
            rig.tap(Named::Escape);
        }
    }
    found.sort();
    found.dedup();
    assert!(found.is_empty(), "{}", found.join("\n"));
}
