//! Syncline's polyphonic engine: events in, samples out.
//!
//! It knows no device, file or window. Live play, rendering and benchmarks all call [`Engine::process`].
//!
//! ```
//! use syncline_engine::{Engine, Patch};
//!
//! let mut patch = Patch::default();
//! patch.set("slave.sync", "reset")?;
//! patch.set("slave.ratio", "2.37")?;
//!
//! let mut engine = Engine::new(48_000, &patch);
//! let mut frames = vec![[0.0; 2]; 4800];
//! engine.midi(&[0x90, 60, 100]);
//! engine.process(&mut frames);
//! assert!(frames.iter().any(|[left, _]| left.abs() > 0.05));
//! # Ok::<(), syncline_engine::ParamError>(())
//! ```

mod additive;
mod arp;
pub mod curves;
mod engine;
mod formants;
mod matrix;
mod midi;
mod params;
mod part;
mod patch;
mod simd;
mod snapshot;
mod tone;
mod tracks;
mod tuning;
mod voices;

pub use additive::{Partial, PreparedSpectrum, sounding_partials};
pub use engine::Engine;
pub use midi::{Bindings, Encoding, MidiConfig, Notice};
pub use params::{
    ArpMode, EnvelopeParams, LfoMode, LfoParams, Motion, Param, ParamError, Values, VoiceMode, nearest_name,
};
pub use part::PreparedEdits;
pub use patch::{
    Edit, Keyframe, Layer, ModSource, PartialEdit, Patch, Point, Route, SpectralEnvelope, Spectrum,
};
pub use patch::{Pattern, Step};
pub use simd::SimdLevel;
pub use snapshot::{Snapshot, VoiceView};
pub use syncline_dsp::choice::{Choice, Named};
pub use syncline_dsp::control::{Beats, Curve, Kind, Unit, note_name};
pub use syncline_dsp::effects::{EffectKind, RackOrder};
pub use syncline_dsp::filter::FilterType;
pub use syncline_dsp::lfo::{DrawnLfo, LfoShape};
pub use syncline_dsp::osc::{DrawnWave, DrawnWaveError, Method, SyncMode, Wave};
pub use tone::{Cycle, StandIn, Tone, ToneError, ToneSpec, stand_ins};
pub use tuning::{Tuning, note_to_hz};

/// What Syncline's other crates share with this one. None of it is kept from release to release.
#[doc(hidden)]
pub mod internal {
    pub use syncline_dsp::control::{Group, Role};
    pub use syncline_dsp::effects::Reading;

    pub use crate::additive::{Envelopes, Portrait, Pose, mixed_envelopes, posed_partials};
    pub use crate::engine::{Bearings, Call, Crew, Step};
    pub use crate::midi::{Exclusive, Pulse, Standard};
    pub use crate::patch::{PartEdit, Placement, Second, SetPart};
    pub use crate::tracks::{Mode, NOISE_BANDS, Note, Score, Track, Tracks, TracksError, Zone, Zones};
}

/// One sample of the left and the right channel. Full scale is ±1.
pub type Frame = [f32; 2];
