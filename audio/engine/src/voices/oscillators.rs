//! The oscillators of a group of voices, and the controls that they take from its lanes.

use fearless_simd::prelude::*;
use syncline_dsp::lanes::{LANES, LaneSet, Lanes, Vector, exp2};
use syncline_dsp::osc::{OscControls, OscShape, Oscillators};

use super::Scene;
use super::sources::Shared;
use crate::Param;
use crate::matrix::Table;

pub(super) struct GroupOscillators {
    voices: [Oscillators; LANES],
    /// The lanes that start afresh in their next block, and their seeds.
    starting: LaneSet,
    seeds: [u64; LANES],
    shape: OscShape,
    /// In the order of the fields of [`OscControls`].
    controls: [Lanes; 13],
    /// The lanes whose voices have yet to be given the shape and the controls as they now are.
    stale: LaneSet,
}

impl GroupOscillators {
    pub(super) fn new(shared: &Shared) -> Self {
        Self {
            voices: std::array::from_fn(|_| Oscillators::new(&shared.osc)),
            starting: LaneSet::default(),
            seeds: [0; LANES],
            shape: OscShape::default(),
            controls: Default::default(),
            stale: LaneSet::default(),
        }
    }

    pub(super) fn start(&mut self, lane: usize, seed: u64) {
        self.seeds[lane] = seed;
        self.starting.set(lane, true);
    }

    /// Lets go of what the voices in `lanes` have borrowed, now that they have ended.
    #[inline]
    pub(super) fn stop(&mut self, lanes: LaneSet, shared: &mut Shared) {
        lanes.for_each(|lane| self.voices[lane].stop(&mut shared.osc));
    }

    /// Renders `lanes`, with their notes at `hz`, into the shared blocks. Returns the stereo ones.
    #[inline(always)]
    pub(super) fn render<S: Simd>(
        &mut self,
        lanes: LaneSet,
        hz: Vector<S>,
        scene: &Scene,
        table: &Table,
        shared: &mut Shared,
    ) -> LaneSet {
        let shape = scene.knobs.osc_shape();
        self.follow(hz, shape, table, shared);
        // How much FM and fold a slave can take depends on the drawing.
        if scene.drawing.has_moved() {
            self.stale = LaneSet::ALL;
        }
        for lane in self.starting.filter(|&lane| lanes.contains(lane)) {
            let controls = self.controls_of(lane);
            self.voices[lane].set_scatter(table[Param::OSCILLATORS_SCATTER][lane]);
            self.voices[lane].start(&mut shared.osc, shape, &controls, self.seeds[lane]);
        }
        for lane in lanes {
            if self.stale.contains(lane) || !self.voices[lane].is_steady() {
                let controls = self.controls_of(lane);
                self.voices[lane].aim(&mut shared.osc, shape, controls);
            }
        }
        (self.stale, self.starting) = (self.stale.without(lanes), self.starting.without(lanes));
        Oscillators::render_each(&mut self.voices, lanes, &mut shared.osc, &mut shared.blocks)
    }

    #[inline(always)]
    fn follow<S: Simd>(&mut self, hz: Vector<S>, shape: OscShape, table: &Table, shared: &Shared) {
        let simd = hz.simd;
        let octaves =
            table[Param::MASTER_OCTAVE].load(simd) + table[Param::MASTER_DETUNE].load(simd) * (1.0 / 1200.0);
        let detune = exp2(table[Param::SLAVE_DETUNE].load(simd) * (1.0 / 1200.0));
        let controls = [
            hz * exp2(octaves) * shared.period,
            (table[Param::SLAVE_RATIO].load(simd) * detune).max(0.25).min(32.0),
            table[Param::MASTER_LEVEL].load(simd),
            table[Param::SLAVE_LEVEL].load(simd),
            table[Param::MASTER_WIDTH].load(simd),
            table[Param::SLAVE_WIDTH].load(simd),
            table[Param::OSCILLATORS_DETUNE].load(simd),
            table[Param::OSCILLATORS_DRIFT].load(simd),
            table[Param::OSCILLATORS_SPREAD].load(simd),
            table[Param::NOISE_LEVEL].load(simd),
            table[Param::SLAVE_FM].load(simd),
            table[Param::SLAVE_RING].load(simd),
            table[Param::SLAVE_FOLD].load(simd),
        ];
        let mut changed = self.stale.mask(simd);
        for (old, new) in self.controls.iter_mut().zip(controls) {
            changed |= !old.load(simd).simd_eq(new);
            *old = new.into();
        }
        let is_reshaped = std::mem::replace(&mut self.shape, shape) != shape;
        self.stale = if is_reshaped { LaneSet::ALL } else { LaneSet::of(changed) };
    }

    #[inline(always)]
    fn controls_of(&self, lane: usize) -> OscControls {
        let at = |field: usize| self.controls[field][lane];
        OscControls {
            frequency: at(0),
            ratio: at(1),
            master_level: at(2),
            slave_level: at(3),
            master_width: at(4),
            slave_width: at(5),
            detune: at(6),
            drift: at(7),
            spread: at(8),
            noise_level: at(9),
            fm: at(10),
            ring: at(11),
            fold: at(12),
        }
    }
}
