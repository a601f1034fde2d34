//! The operation that makes a tree of whatever widgets are on screen, and hands one of them a reader's request.

use std::any::Any;
use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use accesskit::{ActionRequest, Node, NodeId};
use iced::Rectangle;
use iced::advanced::widget::operation::Focusable;
use iced::advanced::widget::{Id, Operation};

use super::nodes;
use crate::about::{About, Act, Exchange, Role, Scope};

pub(super) const ROOT: NodeId = NodeId(0);

#[derive(Default)]
pub(crate) struct Survey {
    pub(super) nodes: Vec<(NodeId, Node)>,
    /// Those that have yet to be given a parent.
    pub(super) orphans: Vec<NodeId>,
    pub(super) focus: Option<NodeId>,
    /// The descriptions that stand in for those of drifting widgets, from the last survey and for the next.
    pub(super) held: [HashMap<NodeId, About>; 2],
    pub(super) request: Option<ActionRequest>,
    /// The stop for the focus that the request was for.
    pub(crate) asked_stop: Option<usize>,
    stops: usize,
    open: Vec<Opened>,
    /// The name that the next field, selector or list takes.
    name: Option<String>,
    /// How often each key has been met.
    counts: HashMap<u64, u32>,
}

struct Opened {
    /// Unless it is no group.
    group: Option<(Role, String, Rectangle)>,
    id: NodeId,
    /// Where its own begin among the orphans.
    start: usize,
}

fn hash(key: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(key)
}

impl Survey {
    /// An id that is the same from frame to frame: by the group, the key, and how many there have been of both.
    fn id(&mut self, key: impl Hash) -> NodeId {
        let key = hash((self.open.last().map(|opened| opened.id), key));
        let count = self.counts.entry(key).or_default();
        *count += 1;
        NodeId(hash((key, *count)))
    }

    fn add(&mut self, id: NodeId, node: Node) {
        self.orphans.push(id);
        self.nodes.push((id, node));
    }

    pub(crate) fn open(&mut self, scope: Scope, bounds: Rectangle) {
        let (mut id, mut group) = (self.open.last().map_or(ROOT, |opened| opened.id), None);
        match scope {
            Scope::Group(role, name) => {
                id = self.id((role, &name));
                // The focus rests on the page, a dialog or a menu until one of its controls has it.
                match role {
                    Role::Dialog | Role::Menu => self.focus = Some(id),
                    Role::Pane => self.focus = self.focus.or(Some(id)),
                    _ => {}
                }
                group = Some((role, name, bounds));
            }
            Scope::Name(name) => self.name = Some(name),
            Scope::Say(words) => {
                _ = self.widget(Some("said"), About::new(Role::Label, words).live(true), bounds)
            }
        }
        self.open.push(Opened { group, id, start: self.orphans.len() });
    }

    pub(crate) fn close(&mut self) {
        self.name = None;
        let Some(Opened { group: Some((role, name, bounds)), id, start }) = self.open.pop() else { return };
        let heading = || {
            let (_, first) = self.nodes.iter().rfind(|(id, _)| Some(id) == self.orphans.get(start))?;
            first.label().filter(|_| first.role() == Role::Heading)
        };
        let Some(name) = Some(&*name).filter(|name| !name.is_empty()).or_else(heading) else { return };
        let mut node = nodes::plain(role, name, bounds);
        if role == Role::Dialog {
            node.set_modal();
        }
        node.set_children(self.orphans.split_off(start));
        self.add(id, node);
    }

    fn widget(&mut self, key: Option<&str>, mut about: About, bounds: Rectangle) -> Option<Act> {
        if matches!(about.role, Some(Role::TextInput | Role::ComboBox | Role::ListBox)) {
            about.name = self.name.take().unwrap_or(about.name);
        }
        if about.name.is_empty() && !about.takes_focus {
            return None;
        }
        let id = self.id((about.role, key));
        if about.is_drifting {
            about = About { is_focused: about.is_focused, ..self.held[0].remove(&id).unwrap_or(about) };
            self.held[1].insert(id, about.clone());
        }
        let mut node = nodes::of(&about, bounds);
        if about.role == Some(Role::TextInput) {
            let run = NodeId(hash(id));
            self.nodes.push((run, nodes::text_run(&about, &mut node, run, bounds)));
            node.push_child(run);
        }
        // An item that changes is a new one, since Orca speaks an item that gets the focus but none that is renamed.
        let items = Vec::from_iter(about.items.names.iter().map(|item| (NodeId(hash((id, item))), item.0)));
        for (&(item, place), (_, name)) in items.iter().zip(&about.items.names) {
            self.nodes.push((item, nodes::item(&about, place, name, bounds)));
            node.push_child(item);
        }
        self.add(id, node);
        if about.is_focused {
            self.focus =
                Some(items.iter().find(|item| about.items.chosen == Some(item.1)).map_or(id, |item| item.0));
        }

        let request = self.request.as_ref().filter(|_| about.takes_focus)?;
        let place = items.iter().find(|item| item.0 == request.target_node).map(|item| item.1);
        if request.target_node != id && place.is_none() {
            return None;
        }
        self.asked_stop = Some(self.stops);
        nodes::act(request, &about, place)
    }
}

impl Operation for Survey {
    fn traverse(&mut self, operate: &mut dyn FnMut(&mut dyn Operation)) {
        operate(self);
    }

    fn focusable(&mut self, _: Option<&Id>, _: Rectangle, _: &mut dyn Focusable) {
        self.stops += 1;
    }

    fn text(&mut self, _: Option<&Id>, bounds: Rectangle, text: &str) {
        self.widget(None, About::new(Role::Label, text), bounds);
    }

    fn custom(&mut self, _: Option<&Id>, bounds: Rectangle, state: &mut dyn Any) {
        match state.downcast_mut() {
            Some(Exchange::IsAsking(is_asking)) => *is_asking = true,
            Some(Exchange::Widget(key, about, act)) => {
                *act = self.widget(key.as_deref(), std::mem::take(about), bounds);
            }
            Some(Exchange::Open(scope)) => self.open(scope.clone(), bounds),
            Some(Exchange::Close) => self.close(),
            None => {}
        }
    }
}
