//! Edits in the form that the audio thread takes.

use syncline_dsp::contour::Draft;
use syncline_dsp::osc::Stock;

use super::Lineup;
use crate::additive::PreparedSpectrum;
use crate::voices::stock_for;
use crate::{DrawnLfo, DrawnWave, Edit, Param, Patch, Pattern, RackOrder, Route};

/// What a set's new parts are made for, until [`PreparedEdits::prepare_for`] says otherwise.
const USUAL_RATE: u32 = 48_000;

/// [`Edit`]s that take effect together, made ready for [`Engine::apply`](crate::Engine::apply).
///
/// Build it off the audio thread, and drop it there too: it comes back with what it displaced.
#[derive(Default)]
pub struct PreparedEdits {
    /// If there is one, it holds all the edits.
    pub(crate) lineup: Option<Lineup>,
    pub(crate) is_load: bool,
    pub(super) values: Vec<(Param, f32)>,
    pub(super) pattern: Option<Pattern>,
    pub(super) routes: Option<Vec<Route>>,
    pub(super) spectrum: Option<PreparedSpectrum>,
    pub(super) contour: Option<Draft>,
    pub(super) drawn: Option<DrawnWave>,
    pub(super) lfos: Option<[DrawnLfo; 3]>,
    pub(super) rack: Option<RackOrder>,
    pub(super) stock: Stock,
}

impl PreparedEdits {
    /// For `edits` that have been made to `patch`. However many strokes there are, the spectrum is
    /// prepared once.
    pub fn new(edits: &[Edit], patch: &Patch) -> Self {
        Self::or_lineup(edits, patch, USUAL_RATE, false)
    }

    /// As [`Self::new`] and [`Self::prepare_for`]. If it `rings_on`, a load leaves what is sounding to end by itself.
    #[doc(hidden)]
    pub fn for_engine(edits: &[Edit], patch: &Patch, rate: u32, rings_on: bool) -> Self {
        let mut prepared = Self::or_lineup(edits, patch, rate, rings_on);
        prepared.prepare_for(rate);
        prepared
    }

    /// Whether an engine took none of them, since they were for another rate or for other parts than it has.
    #[doc(hidden)]
    pub fn is_refused(&self) -> bool {
        self.lineup.as_ref().is_some_and(|lineup| lineup.is_refused)
    }

    /// Whether an engine took a whole new sound from them, and left the old one to ring on.
    #[doc(hidden)]
    pub fn left_ringing(&self) -> bool {
        self.lineup
            .as_ref()
            .is_some_and(|lineup| lineup.rings_on && lineup.before.is_none() && !lineup.is_refused)
    }

    fn or_lineup(edits: &[Edit], patch: &Patch, rate: u32, rings_on: bool) -> Self {
        if let lineup @ Some(_) = Lineup::after(edits, patch, rate, rings_on) {
            return Self { lineup, ..Self::default() };
        }
        let is_load = edits.iter().any(|edit| matches!(edit, Edit::Load(_)));
        let touches = |is_of_kind: fn(&Edit) -> bool| is_load || edits.iter().any(is_of_kind);
        let set = |edit: &Edit| if let Edit::Set(param, _) = edit { Some(*param) } else { None };
        let params: Vec<_> =
            if is_load { Param::all().collect() } else { edits.iter().filter_map(set).collect() };
        // Only a selector or a count can change what memory the oscillators need.
        let is_reshaped = params.iter().any(|param| !param.is_continuous());
        Self {
            lineup: None,
            is_load,
            stock: if is_reshaped { stock_for([&patch.values]) } else { Stock::default() },
            values: params.into_iter().map(|param| (param, patch.values[param])).collect(),
            pattern: touches(|edit| matches!(edit, Edit::Pattern(_))).then_some(patch.pattern),
            routes: touches(|edit| matches!(edit, Edit::Routes(_))).then(|| patch.routes.clone()),
            spectrum: touches(|edit| matches!(edit, Edit::Stroke { .. } | Edit::Spectrum(_)))
                .then(|| PreparedSpectrum::new(&patch.spectrum)),
            contour: touches(|edit| matches!(edit, Edit::Contour(_))).then(|| draft_of(patch)),
            drawn: touches(|edit| matches!(edit, Edit::Drawn(_))).then_some(patch.drawn),
            lfos: touches(|edit| matches!(edit, Edit::Lfo(..))).then(|| patch.lfos.clone()),
            rack: touches(|edit| matches!(edit, Edit::Rack(_))).then_some(patch.rack),
        }
    }

    /// Does now what depends on the engine's [`rate`](crate::Engine::rate): the design of a contour, which
    /// takes a millisecond or two. Otherwise, or at another rate, the engine does that as it applies them.
    /// A set is loaded only if it has been prepared for the right rate, or if that is 48 kHz.
    pub fn prepare_for(&mut self, rate: u32) {
        self.contour.iter_mut().for_each(|draft| draft.design(rate));
        self.lineup.iter_mut().for_each(|lineup| lineup.prepare_for(rate));
    }
}

pub(super) fn draft_of(patch: &Patch) -> Draft {
    let (min, max) = Patch::CONTOUR_DB.into_inner();
    Draft::new(patch.contour.points().iter().map(|point| (point.hz, point.value.clamp(min, max))).collect())
}
