//! Which curve is in view: that of the moment that sounds, as it sounds.

use syncline_engine::internal::{Envelopes, Pose, mixed_envelopes};
use syncline_engine::{Layer, Motion, Param, Patch, Spectrum, VoiceView};

use super::Editor;
use crate::edit::drawing::{Lens, Polyline, Reshaping, Scope, Sheet};
use crate::edit::{is_off, keyframes};
use crate::scene::Scene;

/// A released voice is followed down to this share of its level.
const FAINT: f32 = 0.02;
/// Nor does the curve follow a note into keyframes that lie this many dB under the loudest.
const DIED_AWAY: f32 = 45.0;

/// The fundamental of the last key struck, as the patch transposes it.
pub(super) fn resting_hz(scene: &Scene<'_>) -> f32 {
    scene.note_hz() * (scene.patch.values[Param::VOICE_PITCH] / 12.0).exp2()
}

/// The keyframes' seconds that a note goes through in a real one.
pub(super) fn speed(patch: &Patch) -> f32 {
    let runs = patch.values.choice::<Motion>(Param::ADDITIVE_MOTION) == Motion::Time;
    if runs && !is_off(patch, Param::ADDITIVE_LEVEL) {
        patch.values[Param::ADDITIVE_SPEED].max(0.1)
    } else {
        1.0
    }
}

fn newest<'a>(scene: &Scene<'a>) -> Option<&'a VoiceView> {
    scene.meters.engine.voices().first().filter(|voice| !voice.released || voice.level > FAINT)
}

/// The newest voice's place among the keyframes, while there is something there to draw on.
fn playhead(scene: &Scene<'_>) -> Option<f32> {
    let (voice, spectrum) = (newest(scene)?, &scene.patch.spectrum);
    let peak = |layer| Polyline::at_time(spectrum, layer, voice.playhead).peak();
    let is_alive = peak(Layer::Amplitude).max(peak(Layer::Noise)) > keyframes::loudest(spectrum) - DIED_AWAY;
    // An instrument's keyframes do not die away with its notes.
    let has_ended = || {
        let mixed = scene.sounding().and_then(|values| mixed_envelopes(spectrum, values, voice.into()));
        mixed.is_some_and(|mixed| Envelopes::corners().all(|hz| mixed.at(Layer::Amplitude, hz) < -DIED_AWAY))
    };
    let is_alive = is_alive && !(spectrum.zones.is_some() && has_ended());
    (is_alive && !scene.is_off(Param::ADDITIVE_LEVEL)).then_some(voice.playhead)
}

impl Editor {
    pub(super) fn sheet(&self, patch: &Patch) -> Sheet {
        let in_hand = self.gesture.as_ref().and_then(|gesture| gesture.curve()).map(|(lens, _)| lens.sheet);
        in_hand.or(self.sheet).or(self.drawn_on).unwrap_or_else(|| Sheet::natural(patch))
    }

    pub(super) fn scope(&self, spectrum: &Spectrum) -> Scope {
        match self.scope {
            Scope::Keyframe(index) => Scope::Keyframe(index.min(spectrum.keyframes.len().saturating_sub(1))),
            scope => scope,
        }
    }

    /// Where a note is, or else the time last pointed at, or else where a note would be loud.
    pub(super) fn now(&self, scene: &Scene<'_>) -> f32 {
        let (spectrum, values) = (&scene.patch.spectrum, &scene.patch.values);
        let time_of = |index: usize| spectrum.keyframes.get(index).map_or(0.0, |keyframe| keyframe.time);
        self.pin.or_else(|| playhead(scene)).or(self.cursor).unwrap_or_else(|| {
            match values.choice(Param::ADDITIVE_MOTION) {
                Motion::Position => {
                    let start = keyframes::start(spectrum);
                    start + values[Param::ADDITIVE_POSITION] * (keyframes::end(spectrum) - start)
                }
                _ => spectrum
                    .zones
                    .as_ref()
                    .map_or_else(|| time_of(keyframes::first_loud(spectrum)), |it| it.risen() as f32),
            }
        })
    }

    /// The time that the curve shows: as near to now as the scope allows.
    pub(super) fn time(&self, scene: &Scene<'_>) -> f32 {
        let spectrum = &scene.patch.spectrum;
        match self.scope(spectrum) {
            Scope::Whole => self.now(scene),
            Scope::Keyframe(index) => spectrum.keyframes.get(index).map_or(0.0, |keyframe| keyframe.time),
            Scope::Span([from, to]) => self.now(scene).clamp(from, to),
        }
    }

    /// The fundamental that the curve is shown for.
    pub(super) fn hz(&self, scene: &Scene<'_>) -> f32 {
        newest(scene).map_or_else(|| resting_hz(scene), |voice| voice.hz)
    }

    pub(super) fn lens(&self, scene: &Scene<'_>) -> Lens {
        let values = newest(scene).and(scene.sounding()).unwrap_or(&scene.patch.values);
        let (lens, spectrum) =
            (Lens::new(scene.patch, values, self.hz(scene), self.sheet(scene.patch)), &scene.patch.spectrum);
        if !lens.sheet.is_level() || spectrum.zones.is_none() && spectrum.second.is_none() {
            return lens;
        }
        let pose = newest(scene).map_or_else(|| Pose::new(resting_hz(scene), 0.0, 0.0), Pose::from);
        match mixed_envelopes(spectrum, values, pose.at(self.time(scene))) {
            Some(mixed) => {
                let is_morphed = spectrum.second.is_some() && values[Param::ADDITIVE_MORPH] > 0.0;
                lens.through(&mixed, &self.reference(scene), is_morphed)
            }
            None => lens,
        }
    }

    /// The curve in view. Under a tool it stands still, however the note moves on.
    pub(super) fn shown(&self, scene: &Scene<'_>) -> Polyline {
        if let Some((_, drawn)) = self.gesture.as_ref().and_then(|gesture| gesture.curve()) {
            return drawn.clone();
        }
        self.lens(scene).show(&self.reference(scene))
    }

    /// The same, before the lens.
    pub(super) fn reference(&self, scene: &Scene<'_>) -> Polyline {
        let Patch { spectrum, contour, .. } = scene.patch;
        Reshaping::reference(
            spectrum,
            contour,
            self.sheet(scene.patch),
            self.scope(spectrum),
            self.time(scene),
        )
    }
}
