//! The whole window, from top to bottom and from back to front.

use iced::widget::{column, space, stack};
use iced::{Fill, Shrink};
use syncline_live::Severity;

use super::App;
use crate::dialogs::popup;
use crate::message::Element;
use crate::panels::{self, keyboard, status, top_bar};
use crate::scene::Scene;
use crate::theme::{self, GUTTER};
use crate::widgets::Stage;

impl App {
    pub(super) fn scene(&self) -> Scene<'_> {
        Scene {
            patch: self.document.patch(),
            meters: &self.meters,
            bindings: &self.bindings,
            learning: self.learning,
            carried: self.carried.map(|(source, _)| source),
            key: self.key,
            size: self.sizing.size(),
            scale: self.scale(),
        }
    }

    pub(crate) fn view(&self) -> Element<'_> {
        let scene = &self.scene();
        // As with a panel, a render layer of its own keeps its changes from repainting the rest.
        let apart = |content| stack![content].push_under(space()).clip(true).width(Fill).height(Shrink);
        let foot = column![
            apart(keyboard::view(scene, &self.keys)),
            apart(status::view(scene, &self.status, self.notice.as_ref()))
        ];
        let screen = column![
            apart(top_bar::view(scene, &self.document, self.volume)),
            panels::view(scene, &self.pages, &self.alias_meter, &self.editor),
            foot.spacing(theme::GAP),
        ];
        let screen = screen.spacing(GUTTER).padding(iced::Padding::new(GUTTER).bottom(theme::GAP));
        let bad_news = self
            .notice
            .as_ref()
            .filter(|notice| notice.severity > Severity::Info && notice.since > self.opened);
        let dialog = self
            .dialogs
            .last()
            .map(|dialog| dialog.view(scene, &self.document, &self.instrument, &self.status, bad_news));
        let popup = self.popup.as_ref().map(|popup| popup.view(scene.patch));
        let tip =
            self.carried.map(|(source, at)| popup::carried(source, at)).or(self.tip.as_ref().map(popup::tip));
        iced::Element::new(Stage::new(screen.into(), [dialog, popup, tip], scene.size, self.scale()))
    }
}
