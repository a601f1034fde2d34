//! The pages, the strip of sources, and the ways to a control from the keyboard.

use iced::keyboard::Modifiers;
use iced::keyboard::key::{Code, Named};
use iced::mouse::Button;
use iced::{Point, Vector};
use syncline_engine::{Kind, ModSource, Param, Patch, Route};

use super::rig::Rig;
use crate::edit::Control;
use crate::theme;

#[test]
fn the_search_leads_to_every_parameter_at_both_sizes_and_a_key_then_moves_it() {
    for size in [theme::LEAST_SIZE, theme::DEFAULT_SIZE] {
        let mut rig = Rig::new();
        rig.resize(size);
        for param in Param::all() {
            let title = Control::title(param);
            let is_shared = Param::all().any(|other| other != param && Control::title(other) == title);
            rig.paste_search(if is_shared { param.key() } else { &title });
            let bounds = rig.bounds(param.key());
            assert!(bounds.is_within(&iced::Rectangle::with_size(size)), "{param:?}");
            if param.bypass() == Some(param) {
                let before = rig.patch().clone();
                rig.tap(Named::Enter);
                assert_ne!(*rig.patch(), before, "{param:?}");
                continue;
            }
            let before = rig.value(param);
            let is_up = (before < *param.range().end()) != matches!(param.kind(), Kind::Choice(_));
            rig.tap(if is_up { Named::ArrowUp } else { Named::ArrowDown });
            assert_ne!(rig.value(param), before, "{param:?}");
        }
    }
}

#[test]
fn the_search_leads_to_the_buttons_of_every_page() {
    let mut rig = Rig::new();
    rig.search("snap");
    rig.tap(Named::Enter);
    assert!(rig.find("Harmonics").is_some());
    rig.tap(Named::Escape);
    for (page, buttons) in crate::pages::Pages::buttons().into_iter().enumerate() {
        rig.click(crate::pages::TITLES[page].0);
        buttons.iter().for_each(|[name, _]| assert!(rig.find(name).is_some(), "{name}"));
    }
}

#[test]
fn the_search_finds_pages_and_commands_and_its_arrows_choose_among_the_results() {
    let mut rig = Rig::new();
    rig.search("effects");
    assert!(rig.find("reverb.mix").is_some());
    rig.search("matrix");
    assert!(rig.find("Add a route").is_some());
    rig.click("Find");
    rig.write("lfo rate");
    [Named::ArrowDown, Named::ArrowDown, Named::ArrowUp, Named::Enter]
        .into_iter()
        .for_each(|key| rig.tap(key));
    assert!(rig.find("lfo2.rate").is_some() && rig.find("Add a route").is_none());
}

#[test]
fn the_command_key_with_a_digit_turns_the_page_even_from_a_text_field() {
    let mut rig = Rig::new();
    rig.search("search the patches");
    rig.hold(Modifiers::COMMAND);
    for (code, digit, id) in
        [(Code::Digit3, "3", "cycle"), (Code::Digit4, "4", "rack"), (Code::Digit1, "1", "patches")]
    {
        rig.press(code, digit, false);
        assert!(rig.find(id).is_some(), "{id}");
    }
}

#[test]
fn f6_moves_from_panel_to_panel_and_never_into_a_text_field() {
    let mut rig = Rig::on_page("Effects");
    // The rack comes first, where the arrows choose a card, and then the chosen effect's switch.
    let mut go = |presses, modifiers, arrows: &[Named]| {
        rig.hold(modifiers);
        (0..presses).for_each(|_| rig.tap(Named::F6));
        rig.hold(Modifiers::empty());
        arrows.iter().chain(&[Named::Enter]).for_each(|&key| rig.tap(key));
        [Param::CHORUS_MIX, Param::DELAY_MIX, Param::REVERB_MIX].map(|mix| rig.patch().values.acts(mix))
    };
    assert_eq!(go(2, Modifiers::empty(), &[Named::ArrowLeft; 2]), [true, false, false]);
    assert_eq!(go(1, Modifiers::empty(), &[]), [false, false, false]);
    assert_eq!(go(1, Modifiers::SHIFT, &[Named::ArrowRight]), [false, true, false]);

    let mut rig = Rig::new();
    for _ in 0..7 {
        rig.tap(Named::F6);
        rig.press(Code::KeyA, "a", false);
        rig.hear(&[60]);
        rig.release(Code::KeyA);
        rig.hear(&[]);
    }
}

#[test]
fn a_source_is_carried_over_a_tab_to_a_knob_of_another_page_and_its_editor_comes_with_it() {
    let mut rig = Rig::new();
    rig.click("env1");
    let source = rig.bounds("env3").center();
    rig.point(source);
    rig.button(Button::Left, true);
    rig.point(source - Vector::new(0.0, 40.0));
    for id in ["Voice", "slave.ratio"] {
        let at = rig.bounds(id).center();
        rig.point(at);
    }
    rig.button(Button::Left, false);
    assert_eq!(rig.patch().routes, [Route::new(ModSource::Env3, Param::SLAVE_RATIO, 0.25)]);
    assert!(rig.find("env3.attack").is_some() && rig.find("env1.attack").is_none());
}

#[test]
fn the_keys_play_and_the_page_is_in_use_while_an_editor_and_the_matrix_are_open() {
    let mut rig = Rig::on_page("Voice");
    for (id, code, held) in [("lfo1", Code::KeyA, &[60][..]), ("Matrix", Code::KeyD, &[60, 64])] {
        rig.press(code, "", false);
        rig.click(id);
        rig.drag_by(if id == "Matrix" { "noise.level" } else { "master.level" }, 0.0, -50.0);
        rig.hear(held);
    }
    assert_eq!([Param::MASTER_LEVEL, Param::NOISE_LEVEL].map(|param| rig.value(param)), [0.25; 2]);
}

#[test]
fn a_miniature_moves_while_a_note_sounds_and_rests_afterwards() {
    let mut patch = Patch::default();
    patch.routes.push(Route::new(ModSource::Lfo1, Param::VOICE_PAN, 0.5));
    let mut rig = Rig::with(patch);
    let picture =
        |rig: &mut Rig| rig.survey().into_iter().find(|seen| seen.id == Some("lfo1".into())).unwrap().sketch;
    let mut seen = vec![picture(&mut rig)];
    rig.press(Code::KeyA, "a", false);
    rig.wait_until(|rig| {
        seen.push(picture(rig));
        seen.dedup();
        seen.len() > 4
    });
    rig.release(Code::KeyA);
    rig.wait_until(|rig| rig.app.subscription().units() == 0);
    assert!(picture(&mut rig) == seen[0]);
}

#[test]
fn digits_are_not_typed_into_a_knob_that_was_only_touched() {
    let mut rig = Rig::on_page("Voice");
    rig.drag_by("master.level", 0.0, -50.0);
    rig.press(Code::Digit1, "1", false);
    assert!(rig.find("master.level").is_some(), "no field has opened above it");
}

#[test]
fn a_click_beside_a_field_throws_nothing_away() {
    let mut rig = Rig::new();
    let beside = [Point::new(3.0, 400.0)];
    rig.search("cutoff");
    rig.write("500");
    rig.drag(&beside);
    assert_eq!(rig.value(Param::FILTER_CUTOFF), 500.0);

    rig.search("cutoff");
    rig.write("90k");
    rig.drag(&beside);
    assert!(rig.find("filter.cutoff").is_none(), "the field stays, and says what is wrong");
    rig.tap(Named::Escape);

    rig.command("s");
    rig.write("Mine");
    rig.drag(&beside);
    rig.click("Save");
    assert_eq!(rig.patch().name, "Mine");
}
