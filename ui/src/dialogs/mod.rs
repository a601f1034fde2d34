//! The dialogs and pop-ups that open above the page.

pub(crate) mod browser;
pub(crate) mod chooser;
mod matrix;
pub(crate) mod popup;
pub(crate) mod resynthesis;
pub(crate) mod save;
pub(crate) mod settings;
mod shortcuts;

use std::path::PathBuf;

use iced::widget::{column, row};
use iced::{Center, Length};
use syncline_engine::{Edit, Patch};

use crate::command::Command;
use crate::controls;
use crate::edit::{Document, Origin};
use crate::files::Purpose;
use crate::instrument::Instrument;
use crate::job::Job;
use crate::paint::Icon;
use crate::panels::status::Notice;
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme;
use crate::widgets::{Button, Layer, Text, card};

/// Between the parts of a dialog.
const SPACING: f32 = 12.0;

pub(crate) enum Dialog {
    Browser(browser::Browser),
    Save(save::Form),
    Chooser(chooser::Chooser),
    Resynthesis(resynthesis::Resynthesis),
    Settings,
    Matrix,
    Shortcuts,
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Browser(browser::Message),
    Save(save::Message),
    Chooser(chooser::Message),
    Resynthesis(resynthesis::Message),
    Settings(settings::Message),
    Matrix(controls::Event),
    /// From the button in the corner.
    Cancel,
}

/// What a dialog asks of the window.
pub(crate) enum Event {
    /// A patch that is stored nowhere.
    Load(Box<Patch>),
    Browse {
        patch: Box<Patch>,
        origin: Origin,
        closes: bool,
    },
    /// Described by this edit, and over this file or into a new one.
    Save(Edit, Option<PathBuf>),
    Delete(PathBuf),
    Open(Purpose, PathBuf),
    Change(settings::Change),
    Control(controls::Event),
    Command(Command),
    Work(Job<Message>),
    Close,
    /// Closes it, and takes back what it has only tried out.
    Cancel,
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
            Message::Browser(message) => {
                let Self::Browser(browser) = self else { return None };
                browser.update(message, instrument.library())
            }
            Message::Save(message) => {
                let Self::Save(form) = self else { return None };
                form.update(message, document, instrument.library())
            }
            Message::Chooser(message) => {
                let Self::Chooser(chooser) = self else { return None };
                chooser.update(message)
            }
            Message::Resynthesis(message) => {
                let Self::Resynthesis(dialog) = self else { return None };
                dialog.update(message)
            }
            Message::Settings(message) => Some(settings::update(message)),
            Message::Matrix(event) => Some(Event::Control(event)),
            Message::Cancel => Some(Event::Cancel),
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
            Self::Browser(browser) => {
                ("Patches", 860.0.into(), lift(browser.view(library, document), Message::Browser))
            }
            Self::Save(form) => {
                ("Save the patch", 480.0.into(), lift(form.view(document, library), Message::Save))
            }
            Self::Chooser(chooser) => (chooser.title(), 640.0.into(), lift(chooser.view(), Message::Chooser)),
            Self::Resynthesis(dialog) => {
                ("Resynthesis", 560.0.into(), lift(dialog.view(), Message::Resynthesis))
            }
            Self::Settings => (
                "Settings",
                820.0.into(),
                lift(
                    settings::view(instrument.settings(), scene.status, scene.scale, forgotten),
                    Message::Settings,
                ),
            ),
            Self::Matrix => {
                ("Modulation matrix", matrix::width(scene.patch), lift(matrix::view(scene), Message::Matrix))
            }
            Self::Shortcuts => ("Shortcuts", 840.0.into(), shortcuts::view()),
        };
        let close = Button::icon(Icon::Close, "Close", Message::Cancel).help("Esc");
        let news = bad_news.map_or(Text::caption(""), Notice::line).fill();
        let content =
            column![row![Text::title(name), news, close].spacing(2.0 * SPACING).align_y(Center), body];
        let layer = Layer::new(name, card(content.spacing(SPACING).width(width), 16.0), None);
        match self {
            Self::Browser(_) => Layer { results: Some(browser::RESULTS), ..layer },
            // Once another try has begun, the keys are for playing it.
            Self::Resynthesis(dialog) => Layer { round: dialog.attempts(), ..layer },
            Self::Save(_) | Self::Chooser(_) | Self::Settings | Self::Matrix | Self::Shortcuts => layer,
        }
    }
}

/// A control with its name to the left.
fn labelled<'a, M: 'a>(label: &'a str, control: impl Into<Element<'a, M>>) -> Element<'a, M> {
    row![Text::caption(label).width(84), control.into()].spacing(theme::GAP).align_y(Center).into()
}

/// A dialog's last row: a remark, and then its buttons.
fn footer<'a, M: Clone + 'a>(
    remark: impl Into<Element<'a, M>>,
    buttons: impl IntoIterator<Item = Button<'a, M>>,
) -> Element<'a, M> {
    let buttons = buttons.into_iter().map(|button| button.large().into());
    row![remark.into()].extend(buttons).spacing(theme::PAD).align_y(Center).into()
}
