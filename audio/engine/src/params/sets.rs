//! The parameters that come in numbered sets.

use super::Param;

/// The parameters of one envelope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each field is the parameter of its name")]
pub struct EnvelopeParams {
    pub attack: Param,
    pub decay: Param,
    pub sustain: Param,
    pub release: Param,
    pub attack_curve: Param,
    pub decay_curve: Param,
    pub release_curve: Param,
}

/// The parameters of one LFO.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each field is the parameter of its name")]
pub struct LfoParams {
    pub shape: Param,
    pub rate: Param,
    pub sync: Param,
    pub mode: Param,
    pub fade: Param,
    pub phase: Param,
    pub hold: Param,
}

impl Param {
    /// The three envelopes. The first shapes loudness, and the second can move the cutoff.
    pub const ENVELOPES: [EnvelopeParams; 3] = [
        EnvelopeParams {
            attack: Self::ENV1_ATTACK,
            decay: Self::ENV1_DECAY,
            sustain: Self::ENV1_SUSTAIN,
            release: Self::ENV1_RELEASE,
            attack_curve: Self::ENV1_ATTACK_CURVE,
            decay_curve: Self::ENV1_DECAY_CURVE,
            release_curve: Self::ENV1_RELEASE_CURVE,
        },
        EnvelopeParams {
            attack: Self::ENV2_ATTACK,
            decay: Self::ENV2_DECAY,
            sustain: Self::ENV2_SUSTAIN,
            release: Self::ENV2_RELEASE,
            attack_curve: Self::ENV2_ATTACK_CURVE,
            decay_curve: Self::ENV2_DECAY_CURVE,
            release_curve: Self::ENV2_RELEASE_CURVE,
        },
        EnvelopeParams {
            attack: Self::ENV3_ATTACK,
            decay: Self::ENV3_DECAY,
            sustain: Self::ENV3_SUSTAIN,
            release: Self::ENV3_RELEASE,
            attack_curve: Self::ENV3_ATTACK_CURVE,
            decay_curve: Self::ENV3_DECAY_CURVE,
            release_curve: Self::ENV3_RELEASE_CURVE,
        },
    ];

    /// The three LFOs.
    pub const LFOS: [LfoParams; 3] = [
        LfoParams {
            shape: Self::LFO1_SHAPE,
            rate: Self::LFO1_RATE,
            sync: Self::LFO1_SYNC,
            mode: Self::LFO1_MODE,
            fade: Self::LFO1_FADE,
            phase: Self::LFO1_PHASE,
            hold: Self::LFO1_HOLD,
        },
        LfoParams {
            shape: Self::LFO2_SHAPE,
            rate: Self::LFO2_RATE,
            sync: Self::LFO2_SYNC,
            mode: Self::LFO2_MODE,
            fade: Self::LFO2_FADE,
            phase: Self::LFO2_PHASE,
            hold: Self::LFO2_HOLD,
        },
        LfoParams {
            shape: Self::LFO3_SHAPE,
            rate: Self::LFO3_RATE,
            sync: Self::LFO3_SYNC,
            mode: Self::LFO3_MODE,
            fade: Self::LFO3_FADE,
            phase: Self::LFO3_PHASE,
            hold: Self::LFO3_HOLD,
        },
    ];

    /// The four macros.
    pub const MACROS: [Param; 4] =
        [Self::MACRO1_VALUE, Self::MACRO2_VALUE, Self::MACRO3_VALUE, Self::MACRO4_VALUE];
}
