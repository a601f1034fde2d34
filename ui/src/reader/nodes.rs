//! A description, as AccessKit's nodes have it.

use accesskit::{
    Action, ActionData, ActionRequest, HasPopup, Live, Node, NodeId, Rect, TextPosition, TextSelection,
};
use iced::Rectangle;

use crate::about::{About, Act, Role};

/// AT-SPI carries a value's number but not its words, so there they follow the name.
const IS_VALUE_IN_NAME: bool = cfg!(target_os = "linux");

pub(super) fn plain(role: Role, name: &str, bounds: Rectangle) -> Node {
    let mut node = Node::new(role);
    let [x0, y0, width, height] = [bounds.x, bounds.y, bounds.width, bounds.height].map(f64::from);
    node.set_bounds(Rect::new(x0, y0, x0 + width, y0 + height));
    if role == Role::Label {
        node.set_value(name)
    } else {
        node.set_label(name)
    }
    node
}

pub(super) fn of(about: &About, bounds: Rectangle) -> Node {
    let role = about.role.unwrap_or(if about.takes_focus { Role::Group } else { Role::Image });
    let has_value = !about.value.is_empty() && role != Role::TextInput;
    let mut node = match has_value && (IS_VALUE_IN_NAME || !matches!(role, Role::Slider | Role::ComboBox)) {
        true => plain(role, &format!("{}, {}", about.name, about.value), bounds),
        false => plain(role, &about.name, bounds),
    };
    if has_value && matches!(role, Role::Slider | Role::ComboBox) {
        node.set_value(&*about.value);
    }
    if role == Role::ComboBox {
        node.set_has_popup(HasPopup::Menu);
        // Orca speaks a change in the name of any control but a combo box.
        node.set_role(if IS_VALUE_IN_NAME { Role::Button } else { role });
    }
    if !about.help.is_empty() {
        node.set_description(&*about.help);
    }
    if let Some((number, range)) = &about.number {
        // By way of its shortest decimal, or 0.1 would be read as 0.10000000149.
        let wide = |number: &f32| number.to_string().parse().unwrap_or_default();
        node.set_numeric_value(wide(number));
        node.set_min_numeric_value(wide(range.start()));
        node.set_max_numeric_value(wide(range.end()));
    }
    if let Some(is_on) = about.is_on {
        if role == Role::Tab { node.set_selected(is_on) } else { node.set_toggled(is_on.into()) }
    }
    if about.is_disabled {
        node.set_disabled();
    }
    if about.is_live {
        node.set_live(Live::Polite);
    }
    if role == Role::ListBox {
        node.set_size_of_set(about.items.count);
    }
    let actions: &[Action] = match role {
        Role::Slider => &[Action::SetValue, Action::Increment, Action::Decrement, Action::ShowContextMenu],
        Role::TextInput => &[Action::SetValue],
        Role::ListBox => &[Action::ShowContextMenu],
        _ => &[Action::Click, Action::ShowContextMenu],
    };
    if about.takes_focus {
        actions.iter().chain(&[Action::Focus]).for_each(|&action| node.add_action(action));
    }
    node
}

pub(super) fn item(about: &About, place: usize, name: &str, bounds: Rectangle) -> Node {
    let mut node = plain(Role::ListBoxOption, name, bounds);
    node.set_selected(about.items.chosen == Some(place));
    node.set_position_in_set(place);
    [Action::Focus, Action::Click].into_iter().for_each(|action| node.add_action(action));
    node
}

/// The text within a `field`, which is to have this `id`.
pub(super) fn text_run(about: &About, field: &mut Node, id: NodeId, bounds: Rectangle) -> Node {
    let mut run = plain(Role::TextRun, "", bounds);
    run.clear_label();
    run.set_value(&*about.value);
    run.set_character_lengths(Vec::from_iter(about.value.chars().map(|letter| letter.len_utf8() as u8)));
    let [anchor, focus] = about.selection.map(|character_index| TextPosition { node: id, character_index });
    field.set_text_selection(TextSelection { anchor, focus });
    run
}

/// What a request means to a control, or to the item of it in this `place`. Numbers come unchecked.
pub(super) fn act(request: &ActionRequest, about: &About, place: Option<usize>) -> Option<Act> {
    let number = |number: f64| {
        let (_, range) = about.number.as_ref().filter(|_| number.is_finite())?;
        Some(Act::Set((number as f32).clamp(*range.start(), *range.end())))
    };
    match (request.action, &request.data, place) {
        (Action::Click | Action::Focus, _, Some(place)) if about.items.chosen != Some(place) => {
            Some(Act::Choose(place))
        }
        (Action::Click, ..) => Some(Act::Press),
        (Action::Increment, ..) => Some(Act::Up),
        (Action::Decrement, ..) => Some(Act::Down),
        (Action::ShowContextMenu, ..) => Some(Act::Menu),
        (Action::SetValue, Some(ActionData::NumericValue(value)), _) => number(*value),
        (Action::SetValue, Some(ActionData::Value(text)), _) if about.role == Some(Role::TextInput) => {
            Some(Act::Type(text.chars().filter(|letter| !letter.is_control()).collect()))
        }
        (Action::SetValue, Some(ActionData::Value(text)), _) => number(text.trim().parse().ok()?),
        _ => None,
    }
}
