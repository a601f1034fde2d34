//! The spectral editor's menus.

use super::{Arrange, Clipping, Editor, Message, Tool, tools};
use crate::edit::drawing::{Scope, Shape, Sheet, Snap};
use crate::keys::COMMAND_KEY;
use crate::scene::Scene;
use crate::signal::Item;
use crate::theme::ADDITIVE;
use crate::widgets::Button;

impl Editor {
    pub(super) fn shapes<'a>(&self, scene: &Scene<'a>) -> Button<'a, Message> {
        let (sheet, own) = (self.sheet(scene.patch), scene.shapes);
        Button::menu("Shapes", move || {
            let mut items = Vec::from_iter(
                Shape::of(sheet)
                    .iter()
                    .map(|&shape| Item::new(shape.name, Message::Shape(shape)).help(shape.help)),
            );
            items.push(Item::heading("Yours"));
            let own = own.iter().filter(|shape| Sheet::of(shape.layer).unit() == sheet.unit());
            items.extend(own.map(|shape| Item::new(shape.name.clone(), Message::OwnShape(shape.clone()))));
            items.push(Item::new("Save this curve…", Message::KeepShape).help("Or remove a shape of yours"));
            items
        })
    }

    /// Only what can be done with what is selected.
    pub(super) fn edit_menu<'a>(&'a self, scene: &Scene<'a>) -> Button<'a, Message> {
        let patch = scene.patch;
        Button::menu("Edit", move || {
            let clip = |name, clipping, letter| {
                Item::new(name, Message::Clip(clipping)).help(format!("{COMMAND_KEY}+{letter}"))
            };
            let arrange = |name, arrange, help| Item::new(name, Message::Arrange(arrange)).help(help);
            let has_times = self.sheet(patch) != Sheet::Contour;
            let has_keyframes = has_times && !self.selected_keyframes(&patch.spectrum).is_empty();
            let has_selection = self.selected.is_some() || has_keyframes;
            let is_span = has_keyframes && matches!(self.scope, Scope::Span(_));
            let copy = match self.selected {
                Some(_) => "Copy the points",
                None if has_keyframes => "Copy the keyframes",
                None => "Copy the curve",
            };
            let all = if self.tool == Tool::Select || !has_times {
                "Select all points"
            } else {
                "Select all keyframes"
            };
            let reset = Item::new("Reset partials", Message::ClearPartials);
            let items = [
                (true, clip(all, Clipping::All, 'A')),
                (true, clip(copy, Clipping::Copy, 'C')),
                (has_selection, clip("Cut", Clipping::Cut, 'X')),
                (self.clip.is_some(), clip("Paste", Clipping::Paste, 'V')),
                (has_selection, Item::new("Delete", Message::Clip(Clipping::Delete))),
                (has_times, arrange("Add a keyframe", Arrange::Add(None), "Or double-click the time line")),
                (
                    has_keyframes,
                    arrange("Duplicate the keyframes", Arrange::Duplicate, "Or drag one with Alt"),
                ),
                (
                    is_span,
                    arrange("Twice as long", Arrange::Stretch(2.0), "Stretches the selected keyframes"),
                ),
                (is_span, arrange("Half as long", Arrange::Stretch(0.5), "Squeezes the selected keyframes")),
                (!patch.spectrum.edits.is_empty(), reset.help("Drops every change to a single partial")),
            ];
            items.into_iter().filter(|(applies, _)| *applies).map(|(_, item)| item).collect()
        })
    }

    pub(super) fn snap_menu<'a>(&self) -> Button<'a, Message> {
        let chosen = self.snap;
        let item = move |snap| {
            let (name, help) = tools::snap(snap);
            Item::new(name, Message::Snap(snap)).help(help).checked(snap == chosen)
        };
        let label = format!("Snap: {}", tools::snap(chosen).0.to_lowercase());
        let button = Button::menu("Snap", move || Snap::ALL.map(item).into()).label(label);
        button.on(chosen != Snap::Off).accent(ADDITIVE).width(98)
    }
}
