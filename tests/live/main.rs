//! The built program playing live, against real sound servers.

#![cfg(target_os = "linux")]

mod command_line;
mod desktop;
mod midi;
mod priority;
mod recovery;
mod rig;
mod sequencer;
mod sets;
mod takes;
