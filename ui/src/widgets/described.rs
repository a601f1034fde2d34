//! A wrapper that tells a screen reader what its content cannot: a group's name, or a field's.

use iced::advanced::graphics::text::Paragraph;
use iced::advanced::mouse::{Cursor, Interaction};
use iced::advanced::widget::{Operation, Tree, tree};
use iced::advanced::{Clipboard, Layout, Shell, Widget, layout, renderer};
use iced::widget::text_input::{self, Value, cursor};
use iced::{Event, Length, Rectangle, Renderer, Size, Theme};

use crate::about::{About, Act, Exchange, Role, Scope};
use crate::signal::{Element, Signal};

/// Controls that belong together. With no `name`, it has that of the heading that they begin with.
pub(crate) fn group<'a, M: 'a>(
    name: impl Into<String>,
    content: impl Into<Element<'a, M>>,
) -> Element<'a, M> {
    scoped(Scope::Group(Role::Group, name.into()), content)
}

/// Gives a name to the first field, selector or list in `content`, in place of its placeholder or its id.
pub(crate) fn named<'a, M: 'a>(
    name: impl Into<String>,
    content: impl Into<Element<'a, M>>,
) -> Element<'a, M> {
    scoped(Scope::Name(name.into()), content)
}

pub(crate) fn scoped<'a, M: 'a>(scope: Scope, content: impl Into<Element<'a, M>>) -> Element<'a, M> {
    Element::new(Described { content: content.into(), subject: Subject::Scope(scope) })
}

pub(super) enum Subject<'a, M> {
    Scope(Scope),
    /// The content is one of the toolkit's text inputs.
    Field {
        placeholder: String,
        value: String,
        on_input: Box<dyn Fn(String) -> M + 'a>,
    },
}

pub(super) struct Described<'a, M> {
    pub(super) content: Element<'a, M>,
    pub(super) subject: Subject<'a, M>,
}

fn about_field(placeholder: &str, text: &str, state: &text_input::State<Paragraph>) -> About {
    let value = Value::new(text);
    let ends = match state.cursor().state(&value) {
        cursor::State::Index(caret) => [caret; 2],
        cursor::State::Selection { start, end } => [start, end],
    };
    About {
        selection: ends.map(|graphemes| value.until(graphemes).to_string().chars().count()),
        takes_focus: true,
        is_focused: state.is_focused(),
        ..About::new(Role::TextInput, placeholder).value(text).help(placeholder)
    }
}

impl<M> Widget<Signal<M>, Theme, Renderer> for Described<'_, M> {
    fn size(&self) -> Size<Length> {
        self.content.as_widget().size()
    }

    fn size_hint(&self) -> Size<Length> {
        self.content.as_widget().size_hint()
    }

    fn tag(&self) -> tree::Tag {
        tree::Tag::of::<Option<Act>>()
    }

    fn state(&self) -> tree::State {
        tree::State::new(None::<Act>)
    }

    fn children(&self) -> Vec<Tree> {
        vec![Tree::new(&self.content)]
    }

    fn diff(&self, tree: &mut Tree) {
        tree.diff_children(std::slice::from_ref(&self.content));
    }

    fn layout(&mut self, tree: &mut Tree, renderer: &Renderer, limits: &layout::Limits) -> layout::Node {
        self.content.as_widget_mut().layout(&mut tree.children[0], renderer, limits)
    }

    fn operate(
        &mut self,
        tree: &mut Tree,
        layout: Layout<'_>,
        renderer: &Renderer,
        operation: &mut dyn Operation,
    ) {
        let (is_asked, bounds) = (Exchange::is_wanted(operation), layout.bounds());
        match &self.subject {
            _ if !is_asked => {}
            Subject::Scope(scope) => _ = Exchange::Open(scope.clone()).with(operation, bounds),
            Subject::Field { placeholder, value, .. } => {
                let about = about_field(placeholder, value, tree.children[0].state.downcast_ref());
                *tree.state.downcast_mut() = Exchange::tell(operation, None, bounds, about);
            }
        }
        self.content.as_widget_mut().operate(&mut tree.children[0], layout, renderer, operation);
        if is_asked && matches!(self.subject, Subject::Scope(_)) {
            Exchange::Close.with(operation, bounds);
        }
    }

    fn update(
        &mut self,
        tree: &mut Tree,
        event: &Event,
        layout: Layout<'_>,
        cursor: Cursor,
        renderer: &Renderer,
        clipboard: &mut dyn Clipboard,
        shell: &mut Shell<'_, Signal<M>>,
        viewport: &Rectangle,
    ) {
        if let Subject::Field { on_input, .. } = &self.subject
            && let Some(Act::Type(text)) = tree.state.downcast_mut::<Option<Act>>().take()
        {
            shell.publish(on_input(text).into());
        }
        let (widget, child) = (self.content.as_widget_mut(), &mut tree.children[0]);
        widget.update(child, event, layout, cursor, renderer, clipboard, shell, viewport);
    }

    fn mouse_interaction(
        &self,
        tree: &Tree,
        layout: Layout<'_>,
        cursor: Cursor,
        viewport: &Rectangle,
        renderer: &Renderer,
    ) -> Interaction {
        self.content.as_widget().mouse_interaction(&tree.children[0], layout, cursor, viewport, renderer)
    }

    fn draw(
        &self,
        tree: &Tree,
        renderer: &mut Renderer,
        theme: &Theme,
        style: &renderer::Style,
        layout: Layout<'_>,
        cursor: Cursor,
        viewport: &Rectangle,
    ) {
        self.content.as_widget().draw(&tree.children[0], renderer, theme, style, layout, cursor, viewport);
    }
}
