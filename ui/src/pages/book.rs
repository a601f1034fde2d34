//! Binds the pages into one, so that each is named only once.

/// Declares each page's module, `Pages`, which has the state of all, and the `Message` that finds its way to one.
macro_rules! pages {
    ($($module:ident::$page:ident,)+) => {
        $(mod $module;)+

        use iced::widget::{column, row};

        use crate::job::Job;
        use crate::scene::Scene;
        use crate::signal::{Element, lift};
        use crate::theme;
        use crate::widgets::{Button, header};

        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum Tab {
            $($page,)+
        }

        #[derive(Clone, Debug)]
        pub(crate) enum Message {
            Show(Tab),
            $($page(<$module::$page as Page>::Message),)+
        }

        const TABS: &[(Tab, &str)] = &[$((Tab::$page, $module::$page::NAME),)+];

        /// Its methods are those of [`Page`].
        pub(crate) struct Pages {
            shown: Tab,
            $($module: $module::$page,)+
        }

        impl Pages {
            pub(crate) fn new(scene: &Scene<'_>) -> Self {
                Self { shown: TABS[0].0, $($module: Page::new(scene),)+ }
            }

            pub(crate) fn update(&mut self, message: Message, scene: &Scene<'_>) -> Vec<Event> {
                match message {
                    Message::Show(tab) => {
                        self.shown = tab;
                        Vec::new()
                    }
                    $(Message::$page(message) => self.$module.update(message, scene),)+
                }
            }

            pub(crate) fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
                let page = match self.shown {
                    $(Tab::$page => lift(self.$module.view(scene), Message::$page),)+
                };
                let tab = |&(tab, name): &(Tab, &'a str)| Button::tab(name, tab == self.shown, Message::Show(tab)).into();
                let tabs = (TABS.len() > 1).then(|| header(row(TABS.iter().map(tab))));
                column![tabs, page].spacing(theme::GAP).into()
            }

            pub(crate) fn cue(&mut self, cue: Cue, scene: &Scene<'_>) {
                $(self.$module.cue(cue, scene);)+
            }

            pub(crate) fn digit(&self, digit: usize) -> Option<Message> {
                match self.shown {
                    $(Tab::$page => self.$module.digit(digit).map(Message::$page),)+
                }
            }

            pub(crate) fn clipboard(&self, letter: char) -> Option<Message> {
                match self.shown {
                    $(Tab::$page => self.$module.clipboard(letter).map(Message::$page),)+
                }
            }

            /// The first page that has it.
            pub(crate) fn reveal(&mut self, param: syncline_engine::Param) -> Option<Tab> {
                None$(.or_else(|| self.$module.reveal(param).then_some(Tab::$page)))+
            }

            pub(crate) fn job(&mut self, scene: &Scene<'_>) -> Option<Job<Message>> {
                match self.shown {
                    $(Tab::$page => Some(self.$module.job(scene)?.lift(Message::$page)),)+
                }
            }

            pub(crate) fn hold(&self) -> Option<Hold> {
                match self.shown {
                    $(Tab::$page => self.$module.hold(),)+
                }
            }
        }
    };
}
