//! The dialogs and pop-ups that open above the panels.

pub(crate) mod browser;
pub(crate) mod chooser;
mod matrix;
pub(crate) mod menu;
pub(crate) mod popup;
pub(crate) mod resynthesis;
pub(crate) mod save;
pub(crate) mod settings;
mod shortcuts;

use std::path::PathBuf;

use iced::widget::{column, row};
use iced::{Center, Length};
use syncline_engine::Patch;
use syncline_live::{Instrument, Status};

use crate::edit::{Document, Origin};
use crate::message::{self, Element};
use crate::paint::Icon;
use crate::panels::status::Notice;
use crate::scene::Scene;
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
    Settings(settings::Change),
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
    /// Under a name, and over this file or into a new one.
    Save(Box<Patch>, Option<PathBuf>),
    Delete(PathBuf),
    Open(chooser::Purpose, PathBuf),
    Visit(chooser::Visit),
    Analyse(resynthesis::Job),
    Change(settings::Change),
}

impl Dialog {
    pub(crate) fn update(
        &mut self,
        message: Message,
        document: &Document,
        instrument: &Instrument,
    ) -> Option<Event> {
        match (self, message) {
            (Self::Browser(browser), Message::Browser(message)) => {
                browser.update(message, instrument.library())
            }
            (Self::Save(form), Message::Save(message)) => {
                form.update(message, document, instrument.library())
            }
            (Self::Chooser(chooser), Message::Chooser(message)) => chooser.update(message),
            (Self::Resynthesis(dialog), Message::Resynthesis(message)) => dialog.update(message),
            (Self::Settings, Message::Settings(change)) => Some(Event::Change(change)),
            _ => None,
        }
    }

    pub(crate) fn view<'a>(
        &'a self,
        scene: &Scene<'a>,
        document: &Document,
        instrument: &'a Instrument,
        status: &'a Status,
        bad_news: Option<&'a Notice>,
    ) -> Layer<'a> {
        let library = instrument.library();
        let (name, width, body): (_, Length, _) = match self {
            Self::Browser(browser) => ("Patches", 860.0.into(), browser.view(library, document)),
            Self::Save(form) => ("Save the patch", 480.0.into(), form.view(document, library)),
            Self::Chooser(chooser) => (chooser.title(), 640.0.into(), chooser.view()),
            Self::Resynthesis(dialog) => ("Resynthesis", 560.0.into(), dialog.view()),
            Self::Settings => {
                ("Settings", 820.0.into(), settings::view(instrument.settings(), status, scene.scale))
            }
            Self::Matrix => ("Modulation matrix", matrix::width(scene.patch), matrix::view(scene)),
            Self::Shortcuts => ("Shortcuts", 840.0.into(), shortcuts::view()),
        };
        let close = Button::icon(Icon::Close, "Close", message::Message::Escape).help("Esc");
        let news = bad_news.map_or(Text::caption(""), Notice::line).fill();
        let content =
            column![row![Text::title(name), news, close].spacing(2.0 * SPACING).align_y(Center), body];
        Layer { content: card(content.spacing(SPACING).width(width), 16.0), anchor: None, name }
    }
}

/// A control with its name to the left.
fn labelled<'a>(label: &'a str, control: impl Into<Element<'a>>) -> Element<'a> {
    row![Text::caption(label).width(84), control.into()].spacing(theme::GAP).align_y(Center).into()
}

/// A dialog's last row: a remark, and then its buttons.
fn footer<'a>(remark: impl Into<Element<'a>>, buttons: impl IntoIterator<Item = Button<'a>>) -> Element<'a> {
    let buttons = buttons.into_iter().map(|button| button.large().into());
    row![remark.into()].extend(buttons).spacing(theme::PAD).align_y(Center).into()
}
