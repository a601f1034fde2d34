//! Binds the pages into one, so that each is named only once.

/// Declares each page's module, `Pages`, which has the state of all, and the `Message` that finds its way to one.
macro_rules! pages {
    ($($module:ident::$page:ident: $help:literal,)+) => {
        $(mod $module;)+

        use crate::job::Job;
        use crate::scene::Scene;
        use crate::signal::{Element, lift};

        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum Tab {
            $($page,)+
        }

        #[derive(Clone, Debug)]
        pub(crate) enum Message {
            $($page(<$module::$page as Page>::Message),)+
        }

        impl Tab {
            pub(crate) const ALL: &[Self] = &[$(Self::$page,)+];
        }

        /// Each page's name, and what it holds.
        pub(crate) const TITLES: &[(&str, &str)] = &[$(($module::$page::NAME, $help),)+];

        /// Those of the pages that a window has.
        pub(crate) fn titles(has_host: bool) -> &'static [(&'static str, &'static str)] {
            let needs = [$($module::$page::NEEDS_HOST,)+];
            &TITLES[..needs.iter().take_while(|&&needs_host| has_host || !needs_host).count()]
        }

        /// Its methods are those of [`Page`].
        pub(crate) struct Pages {
            shown: Tab,
            $($module: $module::$page,)+
        }

        impl Pages {
            pub(crate) fn new(scene: &Scene<'_>) -> Self {
                Self { shown: Tab::ALL[0], $($module: Page::new(scene),)+ }
            }

            pub(crate) fn shown(&self) -> Tab {
                self.shown
            }

            pub(crate) fn show(&mut self, tab: Tab) {
                self.shown = tab;
            }

            pub(crate) fn update(&mut self, message: Message, scene: &Scene<'_>) -> Vec<Event> {
                match message {
                    $(Message::$page(message) => self.$module.update(message, scene),)+
                }
            }

            pub(crate) fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
                match self.shown {
                    $(Tab::$page => lift(self.$module.view(scene), Message::$page),)+
                }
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

            /// Those of each page.
            pub(crate) fn buttons() -> Vec<Vec<[&'static str; 2]>> {
                vec![$($module::$page::buttons(),)+]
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

            pub(crate) fn is_moving(&self) -> bool {
                match self.shown {
                    $(Tab::$page => self.$module.is_moving(),)+
                }
            }

            pub(crate) fn undo(&self) -> Option<Message> {
                match self.shown {
                    $(Tab::$page => self.$module.undo().map(Message::$page),)+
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
