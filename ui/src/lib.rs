//! Syncline's window.
//!
//! Each layer knows only those beneath it.
//!
//! | modules | job |
//! |---|---|
//! | `app` | routes messages, and sends edits and notes to the instrument |
//! | `pages`, `dialogs` | each has its own state and messages, and hands `app` an event |
//! | `panels` | what pages and the window's frame are made of, likewise |
//! | `controls`, `scene`, `groups`, `keys` | knobs and selectors for the patch, what they may look at, and the computer keyboard |
//! | `edit`, `output`, `timing` | the edits that gestures make and their history, and the spectrum and the course of what is heard; no widgets |
//! | `widgets`, `paint`, `signal` | generic over the message; painting repaints only what has changed |
//! | `reader` | the tree that a screen reader is given, made from what the widgets say `about` themselves |
//! | `instrument`, `about`, `command`, `export`, `files`, `file_manager`, `job`, `theme` | the words that the others share |

mod about;
mod app;
mod command;
mod controls;
mod dialogs;
mod display;
mod edit;
mod export;
mod file_manager;
mod files;
mod groups;
mod instrument;
mod job;
mod keys;
mod output;
mod pages;
mod paint;
mod panels;
mod reader;
mod renderer;
mod scene;
mod signal;
#[cfg(test)]
mod tests;
mod theme;
mod timing;
mod widgets;

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

use iced::{Task, window};

use app::{App, Sizing};
pub use instrument::{Editable, Host, Instrument};
pub use renderer::choose_renderer;

/// Why the window could not be opened.
#[derive(Debug, thiserror::Error)]
#[error("cannot open the window: {0}")]
pub struct Error(String);

/// Opens the window on the main thread. Returns once it has been closed and any take is finished.
pub fn run(instrument: impl Instrument) -> Result<(), Error> {
    open(Box::new(instrument))
}

/// Not generic, so that the toolkit is compiled here and not again in each caller.
fn open(instrument: Box<dyn Instrument>) -> Result<(), Error> {
    static HAS_DISPLAY: AtomicBool = AtomicBool::new(false);
    let settings = instrument.settings();
    let instrument = Cell::new(Some(instrument));
    let boot = move || {
        HAS_DISPLAY.store(true, Ordering::Relaxed);
        let (app, news) = App::new(instrument.take().expect("iced boots a program once"));
        (app, Task::stream(news))
    };
    let window = window::Settings {
        size: theme::DEFAULT_SIZE,
        min_size: Some(Sizing::least(settings.scale)),
        maximized: settings.maximized,
        visible: !reader::OPENS_HIDDEN,
        exit_on_close_request: false,
        #[cfg(target_os = "linux")]
        platform_specific: window::settings::PlatformSpecific {
            application_id: "syncline".into(),
            ..Default::default()
        },
        ..window::Settings::default()
    };
    let style = |_: &App, toolkit: &iced::Theme| iced::theme::Style {
        background_color: theme::BACKDROP.styled(toolkit),
        text_color: theme::TEXT.styled(toolkit),
    };
    let application = iced::application(boot, App::update, App::view)
        .title(App::title)
        .subscription(App::subscription)
        .scale_factor(App::scale)
        .theme(App::theme)
        .style(style)
        .default_font(theme::FONT)
        .window(window);
    display::reach(&HAS_DISPLAY, || application.run()).map_err(Error)?.map_err(|error| {
        Error(std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string))
    })
}
