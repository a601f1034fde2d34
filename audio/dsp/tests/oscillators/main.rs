//! The oscillators, against mathematics and against the papers that their methods come from.

mod ensemble;
mod exact;
mod methods;
mod motion;
mod papers;
mod play;
mod properties;
mod shaped;
mod theory;
mod voice;
