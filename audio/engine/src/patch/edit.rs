//! The changes that can be made to a patch. Undo, the engine and whatever keeps a record all take these.

use std::mem::replace;
use std::sync::Arc;

use super::{Layer, PartEdit, Patch, Pattern, Route, SpectralEnvelope, Spectrum};
use crate::{Choice, DrawnLfo, DrawnWave, Param, RackOrder};

/// One change to a [`Patch`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Edit {
    /// Sets a parameter to a plain value.
    Set(Param, f32),
    /// Redraws one envelope. It does nothing if there is no such keyframe.
    Stroke {
        /// Its place among the keyframes.
        keyframe: usize,
        /// Which of that keyframe's envelopes.
        layer: Layer,
        /// What it becomes.
        envelope: SpectralEnvelope,
    },
    /// Replaces the spectrum, as when keyframes, marks or single partials change.
    Spectrum(Spectrum),
    /// Redraws [`Patch::contour`].
    Contour(SpectralEnvelope),
    /// Redraws [`Patch::drawn`].
    Drawn(Box<DrawnWave>),
    /// Redraws [`Patch::pattern`].
    Pattern(Box<Pattern>),
    /// Redraws one of [`Patch::lfos`], counted from 0. It does nothing if there is no such LFO.
    Lfo(usize, DrawnLfo),
    /// Reorders the effects.
    Rack(RackOrder),
    /// Replaces the modulation matrix.
    Routes(Vec<Route>),
    /// Changes the words, and nothing that is heard.
    Describe {
        /// [`Patch::name`].
        name: String,
        /// [`Patch::category`].
        category: String,
        /// [`Patch::description`].
        description: String,
    },
    /// Replaces [`Patch::macro_names`].
    NameMacros(Box<[String; 4]>),
    /// Makes it another patch. Any other edit glides, however much it changes; at this one the sound
    /// dips for 20 ms, tails end, and held notes go on with the new sound.
    Load(Arc<Patch>),
    /// Changes the part at this place in a set.
    #[doc(hidden)]
    Part(usize, PartEdit),
}

impl Edit {
    /// Whether an `earlier` edit makes no difference once this one has been made.
    pub fn supersedes(&self, earlier: &Self) -> bool {
        use Edit::*;
        match (self, earlier) {
            (Set(param, _), Set(other, _)) => param == other,
            (Lfo(lfo, _), Lfo(other, _)) => lfo == other,
            (Stroke { keyframe, layer, .. }, Stroke { keyframe: other, layer: its, .. }) => {
                (keyframe, layer) == (other, its)
            }
            (Part(index, edit), Part(other, its)) => index == other && edit.supersedes(its),
            (Load(_), _)
            | (Spectrum(_), Spectrum(_) | Stroke { .. })
            | (Contour(_), Contour(_))
            | (Drawn(_), Drawn(_))
            | (Pattern(_), Pattern(_))
            | (Rack(_), Rack(_))
            | (Routes(_), Routes(_))
            | (NameMacros(_), NameMacros(_))
            | (Describe { .. }, Describe { .. }) => true,
            _ => false,
        }
    }
}

impl Patch {
    /// Makes an edit, and returns the one that undoes it.
    pub fn apply(&mut self, edit: Edit) -> Edit {
        match edit {
            Edit::Set(param, plain) => {
                let undo = Edit::Set(param, self.values[param]);
                self.values.set(param, plain);
                undo
            }
            Edit::Stroke { keyframe, layer, mut envelope } => {
                if let Some(drawn_on) = self.spectrum.keyframes.get_mut(keyframe) {
                    std::mem::swap(&mut drawn_on[layer], &mut envelope);
                }
                Edit::Stroke { keyframe, layer, envelope }
            }
            Edit::Spectrum(spectrum) => Edit::Spectrum(replace(&mut self.spectrum, spectrum)),
            Edit::Contour(contour) => Edit::Contour(replace(&mut self.contour, contour)),
            Edit::Drawn(wave) => Edit::Drawn(replace(&mut self.drawn, *wave).into()),
            Edit::Pattern(pattern) => Edit::Pattern(replace(&mut self.pattern, *pattern).into()),
            Edit::Lfo(lfo, mut drawn) => {
                self.lfos.get_mut(lfo).into_iter().for_each(|own| std::mem::swap(own, &mut drawn));
                Edit::Lfo(lfo, drawn)
            }
            Edit::Rack(order) => Edit::Rack(replace(&mut self.rack, order)),
            Edit::Routes(routes) => Edit::Routes(replace(&mut self.routes, routes)),
            Edit::Describe { name, category, description } => Edit::Describe {
                name: replace(&mut self.name, name),
                category: replace(&mut self.category, category),
                description: replace(&mut self.description, description),
            },
            Edit::NameMacros(names) => Edit::NameMacros(replace(&mut self.macro_names, *names).into()),
            Edit::Load(patch) => Edit::Load(replace(self, Arc::unwrap_or_clone(patch)).into()),
            Edit::Part(index, edit) => self.apply_to_part(index, edit),
        }
    }

    /// The smallest edits that turn it into `other`. None of them is an [`Edit::Load`].
    pub fn edits_to(&self, other: &Self) -> Vec<Edit> {
        let Self {
            name,
            category,
            description,
            parts,
            values,
            routes,
            spectrum,
            contour,
            pattern,
            drawn,
            macro_names,
            lfos,
            rack,
        } = other;
        let moved = Param::all().filter(|&param| self.values[param] != values[param]);
        let mut edits: Vec<_> = moved.map(|param| Edit::Set(param, values[param])).collect();
        if (&self.name, &self.category, &self.description) != (name, category, description) {
            let [name, category, description] = [name, category, description].map(String::clone);
            edits.push(Edit::Describe { name, category, description });
        }
        if self.macro_names != *macro_names {
            edits.push(Edit::NameMacros(macro_names.clone().into()));
        }
        if self.contour != *contour {
            edits.push(Edit::Contour(contour.clone()));
        }
        if self.drawn != *drawn {
            edits.push(Edit::Drawn((*drawn).into()));
        }
        if self.pattern != *pattern {
            edits.push(Edit::Pattern((*pattern).into()));
        }
        let redrawn = lfos.iter().enumerate().filter(|&(lfo, drawn)| self.lfos[lfo] != *drawn);
        edits.extend(redrawn.map(|(lfo, drawn)| Edit::Lfo(lfo, drawn.clone())));
        edits.extend((self.rack != *rack).then_some(Edit::Rack(*rack)));
        if self.routes != *routes {
            edits.push(Edit::Routes(routes.clone()));
        }
        match strokes(&self.spectrum, spectrum) {
            Some(strokes) => edits.extend(strokes),
            None => edits.push(Edit::Spectrum(spectrum.clone())),
        }
        edits.extend(self.edits_to_parts(parts));
        edits
    }
}

/// The strokes `from` one spectrum `to` another, if they differ in nothing else.
fn strokes(from: &Spectrum, to: &Spectrum) -> Option<Vec<Edit>> {
    let Spectrum { keyframes, loop_start, release, edits, tracks, zones, second } = to;
    let has_same_times = from.keyframes.iter().map(|old| old.time).eq(keyframes.iter().map(|new| new.time));
    let rest = (&from.loop_start, &from.release, &from.edits, &from.tracks, &from.zones, &from.second);
    if !has_same_times || rest != (loop_start, release, edits, tracks, zones, second) {
        return None;
    }
    let mut strokes = Vec::new();
    for (keyframe, (old, new)) in from.keyframes.iter().zip(keyframes).enumerate() {
        let redrawn = Layer::ALL.iter().filter(|&&layer| old[layer] != new[layer]);
        strokes.extend(redrawn.map(|&layer| Edit::Stroke { keyframe, layer, envelope: new[layer].clone() }));
    }
    Some(strokes)
}
