//! The settings that make a spectrum into a patch, and how that sounds.

use syncline_engine::{Engine, Param, Patch, Spectrum, note_name, note_to_hz};

use super::tone::Tone;
use super::{Sound, SoundKind, cents};

pub(super) fn build(spectrum: Spectrum, tone: &Tone) -> Patch {
    let mut patch = Patch::default();
    let partials = spectrum.tracks.as_ref().map_or(0, |tracks| tracks.partials());
    patch.name = "Resynthesis".into();
    patch.category = "Resynthesized".into();
    let key = note_name(tone.root());
    patch.description = match tone.kind {
        _ if partials == 0 => {
            "Made from a recording of noise. Turn Key track up to play it in pitches.".into()
        }
        SoundKind::Phrase => {
            format!("{key} plays the recording as it was. Turn Intonation down to make it sing the keys.")
        }
        SoundKind::Noise => format!("{key} plays the recording as it was."),
        _ => format!("Made from a recording of {key}. Turn Key track down to keep its formants in place."),
    };
    patch.spectrum = spectrum;
    for (param, value) in [
        (Param::SLAVE_LEVEL, 0.0),
        (Param::ADDITIVE_LEVEL, 1.0),
        (Param::ADDITIVE_PARTIALS, partials as f32),
        (Param::ADDITIVE_ROOT, tone.root().into()),
        (Param::ADDITIVE_KEYTRACK, if partials > 0 { 1.0 } else { 0.0 }),
        (Param::ENV1_ATTACK, 0.0),
        // A bell has no damper.
        (Param::ENV1_RELEASE, if tone.kind == SoundKind::Inharmonic { 2.0 } else { 0.25 }),
    ] {
        patch.values.set(param, value);
    }
    patch
}

/// One held note of `patch` from the engine, at the pitch, the level and the rate of the recorded `sound`.
pub(super) fn play(patch: &Patch, tone: &Tone, sound: &Sound) -> Vec<f32> {
    play_on(patch, tone.root(), tone.pitch, sound)
}

/// The same on any `key`, tuned to `hz`.
pub(super) fn play_on(patch: &Patch, key: u8, hz: f64, sound: &Sound) -> Vec<f32> {
    /// Far enough down to leave the output guard idle.
    const VOLUME: f32 = -40.0;
    let mut patch = patch.clone();
    patch.values.set(Param::OUTPUT_VOLUME, VOLUME);
    patch.values.set(Param::VOICE_PITCH, (cents(hz, note_to_hz(key.into())) / 100.0) as f32);
    // The engine fades out what is near its own Nyquist frequency.
    let every = (40_000.0 / sound.rate).ceil() as usize;
    let mut engine = Engine::new((sound.rate * every as f64).round() as u32, &patch);
    engine.play_key(key, 127);
    engine.process(&mut [[0.0; 2]; Engine::LATENCY]);
    let (gain, mut frames) = (10f32.powf(-VOLUME / 20.0), vec![[0.0; 2]; every * (4096 / every + 1)]);
    let mut samples = Vec::with_capacity(sound.samples.len() + frames.len());
    while samples.len() < sound.samples.len() {
        engine.process(&mut frames);
        samples.extend(frames.iter().step_by(every).map(|frame| frame[0] * gain));
    }
    samples.truncate(sound.samples.len());
    samples
}
