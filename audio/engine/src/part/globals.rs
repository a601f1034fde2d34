//! Modulation of what all of a part's voices share: the effects, the volume, the tempo and the free LFOs.
//!
//! A source that belongs to a voice is taken from the newest one.

use syncline_dsp::drift::Drift;
use syncline_dsp::lfo::position;

use crate::matrix::Sources;
use crate::midi::{Clock, Key, Receiver};
use crate::voices::Scene;
use crate::{Beats, LfoMode, ModSource, Param, Values};

pub(super) struct Globals {
    sources: Sources<f32>,
    values: Values,
    /// Cycles that each LFO has run by itself.
    cycles: [f64; 3],
    is_settled: bool,
    /// The channel whose controllers count while there is no voice. With none, it is the one that spoke last.
    pub(super) channel: Option<u8>,
}

impl Globals {
    pub(super) fn new(values: &Values) -> Self {
        Self {
            sources: Sources::default(),
            values: *values,
            cycles: [0.0; 3],
            is_settled: false,
            channel: None,
        }
    }

    pub(super) fn drift(&mut self, drift: &mut Drift) {
        self.cycles.iter_mut().for_each(|cycles| drift.number(cycles));
    }

    pub(super) fn sources(&self) -> &Sources<f32> {
        &self.sources
    }

    /// The knobs, with the shared parameters modulated.
    pub(super) fn values(&self) -> &Values {
        &self.values
    }

    /// Whether [`Self::follow`] would change nothing, for as long as there is no voice and no control moves.
    pub(super) fn is_settled(&self) -> bool {
        self.is_settled
    }

    /// Moves the free LFOs on, and returns their positions. A synced one is locked to the beat.
    pub(super) fn advance_lfos(&mut self, clock: &Clock, seconds: f64) -> [u32; 3] {
        for (cycles, params) in self.cycles.iter_mut().zip(&Param::LFOS) {
            *cycles = match self.values.choice::<Beats>(params.sync).quarters() {
                Some(quarters) => clock.quarters() / quarters,
                None => *cycles + f64::from(self.values[params.rate]) * seconds,
            };
        }
        self.cycles.map(position)
    }

    /// Takes the sources of the `newest` voice, or what there is without one. The step from one voice's
    /// sources to another's is smoothed, unless `at_once`.
    pub(super) fn follow(
        &mut self,
        scene: &Scene,
        newest: Option<Sources<f32>>,
        receiver: &Receiver,
        at_once: bool,
    ) {
        self.is_settled =
            at_once && newest.is_none() && !(0..Param::LFOS.len()).any(|lfo| runs_free(scene, lfo));
        let goals = newest.unwrap_or_else(|| self.without_voices(scene, receiver));
        let kept = if at_once { 0.0 } else { scene.kept };
        for (value, goal) in self.sources.0.iter_mut().zip(goals.0) {
            *value = goal + (*value - goal) * kept;
        }
        let is_free_rate = |param| Param::LFOS.iter().any(|lfo| lfo.rate == param);
        self.values = scene
            .matrix
            .apply_once(&self.sources, scene.knobs, |param| param.is_shared() || is_free_rate(param));
    }

    fn without_voices(&self, scene: &Scene, receiver: &Receiver) -> Sources<f32> {
        let (mut sources, knobs) = (self.sources, scene.knobs);
        let channel = self.channel.map_or(receiver.channel, |own| receiver.channel & !15 | own & 15);
        let expression = receiver.keyboard().shared_expression(Key { channel, note: 0 }, 0.0);
        sources[ModSource::Wheel] = expression.wheel;
        sources[ModSource::Pressure] = expression.pressure;
        sources[ModSource::Timbre] = expression.timbre;
        ModSource::ENVELOPES.into_iter().for_each(|source| sources[source] = 0.0);
        ModSource::MACROS
            .into_iter()
            .zip(Param::MACROS)
            .for_each(|(source, param)| sources[source] = knobs[param]);
        for (lfo, (source, params)) in ModSource::LFOS.into_iter().zip(&Param::LFOS).enumerate() {
            let place = scene.free_lfos[lfo].wrapping_add(position(knobs[params.phase].into()));
            sources[source] = if runs_free(scene, lfo) {
                knobs.choice::<crate::LfoShape>(params.shape).value(&scene.lfos[lfo], scene.level, place)
            } else {
                0.0
            };
        }
        sources
    }
}

/// Whether an LFO moves anything even while there is no voice.
fn runs_free(scene: &Scene, lfo: usize) -> bool {
    scene.matrix.listens_to(ModSource::LFOS[lfo])
        && scene.knobs.choice::<LfoMode>(Param::LFOS[lfo].mode) == LfoMode::Free
}
