//! The whole window, from top to bottom and from back to front.

use iced::widget::{column, space, stack};
use iced::{Fill, Shrink};
use syncline_live::Severity;

use super::{App, Message, Popup};
use crate::dialogs::popup;
use crate::panels::{keyboard, status, top_bar};
use crate::signal::{Element, lift};
use crate::theme::{self, GUTTER};
use crate::widgets::Stage;

impl App {
    pub(crate) fn view(&self) -> iced::Element<'_, Message> {
        let scene = &self.around.scene(self.instrument.patch());
        // As with a panel, a render layer of its own keeps its changes from repainting the rest.
        let apart = |content| stack![content].push_under(space()).clip(true).width(Fill).height(Shrink);
        let foot = column![
            apart(lift(keyboard::view(scene, &self.keys), Message::Keyboard)),
            apart(lift(status::view(scene, self.notice.as_ref()), Message::Command))
        ];
        let screen = column![
            apart(lift(top_bar::view(scene, &self.document, self.volume), Message::TopBar)),
            lift(self.pages.view(scene), Message::Page),
            foot.spacing(theme::GAP),
        ];
        let screen = screen.spacing(GUTTER).padding(iced::Padding::new(GUTTER).bottom(theme::GAP));
        let bad_news = self
            .notice
            .as_ref()
            .filter(|notice| notice.severity > Severity::Info && notice.since > self.opened);
        let dialog = self.dialogs.last().map(|dialog| {
            dialog
                .view(scene, &self.document, &*self.instrument, &self.forgotten, bad_news)
                .lift(Message::Dialog)
        });
        let popup = self.popup.as_ref().map(|popup| match popup {
            Popup::Menu(anchor, items) => popup::menu(*anchor, items),
            Popup::Entry(entry) => entry.view(scene.patch).lift(Message::Entry),
        });
        let tip = self
            .around
            .carried
            .map(|(source, at)| popup::carried(source, at))
            .or(self.tip.as_ref().map(popup::tip));
        Element::new(Stage::new(screen.into(), [dialog, popup, tip], scene.size, self.scale()))
            .map(Message::of)
    }
}
