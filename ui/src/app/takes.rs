//! What the Takes page asks of the window.

use super::{App, Message, disk};
use crate::dialogs::popup::Subject;
use crate::dialogs::{Dialog, naming};
use crate::pages;
use crate::panels::takes::{self, Event};

fn wrap(message: takes::Message) -> Message {
    Message::Page(pages::Message::Takes(message))
}

impl App {
    pub(super) fn takes_event(&mut self, event: Event) {
        match event {
            Event::Work(job) => self.spawn(job.lift(wrap)),
            Event::Errand(job) => {
                let post = self.post.clone();
                let errand = move || job.run(|message| drop(post.unbounded_send(wrap(message))));
                self.disk.ask(disk::Job::Errand(Box::new(errand)));
            }
            Event::Hear(head) => {
                self.resynthesis.iter().for_each(|panel| panel.hear(None));
                self.ask_host(|host| host.play_take(head));
            }
            Event::Rename(path) => self.open(Dialog::Naming(naming::Form::of_take(path))),
            Event::Enter(edge, seconds, anchor, begun) => {
                self.enter(Subject::Trim(edge, seconds), anchor, begun)
            }
            Event::Export(source) => self.offer_export(source),
            Event::CancelExport => self.cancel_export(),
            Event::Say(severity, text) => self.say(severity, text),
        }
    }

    pub(super) fn tell_takes(&mut self, message: takes::Message) {
        drop(self.handle(wrap(message)));
    }
}
