//! Turning a patch's knobs at random, as a programmer would who wanted it to stay playable.

use syncline_dsp::random::Random;
use syncline_engine::internal::Role;
use syncline_engine::{Choice, Curve, Layer, Param, Patch, SpectralEnvelope, SyncMode, Wave};

// How far things move at an amount of 1.
/// A share of a knob's travel.
const TRAVEL: f32 = 0.3;
/// Octaves of a time, or of another value that is felt by its ratio.
const OCTAVES: f32 = 2.5;
/// Octaves of a route's amount.
const ROUTE_OCTAVES: f32 = 1.0;
/// dB of the drawn curve, at each of [`BENDS`].
const BEND_DB: f32 = 14.0;
const BENDS: [f32; 8] = [100.0, 200.0, 400.0, 800.0, 1600.0, 3200.0, 6400.0, 12_800.0];
/// The chance that an oscillator takes another wave, and that each of [`DORMANT`] is woken.
const CHANCE: f32 = 0.25;

/// What tunes a patch, sets its level, or is the player's to move.
const FIXED: [Param; 14] = [
    Param::VOICE_PITCH,
    Param::VOICE_VELOCITY,
    Param::VOICE_LEVEL,
    Param::VOICE_PAN,
    Param::MASTER_DETUNE,
    Param::FILTER_KEYTRACK,
    Param::ADDITIVE_KEYTRACK,
    Param::ADDITIVE_INTONATION,
    Param::ADDITIVE_FREEZE,
    Param::ENV1_SUSTAIN,
    Param::MACRO1_VALUE,
    Param::MACRO2_VALUE,
    Param::MACRO3_VALUE,
    Param::MACRO4_VALUE,
];
/// What moves although it is at its default. Nothing else does, so that a patch gains no parts that it lacked.
const ALWAYS: [Param; 10] = [
    Param::MASTER_WIDTH,
    Param::SLAVE_WIDTH,
    Param::SLAVE_RATIO,
    Param::FILTER_CUTOFF,
    Param::FILTER_RESONANCE,
    Param::ENV1_ATTACK,
    Param::ENV1_RELEASE,
    Param::ENV2_DECAY,
    Param::ENV3_DECAY,
    Param::ADDITIVE_SPEED,
];
/// But these may be woken, each as far as this value.
const DORMANT: [(Param, f32); 7] = [
    (Param::MASTER_LEVEL, 0.7),
    (Param::SLAVE_FOLD, 0.4),
    (Param::ADDITIVE_ODD_EVEN, -0.8),
    (Param::ADDITIVE_BANDWIDTH, 40.0),
    (Param::CHORUS_MIX, 0.6),
    (Param::DELAY_MIX, 0.3),
    (Param::REVERB_MIX, 0.4),
];
const WAVES: [Wave; 4] = [Wave::Saw, Wave::Pulse, Wave::Triangle, Wave::Sine];
/// From this resonance up, a ladder's cutoff is a pitch.
const SINGING: f32 = 0.88;

pub(super) fn varied(patch: &Patch, amount: f32, random: &mut Random) -> Patch {
    let mut child = patch.clone();
    for param in Param::all().filter(|&param| moves(patch, param)) {
        child.values.set(param, turned(param, patch.values[param], amount * random.bipolar()));
    }
    if patch.values[Param::FILTER_RESONANCE] < SINGING {
        child.values.set(Param::FILTER_RESONANCE, child.values[Param::FILTER_RESONANCE].min(SINGING - 0.03));
    }
    // The partials of a patch with no oscillators are not joined by a saw.
    let has_oscillators = patch.values[Param::SLAVE_LEVEL] > 0.0;
    for (param, most) in DORMANT.into_iter().filter(|&(param, _)| patch.values[param] == 0.0) {
        if random.unit() < CHANCE * amount.sqrt() && (param != Param::MASTER_LEVEL || has_oscillators) {
            child.values.set(param, rounded(most * amount.sqrt() * (0.5 + 0.5 * random.unit())));
        }
    }
    for wave in [Param::MASTER_WAVE, Param::SLAVE_WAVE] {
        if random.unit() < CHANCE * amount * amount {
            child.values.set_choice(wave, WAVES[random.bits() as usize % WAVES.len()]);
        }
    }
    for route in child
        .routes
        .iter_mut()
        .filter(|route| !FIXED.contains(&route.target) && route.target != Param::OUTPUT_VOLUME)
    {
        route.amount =
            rounded(route.amount * (ROUTE_OCTAVES * amount * random.bipolar()).exp2()).clamp(-1.0, 1.0);
    }
    if patch.values[Param::ADDITIVE_LEVEL] > 0.0 {
        let bend = SpectralEnvelope::new(BENDS.map(|hz| (hz, BEND_DB * amount * random.bipolar())));
        for keyframe in &mut child.spectrum.keyframes {
            keyframe[Layer::Amplitude] = bent(&keyframe[Layer::Amplitude], &bend);
        }
    }
    child
}

fn moves(patch: &Patch, param: Param) -> bool {
    let is_pitch = match param {
        Param::SLAVE_RATIO => patch.values.choice::<SyncMode>(Param::SLAVE_SYNC).index() == 0,
        Param::FILTER_CUTOFF | Param::FILTER_RESONANCE => patch.values[Param::FILTER_RESONANCE] >= SINGING,
        _ => FIXED.contains(&param),
    };
    // A level of zero is a part that is switched off.
    let is_in_use = patch.values[param] != param.default_value() && patch.values[param] != 0.0;
    param.is_continuous()
        && !is_pitch
        && param.group().role != Role::Shared
        && (is_in_use || ALWAYS.contains(&param))
}

/// `by` is from −1 to 1.
fn turned(param: Param, plain: f32, by: f32) -> f32 {
    let (least, most) = param.range().into_inner();
    // A fifth of the travel would put a slight detuning or stretch far out of tune.
    let is_slight = plain != 0.0 && plain.abs() < 0.15 * most && least <= 0.0;
    rounded(match param.curve() {
        Curve::Logarithmic => plain * (by * OCTAVES.min(TRAVEL * (most / least).log2())).exp2(),
        Curve::Linear if is_slight => plain * by.exp2(),
        Curve::Linear => plain + by * TRAVEL * most,
        _ => plain * (by * OCTAVES).exp2(),
    })
}

/// To three figures, so that a patch file stays readable.
fn rounded(value: f32) -> f32 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// The sum of two curves in dB. Silence stays silence.
fn bent(envelope: &SpectralEnvelope, bend: &SpectralEnvelope) -> SpectralEnvelope {
    let own = envelope.points().iter().map(|point| (point.hz, point.value));
    let has_room = envelope.points().len() + BENDS.len() <= SpectralEnvelope::MAX_POINTS;
    let is_new = |hz: &f32| has_room && envelope.points().iter().all(|point| point.hz != *hz);
    let added = BENDS.into_iter().filter(is_new).filter_map(|hz| Some((hz, envelope.value_at(hz)?)));
    SpectralEnvelope::new(own.chain(added).map(|(hz, db)| {
        let moved = if db > Layer::SILENCE { db + bend.value_at(hz).unwrap_or(0.0) } else { db };
        (hz, ((moved * 10.0).round() / 10.0).min(*Layer::Amplitude.range().end()))
    }))
}
