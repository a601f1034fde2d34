//! The engine through its public interface: MIDI and parameters in, measured sound out.

mod additive;
mod arpeggiator;
mod contour;
mod edits;
mod effects;
mod filters;
mod ladder;
mod learn;
mod lfo;
mod midi;
mod modulation;
mod mpe;
mod oscillators;
mod params;
mod parts;
mod rack;
mod rig;
mod robustness;
mod standards;
mod timing;
mod voices;
