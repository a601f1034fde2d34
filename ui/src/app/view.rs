//! The whole window, from top to bottom and from back to front.

use iced::Fill;
use iced::widget::{column, container, opaque, row, stack};
use syncline_live::Severity;

use super::{App, Message, Popup};
use crate::about::{Role, Scope};
use crate::dialogs::popup;
use crate::pages::{TITLES, Tab};
use crate::panels::{keyboard, matrix, modulation, resynthesis, status, top_bar};
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::{BACKDROP, GAP, GUTTER};
use crate::widgets::{Stage, group, panel, region, scoped};

impl App {
    pub(crate) fn view(&self) -> iced::Element<'_, Message> {
        let scene = &self.around.scene(&*self.instrument);
        let shown = self.pages.shown();
        let top_bar = top_bar::view(
            scene,
            &self.document,
            self.is_favourite(),
            self.volume,
            (self.titles(), shown as usize),
        );
        let foot = column![
            region("Keyboard", lift(keyboard::view(scene, &self.keys), Message::Keyboard)),
            region(
                "Status line",
                lift(status::view(scene, self.notice.as_ref(), shown == Tab::Play), Message::Command)
            )
        ];
        let screen = column![
            region("Top bar", lift(top_bar, Message::TopBar)),
            self.middle(scene),
            region(
                "Sources",
                lift(modulation::strip(scene, self.edited, self.shows_matrix), Message::Modulation)
            ),
            foot.spacing(GAP),
        ];
        let screen = screen.spacing(GUTTER).padding(iced::Padding::new(GUTTER).bottom(GAP));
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
        Element::new(Stage::new(
            screen.into(),
            [dialog, popup, tip],
            &self.focus,
            &self.reader,
            scene.size,
            self.scale(),
        ))
        .map(Message::of)
    }

    /// The page, and the panels that open beside, beneath and over it.
    fn middle<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let library = (self.pages.shown() == Tab::Play).then(|| {
            let browser = self.browser.view(self.instrument.library(), &self.standing());
            panel(lift(browser, Message::Library), (scene.size.width * 0.22).clamp(256.0, 360.0).round())
        });
        let page = row![library, lift(self.pages.view(scene), Message::Page)].spacing(GUTTER).height(Fill);
        let page =
            scoped(Scope::Group(Role::Pane, format!("{} page", TITLES[self.pages.shown() as usize].0)), page);
        // A drawn LFO lies over the page, but gives way to a source that is being carried to a knob.
        let edited = self.edited.filter(|_| scene.carried.is_none());
        let drawing =
            edited.and_then(|source| modulation::drawing(scene, source, self.lfo_pen)).map(|content| {
                let content = container(panel(group("Drawn LFO", lift(content, Message::Modulation)), Fill));
                let content = content.padding(iced::Padding::ZERO.top(GUTTER));
                let content = content.style(|toolkit| container::background(BACKDROP.styled(toolkit)));
                container(opaque(content.height(if scene.is_roomy() { 260 } else { 210 }))).align_bottom(Fill)
            });
        let page = stack![page, drawing].width(Fill).height(Fill);
        let drawer = match (&self.listening, self.edited, &self.resynthesis) {
            (Some(panel), ..) => {
                Some((group("Microphone", lift(panel.view(), Message::Microphone)), resynthesis::HEIGHT))
            }
            (_, Some(source), _) => {
                let height = if scene.is_roomy() { 132.0 } else { 96.0 };
                Some((lift(modulation::editor(scene, source), Message::Modulation), height))
            }
            (.., Some(panel)) => Some((
                group("Resynthesis", lift(panel.view(scene), Message::Resynthesis)),
                resynthesis::HEIGHT,
            )),
            _ => None,
        };
        let drawer = drawer.map(|(content, height)| container(panel(content, Fill)).height(height));
        let matrix = self.shows_matrix.then(|| {
            container(opaque(lift(matrix::view(scene), Message::Matrix))).align_right(Fill).align_bottom(Fill)
        });
        stack![column![page, drawer].spacing(GUTTER), matrix].width(Fill).height(Fill).into()
    }
}
