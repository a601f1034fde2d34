//! What fills the window between the top bar and the strip of sources.
//!
//! A page is a file here that implements [`Page`], and a line in the list below.

#[macro_use]
mod book;
mod page;

pub(crate) use page::{Cue, Event, Hold, Page};

// In the order of their tabs. The window opens on the first, and those that need a host come last.
pages! {
    play::Play: "The library, the spectrum, the macros, the parts and the set list",
    draw::Draw: "The curve, the spectrogram and the partials",
    voice::Voice: "The oscillators, the filter and each voice",
    effects::Effects: "The rack of effects, and their order",
    takes::Takes: "Your recordings, to hear, trim and export",
}
