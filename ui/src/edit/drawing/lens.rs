//! How a layer of the keyframes comes to sound in one note.

use syncline_engine::internal::Envelopes;
use syncline_engine::{Layer, Param, Patch, Values, note_to_hz};

use super::{AUDIBLE, Polyline, Sheet};

/// Formant and key tracking slide a layer; tilt and the contour raise and lower it.
#[derive(Clone)]
pub(crate) struct Lens {
    pub(crate) sheet: Sheet,
    /// Octaves.
    pub(crate) shift: f32,
    /// With whatever zones and a morph add.
    pub(super) tilt: Polyline,
    pub(super) contour: Polyline,
}

impl Lens {
    /// For a note at `hz` whose parameters have these `values`.
    pub(crate) fn new(patch: &Patch, values: &Values, hz: f32, sheet: Sheet) -> Self {
        let from_root = (hz / note_to_hz(values[Param::ADDITIVE_ROOT].into()) as f32).log2();
        let shift = values[Param::ADDITIVE_FORMANT] / 12.0 + values[Param::ADDITIVE_KEYTRACK] * from_root;
        let is_tilted = sheet == Sheet::AMPLITUDE && values.acts(Param::ADDITIVE_TILT);
        let tilt = if is_tilted { values[Param::ADDITIVE_TILT] } else { 0.0 };
        let fundamental = hz.log2().min(AUDIBLE[1]);
        Self {
            sheet,
            shift: if sheet == Sheet::Contour { 0.0 } else { shift },
            tilt: Polyline::new([(fundamental, 0.0), (AUDIBLE[1], tilt * (AUDIBLE[1] - fundamental))]),
            contour: Polyline::of(&patch.contour, Sheet::Contour),
        }
    }

    /// The same, where zones or a morph turn the keyframes' `own` line into one of the `mixed` envelopes.
    /// Zones keep that line's steep edges. If it `is_morphed` they have moved, and so are taken out.
    pub(crate) fn through(self, mixed: &Envelopes, own: &Polyline, is_morphed: bool) -> Self {
        let Some(layer) = self.sheet.layer().filter(|_| self.sheet.is_level()) else { return self };
        let edges = own.places().iter().filter(|_| is_morphed).map(|place| (place.0 + self.shift).exp2());
        let mut corners = Vec::from_iter(Envelopes::corners().chain(edges));
        corners.sort_by(f32::total_cmp);
        let gains = corners.into_iter().filter_map(|hz| {
            let own = own.at(hz.log2() - self.shift);
            (own > Layer::SILENCE).then(|| (hz.log2(), mixed.at(layer, hz) - own))
        });
        Self { tilt: Polyline::combine([&self.tilt, &Polyline::new(gains)], |[a, b]| a + b), ..self }
    }

    /// The same, as if the contour were flat.
    pub(crate) fn without_contour(&self) -> Self {
        Self { contour: Polyline::flat(0.0), ..self.clone() }
    }

    /// The dB that it adds to levels.
    pub(crate) fn gain(&self) -> Polyline {
        Polyline::combine([&self.tilt, &self.contour], |[tilt, contour]| tilt + contour)
    }

    pub(crate) fn show(&self, line: &Polyline) -> Polyline {
        let (line, tolerance) = (line.shifted(self.shift), self.sheet.tolerance());
        let gain = self.gain();
        if !self.sheet.is_level() || gain.places().iter().all(|place| place.1 == 0.0) {
            return line.simplified(tolerance);
        }
        let heard = |[level, gain]: [f32; 2]| {
            if level > Layer::SILENCE { (level + gain).max(Layer::SILENCE) } else { level }
        };
        Polyline::combine([&line.divided(), &gain], heard).simplified(tolerance)
    }
}
