//! Turns what is done with a control into edits, and sends every edit to the instrument.

use syncline_engine::{Choice, Edit, ModSource, Param, Route};
use syncline_live::Severity;

use super::{App, Message};
use crate::controls::{self, Event};
use crate::dialogs::popup::Subject;
use crate::dialogs::{Dialog, naming};
use crate::edit::units::Unit;
use crate::edit::{Control, Idle, routes};
use crate::pages::Cue;

impl App {
    /// Edits [`Self::sound`], within the gesture under way. A set has one tempo, so that goes to every part.
    pub(super) fn edit(&mut self, edit: Edit) {
        let (chosen, count) = (self.instrument.part(), self.instrument.patch().sounds().len());
        if matches!(edit, Edit::Set(Param::CLOCK_TEMPO, _)) {
            for other in (0..count).filter(|&part| part != chosen) {
                self.edit_whole(self.instrument.patch().address(other, edit.clone()));
            }
        }
        self.edit_whole(self.instrument.patch().address(chosen, edit));
    }

    /// Edits the patch or the set as a whole, likewise.
    pub(super) fn edit_whole(&mut self, edit: Edit) {
        (self.browsing, self.sought) = (None, None);
        self.cue(Cue::Edited);
        self.document.edit(&mut *self.instrument, edit);
    }

    /// Ends the gesture.
    pub(super) fn settle(&mut self) {
        (self.around.carried, self.tip) = (None, None);
        self.notice.take_if(|notice| notice.is_stale());
        self.document.settle(self.instrument.patch());
    }

    pub(super) fn set(&mut self, control: Control, plain: f32) {
        let before = control.plain(self.sound());
        self.edit(control.set(self.sound(), plain));
        if let Control::Param(param) = control
            && control.plain(self.sound()) != before
        {
            self.make_heard(param);
        }
    }

    /// Turns on whatever leaves `param` idle, and says so. Where no one switch would do, it says why.
    fn make_heard(&mut self, param: Param) {
        const IDLE: &str = "has no effect while";
        self.notice.take_if(|notice| notice.text.contains(IDLE));
        let mut done = Vec::new();
        while let Some(Idle { why, switch }) = Idle::of(self.sound(), param) {
            let Some((switch, plain)) = switch else {
                return self.say(Severity::Info, format!("{} {IDLE} {why}", Control::title(param)));
            };
            self.edit(Edit::Set(switch, plain));
            done.push(match Unit::of(switch).filter(|unit| unit.bypass() == Some(switch)) {
                Some(unit) => format!("{} is now on", unit.name),
                None => format!("{} is now {}", Control::title(switch), switch.format(plain)),
            });
        }
        if !done.is_empty() {
            let title = Control::title(param);
            self.say(Severity::Info, format!("{}, so that {title} is heard", done.join(" and ")));
        }
    }

    pub(super) fn control_event(&mut self, event: Event) {
        let patch = self.sound();
        match event {
            Event::Set(param, plain) => self.set(Control::Param(param), plain),
            Event::Turn(control, normal) => self.set(control, control.turned(normal)),
            Event::Nudge { control, steps, is_fine } => {
                self.set(control, control.nudged(patch, steps, is_fine))
            }
            Event::Reset(control) => self.edit(control.set(patch, control.default_value())),
            Event::Menu(control, anchor) => {
                let items = controls::menu(
                    control,
                    anchor,
                    &self.around.scene(&*self.instrument),
                    &self.instrument.settings(),
                );
                self.open_menu(anchor, items.into_iter().map(|item| item.map(Message::Control)));
            }
            Event::Enter(control, anchor, begun) => self.enter(Subject::Control(control), anchor, begun),
            Event::Carry(source, at) => {
                self.around.carried = Some((source, at));
                self.edited = self.edited.and(Some(source));
            }
            Event::DropOn(target) => self.drop_on(target),
            Event::AddRoute(source, target) => self.add_route(source, target),
            Event::Route(index, change) => {
                routes::change(patch, index, change).into_iter().for_each(|edit| self.edit(edit))
            }
            Event::NameMacro(place) => self.open(Dialog::Naming(naming::Form::of_macro(patch, place))),
            Event::Learn(param) => self.learn(param),
            Event::Unbind(param) => {
                self.ask_host(|host| host.unbind(param));
                self.around.read(&*self.instrument);
            }
            Event::Encode(controller, encoding) => {
                self.instrument
                    .change_settings(&mut |settings| _ = settings.encodings.insert(controller, encoding));
            }
        }
    }

    pub(super) fn learn(&mut self, param: Option<Param>) {
        self.ask_host(|host| host.learn(param));
        self.around.read(&*self.instrument);
    }

    fn drop_on(&mut self, target: Param) {
        let Some((source, _)) = self.around.carried else { return };
        let is_same = |route: &Route| (route.source, route.target, route.via) == (source, target, None);
        if !target.is_continuous() {
            self.say(
                Severity::Warning,
                format!("{} moves in steps, so it cannot be modulated", Control::title(target)),
            );
        } else if self.sound().routes.iter().any(is_same) {
            self.say(
                Severity::Info,
                format!("{} already moves it: drag the mark beside the knob", source.label()),
            );
        } else {
            self.add_route(source, target);
        }
    }

    fn add_route(&mut self, source: ModSource, target: Param) {
        let amount = Control::Amount(self.sound().routes.len());
        match routes::add(self.sound(), source, target) {
            Some(edit) => {
                self.edit(edit);
                let name = amount.name(self.sound());
                self.say(
                    Severity::Info,
                    format!("{name}. The mark beside the knob sets how far, as does the matrix."),
                );
                self.make_heard(target);
            }
            None => self.say(
                Severity::Warning,
                format!("The matrix is full: a patch has at most {} routes", Route::MAX),
            ),
        }
    }
}
