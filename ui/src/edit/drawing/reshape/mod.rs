//! Carries a change of the curve in view to the keyframes and the contour.
//!
//! Each keyframe moves by as many dB as the curve did, so the note keeps its movement and its decay.
//! Keyframes cannot shape oscillators, so where a patch has both, the contour takes the change as far as it
//! can, and the keyframes take the rest.

use syncline_engine::{Keyframe, Layer, SpectralEnvelope, Spectrum};

use super::{Drawing, FLOOR, Lens, Polyline, Sheet};
use crate::edit::keyframes;

const SILENCE: f32 = Layer::SILENCE;
/// The dB by which raising the partials may raise the oscillators or the noise with them.
const MOST_CARRIED: f32 = 12.0;
/// A cut is kept true between keyframes down to this level, and within so many dB.
const FAINTEST: f32 = -105.0;
const MOST_ERROR: f32 = 1.0;

/// When in the note a stroke takes effect.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scope {
    /// Throughout, and on all that sounds.
    Whole,
    Keyframe(usize),
    /// From one time to another, in seconds.
    Span([f32; 2]),
}

/// One gesture on the curve, from the drawing as it was at its start.
pub(crate) struct Reshaping {
    under: Drawing,
    lens: Lens,
    scope: Scope,
    /// The moment in view, in seconds.
    time: f32,
    /// The layer at the moment in view, as the keyframes have it.
    reference: Polyline,
    /// The same as it sounds: what the tools work on.
    pub(crate) shown: Polyline,
    has_oscillators: bool,
}

impl Reshaping {
    pub(crate) fn new(
        mut under: Drawing,
        lens: Lens,
        scope: Scope,
        time: f32,
        has_oscillators: bool,
    ) -> Self {
        let reference = Self::reference(&under.spectrum, &under.contour, lens.sheet, scope, time);
        if lens.sheet != Sheet::Contour {
            if under.spectrum.keyframes.is_empty() {
                under.spectrum.keyframes.push(Keyframe::at(0.0));
            }
            if let Scope::Span(span) = scope {
                keyframes::fence(&mut under.spectrum, span);
            }
        }
        Self { shown: lens.show(&reference), under, lens, scope, time, reference, has_oscillators }
    }

    /// The curve that a stroke at `time` is measured against, before the lens.
    pub(crate) fn reference(
        spectrum: &Spectrum,
        contour: &SpectralEnvelope,
        sheet: Sheet,
        scope: Scope,
        time: f32,
    ) -> Polyline {
        match (sheet, scope) {
            (Sheet::Contour, _) => Polyline::of(contour, sheet),
            (Sheet::Layer(layer), Scope::Keyframe(index)) if index < spectrum.keyframes.len() => {
                Polyline::of(&spectrum.keyframes[index][layer], sheet)
            }
            (Sheet::Layer(layer), _) => Polyline::at_time(spectrum, layer, time),
        }
    }

    pub(crate) fn lens(&self) -> &Lens {
        &self.lens
    }

    /// The drawing in which the curve in view has become `drawn`.
    pub(crate) fn result(&self, drawn: &Polyline) -> Drawing {
        let mut drawing = self.under.clone();
        let Sheet::Layer(layer) = self.lens.sheet else {
            drawing.contour = drawn.envelope(Sheet::Contour);
            return drawing;
        };
        let (drawn, is_whole) = (drawn.divided(), self.scope == Scope::Whole && layer == Layer::Amplitude);
        let mut contour = self.lens.contour.clone();
        if is_whole && self.has_oscillators {
            contour = Polyline::combine([&contour, &self.shown, &drawn], carried_to_contour);
            drawing.contour = contour.envelope(Sheet::Contour);
        }
        let change = Change::new(self, &drawn, &contour, layer, is_whole);
        if change.is_void() {
            return drawing;
        }
        let (under, keyframes) = (&self.under.spectrum, &mut drawing.spectrum.keyframes);
        for (index, keyframe) in keyframes.iter_mut().enumerate() {
            if self.takes_in(index) {
                change.apply(keyframe);
            }
        }
        for index in (1..under.keyframes.len()).rev().filter(|&at| self.takes_in(at - 1) && self.takes_in(at))
        {
            change.keep_true(under, keyframes, index, 3);
        }
        if change.falls_short(&drawing.spectrum, self.time) {
            let mut moment = keyframes::between(under, self.time);
            change.apply(&mut moment);
            keyframes::insert(&mut drawing.spectrum, moment, self.time);
        }
        drawing
    }

    /// The drawing with nothing on this sheet, as far as the scope goes.
    pub(crate) fn cleared(&self) -> Drawing {
        let mut drawing = self.under.clone();
        let Sheet::Layer(layer) = self.lens.sheet else {
            return Drawing { contour: SpectralEnvelope::default(), ..drawing };
        };
        for (_, keyframe) in
            drawing.spectrum.keyframes.iter_mut().enumerate().filter(|(at, _)| self.takes_in(*at))
        {
            keyframe[layer] = SpectralEnvelope::default();
        }
        drawing
    }

    fn takes_in(&self, index: usize) -> bool {
        match self.scope {
            Scope::Whole => true,
            Scope::Keyframe(only) => index == only,
            Scope::Span(span) => keyframes::is_within(self.under.spectrum.keyframes[index].time, span),
        }
    }
}

fn carried_to_contour([contour, shown, drawn]: [f32; 3]) -> f32 {
    if shown <= FLOOR && drawn > FLOOR {
        // New partials, where the oscillators need only be let through.
        contour.max(0.0)
    } else if drawn <= SILENCE && shown > SILENCE {
        *Sheet::Contour.range().start()
    } else {
        Sheet::Contour.clamp(contour + drawn - shown).min(contour.max(MOST_CARRIED))
    }
}

/// What is left for the keyframes to do, on their own axis of frequency.
struct Change {
    layer: Layer,
    from: Polyline,
    to: Polyline,
    /// The peaks of `from`, and of the layer over the whole note.
    peak: f32,
    highest: f32,
    carries_noise: bool,
}

impl Change {
    fn new(
        gesture: &Reshaping,
        drawn: &Polyline,
        contour: &Polyline,
        layer: Layer,
        carries_noise: bool,
    ) -> Self {
        let (lens, from) = (&gesture.lens, gesture.reference.clone());
        let (sheet, tolerance) = (lens.sheet, lens.sheet.tolerance());
        let lines = [&from.shifted(lens.shift), &gesture.shown, drawn, &lens.tilt, contour, &lens.contour];
        let to = Polyline::combine(lines, |[from, shown, drawn, tilt, contour, old_contour]| {
            let to = if sheet.is_level() && drawn > SILENCE { drawn - tilt - contour } else { drawn };
            // The curve in view is simplified, so `to` is a little off where the contour has done it all.
            let is_done = contour != old_contour && (to - from).abs() < 2.0 * tolerance;
            if is_done || (drawn - shown).abs() < tolerance / 2.0 { from } else { to }
        });
        let points = gesture.under.spectrum.keyframes.iter().flat_map(|keyframe| keyframe[layer].points());
        let highest = points.map(|point| point.value).fold(SILENCE, f32::max);
        Self { layer, peak: from.peak(), highest, to: to.shifted(-lens.shift), from, carries_noise }
    }

    fn is_slight(&self, from: f32, to: f32) -> bool {
        (to - from).abs() < Sheet::Layer(self.layer).tolerance()
    }

    fn is_void(&self) -> bool {
        let mut from = self.from.reader();
        self.to.places().iter().all(|&(octave, to)| self.is_slight(from(octave), to))
    }

    fn apply(&self, keyframe: &mut Keyframe) {
        let sheet = Sheet::Layer(self.layer);
        let own = Polyline::of(&keyframe[self.layer], sheet);
        let fade = (own.peak() - self.peak).min(0.0);
        let line = Polyline::combine([&own, &self.from, &self.to], |[own, from, to]| match () {
            () if self.is_slight(from, to) => own,
            () if sheet.is_level() => self.level([own, from, to], fade),
            () => own + to - from,
        });
        keyframe[self.layer] = line.envelope(sheet);

        if self.carries_noise && !keyframe[Layer::Noise].points().is_empty() {
            let noise = Polyline::of(&keyframe[Layer::Noise], Sheet::NOISE);
            let line = Polyline::combine([&noise, &self.from, &self.to], |[noise, from, to]| match () {
                () if noise <= SILENCE || from <= FLOOR => noise,
                () if to <= SILENCE => SILENCE,
                () => (noise + (to - from).min(MOST_CARRIED)).max(SILENCE),
            });
            keyframe[Layer::Noise] = line.envelope(Sheet::NOISE);
        }
    }

    /// A keyframe's new level, where its peak is `fade` dB from that of the curve in view.
    fn level(&self, [own, from, to]: [f32; 3], fade: f32) -> f32 {
        let moved = if own <= SILENCE || to <= SILENCE { SILENCE } else { (own + to - from).max(SILENCE) };
        if to < from {
            return moved;
        }
        // What is drawn over silence has no movement to keep, so it swells and decays as the note does.
        let (fresh, was_heard) = (own.max(to + fade), ((from - FLOOR) / 20.0 + 1.0).clamp(0.0, 1.0));
        // Raising a faint tail must not blast the attack.
        (fresh + (moved - fresh) * was_heard).min(self.highest.max(to))
    }

    /// Whether a raise has been held back in the keyframes around `time`, so that it needs one of its own.
    fn falls_short(&self, spectrum: &Spectrum, time: f32) -> bool {
        let is_between = spectrum.keyframes.iter().all(|at| !keyframes::is_within(at.time, [time; 2]));
        let lines = [&Polyline::at_time(spectrum, self.layer, time), &self.from, &self.to];
        let short = |[now, from, to]: [f32; 3]| if to > from.max(FLOOR) { to - now } else { 0.0 };
        is_between
            && Sheet::Layer(self.layer).is_level()
            && Polyline::combine(lines, short).peak() > MOST_ERROR
    }

    /// Levels stop at silence, so a cut grows shallower on the way to a keyframe that cannot take all of it.
    /// Where it would, this adds keyframes before number `index`, halving the time up to `depth` times.
    fn keep_true(&self, under: &Spectrum, keyframes: &mut Vec<Keyframe>, index: usize, depth: u8) {
        let sheet = Sheet::Layer(self.layer);
        let [a, b] = [&keyframes[index - 1], &keyframes[index]];
        let [first, last] = [a, b].map(|keyframe| Polyline::of(&keyframe[self.layer], sheet));
        let reaches_silence = [&first, &last].iter().flat_map(|line| line.places()).any(|at| at.1 <= SILENCE);
        let has_room = depth > 0 && keyframes.len() < Spectrum::MAX_KEYFRAMES && b.time - a.time > 0.1;
        if !has_room || !sheet.is_level() || !reaches_silence {
            return;
        }
        let time = keyframes::tidy(a.time.midpoint(b.time));
        let errs_at = |share: f32| {
            let old = Polyline::at_time(under, self.layer, a.time + (b.time - a.time) * share);
            let errors = Polyline::combine(
                [&old, &first, &last, &self.from, &self.to],
                |[old, first, last, from, to]| {
                    let wanted = old + to - from;
                    let counts = to < from && to > SILENCE && wanted > FAINTEST;
                    if counts { first + (last - first) * share - wanted } else { 0.0 }
                },
            );
            errors.peak() > MOST_ERROR
        };
        if [0.25, 0.5, 0.75].into_iter().any(errs_at) {
            let mut middle = keyframes::between(under, time);
            middle.time = time;
            self.apply(&mut middle);
            keyframes.insert(index, middle);
            self.keep_true(under, keyframes, index + 1, depth - 1);
            self.keep_true(under, keyframes, index, depth - 1);
        }
    }
}

#[cfg(test)]
mod tests;
