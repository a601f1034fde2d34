//! The parameter table. Patch keys, `--set`, knobs, modulation targets and the manual derive from it.
//!
//! A row's place means nothing but its place in the manual: files name a parameter by its key, and its
//! group's role says where it acts. Processors and effects declare their own groups, in `syncline-dsp`.

use syncline_dsp::choice::Choice;
use syncline_dsp::control::{Beats, Curve, Group, Kind, Role, Row, Unit};
use syncline_dsp::filter::FilterType;
use syncline_dsp::lfo::LfoShape;
use syncline_dsp::osc::{Method, SyncMode, Wave};
use syncline_dsp::{effects, processors};

use super::{ArpMode, Latch, LfoMode, Motion, Param, Pedal, Values, VoiceMode};

/// Every group, in the order of the manual.
pub(super) const GROUPS: &[&[Group]] =
    &[SOURCES, processors::GROUPS, FREEZE, SHAPING, effects::GROUPS, OUTPUT];

/// Gives parameters their constants.
macro_rules! names {
    ($($name:ident = $key:literal;)+) => {
        impl Param {
            $(#[doc = concat!("`", $key, "`")] pub const $name: Self = Self::with_key($key);)+
        }
    };
}

/// Declares a list of groups, and a constant for each of their parameters.
macro_rules! groups {
    ($list:ident: $($label:literal, $role:ident { $($name:ident = $key:literal => $row:expr;)+ })+) => {
        const $list: &[Group] = &[$(Group { label: $label, role: Role::$role, rows: &[$($row.key($key)),+] }),+];
        names! { $($($name = $key;)+)+ }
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
const LFO_MODE: Row = Row::choice::<LfoMode>("Mode").help("Cycles for each note, for all, or just one");
const LFO_FADE: Row = Row::time("Fade in", 10.0, 0.0).help("Time from the start of a note to full depth");
const LFO_PHASE: Row = Row::share("Phase", 0.0).help("Where in its cycle the LFO starts");
const LFO_HOLD: Row =
    Row::share("Hold", 1.0).since(2).help("When it plays once, where in its cycle a held note waits");

/// Every note value, which leaves out `off`.
const ARP_RATE: Row = {
    let values = Beats::OPTIONS.split_at(1).1;
    let (last, sixteenth) = (values.len() - 1, Beats::Sixteenth as usize - 1);
    Row {
        kind: Kind::Choice(values),
        ..Row::integer("Rate", [0.0, last as f32], sixteenth as f32, Unit::None)
    }
};

/// The length of the arpeggiator's step.
pub(crate) fn arp_quarters(values: &Values) -> f64 {
    Beats::from_index(values[Param::ARP_RATE] as usize + 1).quarters().unwrap_or(1.0)
}

const MACRO: Row = Row::share("", 0.0).help("A knob that moves whatever is routed from it");

groups! {
    SOURCES:
    "Voice", Voice {
        VOICE_POLYPHONY = "voice.polyphony" => Row::integer("Voices", [1.0, 256.0], 64.0, Unit::None).logarithmic().help("How many notes can sound at once");
        VOICE_MODE = "voice.mode" => Row::choice::<VoiceMode>("Mode").help("How keys are given voices");
        VOICE_GLIDE = "voice.glide" => Row::time("Glide", 5.0, 0.0).help("Time to slide from the last note to the next");
        VOICE_BEND_RANGE = "voice.bend_range" => Row::integer("Bend", [0.0, 48.0], 2.0, Unit::Semitones).help("Reach of the pitch wheel, until MIDI sets another");
        VOICE_PITCH = "voice.pitch" => Row::number("Pitch", [-48.0, 48.0], 0.0, Unit::Semitones).help("Transposes every source; modulate it for vibrato");
        VOICE_VELOCITY = "voice.velocity" => Row::share("Velocity", 0.7).help("How much softer a soft key is");
        VOICE_LEVEL = "voice.level" => Row::share("Level", 1.0).help("Each voice's level; modulate it for tremolo");
        VOICE_PAN = "voice.pan" => Row::bipolar("Pan", 0.0).help("Each voice's place, from left to right");
    }

    "Oscillators", Voice {
        OSCILLATORS_ANTIALIAS = "oscillators.antialias" => Row::choice::<Method>("Method").help("How aliasing is kept out");
        OSCILLATORS_UNISON = "oscillators.unison" => Row::integer("Unison", [1.0, 16.0], 1.0, Unit::None).help("Copies of the master and slave in each voice");
        OSCILLATORS_DETUNE = "oscillators.detune" => Row::number("Detune", [0.0, 100.0], 12.0, Unit::Cents).help("How far the outermost copies lie from the note");
        OSCILLATORS_SPREAD = "oscillators.spread" => Row::share("Spread", 0.7).help("Stereo width of the copies");
        OSCILLATORS_SCATTER = "oscillators.scatter" => Row::share("Scatter", 1.0).since(2).help("How random the copies' starting phases are; at 0 every strike is alike");
        OSCILLATORS_DRIFT = "oscillators.drift" => Row::number("Drift", [0.0, 30.0], 0.0, Unit::Cents).help("Slow wander of pitch, as in an analogue circuit");
    }

    "Master", Voice {
        MASTER_WAVE = "master.wave" => WAVE;
        MASTER_LEVEL = "master.level" => Row::share("Level", 0.0).help("Level of the master; it syncs the slave even when silent");
        MASTER_WIDTH = "master.width" => WIDTH;
        MASTER_OCTAVE = "master.octave" => Row::integer("Octave", [-3.0, 3.0], 0.0, Unit::Octaves).help("Transposes the master, and the slave with it");
        MASTER_DETUNE = "master.detune" => DETUNE.help("Detunes the master, and the slave with it");
    }

    "Slave", Voice {
        SLAVE_WAVE = "slave.wave" => WAVE;
        SLAVE_LEVEL = "slave.level" => Row::share("Level", 1.0).help("Level of the slave");
        SLAVE_WIDTH = "slave.width" => WIDTH;
        SLAVE_RATIO = "slave.ratio" => Row::number("Ratio", [0.25, 32.0], 1.0, Unit::Times).logarithmic().help("The slave's frequency over the master's");
        SLAVE_DETUNE = "slave.detune" => DETUNE.help("Detunes the slave against the master");
        SLAVE_SYNC = "slave.sync" => Row::choice::<SyncMode>("Sync").help("How the slave follows the master");
        SLAVE_FM = "slave.fm" => Row::number("FM", [0.0, 2.0], 0.0, Unit::Cycles).since(2).help("How far the master's wave pushes the slave to and fro in its cycle");
        SLAVE_RING = "slave.ring" => Row::share("Ring", 0.0).since(2).help("How far the slave is multiplied by the master's wave");
        SLAVE_FOLD = "slave.fold" => Row::share("Fold", 0.0).since(2).help("Makes the slave up to eight times as tall, and folds it back at its peaks");
    }

    "Noise", Voice {
        NOISE_LEVEL = "noise.level" => Row::share("Noise", 0.0).help("Level of white noise");
    }

    "Additive", Voice {
        ADDITIVE_LEVEL = "additive.level" => Row::share("Level", 0.0).help("Level of the additive source");
        ADDITIVE_PARTIALS = "additive.partials" => Row::integer("Partials", [1.0, 2048.0], 1024.0, Unit::None).logarithmic().help("The most partials that a voice has");
        ADDITIVE_FORMANT = "additive.formant" => Row::number("Formant", [-48.0, 48.0], 0.0, Unit::Semitones).help("Slides the envelopes along the frequency axis");
        ADDITIVE_KEYTRACK = "additive.keytrack" => Row::share("Key track", 0.0).help("At 0 formants stay put; at 1 they move with the note");
        ADDITIVE_ROOT = "additive.root" => Row::integer("Root", [0.0, 127.0], 60.0, Unit::Note).help("The note at which key tracking moves nothing");
        ADDITIVE_SPREAD = "additive.spread" => Row::share("Spread", 0.0).help("Stereo width of the partials");
        ADDITIVE_MOTION = "additive.motion" => Row::choice::<Motion>("Motion").help("What moves a note through the keyframes");
        ADDITIVE_SPEED = "additive.speed" => Row::number("Speed", [0.0, 8.0], 1.0, Unit::Times).curve(Curve::Cubic).help("How fast a note plays through the keyframes");
        ADDITIVE_POSITION = "additive.position" => Row::share("Position", 0.0).help("A place between the first keyframe and the last");
        ADDITIVE_INTONATION = "additive.intonation" => Row::share("Intonation", 1.0).since(2).help("How much of a recording's own melody is kept; at 0 it sings the keys");
        ADDITIVE_MORPH = "additive.morph" => Row::share("Morph", 0.0).since(2).help("From the patch's first sound to its second; formants slide on the way");
    }
}

// It acts on the playhead, before there are any partials.
groups! {
    FREEZE:
    "Freeze", Processor {
        ADDITIVE_FREEZE = "additive.freeze" => Row::share("Freeze", 0.0).unsmoothed().amount().since(2).help("From half way up, holds each note's partials as they are");
        ADDITIVE_FREEZE_PEDAL = "additive.freeze_pedal" => Row::choice::<Pedal>("Pedal").since(2).help("The pedal that freezes too");
    }
}

groups! {
    SHAPING:
    "Filter", Voice {
        FILTER_TYPE = "filter.type" => Row::choice::<FilterType>("Type").help("Which filter each voice passes through");
        FILTER_CUTOFF = "filter.cutoff" => Row::number("Cutoff", [20.0, 20_000.0], 2000.0, Unit::Hertz).logarithmic().help("Where the filter turns");
        FILTER_RESONANCE = "filter.resonance" => Row::share("Resonance", 0.5).help("The peak at the cutoff; the ladder sings by itself in the top tenth");
        FILTER_DRIVE = "filter.drive" => Row::share("Drive", 0.1).help("How hard the ladder is pushed into saturation");
        FILTER_KEYTRACK = "filter.keytrack" => Row::share("Key track", 0.0).help("How far the cutoff follows the note, from middle C");
        FILTER_ENVELOPE = "filter.envelope" => Row::number("Env 2", [-8.0, 8.0], 0.0, Unit::Octaves).help("How far envelope 2 moves the cutoff");
    }

    "Env 1", Modulator {
        ENV1_ATTACK = "env1.attack" => ATTACK;
        ENV1_DECAY = "env1.decay" => DECAY;
        ENV1_SUSTAIN = "env1.sustain" => SUSTAIN;
        ENV1_RELEASE = "env1.release" => RELEASE;
        ENV1_ATTACK_CURVE = "env1.attack_curve" => ATTACK_CURVE;
        ENV1_DECAY_CURVE = "env1.decay_curve" => DECAY_CURVE;
        ENV1_RELEASE_CURVE = "env1.release_curve" => RELEASE_CURVE;
    }

    "Env 2", Modulator {
        ENV2_ATTACK = "env2.attack" => ATTACK;
        ENV2_DECAY = "env2.decay" => DECAY;
        ENV2_SUSTAIN = "env2.sustain" => Row { default: 0.0, ..SUSTAIN };
        ENV2_RELEASE = "env2.release" => RELEASE;
        ENV2_ATTACK_CURVE = "env2.attack_curve" => ATTACK_CURVE;
        ENV2_DECAY_CURVE = "env2.decay_curve" => DECAY_CURVE;
        ENV2_RELEASE_CURVE = "env2.release_curve" => RELEASE_CURVE;
    }

    "Env 3", Modulator {
        ENV3_ATTACK = "env3.attack" => ATTACK;
        ENV3_DECAY = "env3.decay" => DECAY;
        ENV3_SUSTAIN = "env3.sustain" => Row { default: 0.0, ..SUSTAIN };
        ENV3_RELEASE = "env3.release" => RELEASE;
        ENV3_ATTACK_CURVE = "env3.attack_curve" => ATTACK_CURVE;
        ENV3_DECAY_CURVE = "env3.decay_curve" => DECAY_CURVE;
        ENV3_RELEASE_CURVE = "env3.release_curve" => RELEASE_CURVE;
    }

    "LFO 1", Modulator {
        LFO1_SHAPE = "lfo1.shape" => LFO_SHAPE;
        LFO1_RATE = "lfo1.rate" => LFO_RATE;
        LFO1_SYNC = "lfo1.sync" => LFO_SYNC;
        LFO1_MODE = "lfo1.mode" => LFO_MODE;
        LFO1_FADE = "lfo1.fade" => LFO_FADE;
        LFO1_PHASE = "lfo1.phase" => LFO_PHASE;
        LFO1_HOLD = "lfo1.hold" => LFO_HOLD;
    }

    "LFO 2", Modulator {
        LFO2_SHAPE = "lfo2.shape" => LFO_SHAPE;
        LFO2_RATE = "lfo2.rate" => LFO_RATE;
        LFO2_SYNC = "lfo2.sync" => LFO_SYNC;
        LFO2_MODE = "lfo2.mode" => LFO_MODE;
        LFO2_FADE = "lfo2.fade" => LFO_FADE;
        LFO2_PHASE = "lfo2.phase" => LFO_PHASE;
        LFO2_HOLD = "lfo2.hold" => LFO_HOLD;
    }

    "LFO 3", Modulator {
        LFO3_SHAPE = "lfo3.shape" => LFO_SHAPE;
        LFO3_RATE = "lfo3.rate" => LFO_RATE;
        LFO3_SYNC = "lfo3.sync" => LFO_SYNC;
        LFO3_MODE = "lfo3.mode" => LFO_MODE;
        LFO3_FADE = "lfo3.fade" => LFO_FADE;
        LFO3_PHASE = "lfo3.phase" => LFO_PHASE;
        LFO3_HOLD = "lfo3.hold" => LFO_HOLD;
    }

    "Macros", Modulator {
        MACRO1_VALUE = "macro1.value" => Row { label: "Macro 1", ..MACRO };
        MACRO2_VALUE = "macro2.value" => Row { label: "Macro 2", ..MACRO };
        MACRO3_VALUE = "macro3.value" => Row { label: "Macro 3", ..MACRO };
        MACRO4_VALUE = "macro4.value" => Row { label: "Macro 4", ..MACRO };
    }

    "Arpeggiator", Shared {
        ARP_MODE = "arp.mode" => Row::choice::<ArpMode>("Mode").since(2).help("Plays the held keys one after another, in this order");
        ARP_RATE = "arp.rate" => ARP_RATE.since(2).help("One step as a note value");
        ARP_OCTAVES = "arp.octaves" => Row::integer("Octaves", [1.0, 4.0], 1.0, Unit::None).since(2).help("How many octaves it climbs through");
        ARP_GATE = "arp.gate" => Row::share("Gate", 0.5).unsmoothed().since(2).help("The share of its step that a note lasts; at 100% notes overlap");
        ARP_SWING = "arp.swing" => Row::number("Swing", [0.5, 0.75], 0.5, Unit::Share).unsmoothed().since(2).help("The share of each pair of steps that the first takes");
        ARP_LATCH = "arp.latch" => Row::choice::<Latch>("Latch").since(2).help("Keeps playing once the keys are let go");
    }

    "Clock", Shared {
        CLOCK_TEMPO = "clock.tempo" => Row::number("Tempo", [20.0, 300.0], 120.0, Unit::Bpm).unsmoothed().help("The tempo when no MIDI file or MIDI clock gives one");
    }
}

groups! {
    OUTPUT:
    "Output", Shared {
        OUTPUT_VOLUME = "output.volume" => Row::number("Volume", [-60.0, 12.0], -15.0, Unit::Decibels).help("Gain before the output guard");
    }
}

// A processor or an effect reads its own values, so a new one needs no constants.
names! {
    ADDITIVE_TILT = "additive.tilt";
    ADDITIVE_ODD_EVEN = "additive.odd_even";
    ADDITIVE_STRETCH = "additive.stretch";
    ADDITIVE_BLUR = "additive.blur";
    ADDITIVE_SOURCE = "additive.source";
    ADDITIVE_BANDWIDTH = "additive.bandwidth";
    ADDITIVE_UNISON = "additive.unison";
    COMPRESSOR_THRESHOLD = "compressor.threshold";
    CHORUS_MIX = "chorus.mix";
    CHORUS_RATE = "chorus.rate";
    CHORUS_DEPTH = "chorus.depth";
    DELAY_MIX = "delay.mix";
    DELAY_TIME = "delay.time";
    DELAY_SYNC = "delay.sync";
    DELAY_FEEDBACK = "delay.feedback";
    DELAY_TONE = "delay.tone";
    DELAY_BOUNCE = "delay.bounce";
    REVERB_MIX = "reverb.mix";
    REVERB_DECAY = "reverb.decay";
    REVERB_DAMPING = "reverb.damping";
    REVERB_PREDELAY = "reverb.predelay";
}
