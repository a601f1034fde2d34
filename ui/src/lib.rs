//! Syncline's window.
//!
//! | module | job |
//! |---|---|
//! | `app` | owns the patch, routes every message, and keeps the instrument in step |
//! | `panels`, `dialogs` | each with its own state and messages |
//! | `widgets` | knobs, selectors, buttons, lists, and the root that stacks the layers |
//! | `paint` | custom drawing that repaints only what has changed |
//! | `edit` | what gestures do to a patch, and undo; no widgets |

mod app;
mod dialogs;
mod display;
mod edit;
mod keys;
mod message;
mod paint;
mod panels;
mod renderer;
mod scene;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

use iced::{Task, window};
use syncline_live::Instrument;

use app::{App, Sizing};
pub use renderer::choose_renderer;

/// Why the window could not be opened.
#[derive(Debug, thiserror::Error)]
#[error("cannot open the window: {0}")]
pub struct Error(String);

/// Opens the window on the main thread. Returns once it has been closed and any take is finished.
pub fn run(instrument: Instrument) -> Result<(), Error> {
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
        exit_on_close_request: false,
        #[cfg(target_os = "linux")]
        platform_specific: window::settings::PlatformSpecific {
            application_id: "syncline".into(),
            ..Default::default()
        },
        ..window::Settings::default()
    };
    let style = iced::theme::Style { background_color: theme::BACKDROP, text_color: theme::TEXT };
    let application = iced::application(boot, App::update, App::view)
        .title(App::title)
        .subscription(App::subscription)
        .scale_factor(App::scale)
        .theme(iced::Theme::Dark)
        .style(move |_, _| style)
        .default_font(theme::FONT)
        .window(window);
    display::reach(&HAS_DISPLAY, || application.run()).map_err(Error)?.map_err(|error| {
        Error(std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string))
    })
}
