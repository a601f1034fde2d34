//! The parameter table. Patch keys, `--set`, knobs, modulation targets and the manual derive from it.
//!
//! Files name a parameter by its key, never by its place here, so rows may be added beside their kin.
//! A default is the value in the patch `init`, which every missing key falls back on: never change one.

use syncline_dsp::filter::FilterType;
use syncline_dsp::lfo::LfoShape;
use syncline_dsp::osc::{Method, SyncMode, Wave};

use super::row::{Curve, Row, Unit};
use super::{Beats, LfoMode, Motion, Param, VoiceMode};

macro_rules! table {
    ($($name:ident = $key:literal => $row:expr;)+) => {
        #[allow(non_camel_case_types, reason = "the variants only number the constants below")]
        enum Place {
            $($name,)+
        }

        impl Param {
            $(#[doc = concat!("`", $key, "`")] pub const $name: Self = Self(Place::$name as u8);)+
        }

        pub(crate) const COUNT: usize = [$($key),+].len();
        pub(super) static KEYS: [&str; COUNT] = [$($key),+];
        pub(super) static ROWS: [Row; COUNT] = [$($row),+];
    };
}

const WAVE: Row = Row::choice::<Wave>("Wave").help("The shape of one cycle");
const WIDTH: Row =
    Row::number("Width", [0.02, 0.98], 0.5, Unit::Share).help("The share of a pulse that is high");
const DETUNE: Row = Row::number("Detune", [-100.0, 100.0], 0.0, Unit::Cents);

const ATTACK: Row = Row::time("Attack", 20.0, 0.003).help("Time to rise to the peak");
const DECAY: Row = Row::time("Decay", 30.0, 0.4).help("Time to fall to the sustain level");
const SUSTAIN: Row = Row::share("Sustain", 1.0).help("The level while the key is held");
const RELEASE: Row = Row::time("Release", 30.0, 0.2).help("Time to fall silent once the key is up");
const ATTACK_CURVE: Row =
    Row::bipolar("Attack curve", 0.0).help("Above 0 the attack starts fast; below 0, slowly");
const DECAY_CURVE: Row =
    Row::bipolar("Decay curve", 0.7).help("Above 0 the decay starts fast; below 0, slowly");
const RELEASE_CURVE: Row =
    Row::bipolar("Release curve", 0.7).help("Above 0 the release starts fast; below 0, slowly");

const LFO_SHAPE: Row = Row::choice::<LfoShape>("Shape").help("The shape of one cycle");
const LFO_RATE: Row = Row::number("Rate", [0.01, 50.0], 5.0, Unit::Hertz)
    .logarithmic()
    .help("Cycles a second, when not synced");
const LFO_SYNC: Row = Row::choice::<Beats>("Sync").help("One cycle as a note value");
const LFO_MODE: Row = Row::choice::<LfoMode>("Mode").help("One cycle for each note, or one for all");
const LFO_FADE: Row = Row::time("Fade in", 10.0, 0.0).help("Time from the start of a note to full depth");
const LFO_PHASE: Row = Row::share("Phase", 0.0).help("Where in its cycle the LFO starts");

const MACRO: Row = Row::share("", 0.0).help("A knob that moves whatever is routed from it");

table! {
    VOICE_POLYPHONY = "voice.polyphony" => Row::integer("Voices", [1.0, 256.0], 64.0, Unit::None).logarithmic().help("How many notes can sound at once");
    VOICE_MODE = "voice.mode" => Row::choice::<VoiceMode>("Mode").help("How keys are given voices");
    VOICE_GLIDE = "voice.glide" => Row::time("Glide", 5.0, 0.0).help("Time to slide from the last note to the next");
    VOICE_BEND_RANGE = "voice.bend_range" => Row::integer("Bend", [0.0, 48.0], 2.0, Unit::Semitones).help("Reach of the pitch wheel, until MIDI sets another");
    VOICE_PITCH = "voice.pitch" => Row::number("Pitch", [-48.0, 48.0], 0.0, Unit::Semitones).help("Transposes every source; modulate it for vibrato");
    VOICE_VELOCITY = "voice.velocity" => Row::share("Velocity", 0.7).help("How much softer a soft key is");
    VOICE_LEVEL = "voice.level" => Row::share("Level", 1.0).help("Each voice's level; modulate it for tremolo");
    VOICE_PAN = "voice.pan" => Row::bipolar("Pan", 0.0).help("Each voice's place, from left to right");

    OSCILLATORS_ANTIALIAS = "oscillators.antialias" => Row::choice::<Method>("Method").help("How aliasing is kept out");
    OSCILLATORS_UNISON = "oscillators.unison" => Row::integer("Unison", [1.0, 16.0], 1.0, Unit::None).help("Copies of the master and slave in each voice");
    OSCILLATORS_DETUNE = "oscillators.detune" => Row::number("Detune", [0.0, 100.0], 12.0, Unit::Cents).help("How far the outermost copies lie from the note");
    OSCILLATORS_SPREAD = "oscillators.spread" => Row::share("Spread", 0.7).help("Stereo width of the copies");
    OSCILLATORS_SCATTER = "oscillators.scatter" => Row::share("Scatter", 1.0).since(2).help("How random the copies' starting phases are; at 0 every strike is alike");
    OSCILLATORS_DRIFT = "oscillators.drift" => Row::number("Drift", [0.0, 30.0], 0.0, Unit::Cents).help("Slow wander of pitch, as in an analog circuit");

    MASTER_WAVE = "master.wave" => WAVE;
    MASTER_LEVEL = "master.level" => Row::share("Level", 0.0).help("Level of the master; it syncs the slave even when silent");
    MASTER_WIDTH = "master.width" => WIDTH;
    MASTER_OCTAVE = "master.octave" => Row::integer("Octave", [-3.0, 3.0], 0.0, Unit::Octaves).help("Transposes the master, and the slave with it");
    MASTER_DETUNE = "master.detune" => DETUNE.help("Detunes the master, and the slave with it");

    SLAVE_WAVE = "slave.wave" => WAVE;
    SLAVE_LEVEL = "slave.level" => Row::share("Level", 1.0).help("Level of the slave");
    SLAVE_WIDTH = "slave.width" => WIDTH;
    SLAVE_RATIO = "slave.ratio" => Row::number("Ratio", [0.25, 32.0], 1.0, Unit::Times).logarithmic().help("The slave's frequency over the master's");
    SLAVE_DETUNE = "slave.detune" => DETUNE.help("Detunes the slave against the master");
    SLAVE_SYNC = "slave.sync" => Row::choice::<SyncMode>("Sync").help("How the slave follows the master");

    NOISE_LEVEL = "noise.level" => Row::share("Noise", 0.0).help("Level of white noise");

    ADDITIVE_LEVEL = "additive.level" => Row::share("Level", 0.0).help("Level of the additive source");
    ADDITIVE_PARTIALS = "additive.partials" => Row::integer("Partials", [1.0, 2048.0], 1024.0, Unit::None).logarithmic().help("The most partials that a voice has");
    ADDITIVE_FORMANT = "additive.formant" => Row::number("Formant", [-48.0, 48.0], 0.0, Unit::Semitones).help("Slides the envelopes along the frequency axis");
    ADDITIVE_KEYTRACK = "additive.keytrack" => Row::share("Key track", 0.0).help("At 0 formants stay put; at 1 they move with the note");
    ADDITIVE_ROOT = "additive.root" => Row::integer("Root", [0.0, 127.0], 60.0, Unit::Note).help("The note at which key tracking moves nothing");
    ADDITIVE_TILT = "additive.tilt" => Row::number("Tilt", [-12.0, 12.0], 0.0, Unit::DecibelsPerOctave).help("Brightens or darkens the partials above the first");
    ADDITIVE_ODD_EVEN = "additive.odd_even" => Row::bipolar("Odd/even", 0.0).help("Below 0 fades the even partials; above 0, the odd ones after the first");
    ADDITIVE_STRETCH = "additive.stretch" => Row::bipolar("Stretch", 0.0).help("Pushes the partials apart, or draws them together");
    ADDITIVE_SPREAD = "additive.spread" => Row::share("Spread", 0.0).help("Stereo width of the partials");
    ADDITIVE_MOTION = "additive.motion" => Row::choice::<Motion>("Motion").help("What moves a note through the keyframes");
    ADDITIVE_SPEED = "additive.speed" => Row::number("Speed", [0.0, 8.0], 1.0, Unit::Times).curve(Curve::Cubic).help("How fast a note plays through the keyframes");
    ADDITIVE_POSITION = "additive.position" => Row::share("Position", 0.0).help("A place between the first keyframe and the last");

    FILTER_TYPE = "filter.type" => Row::choice::<FilterType>("Type").help("Which filter each voice passes through");
    FILTER_CUTOFF = "filter.cutoff" => Row::number("Cutoff", [20.0, 20_000.0], 2000.0, Unit::Hertz).logarithmic().help("Where the filter turns");
    FILTER_RESONANCE = "filter.resonance" => Row::share("Resonance", 0.5).help("The peak at the cutoff; the ladder sings by itself in the top tenth");
    FILTER_DRIVE = "filter.drive" => Row::share("Drive", 0.1).help("How hard the ladder is pushed into saturation");
    FILTER_KEYTRACK = "filter.keytrack" => Row::share("Key track", 0.0).help("How far the cutoff follows the note, from middle C");
    FILTER_ENVELOPE = "filter.envelope" => Row::number("Env 2", [-8.0, 8.0], 0.0, Unit::Octaves).help("How far envelope 2 moves the cutoff");

    ENV1_ATTACK = "env1.attack" => ATTACK;
    ENV1_DECAY = "env1.decay" => DECAY;
    ENV1_SUSTAIN = "env1.sustain" => SUSTAIN;
    ENV1_RELEASE = "env1.release" => RELEASE;
    ENV1_ATTACK_CURVE = "env1.attack_curve" => ATTACK_CURVE;
    ENV1_DECAY_CURVE = "env1.decay_curve" => DECAY_CURVE;
    ENV1_RELEASE_CURVE = "env1.release_curve" => RELEASE_CURVE;

    ENV2_ATTACK = "env2.attack" => ATTACK;
    ENV2_DECAY = "env2.decay" => DECAY;
    ENV2_SUSTAIN = "env2.sustain" => Row { default: 0.0, ..SUSTAIN };
    ENV2_RELEASE = "env2.release" => RELEASE;
    ENV2_ATTACK_CURVE = "env2.attack_curve" => ATTACK_CURVE;
    ENV2_DECAY_CURVE = "env2.decay_curve" => DECAY_CURVE;
    ENV2_RELEASE_CURVE = "env2.release_curve" => RELEASE_CURVE;

    ENV3_ATTACK = "env3.attack" => ATTACK;
    ENV3_DECAY = "env3.decay" => DECAY;
    ENV3_SUSTAIN = "env3.sustain" => Row { default: 0.0, ..SUSTAIN };
    ENV3_RELEASE = "env3.release" => RELEASE;
    ENV3_ATTACK_CURVE = "env3.attack_curve" => ATTACK_CURVE;
    ENV3_DECAY_CURVE = "env3.decay_curve" => DECAY_CURVE;
    ENV3_RELEASE_CURVE = "env3.release_curve" => RELEASE_CURVE;

    LFO1_SHAPE = "lfo1.shape" => LFO_SHAPE;
    LFO1_RATE = "lfo1.rate" => LFO_RATE;
    LFO1_SYNC = "lfo1.sync" => LFO_SYNC;
    LFO1_MODE = "lfo1.mode" => LFO_MODE;
    LFO1_FADE = "lfo1.fade" => LFO_FADE;
    LFO1_PHASE = "lfo1.phase" => LFO_PHASE;

    LFO2_SHAPE = "lfo2.shape" => LFO_SHAPE;
    LFO2_RATE = "lfo2.rate" => LFO_RATE;
    LFO2_SYNC = "lfo2.sync" => LFO_SYNC;
    LFO2_MODE = "lfo2.mode" => LFO_MODE;
    LFO2_FADE = "lfo2.fade" => LFO_FADE;
    LFO2_PHASE = "lfo2.phase" => LFO_PHASE;

    LFO3_SHAPE = "lfo3.shape" => LFO_SHAPE;
    LFO3_RATE = "lfo3.rate" => LFO_RATE;
    LFO3_SYNC = "lfo3.sync" => LFO_SYNC;
    LFO3_MODE = "lfo3.mode" => LFO_MODE;
    LFO3_FADE = "lfo3.fade" => LFO_FADE;
    LFO3_PHASE = "lfo3.phase" => LFO_PHASE;

    MACRO1_VALUE = "macro1.value" => Row { label: "Macro 1", ..MACRO };
    MACRO2_VALUE = "macro2.value" => Row { label: "Macro 2", ..MACRO };
    MACRO3_VALUE = "macro3.value" => Row { label: "Macro 3", ..MACRO };
    MACRO4_VALUE = "macro4.value" => Row { label: "Macro 4", ..MACRO };

    // All voices share the rows from here on.
    CLOCK_TEMPO = "clock.tempo" => Row::number("Tempo", [20.0, 300.0], 120.0, Unit::Bpm).unsmoothed().help("The tempo when no MIDI file or MIDI clock gives one");

    CHORUS_MIX = "chorus.mix" => Row::share("Mix", 0.0).help("Amount of chorus");
    CHORUS_RATE = "chorus.rate" => Row::number("Rate", [0.05, 8.0], 0.5, Unit::Hertz).logarithmic().help("How fast the chorus moves");
    CHORUS_DEPTH = "chorus.depth" => Row::share("Depth", 0.4).help("How far the chorus moves");

    DELAY_MIX = "delay.mix" => Row::share("Mix", 0.0).help("Level of the echoes");
    DELAY_TIME = "delay.time" => Row::number("Time", [0.01, 2.0], 0.375, Unit::Seconds).logarithmic().unsmoothed().help("Time between echoes, when not synced");
    DELAY_SYNC = "delay.sync" => Row::choice::<Beats>("Sync").help("Time between echoes as a note value");
    DELAY_FEEDBACK = "delay.feedback" => Row::number("Feedback", [0.0, 0.95], 0.35, Unit::Share).help("How much of each echo is left in the next");
    DELAY_TONE = "delay.tone" => Row::number("Tone", [500.0, 20_000.0], 6000.0, Unit::Hertz).logarithmic().help("Each echo loses treble above this");
    DELAY_BOUNCE = "delay.bounce" => Row::share("Bounce", 0.5).help("How far the echoes alternate between left and right");

    REVERB_MIX = "reverb.mix" => Row::share("Mix", 0.0).help("Amount of reverb");
    REVERB_DECAY = "reverb.decay" => Row::number("Decay", [0.2, 20.0], 2.2, Unit::Seconds).logarithmic().help("Time for the reverb to fall by 60 dB");
    REVERB_DAMPING = "reverb.damping" => Row::share("Damping", 0.4).help("How much sooner the treble dies");
    REVERB_PREDELAY = "reverb.predelay" => Row::time("Pre-delay", 0.25, 0.015).help("Time before the reverb begins");

    OUTPUT_VOLUME = "output.volume" => Row::number("Volume", [-60.0, 12.0], -15.0, Unit::Decibels).help("Gain before the output guard");
}
