//! One sound of a [`Mixture`](super::mixture::Mixture) at one instant: drawn, recorded, or blended from zones.
//!
//! It is parted into an envelope, which belongs to the frequencies, and *slots*, which hold what belongs to each
//! partial's number: its pitch, and its level over that envelope. So a note between two zones has their formants
//! where they both have them, and not where transposing would take them.

use fearless_simd::prelude::*;
use syncline_dsp::lanes::{Lanes, Vector};

use super::maths::{amplitude, level, numbers};
use super::pipeline::HARMONICS;
use super::playhead::Spot;
use super::prepared::{Moment, PreparedSpectrum};
use super::recorded::{NoiseGains, Recorded, look_up};
use super::{AdditiveControls, SILENCE, octaves};
use crate::Layer;
use crate::formants::{Formants, LOWEST, Levels, POINTS};

/// The most by which a partial stands over its envelope.
const STRONGEST: f32 = 64.0;

/// Sixteen slots.
#[derive(Clone, Copy)]
pub(super) struct Slots<S: Simd> {
    /// In octaves above the sound's own pitch: each one's harmonic, and where it lies.
    pub(super) harmonic: Vector<S>,
    pub(super) octaves: Vector<S>,
    /// Its gain on the envelope.
    pub(super) strength: Vector<S>,
}

impl<S: Simd> Slots<S> {
    /// Two partials of one harmonic become one between them. Of two others the stronger has the slot, less what
    /// the weaker has, so that it changes hands in silence.
    #[inline(always)]
    pub(super) fn join(self, other: Option<Self>) -> Self {
        let Some(other) = other else { return self };
        let (joins, sum) = (self.harmonic.simd_eq(other.harmonic), self.strength + other.strength);
        let between = self.octaves + (other.octaves - self.octaves) * (other.strength / sum.max(1e-20));
        let leads = self.strength.simd_gt(other.strength);
        Self {
            harmonic: leads.select(self.harmonic, other.harmonic),
            octaves: joins.select(between, leads.select(self.octaves, other.octaves)),
            strength: joins.select(sum, (self.strength - other.strength).abs()),
        }
    }
}

/// A recording, or a zone.
struct Member<'a> {
    weight: f32,
    recorded: Recorded<'a>,
    detail: Levels,
}

pub(super) struct Side<'a> {
    pub(super) spectrum: &'a PreparedSpectrum,
    pub(super) moment: Moment<'a>,
    pub(super) controls: AdditiveControls,
    /// A drawn sound has none.
    members: [Option<Member<'a>>; 4],
    /// What they add to the keyframes.
    detail: Levels,
    /// Octaves by which the note lies beyond the zones. Their formants go that far with it.
    beyond: f32,
    /// Seconds of a recording in a second.
    pace: f32,
    /// Where they sound. Set if the patch has a second sound.
    pub(super) formants: Formants,
}

impl<'a> Side<'a> {
    pub(super) fn new(spectrum: &'a PreparedSpectrum, spot: Spot, controls: AdditiveControls) -> Self {
        let moment = spectrum.moment(&spot);
        let (mut members, mut beyond, mut formants) =
            ([const { None }; 4], 0.0, spectrum.survey.at(spot.seconds));
        let member =
            |weight, recorded: Recorded<'a>| Some(Member { weight, recorded, detail: recorded.detail() });
        if let Some(zones) = &spectrum.zones {
            let mut surveyed = [None; 4];
            beyond = controls.place()[0] / 12.0;
            for (at, (weight, zone)) in zones.around(controls.place()).enumerate() {
                let ((table, survey), carry) =
                    (zone.prepared(), |seconds| zone.stages.carry(seconds, spot.stages));
                let fading = spot.fading.map(|(seconds, share)| (table.at(carry(seconds)), 1.0 - share));
                members[at] = member(weight, Recorded { now: table.at(carry(spot.seconds)), fading });
                surveyed[at] = spectrum.is_morphed.then(|| (weight, survey.at(carry(spot.seconds))));
                beyond -= weight * f32::from(zone.place()[0]) / 12.0;
            }
            let own = Formants::mean(surveyed.into_iter().flatten());
            formants = Formants { peak: formants.peak + own.peak, ..own };
        } else if let Some(recorded) = moment.recorded {
            members[0] = member(1.0, recorded);
        }
        formants.cuts.iter_mut().for_each(|cut| *cut += controls.shift + beyond);
        let mut detail = [0.0; POINTS];
        for member in members.iter().flatten() {
            detail.iter_mut().zip(&member.detail).for_each(|(sum, level)| *sum += member.weight * level);
        }
        Self { spectrum, moment, controls, members, detail, beyond, pace: spot.pace, formants }
    }

    fn members(&self) -> impl Iterator<Item = &Member<'a>> {
        self.members.iter().flatten()
    }

    /// The recording or the zone that has the most weight.
    pub(super) fn leader(&self) -> Option<&Recorded<'a>> {
        self.members().max_by(|a, b| a.weight.total_cmp(&b.weight)).map(|member| &member.recorded)
    }

    /// The vectors outside which its tracks are silent, if it has any.
    pub(super) fn sounding(&self) -> Option<usize> {
        self.members().map(|member| member.recorded.sounding()).max()
    }

    /// Octaves by which its own pitch lies above the note.
    pub(super) fn course(&self) -> f32 {
        self.members().map(|member| member.weight * member.recorded.course()).sum()
    }

    /// Those of one `vector`, at so much `weight`.
    #[inline(always)]
    pub(super) fn slots<S: Simd>(&self, simd: S, vector: usize, weight: f32) -> Slots<S> {
        let mut joined = None;
        for Member { weight, recorded, detail } in self.members() {
            let (own, table) = (recorded.reading(simd, vector), recorded.now.table);
            let envelope = look_up::<S, POINTS>(detail, own.octaves * 12.0 + table.detail_origin());
            let strength = (own.amplitude * amplitude(-envelope)).min(STRONGEST) * *weight;
            let mut octaves = own.octaves - recorded.course();
            if self.pace > 0.0 {
                let sway =
                    recorded.sway(simd, vector) * amplitude(-own.octaves) * (self.pace / table.hz as f32);
                octaves += level((sway + 1.0).max(0.5).min(2.0));
            }
            joined = Some(Slots { harmonic: own.harmonic, octaves, strength }.join(joined));
        }
        let (harmonic, zero) = (HARMONICS[vector].load(simd), Vector::splat(simd, 0.0));
        let mut slots = joined.unwrap_or(Slots { harmonic, octaves: harmonic, strength: zero + 1.0 });
        if self.moment.deviation() > 0.0 {
            slots.octaves += self.drawn(Layer::Deviation, slots.harmonic + octaves(self.controls.hz));
        }
        if let Some(detunes) = self.spectrum.detunes.get(vector) {
            slots.octaves += detunes.load(simd);
        }
        if let Some(gains) = self.spectrum.gains.get(vector) {
            slots.strength *= amplitude(gains.load(simd).max(-100.0));
        }
        let is_present = numbers(simd, vector).simd_le(self.controls.partials as i32);
        Slots { strength: is_present.select(slots.strength * weight, zero), ..slots }
    }

    /// A layer of the keyframes at `places`, which are octaves above 1 kHz.
    #[inline(always)]
    pub(super) fn drawn<S: Simd>(&self, layer: Layer, places: Vector<S>) -> Vector<S> {
        let mut values = [Lanes::default()];
        self.moment.read(places.simd, layer, -self.controls.shift, &[places.into()], &mut values);
        values[0].load(places.simd)
    }

    /// The envelope there. What is drawn silent stays so.
    #[inline(always)]
    pub(super) fn envelope<S: Simd>(&self, places: Vector<S>) -> Vector<S> {
        let drawn = self.drawn(Layer::Amplitude, places);
        if self.members[0].is_none() {
            return drawn;
        }
        let points = (places - (LOWEST + self.controls.shift + self.beyond)) * 12.0;
        drawn.simd_gt(SILENCE).select(drawn + look_up::<S, POINTS>(&self.detail, points), drawn)
    }

    /// What its tracks make of the noise envelope.
    pub(super) fn noise(&self) -> Option<NoiseGains> {
        let shift = self.controls.shift + self.beyond;
        NoiseGains::mean(
            self.members().filter_map(|member| Some((member.weight, member.recorded.noise(shift)?))),
        )
    }
}
