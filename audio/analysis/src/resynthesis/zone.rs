//! The notes of an instrument, each as a zone, and the patch that plays them.

use syncline_engine::internal::{Note, Score, Zone, Zones};
use syncline_engine::{Keyframe, Layer, Param, Patch, SpectralEnvelope, Spectrum, note_name, note_to_hz};

use super::condensing::Condensing;
use super::hearing::{Hearing, dies_away};
use super::keyframes::Outline;
use super::model::Model;
use super::sealing::Detail;
use super::tone::Tone;
use super::{
    AnalysisError, AnalysisOptions, FAR, Progress, Report, Sound, SoundKind, Trouble, cents, check, decibels,
    energy, excerpt, patch, power, sustain,
};

/// The dB of the one flat keyframe over an instrument, which leaves room to draw each way.
const SHEET: f32 = -24.0;
/// The seconds of a note in which its key is looked for.
const GLANCE: f64 = 3.0;
/// In dB against a note's loudest: its attack ends when it has risen to the first, and it falls away from the second.
const STAGES: [f32; 2] = [-5.0, -14.0];

/// What a first listen to a note finds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Glance {
    /// Its pitch as a MIDI note with a fraction, if it has any.
    pub key: Option<f64>,
    /// Whether it has a harmonic series, and so leaves no doubt of that key but for the octave.
    pub is_sure: bool,
    /// How loud it is, in dB against any other note.
    pub db: f32,
}

impl Glance {
    /// The semitones by which a note may miss its key, and still be meant for it.
    pub const SLIP: f64 = 0.8;
}

/// Listens to one channel of a note.
pub fn glance(samples: &[f32], rate: u32) -> Result<Glance, AnalysisError> {
    let excerpt = excerpt::take(samples, rate)?;
    let sound = excerpt.sound.part(0..excerpt.sound.count(GLANCE).min(excerpt.sound.samples.len()));
    let tone = Tone::find(&sound, None, &mut Progress(&mut |_| true))?;
    let key = (tone.kind != SoundKind::Noise).then(|| cents(tone.pitch, note_to_hz(0.0)) / 100.0);
    Ok(Glance { key, is_sure: tone.kind == SoundKind::Harmonic, db: -excerpt.gain_db })
}

/// Makes the zone at a key and a velocity from one channel of a note, for an instrument of `count` zones.
/// If the note is a pitch of that key's name, the key plays it in tune, and otherwise as it was recorded.
pub fn analyze_zone(
    samples: &[f32],
    rate: u32,
    ([key, velocity], count): ([u8; 2], usize),
    options: &AnalysisOptions,
    mut progress: impl FnMut(f32) -> bool,
) -> Result<(Zone, Report), AnalysisError> {
    let (progress, key_hz) = (&mut Progress(&mut progress), note_to_hz(key.into()));
    let excerpt = excerpt::take(samples, rate)?;
    let sound = &excerpt.sound;
    let mut hearing = Hearing::of(sound, None, progress)?;
    if hearing.tone.root() != key {
        let octaves = (key_hz / hearing.tone.pitch).log2();
        let is_namesake = hearing.tone.kind == SoundKind::Harmonic
            && (octaves - octaves.round()).abs() < Glance::SLIP / 12.0;
        let given = if is_namesake { hearing.tone.pitch * octaves.round().exp2() } else { key_hz };
        hearing = Hearing::of(sound, Some(given), progress)?;
    }
    let detail = Detail::new(options, usize::MAX);
    // A weak harmonic costs a zone little, and would be heard as hiss if it were left to the noise.
    let finer = Detail { smoothness: (detail.smoothness - 0.25).max(0.0), ..detail };
    let Model { score, sealed, .. } = Model::of(sound, &hearing, finer, progress)?;
    let kind = hearing.tone.kind;
    let tone = Tone { kind, pitch: if kind == SoundKind::Noise { key_hz } else { hearing.tone.pitch } };
    let condensing = Condensing {
        hz: tone.pitch,
        is_harmonic: hearing.course.is_some(),
        coarseness: detail.coarseness(),
        gain: -SHEET,
        room: Zones::MAX_POINTS / count.max(1),
    };
    let mut note = condensing.note(&score);
    note.stages = stages(sound, &note);
    let seal =
        |note: &Note| Zone::new(key, velocity, note).map_err(|it| AnalysisError::TooDense(it.to_string()));
    let alone = instrument(vec![seal(&note)?])?;
    let errors = check::compare(sound, &patch::play_on(&alone, key, tone.pitch, sound));
    if options.sustain && !dies_away(sound) {
        set_loop(&mut note, &sealed.outline, &score);
    }
    let error_db = if note.modes.is_empty() { errors.bands } else { errors.partials };
    let report = Report {
        kind,
        pitch: Some(tone.pitch),
        note: key,
        start: excerpt.start,
        seconds: sound.seconds(),
        gain_db: excerpt.gain_db,
        partials: note.modes.len(),
        keyframes: 1,
        error_db,
        // Half of a zone's error is that of its noise, which differs from the recording's at every instant.
        trouble: (error_db.max(errors.bands) > 2.0 * FAR).then_some(Trouble::Unsteady),
    };
    progress.reach(1.0)?;
    Ok((seal(&note)?, report))
}

fn stages(sound: &Sound, note: &Note) -> [u32; 3] {
    let step = sound.count(0.005);
    let stretch = (4 * step).min(sound.samples.len());
    let levels: Vec<_> = sound.samples.windows(stretch).step_by(step).map(energy).collect();
    let [risen, fallen] = STAGES.map(|db| power(db + decibels(levels.iter().copied().fold(0.0, f32::max))));
    let [first, last] =
        [levels.iter().position(|&it| it >= risen), levels.iter().rposition(|&it| it >= fallen)];
    let tick = |at: Option<usize>| {
        let seconds = (at.unwrap_or(0) * step + stretch / 2) as f64 / sound.rate;
        ((seconds * f64::from(Note::RATE)) as u32).min(note.ticks[note.ticks.len() - 1])
    };
    [first, first, last].map(tick)
}

fn set_loop(note: &mut Note, outline: &Outline, score: &Score) {
    let (start, end) = sustain::marks(outline, score);
    let [start, end] = [start.unwrap_or(end), end]
        .map(|seconds| ((seconds * Note::RATE as f32) as u32).min(note.ticks[note.ticks.len() - 1]));
    (note.stages, note.loops) = ([note.stages[0].min(start), start, end], true);
}

/// The patch that plays these `zones`, for the caller to name.
pub fn instrument(zones: Vec<Zone>) -> Result<Patch, AnalysisError> {
    let mut keys: Vec<_> = zones.iter().map(|zone| zone.place()[0]).collect();
    keys.sort_unstable();
    let zones = Zones::new(zones).map_err(|fault| AnalysisError::TooDense(fault.to_string()))?;
    let mut sheet = Keyframe::at(0.0);
    for layer in [Layer::Amplitude, Layer::Noise] {
        sheet[layer] = SpectralEnvelope::new([(1000.0, SHEET)]);
    }
    let (mut spectrum, partials) = (Spectrum::new(vec![sheet]), zones.partials());
    spectrum.zones = Some(zones);
    let tone = Tone { kind: SoundKind::Harmonic, pitch: note_to_hz(keys[keys.len() / 2].into()) };
    let mut patch = patch::build(spectrum, &tone);
    patch.values.set(Param::ADDITIVE_PARTIALS, partials as f32);
    patch.description = match &keys[..] {
        [low, .., high] => {
            format!("Made from {} recordings, from {} to {}.", keys.len(), note_name(*low), note_name(*high))
        }
        _ => format!("Made from a recording of {}.", note_name(keys[0])),
    };
    Ok(patch)
}
