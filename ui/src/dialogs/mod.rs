//! The dialogs and pop-ups that open above the page.

pub(crate) mod chooser;
pub(crate) mod export;
pub(crate) mod finder;
pub(crate) mod naming;
pub(crate) mod popup;
pub(crate) mod save;
pub(crate) mod settings;
pub(crate) mod shapes;
mod shortcuts;

use std::path::PathBuf;
use std::sync::Arc;

use iced::widget::{column, row};
use iced::{Center, Length};
use syncline_engine::Edit;
use syncline_files::{Listing, OwnShape};

use crate::command::Command;
use crate::edit::Document;
use crate::files::Purpose;
use crate::instrument::Instrument;
use crate::job::Job;
use crate::paint::Icon;
use crate::panels::status::Notice;
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme;
use crate::widgets::{Button, Layer, Text, card, footer, named};

/// Between the parts of a dialog.
const SPACING: f32 = 12.0;

pub(crate) enum Dialog {
    Finder(finder::Finder),
    Save(save::Form),
    Shapes(shapes::Form),
    Naming(naming::Form),
    Export(export::Form),
    Chooser(chooser::Chooser),
    Settings,
    Shortcuts,
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Finder(finder::Message),
    Save(save::Message),
    Shapes(shapes::Message),
    Naming(naming::Message),
    Export(export::Message),
    Chooser(chooser::Message),
    Settings(settings::Message),
    /// From the button in the corner.
    Cancel,
}

/// What a dialog asks of the window.
pub(crate) enum Event {
    /// Described by this edit, and over this file or into a new one.
    Save(Edit, Option<PathBuf>),
    KeepShape {
        shape: OwnShape,
        closes: bool,
    },
    RemoveShape(OwnShape),
    Named(naming::Subject, String),
    Export(Box<export::Order>),
    Open(Purpose, PathBuf),
    Change(settings::Change),
    Found(finder::Goal),
    /// For Morph to lead to.
    Second(Arc<Listing>),
    Command(Command),
    Work(Job<Message>),
    Close,
}

impl Dialog {
    /// A message for a dialog that has closed since, as from its job, comes to nothing.
    pub(crate) fn update(
        &mut self,
        message: Message,
        document: &Document,
        instrument: &dyn Instrument,
    ) -> Option<Event> {
        match message {
            Message::Finder(message) => {
                let Self::Finder(finder) = self else { return None };
                finder.update(message)
            }
            Message::Save(message) => {
                let Self::Save(form) = self else { return None };
                form.update(message, document, instrument.library())
            }
            Message::Shapes(message) => {
                let Self::Shapes(form) = self else { return None };
                form.update(message)
            }
            Message::Naming(message) => {
                let Self::Naming(form) = self else { return None };
                form.update(message, instrument.library())
            }
            Message::Export(message) => {
                let Self::Export(form) = self else { return None };
                form.update(message)
            }
            Message::Chooser(message) => {
                let Self::Chooser(chooser) = self else { return None };
                chooser.update(message)
            }
            Message::Settings(message) => Some(settings::update(message)),
            Message::Cancel => Some(Event::Close),
        }
    }

    pub(crate) fn view<'a>(
        &'a self,
        scene: &Scene<'a>,
        document: &Document,
        instrument: &'a dyn Instrument,
        forgotten: &settings::Controllers,
        bad_news: Option<&'a Notice>,
    ) -> Layer<'a, Message> {
        let library = instrument.library();
        let (name, width, body): (_, Length, _) = match self {
            Self::Finder(finder) => (finder.title(), 680.0.into(), lift(finder.view(), Message::Finder)),
            Self::Save(form) => {
                ("Save the patch", 480.0.into(), lift(form.view(document, library), Message::Save))
            }
            Self::Shapes(form) => {
                ("Save this curve as a shape", 480.0.into(), lift(form.view(library), Message::Shapes))
            }
            Self::Naming(form) => (form.title(), 480.0.into(), lift(form.view(library), Message::Naming)),
            Self::Export(form) => (form.title(), 520.0.into(), lift(form.view(), Message::Export)),
            Self::Chooser(chooser) => (chooser.title(), 640.0.into(), lift(chooser.view(), Message::Chooser)),
            Self::Settings => (
                "Settings",
                820.0.into(),
                lift(
                    settings::view(instrument.settings(), scene.status, scene.scale, forgotten),
                    Message::Settings,
                ),
            ),
            Self::Shortcuts => ("Shortcuts", 840.0.into(), shortcuts::view()),
        };
        let close = Button::icon(Icon::Close, "Close", Message::Cancel).help("Esc");
        let news = bad_news.map_or(Text::caption(""), Notice::line).fill();
        let content =
            column![row![Text::title(name), news, close].spacing(2.0 * SPACING).align_y(Center), body];
        Layer::new(name, card(content.spacing(SPACING).width(width), 16.0), None)
    }

    /// Whether it holds typed words, which a stray click beside it must not throw away.
    pub(crate) fn is_form(&self) -> bool {
        matches!(self, Self::Save(_) | Self::Shapes(_) | Self::Naming(_) | Self::Export(_) | Self::Chooser(_))
    }
}

/// A control with its name to the left.
fn labelled<'a, M: 'a>(label: &'a str, control: impl Into<Element<'a, M>>) -> Element<'a, M> {
    row![Text::caption(label).width(84), named(label, control)].spacing(theme::GAP).align_y(Center).into()
}
