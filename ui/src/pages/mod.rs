//! What fills the window between the top bar and the keyboard.
//!
//! A page is a file here that implements [`Page`], and a line in the list below. Once there are two, tabs appear.

#[macro_use]
mod book;
mod page;

pub(crate) use page::{Cue, Event, Hold, Page};

// In the order of their tabs. The window opens on the first.
pages! {
    overview::Overview,
    draw::Draw,
}
