//! Screen readers, through AccessKit. The tree is made from the widgets after a frame, and only while one listens.

mod nodes;
mod survey;
mod system;

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use accesskit::{
    ActionHandler, ActionRequest, ActivationHandler, Affine, DeactivationHandler, Node, NodeId, TreeId,
    TreeInfo, TreeUpdate,
};
use iced::{Rectangle, Task, window};

use crate::about::{About, Role};
use survey::ROOT;
pub(crate) use survey::Survey;
use system::{Adapter, Handle};

/// Whether the window has to open hidden, until [`News::Window`] has been taken in.
pub(crate) const OPENS_HIDDEN: bool = cfg!(any(windows, target_os = "macos"));

#[derive(Clone, Debug)]
pub(crate) enum News {
    /// It has opened, with this handle and the system's scale.
    Window(Handle, f32),
    Listening(bool),
    Request(ActionRequest),
}

/// Finds out what [`News::Window`] holds.
pub(crate) fn find_window() -> Task<News> {
    window::latest().and_then(|id| {
        let handle = window::run(id, Handle::of);
        handle.then(move |handle| window::scale_factor(id).map(move |scale| News::Window(handle, scale)))
    })
}

/// What the system calls, on any thread.
#[derive(Clone)]
struct Handler {
    post: Arc<dyn Fn(News) + Send + Sync>,
    /// Set at once and not by post, since an adapter that has just woken must never be sent a mere change.
    needs_all: Arc<AtomicBool>,
}

impl ActivationHandler for Handler {
    fn request_initial_tree(&mut self) -> Option<TreeUpdate> {
        self.needs_all.store(true, SeqCst);
        (self.post)(News::Listening(true));
        None
    }
}

impl DeactivationHandler for Handler {
    fn deactivate_accessibility(&mut self) {
        (self.post)(News::Listening(false));
    }
}

impl ActionHandler for Handler {
    fn do_action(&mut self, request: ActionRequest) {
        (self.post)(News::Request(request));
    }
}

pub(crate) struct Reader {
    handler: Handler,
    adapter: Option<Adapter>,
    is_listening: bool,
    /// Whether the window has the keyboard.
    is_focused: bool,
    /// The system's.
    scale: f32,
    requests: VecDeque<ActionRequest>,
    /// The tree as the system has it, and its focus.
    pub(crate) told: (HashMap<NodeId, Node>, NodeId),
    /// What is still said of the widgets that drift.
    held: HashMap<NodeId, About>,
}

impl Reader {
    pub(crate) fn new(post: impl Fn(News) + Send + Sync + 'static) -> Self {
        Self {
            handler: Handler { post: Arc::new(post), needs_all: Arc::default() },
            adapter: None,
            is_listening: false,
            is_focused: false,
            scale: 1.0,
            requests: VecDeque::new(),
            told: (HashMap::new(), ROOT),
            held: HashMap::new(),
        }
    }

    pub(crate) fn take_in(&mut self, news: News) {
        match news {
            News::Window(handle, scale) => {
                (self.adapter, self.scale) = (Adapter::new(handle, &self.handler), scale);
                self.set_focused(self.is_focused);
            }
            News::Listening(is_listening) => self.is_listening = is_listening,
            News::Request(request) => self.requests.push_back(request),
        }
    }

    pub(crate) fn is_listening(&self) -> bool {
        self.is_listening
    }

    /// Follows the window's focus and scale.
    pub(crate) fn follow(&mut self, event: &window::Event) {
        match *event {
            window::Event::Focused => self.set_focused(true),
            window::Event::Unfocused => self.set_focused(false),
            window::Event::Rescaled(scale) => self.scale = scale,
            _ => {}
        }
    }

    fn set_focused(&mut self, is_focused: bool) {
        self.is_focused = is_focused;
        self.adapter.iter_mut().for_each(|adapter| adapter.set_focused(is_focused));
    }

    /// Has the widgets that drift read again.
    pub(crate) fn prompt(&mut self) {
        self.held.clear();
    }

    /// A survey that delivers the oldest request.
    pub(crate) fn errand(&mut self) -> Option<Survey> {
        let mut survey = Survey::default();
        survey.request = Some(self.requests.pop_front()?);
        self.prompt();
        Some(survey)
    }

    /// A survey for [`Self::tell`].
    pub(crate) fn survey(&mut self) -> Survey {
        let mut survey = Survey::default();
        survey.held[0] = std::mem::take(&mut self.held);
        survey
    }

    /// Tells the system what has changed. The window's `bounds` are before the interface's own `scale`.
    pub(crate) fn tell(&mut self, survey: Survey, bounds: Rectangle, scale: f32) {
        let Survey { mut nodes, orphans, focus, held: [_, held], .. } = survey;
        let mut root = nodes::plain(Role::Window, "Syncline", bounds);
        root.set_transform(Affine::scale((self.scale * scale).into()));
        root.set_children(orphans);
        nodes.push((ROOT, root));
        let focus = focus.unwrap_or(ROOT);
        let (old, old_focus) = std::mem::replace(&mut self.told, (HashMap::from_iter(nodes), focus));
        let (new, needs_all) = (&self.told.0, &self.handler.needs_all);
        self.held = held;
        if *new == old && focus == old_focus && !needs_all.load(SeqCst) {
            return;
        }
        let Some(adapter) = &mut self.adapter else { return };
        adapter.update(|| {
            let needs_all = needs_all.swap(false, SeqCst);
            let changed = new.iter().filter(|&(id, node)| needs_all || old.get(id) != Some(node));
            TreeUpdate {
                nodes: changed.map(|(&id, node)| (id, node.clone())).collect(),
                tree: needs_all.then(|| TreeInfo::new(ROOT)),
                tree_id: TreeId::ROOT,
                focus,
            }
        });
    }
}
