//! What a screen reader is told, and what it can do.

use std::collections::HashSet;
use std::time::Instant;

use accesskit::{Action, ActionData, Live, Node, Role};
use iced::keyboard::Modifiers;
use iced::keyboard::key::Named;
use iced::window;
use syncline_engine::internal::SetPart;
use syncline_engine::{Choice, ModSource, Param, Patch, Route};

use super::rig::Rig;
use crate::app::Message;
use crate::edit::Control;
use crate::pages::TITLES;

fn name(node: &Node) -> &str {
    node.label().or(node.value()).unwrap_or_default()
}

/// Has Tab go once round the top layer, and lists the stops that say too little.
fn faults(rig: &mut Rig) -> Vec<String> {
    let (mut met, mut faults) = (HashSet::new(), Vec::new());
    loop {
        rig.tap(Named::Tab);
        rig.window(window::Event::RedrawRequested(Instant::now()));
        let (nodes, focus) = &rig.app.reader.borrow().told;
        let node = &nodes[focus];
        let is_named = name(node).split(',').next().is_some_and(|name| name.chars().any(char::is_alphabetic));
        let has_value = match node.role() {
            Role::Slider => node.numeric_value().is_some() && node.value().is_some(),
            _ if node.has_popup().is_some() => node.value().is_some(),
            role => role != Role::Group,
        };
        // A stop that has no node at all leaves the focus on its page or dialog, which takes none itself.
        faults.extend(
            (!is_named || !has_value || !node.supports_action(Action::Focus)).then(|| format!("{node:?}")),
        );
        if !met.insert(*focus) {
            return faults;
        }
    }
}

fn with_a_route() -> Patch {
    let mut patch = Patch::default();
    patch.routes.push(Route::new(ModSource::Lfo1, Param::FILTER_CUTOFF, 0.25));
    patch
}

#[test]
fn every_stop_of_the_keyboard_on_every_page_and_dialog_has_a_role_a_name_and_any_value() {
    let part = SetPart { patch: with_a_route().into(), ..SetPart::default() };
    let mut rig = Rig::with(Patch::set_of("Set", vec![part; 2]));
    rig.tree();
    let mut found = Vec::new();
    for (&(page, _), buttons) in TITLES.iter().zip(crate::pages::Pages::buttons()) {
        rig.click(page);
        found.extend(faults(&mut rig));
        for [tab, _] in buttons.into_iter().filter(|_| page == "Play") {
            rig.click(tab);
            found.extend(faults(&mut rig));
        }
    }
    rig.click("Play");
    rig.click("Macros");
    for opener in [
        "Save",
        "Settings",
        "Find",
        "Menu",
        "Rename Macro 1",
        "Open a file…",
        "Shortcuts",
        "Matrix",
        "env1",
        "lfo1",
    ] {
        rig.click(opener);
        found.extend(faults(&mut rig));
        rig.tap(Named::Escape);
    }
    rig.search("cutoff");
    rig.tap(Named::Enter);
    assert_eq!(rig.spoken(), "Filter cutoff");
    found.extend(faults(&mut rig));
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_take_is_chosen_starred_trimmed_and_offered_for_export_by_a_reader() {
    let mut rig = super::takes::with_takes(4);
    rig.ask("microphone-", Action::Focus, None);
    rig.ask("Star the take", Action::Click, None);
    rig.ask("End", Action::SetValue, Some(ActionData::NumericValue(3.0)));
    rig.ask("Playhead", Action::SetValue, Some(ActionData::NumericValue(1.5)));
    assert!(rig.spoken().starts_with("Playhead") && rig.shows("0:01.5"));
    rig.ask("microphone-", Action::Focus, None);
    assert_eq!(rig.spoken(), "microphone-2026-03-15-080000, starred, 0:03, 15 Mar 2026, 08:00 · Microphone");
    let mut found = faults(&mut rig);
    rig.ask("Export the take", Action::Click, None);
    found.extend(faults(&mut rig));
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn no_tree_is_made_until_a_reader_listens() {
    let mut rig = Rig::new();
    rig.tap(Named::Tab);
    rig.window(window::Event::RedrawRequested(Instant::now()));
    assert!(rig.app.reader.borrow().told.0.is_empty());
    assert_eq!(rig.spoken(), "Menu");
}

#[test]
fn the_search_gives_every_parameter_the_focus_under_its_full_name() {
    let mut rig = Rig::new();
    for param in Param::all().filter(|&param| param.bypass() != Some(param)) {
        rig.paste_search(param.key());
        let spoken = rig.spoken();
        assert!(spoken.starts_with(&Control::title(param)), "{param:?} is `{spoken}`");
    }
}

#[test]
fn a_slider_is_set_within_its_limits_and_each_request_is_a_step_of_undo() {
    let mut rig = Rig::on_page("Voice");
    let (before, most) = (rig.value(Param::FILTER_CUTOFF), *Param::FILTER_CUTOFF.range().end());
    for (data, hz) in [
        (ActionData::NumericValue(1e300), most),
        (ActionData::Value(" 440 ".into()), 440.0),
        (ActionData::NumericValue(f64::NAN), 440.0),
        (ActionData::Value("loud".into()), 440.0),
    ] {
        rig.ask("Filter cutoff", Action::SetValue, Some(data));
        assert_eq!(rig.value(Param::FILTER_CUTOFF), hz);
    }
    rig.ask("Filter cutoff", Action::Decrement, None);
    assert!(rig.value(Param::FILTER_CUTOFF) < 440.0 && rig.spoken().starts_with("Filter cutoff"));
    for hz in [440.0, most, before] {
        rig.command("z");
        assert_eq!(rig.value(Param::FILTER_CUTOFF), hz);
    }
}

#[test]
fn a_menu_takes_the_focus_and_gives_it_back_and_what_lies_beneath_it_is_out_of_reach() {
    let mut rig = Rig::on_page("Voice");
    assert_eq!(rig.spoken(), "Voice page");
    rig.ask("Slave wave", Action::Click, None);
    assert_eq!(rig.spoken(), "Menu");
    rig.ask("Master level", Action::Increment, None);
    assert!(!rig.app.is_modified());
    rig.ask("Triangle", Action::Click, None);
    assert_eq!(Param::SLAVE_WAVE.format(rig.value(Param::SLAVE_WAVE)), "Triangle");
    assert!(rig.spoken().starts_with("Slave wave"));
}

#[test]
fn a_source_is_routed_from_the_keyboard() {
    let mut rig = Rig::new();
    rig.ask("LFO 2", Action::Focus, None);
    rig.tap_with(Modifiers::SHIFT, Named::F10);
    rig.tap(Named::ArrowDown);
    rig.tap(Named::Enter);
    assert_eq!(rig.patch().routes.last().map(|route| route.source), Some(ModSource::Lfo2));
    rig.command("m");
    rig.ask("LFO 2 →", Action::SetValue, Some(ActionData::NumericValue(-0.25)));
    assert_eq!(rig.patch().routes.last().map(|route| route.amount), Some(-0.25));
}

#[test]
fn a_field_is_filled_in_and_tells_of_its_text_and_its_caret() {
    let mut rig = Rig::new();
    rig.command("s");
    rig.ask("Name", Action::SetValue, Some(ActionData::Value("E\u{301}té\n".into())));
    rig.tap(Named::End);
    let tree = rig.tree();
    let place =
        tree.iter().position(|(_, node)| node.role() == Role::TextInput && name(node) == "Name").unwrap();
    assert_eq!(tree[place + 1].1.value(), Some("E\u{301}té"));
    assert_eq!(tree[place].1.text_selection().unwrap().focus.character_index, 4);
}

#[test]
fn the_result_of_a_search_is_spoken_and_the_status_line_announced() {
    let mut rig = Rig::new();
    let announces = |rig: &mut Rig, words: &str| {
        rig.tree().iter().any(|(_, node)| node.live() == Some(Live::Polite) && name(node).starts_with(words))
    };
    rig.command("k");
    rig.write("resonance");
    assert_eq!(rig.spoken(), "Find: Filter resonance");
    rig.tap(Named::Enter);
    assert!(announces(&mut rig, "Filter resonance: the arrows change it"));
}

#[test]
fn the_rack_is_a_list_whose_items_are_chosen_and_then_switched() {
    let mut rig = Rig::on_page("Effects");
    for spoken in ["Chorus, off", "Chorus, on"] {
        rig.ask("Chorus,", Action::Click, None);
        assert_eq!(rig.spoken(), spoken);
    }
}

#[test]
fn a_control_keeps_its_node_while_its_value_and_its_neighbours_change() {
    let mut rig = Rig::on_page("Voice");
    let id = |rig: &mut Rig| {
        rig.tree().into_iter().find(|(_, node)| name(node).starts_with("Slave level")).unwrap().0
    };
    let before = id(&mut rig);
    rig.ask("Slave level", Action::Decrement, None);
    rig.click(ModSource::Env1.name());
    drop(rig.app.update(Message::Tick));
    assert_eq!(id(&mut rig), before);
}
