//! Where the keyboard's focus can go, and where it is sent.

use iced::advanced::widget::operation::scrollable::{AbsoluteOffset, Scrollable};
use iced::advanced::widget::operation::{Focusable, TextInput};
use iced::advanced::widget::{Id, Operation};
use iced::{Rectangle, Vector};

/// The id for a text field that opens with the focus.
pub(crate) const FOCUSED: Id = Id::new("focused");
/// The id for a text field that opens with the focus, and with its text selected.
pub(crate) const REPLACED: Id = Id::new("replaced");
/// The id for a text field whose up and down arrows are for its results. In a dialog it opens with the focus.
pub(crate) const SEARCH: Id = Id::new("search");
/// The id for a container whose first control is a stop for F6.
pub(super) const REGION: Id = Id::new("region");

/// Where the focus was last sent. The stage acts on each request once.
#[derive(Default)]
pub(crate) struct Focus {
    pub(super) serial: u32,
    pub(super) id: Option<Id>,
    pub(super) is_lit: bool,
}

impl Focus {
    pub(crate) fn give(&mut self, id: impl Into<Id>) {
        *self = Self { serial: self.serial.wrapping_add(1), id: Some(id.into()), is_lit: false };
    }

    /// Gives it to a control, and rings that until the next key or click.
    pub(crate) fn point_out(&mut self, id: impl Into<Id>) {
        self.give(id);
        self.is_lit = true;
    }

    /// Takes it from whatever has it, so that letters play notes.
    pub(crate) fn clear(&mut self) {
        *self = Self { serial: self.serial.wrapping_add(1), ..Self::default() };
    }
}

/// Counts the places that can have the focus, in the order of Tab.
#[derive(Default)]
pub(super) struct Stops {
    /// The stop to give it to on the way.
    give: Option<usize>,
    /// An id to look out for, and its first stop.
    wanted: Option<Id>,
    pub(super) found: Option<(usize, Rectangle)>,
    count: usize,
    focused: Option<usize>,
    pub(super) focused_bounds: Option<Rectangle>,
    pub(super) first_field: Option<usize>,
    /// The first stop of each region.
    regions: Vec<usize>,
    /// A text field announces itself just before its stop.
    is_in_field: bool,
    pub(super) is_typing: bool,
    pub(super) is_searching: bool,
}

impl Stops {
    /// With no stop, nothing has the focus afterwards.
    pub(super) fn giving(stop: Option<usize>) -> Self {
        Self { give: stop.or(Some(usize::MAX)), ..Self::default() }
    }

    pub(super) fn seeking(wanted: Option<Id>) -> Self {
        Self { wanted, ..Self::default() }
    }

    pub(super) fn next(&self, is_forwards: bool) -> Option<usize> {
        let next = match is_forwards {
            true => self.focused.map_or(0, |stop| stop + 1),
            false => (self.focused.unwrap_or(0) + self.count).saturating_sub(1),
        };
        next.checked_rem(self.count)
    }

    /// The first stop of the next region, or of the one before.
    pub(super) fn next_region(&self, is_forwards: bool) -> Option<usize> {
        let mut starts = self.regions.clone();
        starts.retain(|&start| start < self.count);
        starts.dedup();
        let begun = starts.iter().filter(|&&start| Some(start) <= self.focused).count();
        let next = if is_forwards { begun } else { (begun.max(1) + starts.len()).saturating_sub(2) };
        Some(starts[next.checked_rem(starts.len())?])
    }
}

impl Operation for Stops {
    fn traverse(&mut self, operate: &mut dyn FnMut(&mut dyn Operation)) {
        operate(self);
    }

    fn container(&mut self, id: Option<&Id>, _: Rectangle) {
        self.regions.extend((id == Some(&REGION)).then_some(self.count));
    }

    fn text_input(&mut self, id: Option<&Id>, _: Rectangle, _: &mut dyn TextInput) {
        self.is_in_field = true;
        if id.is_some_and(|id| [FOCUSED, REPLACED, SEARCH].contains(id)) {
            self.first_field = Some(self.count);
        }
    }

    fn focusable(&mut self, id: Option<&Id>, bounds: Rectangle, state: &mut dyn Focusable) {
        if id.is_some() && id == self.wanted.as_ref() {
            self.found.get_or_insert((self.count, bounds));
        }
        match self.give {
            Some(stop) if stop == self.count => state.focus(),
            Some(_) => state.unfocus(),
            None => {}
        }
        if state.is_focused() {
            (self.focused, self.is_typing) = (Some(self.count), self.is_in_field);
            self.focused_bounds = Some(bounds);
            self.is_searching = id == Some(&SEARCH);
        }
        // F6 is pressed while playing, so it passes over a field that would take the letters.
        if self.is_in_field {
            self.regions.iter_mut().filter(|start| **start == self.count).for_each(|start| *start += 1);
        }
        self.is_in_field = false;
        self.count += 1;
    }
}

/// Selects the text of a field that typing is to replace.
pub(super) struct SelectReplaced;

impl Operation for SelectReplaced {
    fn traverse(&mut self, operate: &mut dyn FnMut(&mut dyn Operation)) {
        operate(self);
    }

    fn text_input(&mut self, id: Option<&Id>, _: Rectangle, state: &mut dyn TextInput) {
        if id == Some(&REPLACED) || id == Some(&SEARCH) {
            state.select_all();
        }
    }
}

/// Scrolls these bounds into view.
pub(super) struct Reveal(pub(super) Rectangle);

impl Operation for Reveal {
    fn traverse(&mut self, operate: &mut dyn FnMut(&mut dyn Operation)) {
        operate(self);
    }

    fn scrollable(
        &mut self,
        _: Option<&Id>,
        view: Rectangle,
        content: Rectangle,
        by: Vector,
        state: &mut dyn Scrollable,
    ) {
        if self.0.shrink(1.0).is_within(&content) {
            let top = self.0.y - content.y;
            state.scroll_to(AbsoluteOffset {
                x: None,
                y: Some(by.y.max(top + self.0.height - view.height).min(top)),
            });
        }
    }
}
