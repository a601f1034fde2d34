//! Sixteen voices, rendered together.

use fearless_simd::prelude::*;
use syncline_dsp::BLOCK;
use syncline_dsp::amplifier::{Amplifiers, Bus};
use syncline_dsp::filter::FilterControls;
use syncline_dsp::lanes::{LANES, LaneBlock, LaneSet, Lanes, Row, Vector, exp2};
use syncline_dsp::osc::{Ensemble, Score};

use super::desk::{Access, Desk, Desks, Lease};
use super::modulators::{Follower, Modulators};
use super::sources::{Shared, Sources};
use super::{Scene, Workshop, oscillators};
use crate::additive::{AdditiveMemory, Inputs};
use crate::matrix::Table;
use crate::midi::Expression;
use crate::{ModSource, Param, Values};

const MIDDLE_C_HZ: f64 = 261.625_565_300_598_6;

/// The memory that groups use in turn.
#[derive(Default)]
pub(super) struct Scratch {
    sound: [LaneBlock; 2],
    loudness: LaneBlock,
    pub(super) bus: Bus,
}

/// What a group's sources have made of a block, which is in the shared blocks, and how it is to be filtered.
struct Made<S: Simd> {
    lanes: LaneSet,
    stereo: LaneSet,
    filter: FilterControls<S>,
}

/// A frequency as octaves above middle C.
pub(super) fn octaves(hz: f64) -> f32 {
    (hz / MIDDLE_C_HZ).log2() as f32
}

pub(super) struct Group {
    /// The lanes that have a voice.
    pub(super) active: LaneSet,
    /// The lanes whose first block is the next one.
    pub(super) fresh: LaneSet,
    /// Its filters. It has voices only in these lanes.
    pub(super) lease: Lease,
    /// Whether it shares its desk in this block. It then brings its sound there first, and keeps its loudness envelope.
    pub(super) is_sharing: bool,
    loudness: LaneBlock,
    oscillators: Ensemble,
    memory: AdditiveMemory,
    pub(super) sources: [Sources; LANES],
    pub(super) modulators: Modulators,
    amplifiers: Amplifiers,

    /// The key's frequency, and the same in octaves above middle C.
    pub(super) key_hz: Lanes,
    key_octaves: Lanes,
    /// Octaves from the key at which a glide began, and the share of it that is left.
    glide: Lanes,
    glide_left: Lanes,
    /// Seconds that MIDI has asked the glide to take, or 0 for the patch's time.
    pub(super) portamento: Lanes,
    /// The pitch at the end of the last block.
    pub(super) hz: Lanes,
    transposition: Follower,
    gain: Follower,
    pan: Follower,
}

impl Group {
    pub(super) fn new(shared: &Shared) -> Self {
        Self {
            active: LaneSet::default(),
            fresh: LaneSet::default(),
            lease: Lease::default(),
            is_sharing: false,
            loudness: LaneBlock::default(),
            oscillators: Ensemble::new(&shared.osc),
            memory: AdditiveMemory::new(LANES),
            sources: std::array::from_fn(|lane| Sources::new(shared, lane)),
            modulators: Modulators::default(),
            amplifiers: Amplifiers::default(),
            key_hz: Lanes::default(),
            key_octaves: Lanes::default(),
            glide: Lanes::default(),
            glide_left: Lanes::default(),
            portamento: Lanes::default(),
            hz: Lanes::default(),
            transposition: Follower::default(),
            gain: Follower::default(),
            pan: Follower::default(),
        }
    }

    /// Makes `lane` a silent voice whose sources begin on sample `at`.
    pub(super) fn open(&mut self, lane: usize, at: usize, serial: u64, desks: &mut Desks) {
        let desk = desks.of(self.lease);
        desk.is_stereo &= !self.active.is_empty() || desk.is_shared(self.lease);
        self.active.set(lane, true);
        self.fresh.set(lane, true);
        self.modulators.reset(lane);
        self.restart_sound(lane, at, serial, desk);
    }

    /// Starts the sources of `lane` again, through a filter at rest.
    pub(super) fn restart_sound(&mut self, lane: usize, at: usize, serial: u64, desk: &mut Desk) {
        self.oscillators.start(lane, serial);
        self.sources[lane].start(at, serial);
        desk.rows.iter_mut().for_each(|rows| rows[lane] = Row::default());
        desk.filters.reset(lane);
    }

    pub(super) fn change_patch(&mut self, knobs: &Values, serial: u64, desks: &mut Desks) {
        desks.move_out(&mut self.lease);
        let filters = &mut desks.of(self.lease).filters;
        filters.restart(knobs.choice(Param::FILTER_TYPE));
        for lane in self.active {
            filters.reset(lane);
            self.oscillators.start(lane, serial + lane as u64);
        }
    }

    /// Gives `lane` a key's frequency, to be reached by a glide from `octaves` if there are any.
    pub(super) fn set_pitch(&mut self, lane: usize, hz: f64, from: Option<f32>) {
        (self.key_hz[lane], self.key_octaves[lane]) = (hz as f32, octaves(hz));
        self.glide[lane] = from.map_or(0.0, |from| from - self.key_octaves[lane]);
        self.glide_left[lane] = 1.0;
    }

    /// Where the glide of `lane` has got to, in octaves above middle C.
    pub(super) fn gliding_octaves(&self, lane: usize) -> f32 {
        self.key_octaves[lane] + self.glide[lane] * self.glide_left[lane]
    }

    pub(super) fn express(&mut self, lane: usize, expression: &Expression, gain: f32) {
        self.transposition.goal[lane] = expression.transposition;
        self.gain.goal[lane] = gain * (1.0 - expression.loss);
        self.pan.goal[lane] = expression.pan;
        self.sources[lane].additive.pedals = expression.pedals;
        self.modulators.express(lane, expression);
    }

    /// Adds one block to the bus, and returns the lanes whose voices have ended.
    ///
    /// If it `is_early`, it only brings the block to the desk that it shares.
    #[inline(always)]
    pub(super) fn render<S: Simd>(
        &mut self,
        simd: S,
        is_early: bool,
        scene: &Scene,
        table: &mut Table,
        Workshop { shared, scratch }: &mut Workshop,
        desks: &mut Access,
    ) -> LaneSet {
        let mut made = None;
        if is_early || !self.is_sharing {
            made = Some(self.make(simd, scene, shared, table, (!is_early).then_some(&mut scratch.loudness)));
        }
        let desk = &mut *desks.of(self.lease);
        if let Some(made) = made {
            self.bring(simd, &made, shared, desk);
        }
        if is_early {
            return LaneSet::default();
        }
        let (sound, loudness) = if std::mem::take(&mut self.is_sharing) {
            (&desk.sound, &self.loudness)
        } else {
            desk.filter(simd, Some(&mut scratch.sound));
            (&scratch.sound, &scratch.loudness)
        };
        self.amplifiers.mix(
            simd,
            [&sound[0], &sound[usize::from(desk.is_stereo)]],
            loudness,
            &mut scratch.bus,
        );

        let sounding = self.active.without(self.modulators.envelopes[0].idle(simd));
        self.fresh = LaneSet::default();
        let ended = std::mem::replace(&mut self.active, sounding).without(sounding);
        self.oscillators.stop(ended, &mut shared.osc);
        ended
    }

    /// Does all that comes before the desk, and aims the amplifiers. With no place for the `loudness`, it keeps that.
    #[inline(always)]
    fn make<S: Simd>(
        &mut self,
        simd: S,
        scene: &Scene,
        shared: &mut Shared,
        table: &mut Table,
        loudness: Option<&mut LaneBlock>,
    ) -> Made<S> {
        let (fresh, zero) = (self.fresh.mask(simd), Vector::splat(simd, 0.0));
        let kept = fresh.select(zero, Vector::splat(simd, scene.kept));
        let was_quiet = self.modulators.sources[ModSource::Env1].load(simd).simd_eq(0.0);
        self.modulators.advance(scene, (fresh, kept), table, loudness.unwrap_or(&mut self.loudness));
        let sources = &self.modulators.sources;
        let is_quiet = was_quiet & sources[ModSource::Env1].load(simd).simd_eq(0.0) & !fresh;
        let (velocity, filter_envelope) =
            (sources[ModSource::Velocity].load(simd), sources[ModSource::Env2].load(simd));

        let bent = self.bend(simd, scene, table, kept);
        // A note that has died away under a held key costs no sources.
        let lanes = self.active.without(LaneSet::of(is_quiet));
        let stereo = self.render_sources(simd, lanes, scene, shared, table);

        let tracked = (self.key_octaves.load(simd) + bent) * table[Param::FILTER_KEYTRACK].load(simd);
        let swept = filter_envelope * table[Param::FILTER_ENVELOPE].load(simd);
        let cutoff = (table[Param::FILTER_CUTOFF].load(simd) * exp2(tracked + swept)).max(5.0).min(20_000.0);
        let filter = FilterControls {
            kind: scene.knobs.choice(Param::FILTER_TYPE),
            active: self.active,
            cutoff: cutoff * scene.period,
            resonance: table[Param::FILTER_RESONANCE].load(simd),
            drive: table[Param::FILTER_DRIVE].load(simd),
        };

        let touch = 1.0 - table[Param::VOICE_VELOCITY].load(simd) * (1.0 - velocity);
        let level = table[Param::VOICE_LEVEL].load(simd) * touch * touch * self.gain.follow(kept);
        self.amplifiers.aim(level, table[Param::VOICE_PAN].load(simd) + self.pan.follow(kept), fresh);
        Made { lanes, stereo, filter }
    }

    #[inline(always)]
    fn bring<S: Simd>(
        &self,
        simd: S,
        Made { lanes, stereo, filter }: &Made<S>,
        shared: &Shared,
        desk: &mut Desk,
    ) {
        if !stereo.is_empty() && !desk.is_stereo {
            desk.widen();
        }
        for (side, rows) in desk.rows.iter_mut().enumerate().take(1 + usize::from(desk.is_stereo)) {
            for lane in *lanes {
                let block = &shared.blocks[lane][side & usize::from(stereo.contains(lane))];
                self.sources[lane].deliver(block, &mut rows[lane]);
            }
        }
        desk.take(simd, self.lease, filter, self.fresh);
    }

    /// Lets go of what its voices have borrowed, before they are dropped with no fade.
    pub(super) fn stop(&mut self, shared: &mut Shared) {
        self.oscillators.stop(self.active, &mut shared.osc);
    }

    /// Moves glide and bend on, sets `hz`, and returns how many octaves each voice is from its key.
    #[inline(always)]
    fn bend<S: Simd>(&mut self, simd: S, scene: &Scene, table: &Table, kept: Vector<S>) -> Vector<S> {
        let asked = self.portamento.load(simd);
        let seconds = asked.simd_eq(0.0).select(table[Param::VOICE_GLIDE].load(simd), asked);
        let step = scene.period * BLOCK as f32 / seconds.max(1e-6);
        let glide_left = (self.glide_left.load(simd) - step).max(0.0);
        // A late pitch is felt sooner than a late timbre, so it follows twice as fast.
        let semitones = self.transposition.follow(kept * kept) + table[Param::VOICE_PITCH].load(simd);
        let bent = self.glide.load(simd) * glide_left + semitones / 12.0;
        self.glide_left = glide_left.into();
        self.hz = (self.key_hz.load(simd) * exp2(bent)).max(0.1).min(1e6).into();
        bent
    }

    /// Fills the shared blocks, and returns the lanes whose blocks are stereo.
    #[inline(always)]
    fn render_sources<S: Simd>(
        &mut self,
        simd: S,
        lanes: LaneSet,
        scene: &Scene,
        shared: &mut Shared,
        table: &Table,
    ) -> LaneSet {
        let score = Score {
            lanes,
            shape: scene.knobs.osc_shape(),
            controls: &oscillators::controls(self.hz.load(simd), shared.period, table),
            scatter: &table[Param::OSCILLATORS_SCATTER],
            is_redrawn: scene.drawing.has_moved(),
        };
        let mut stereo = self.oscillators.render(&mut shared.osc, &score, &mut shared.blocks);
        std::mem::swap(&mut self.memory, &mut shared.additive.memory);
        let velocity = &self.modulators.sources[ModSource::Velocity];
        let inputs =
            Inputs { material: &scene.material, table, hz: &self.hz, key_hz: &self.key_hz, velocity };
        for lane in lanes {
            stereo.set(lane, self.sources[lane].add_partials(shared, &inputs, lane, stereo.contains(lane)));
        }
        std::mem::swap(&mut self.memory, &mut shared.additive.memory);
        stereo
    }
}
