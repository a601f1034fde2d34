//! The real widgets, driven by mouse and keyboard events, with a real instrument behind them.

mod controls;
mod drawing;
mod files;
mod layout;
mod patches;
mod playing;
mod rig;
mod settings;
