//! An edit as only what it changed. A stroke's edit holds whole envelopes, many times a second.

use std::sync::Arc;

use syncline_engine::internal::{PartEdit, Placement, SetPart};
use syncline_engine::{Choice, Edit, Keyframe, Layer, Param, Patch, Point, SpectralEnvelope, Spectrum};

/// What the pencil draws on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    /// [`Patch::contour`].
    Contour,
    /// An envelope of the keyframe at this place.
    Keyframe(usize, Layer),
}

impl Curve {
    /// Its envelope in `sound`, if that has one.
    pub fn of(self, sound: &Patch) -> Option<&SpectralEnvelope> {
        match self {
            Self::Contour => Some(&sound.contour),
            Self::Keyframe(place, layer) => Some(&sound.spectrum.keyframes.get(place)?[layer]),
        }
    }
}

/// What a player saw a [`Change`] do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Touch {
    /// Turned to a plain value.
    Knob(Param, f32),
    /// Redrawn from one frequency to another.
    Pencil(Curve, [f32; 2]),
    /// Brought another patch.
    Load,
}

/// It has a meaning only for the patch as the changes before it have left that.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    /// The place in a set that it is meant for.
    pub part: Option<usize>,
    pub(super) what: What,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum What {
    Set(Param, f32),
    /// So many points are removed from a place on, and these stand there instead.
    Points {
        curve: Curve,
        place: usize,
        removed: usize,
        points: Box<[Point]>,
    },
    /// The keyframes' new times. Each begins as a copy of the nearest old one.
    Times(Box<[f32]>),
    /// All of a patch but its values, its parts, its curves and its recordings.
    Details(Arc<Patch>),
    /// All of it, with no dip.
    Whole(Arc<Patch>),
    Load(Arc<Patch>),
    Place(Placement),
    Insert(SetPart),
    Remove,
}

impl Change {
    /// The whole sound, with which a script begins.
    pub fn load(patch: Arc<Patch>) -> Self {
        Self { part: None, what: What::Load(patch) }
    }

    /// Makes `edit` to `patch`, and returns what that changed.
    pub fn of(edit: Edit, patch: &mut Arc<Patch>) -> Vec<Self> {
        let part = if let Edit::Part(part, _) = edit { Some(part) } else { None };
        let known = match edit.within_part() {
            Edit::Part(_, PartEdit::Place(placement)) => Some(vec![What::Place(*placement)]),
            Edit::Part(_, PartEdit::Insert(new)) => Some(vec![What::Insert(new.clone())]),
            Edit::Part(_, PartEdit::Remove) => Some(vec![What::Remove]),
            edit => sound_at(patch, part).map_or(Some(Vec::new()), |old| difference(edit, old)),
        };
        let is_spectrum = matches!(edit.within_part(), Edit::Spectrum(_));
        let marks = |patch: &Patch| {
            let spectrum = &sound_at(patch, part)?.spectrum;
            Some((spectrum.loop_start, spectrum.release, spectrum.edits.clone()))
        };
        let old_marks = is_spectrum.then(|| marks(patch));
        match edit {
            Edit::Load(new) => *patch = new,
            edit => _ = Arc::make_mut(patch).apply(edit),
        }
        let rest = sound_at(patch, part).and_then(|new| match known {
            None if is_spectrum => Some(What::Whole(new.clone().into())),
            Some(_) if old_marks.is_none_or(|old| old == marks(patch)) => None,
            _ => Some(What::Details(details(new).into())),
        });
        known.into_iter().flatten().chain(rest).map(|what| Self { part, what }).collect()
    }

    /// Makes it to `patch`, and returns the edits that did so.
    pub fn make(&self, patch: &mut Patch) -> Vec<Edit> {
        let edits = self.edits(patch);
        edits.iter().for_each(|edit| _ = patch.apply(edit.clone()));
        edits
    }

    fn edits(&self, patch: &Patch) -> Vec<Edit> {
        let at_place = |edit| vec![Edit::Part(self.part.unwrap_or(0), edit)];
        let edits = match (&self.what, sound_at(patch, self.part)) {
            (What::Place(placement), _) => return at_place(PartEdit::Place(*placement)),
            (What::Insert(new), _) => return at_place(PartEdit::Insert(new.clone())),
            (What::Remove, _) => return at_place(PartEdit::Remove),
            (_, None) => Vec::new(),
            (What::Set(param, plain), _) => vec![Edit::Set(*param, *plain)],
            (What::Load(new), _) => vec![Edit::Load(new.clone())],
            (&What::Points { curve, place, removed, ref points }, Some(old)) => {
                let old = curve.of(old).map_or(&[][..], SpectralEnvelope::points);
                let after = old.iter().skip(place.saturating_add(removed));
                let all =
                    old.iter().take(place).chain(points).chain(after).take(SpectralEnvelope::MAX_POINTS);
                let envelope = SpectralEnvelope::new(all.map(|point| (point.hz, point.value)));
                vec![match curve {
                    Curve::Contour => Edit::Contour(envelope),
                    Curve::Keyframe(keyframe, layer) => Edit::Stroke { keyframe, layer, envelope },
                }]
            }
            (What::Times(times), Some(old)) => vec![Edit::Spectrum(retimed(&old.spectrum, times))],
            (What::Details(details), Some(old)) => old.edits_to(&with_details(old, details)),
            (What::Whole(new), Some(old)) => old.edits_to(new),
        };
        let address = |edit: Edit| match self.part {
            Some(part) => Edit::Part(part, PartEdit::Sound(edit.into())),
            None => edit,
        };
        edits.into_iter().map(address).collect()
    }

    /// What there is to show of it.
    pub fn touch(&self) -> Option<Touch> {
        match &self.what {
            What::Set(param, plain) => Some(Touch::Knob(*param, *plain)),
            What::Load(_) => Some(Touch::Load),
            What::Points { curve, points, .. } => {
                Some(Touch::Pencil(*curve, [points.first()?.hz, points.last()?.hz]))
            }
            _ => None,
        }
    }

    pub(super) fn weight(&self) -> usize {
        size_of::<Self>()
            + match &self.what {
                What::Points { points, .. } => size_of_val(&**points),
                What::Times(times) => size_of_val(&**times),
                What::Details(patch) | What::Whole(patch) | What::Load(patch) => weight(patch),
                What::Insert(part) => weight(&part.patch),
                What::Set(..) | What::Place(_) | What::Remove => 0,
            }
    }
}

fn weight(patch: &Patch) -> usize {
    /// A recording's table takes about so many times its packed bytes.
    const UNPACKED: usize = 16;
    let of = |spectrum: &Spectrum| {
        let envelopes = spectrum.keyframes.iter().flat_map(|it| Layer::ALL.iter().map(|&layer| &it[layer]));
        let zones = spectrum.zones.iter().flat_map(|zones| zones.all()).map(|zone| zone.bytes().len());
        let packed: usize = zones.chain(spectrum.tracks.iter().map(|tracks| tracks.bytes().len())).sum();
        envelopes.map(|envelope| size_of_val(envelope.points())).sum::<usize>() + UNPACKED * packed
    };
    patch.sounds().flat_map(|sound| sound.spectrum.sounds()).map(|it| size_of::<Patch>() + of(it)).sum()
}

fn sound_at(patch: &Patch, part: Option<usize>) -> Option<&Patch> {
    part.map_or(Some(patch), |part| Some(&patch.parts.get(part)?.patch))
}

/// What `edit` would change of `old`'s values and curves. It is `None` if it changes something else.
fn difference(edit: &Edit, old: &Patch) -> Option<Vec<What>> {
    let redrawn = |curve: Curve, new| curve.of(old).map(|old| splice(curve, old, new));
    Some(match edit {
        Edit::Set(param, plain) => vec![What::Set(*param, *plain)],
        Edit::Load(new) => vec![What::Load(new.clone())],
        Edit::Contour(new) => Vec::from_iter(redrawn(Curve::Contour, new)),
        Edit::Stroke { keyframe, layer, envelope } => {
            Vec::from_iter(redrawn(Curve::Keyframe(*keyframe, *layer), envelope))
        }
        Edit::Spectrum(new) => {
            let old = &old.spectrum;
            if (&old.tracks, &old.zones, &old.second) != (&new.tracks, &new.zones, &new.second) {
                return None;
            }
            let times: Box<[_]> = new.keyframes.iter().map(|keyframe| keyframe.time).collect();
            let is_retimed = !old.keyframes.iter().map(|keyframe| &keyframe.time).eq(&times);
            let moved = is_retimed.then(|| retimed(old, &times));
            let mut all = Vec::from_iter(is_retimed.then_some(What::Times(times)));
            for (place, (old, new)) in
                moved.as_ref().unwrap_or(old).keyframes.iter().zip(&new.keyframes).enumerate()
            {
                let layers = Layer::ALL.iter().filter(|&&layer| old[layer] != new[layer]);
                all.extend(
                    layers.map(|&layer| splice(Curve::Keyframe(place, layer), &old[layer], &new[layer])),
                );
            }
            all
        }
        _ => return None,
    })
}

/// Leaves out the points that both begin with, and those that both end with.
fn splice(curve: Curve, old: &SpectralEnvelope, new: &SpectralEnvelope) -> What {
    let place = old.points().iter().zip(new.points()).take_while(|(old, new)| old == new).count();
    let [old, new] = [old, new].map(|envelope| &envelope.points()[place..]);
    let kept = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
    What::Points { curve, place, removed: old.len() - kept, points: new[..new.len() - kept].into() }
}

fn retimed(old: &Spectrum, times: &[f32]) -> Spectrum {
    let at = |&time: &f32| {
        let distance = |keyframe: &Keyframe| (keyframe.time - time).abs();
        let nearest = old.keyframes.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let mut keyframe = nearest.cloned().unwrap_or_default();
        keyframe.time = time;
        keyframe
    };
    let mut spectrum = old.clone();
    spectrum.keyframes = times.iter().map(at).collect();
    spectrum
}

/// `details`, with the values, parts, curves and recordings of `large`.
fn with_details(large: &Patch, details: &Patch) -> Patch {
    let (mut patch, marks) = (details.bare(), &details.spectrum);
    [patch.name, patch.category, patch.description] =
        [&details.name, &details.category, &details.description].map(String::clone);
    patch.macro_names.clone_from(&details.macro_names);
    (patch.values, patch.parts, patch.contour) = (large.values, large.parts.clone(), large.contour.clone());
    patch.spectrum = large.spectrum.clone();
    (patch.spectrum.loop_start, patch.spectrum.release) = (marks.loop_start, marks.release);
    patch.spectrum.edits.clone_from(&marks.edits);
    patch
}

fn details(patch: &Patch) -> Patch {
    with_details(&Patch::default(), patch)
}
