//! The real widgets, driven by mouse and keyboard events, with a real instrument behind them but in `fake`.

mod arpeggiator;
mod controls;
mod drawing;
mod effects;
mod fake;
mod files;
mod frame;
mod idle;
mod layout;
mod lfo;
mod library;
mod morph;
mod pad;
mod patches;
mod playing;
mod points;
mod processors;
mod reader;
mod recordings;
mod rig;
mod sets;
mod settings;
mod takes;
mod themes;
mod timeline;
mod wave;
