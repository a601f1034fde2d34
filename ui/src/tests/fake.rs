//! The window on an instrument that makes no sound and has no host, as a plug-in's has none.

use std::cell::RefCell;

use iced::keyboard::key::{Code, Named};
use syncline_engine::{Edit, Frame, Layer, Param, Patch};
use syncline_files::{Library, Settings};
use syncline_live::{Event, Meters};

use super::rig::Rig;
use crate::{Editable, Instrument};

struct Fake {
    patch: Patch,
    library: Library,
    settings: RefCell<Settings>,
    /// All that the window has sent.
    edits: Vec<Edit>,
    keys: RefCell<Vec<(u8, u8)>>,
    /// Moves for the next poll to make.
    automation: Vec<(Param, f32)>,
}

impl Editable for Fake {
    fn patch(&self) -> &Patch {
        &self.patch
    }

    fn edit(&mut self, edit: Edit) -> Edit {
        self.edits.push(edit.clone());
        self.patch.apply(edit)
    }
}

impl Instrument for Fake {
    fn part(&self) -> usize {
        0
    }

    fn choose_part(&mut self, _: usize) {}

    fn pin(&self, _: &[(Param, f32)]) {}

    fn set_waker(&self, wake: Box<dyn Fn() + Send + Sync>) {
        wake();
    }

    fn poll(&mut self) -> Vec<(Event, Option<Edit>)> {
        let moves = self.automation.drain(..);
        moves
            .map(|(param, plain)| {
                (Event::Moved(param, plain), Some(self.patch.apply(Edit::Set(param, plain))))
            })
            .collect()
    }

    fn meters(&self) -> Meters {
        Meters::default()
    }

    fn recent_output(&self, out: &mut [Frame]) -> u32 {
        out.fill(Frame::default());
        48_000
    }

    fn play_key(&self, key: u8, velocity: u8) {
        self.keys.borrow_mut().push((key, velocity));
    }

    fn play_control(&self, _: [u8; 3]) {}

    fn panic(&self) {}

    fn library(&self) -> &Library {
        &self.library
    }

    fn set_library(&mut self, library: Library) {
        self.library = library;
    }

    fn settings(&self) -> Settings {
        self.settings.borrow().clone()
    }

    fn change_settings(&self, change: &mut dyn FnMut(&mut Settings)) {
        change(&mut self.settings.borrow_mut());
    }
}

fn on_fake() -> Rig {
    let home = tempfile::tempdir().unwrap();
    let (patch, settings, edits, keys, automation) = Default::default();
    Rig::on(Fake { patch, library: Library::new(&[], home.path()), settings, edits, keys, automation }, home)
}

fn sent(rig: &mut Rig) -> Vec<Edit> {
    std::mem::take(&mut rig.instrument::<Fake>().edits)
}

#[test]
fn a_knob_a_stroke_and_a_load_each_reach_the_instrument_as_what_they_are() {
    let mut rig = on_fake();
    rig.reach(Param::ADDITIVE_LEVEL);
    rig.drag_by("additive.level", 0.0, -100.0);
    assert!(matches!(
        sent(&mut rig)[..],
        [Edit::Set(Param::ADDITIVE_LEVEL, 0.25), Edit::Set(Param::ADDITIVE_LEVEL, 0.5)]
    ));
    rig.click("Noise");
    rig.drag_by("spectrum", 150.0, 40.0);
    let is_stroke = |edit: &Edit| matches!(edit, Edit::Stroke { keyframe: 0, layer: Layer::Noise, .. });
    assert_eq!(sent(&mut rig).iter().map(is_stroke).collect::<Vec<_>>(), [true; 3]);
    rig.command("n");
    assert!(matches!(sent(&mut rig)[..], [Edit::Load(_)]));

    (0..3).for_each(|_| rig.command("z"));
    assert!(matches!(
        sent(&mut rig)[..],
        [Edit::Load(_), Edit::Stroke { .. }, Edit::Set(Param::ADDITIVE_LEVEL, 0.0)]
    ));
    assert_eq!(*rig.patch(), Patch::default());
}

#[test]
fn saving_under_another_name_is_no_load() {
    let mut rig = on_fake();
    super::files::save_as(&mut rig, "Mine");
    assert!(matches!(&sent(&mut rig)[..], [Edit::Describe { name, .. }] if name == "Mine"));
}

#[test]
fn many_values_that_the_instrument_moves_at_once_are_shown_not_echoed_and_one_step_of_undo() {
    let mut rig = on_fake();
    rig.click("Voice");
    rig.drag_by("master.level", 0.0, -50.0);
    let before = rig.patch().clone();
    sent(&mut rig);
    rig.instrument::<Fake>().automation =
        vec![(Param::MASTER_LEVEL, 0.37), (Param::SLAVE_LEVEL, 0.1), (Param::REVERB_MIX, 1.0)];
    rig.wait_until(|rig| rig.shows("37"));
    assert!(sent(&mut rig).is_empty());
    rig.command("z");
    assert_eq!(*rig.patch(), before);
}

#[test]
fn with_no_host_the_keys_play_and_nothing_offers_devices_or_takes() {
    let mut rig = on_fake();
    rig.press(Code::KeyA, "a", false);
    rig.release(Code::KeyA);
    assert_eq!(*rig.instrument::<Fake>().keys.borrow(), [(60, 100), (60, 0)]);
    drop(rig.app.update(crate::app::Message::Command(crate::command::Command::Page(4))));
    rig.paste_search("Export the take");
    assert!(rig.shows("Nothing has that name"));
    rig.tap(Named::Escape);
    assert!(
        ["Record", "Capture", "Devices", "Takes", "Play the take"].iter().all(|id| rig.find(id).is_none())
    );
    for (opener, kept, gone) in [("Menu", "New", "Quit"), ("Settings", "Interface scale", "Host")] {
        rig.click(opener);
        assert!(rig.find(kept).is_some() && rig.find(gone).is_none(), "{opener}");
        rig.tap(Named::Escape);
    }
    rig.right_click("macro1.value");
    assert!(rig.find("Reset").is_some() && rig.find("MIDI learn").is_none());
}
