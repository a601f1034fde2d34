//! Messages that change the patch.

use syncline_engine::{Choice, ModSource, Param, Route};
use syncline_live::Severity;

use super::App;
use crate::dialogs::popup::{Entry, Popup, Subject};
use crate::edit::{Control, routes};
use crate::message::Message;
use crate::panels::{spectral, volume};

impl App {
    pub(super) fn edit(&mut self, message: Message) {
        match message {
            Message::Settle => {
                (self.carried, self.tip) = (None, None);
                self.notice.take_if(|notice| notice.is_stale());
                self.document.settle();
            }
            Message::Set(param, plain) => self.document.edit().values.set(param, plain),
            Message::Turn(control, normal) => control.turn(self.document.edit(), normal),
            Message::Nudge { control, steps, is_fine } => control.nudge(self.document.edit(), steps, is_fine),
            Message::Reset(control) => control.set(self.document.edit(), control.default_value()),
            Message::Enter(subject, anchor, begun) => {
                self.lift_all();
                let is_replaced = begun.is_none();
                let text = begun.unwrap_or_else(|| match subject {
                    Subject::Control(control) => control.format(self.document.patch()),
                    Subject::Volume => volume::format(self.volume),
                });
                self.pop_up(Popup::Entry(Entry { subject, anchor, text, is_replaced, was_refused: false }));
            }
            Message::Typed(text) => {
                if let Some(Popup::Entry(entry)) = &mut self.popup {
                    (entry.text, entry.was_refused) = (text, false);
                }
            }
            Message::Submit => self.submit(),
            Message::Carry(source, at) => self.carried = Some((source, at)),
            Message::DropOn(target) => self.drop_on(target),
            Message::AddRoute(source, target) => self.add_route(source, target),
            Message::Route(index, change) => routes::change(self.document.edit(), index, change),
            Message::Learn(param) => {
                self.instrument.learn(param);
                self.learning = param;
            }
            Message::Unbind(param) => {
                self.instrument.unbind(param);
                self.bindings = self.instrument.bindings();
            }
            Message::Encode(controller, encoding) => {
                self.instrument
                    .change_settings(|settings| _ = settings.encodings.insert(controller, encoding));
            }
            Message::Spectral(message) => self.edit_spectrum(message),
            _ => {}
        }
    }

    fn submit(&mut self) {
        let Some(Popup::Entry(entry)) = &mut self.popup else { return };
        let value = match entry.subject {
            Subject::Control(control) => control.parse(self.document.patch(), &entry.text),
            Subject::Volume => volume::parse(&entry.text),
        };
        match (entry.subject, value) {
            (_, None) => return entry.was_refused = true,
            (Subject::Control(control), Some(plain)) => control.set(self.document.edit(), plain),
            (Subject::Volume, Some(db)) => self.set_volume(db),
        }
        self.popup = None;
    }

    fn drop_on(&mut self, target: Param) {
        let Some((source, _)) = self.carried else { return };
        let is_same = |route: &Route| (route.source, route.target, route.via) == (source, target, None);
        if !target.is_continuous() {
            self.say(
                Severity::Warning,
                format!("{} moves in steps, so it cannot be modulated", Control::title(target)),
            );
        } else if self.document.patch().routes.iter().any(is_same) {
            self.say(
                Severity::Info,
                format!("{} already moves it: drag the dot beside the knob", source.label()),
            );
        } else {
            self.add_route(source, target);
        }
    }

    fn add_route(&mut self, source: ModSource, target: Param) {
        match routes::add(self.document.edit(), source, target).map(Control::Amount) {
            Some(amount) => {
                let name = amount.name(self.document.patch());
                self.say(
                    Severity::Info,
                    format!("{name}. The dot beside the knob sets how far, as does the matrix."),
                );
            }
            None => self.say(
                Severity::Warning,
                format!("The matrix is full: a patch has at most {} routes", Route::MAX),
            ),
        }
    }

    pub(super) fn edit_spectrum(&mut self, message: spectral::Message) {
        if let Some(spectral::Event::Say(text)) = self.editor.update(message, &mut self.document) {
            self.say(Severity::Info, text);
        }
    }
}
