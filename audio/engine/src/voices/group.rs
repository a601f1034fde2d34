//! Sixteen voices, rendered together.

use fearless_simd::prelude::*;
use syncline_dsp::BLOCK;
use syncline_dsp::amplifier::{Amplifiers, Bus};
use syncline_dsp::filter::FilterControls;
use syncline_dsp::lanes::{LANES, LaneBlock, LaneSet, Lanes, Row, Vector, exp2};

use super::desk::{Desk, Desks, Lease};
use super::modulators::{Follower, Modulators};
use super::oscillators::GroupOscillators;
use super::sources::{Shared, Sources};
use super::{Pool, Scene};
use crate::additive::Inputs;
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
    /// Whether it has brought this block to a shared desk, and has yet to mix it by this loudness envelope.
    is_waiting: bool,
    loudness: LaneBlock,
    oscillators: GroupOscillators,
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
    /// The pool's `number`th group.
    pub(super) fn new(shared: &Shared, number: usize) -> Self {
        Self {
            active: LaneSet::default(),
            fresh: LaneSet::default(),
            lease: Lease::default(),
            is_waiting: false,
            loudness: LaneBlock::default(),
            oscillators: GroupOscillators::new(shared),
            sources: std::array::from_fn(|lane| Sources::new(shared, number * LANES + lane)),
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
    /// If it `is_early`, it only brings the block to its desk, and only if that is shared.
    #[inline(always)]
    pub(super) fn render<S: Simd>(
        &mut self,
        simd: S,
        is_early: bool,
        scene: &Scene,
        table: &mut Table,
        pool: &mut Pool,
    ) -> LaneSet {
        let Pool { shared, desks, scratch, .. } = pool;
        let has_waited = std::mem::take(&mut self.is_waiting);
        if !has_waited {
            if is_early && !desks.shares(&mut self.lease, scene.knobs.choice(Param::FILTER_TYPE)) {
                return LaneSet::default();
            }
            let loudness = (!is_early).then_some(&mut scratch.loudness);
            self.bring(simd, scene, shared, table, desks.of(self.lease), loudness);
            if is_early {
                self.is_waiting = true;
                return LaneSet::default();
            }
            desks.of(self.lease).filter(simd, &mut scratch.sound);
        }
        let right = usize::from(desks.of(self.lease).is_stereo);
        let (sound, loudness) = if has_waited {
            (desks.sound(self.lease), &self.loudness)
        } else {
            (&scratch.sound, &scratch.loudness)
        };
        self.amplifiers.mix(simd, [&sound[0], &sound[right]], loudness, &mut scratch.bus);

        let sounding = self.active.without(self.modulators.envelopes[0].idle(simd));
        self.fresh = LaneSet::default();
        let ended = std::mem::replace(&mut self.active, sounding).without(sounding);
        self.oscillators.stop(ended, shared);
        ended
    }

    /// Does all that comes before the filter, and aims the amplifiers. With no place for the `loudness`, it keeps that.
    #[inline(always)]
    fn bring<S: Simd>(
        &mut self,
        simd: S,
        scene: &Scene,
        shared: &mut Shared,
        table: &mut Table,
        desk: &mut Desk,
        loudness: Option<&mut LaneBlock>,
    ) {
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
        self.render_sources(simd, self.active.without(LaneSet::of(is_quiet)), scene, shared, table, desk);

        let tracked = (self.key_octaves.load(simd) + bent) * table[Param::FILTER_KEYTRACK].load(simd);
        let swept = filter_envelope * table[Param::FILTER_ENVELOPE].load(simd);
        let cutoff = (table[Param::FILTER_CUTOFF].load(simd) * exp2(tracked + swept)).max(5.0).min(20_000.0);
        let controls = FilterControls {
            kind: scene.knobs.choice(Param::FILTER_TYPE),
            active: self.active,
            cutoff: cutoff * scene.period,
            resonance: table[Param::FILTER_RESONANCE].load(simd),
            drive: table[Param::FILTER_DRIVE].load(simd),
        };
        desk.take(simd, self.lease, &controls, self.fresh);

        let touch = 1.0 - table[Param::VOICE_VELOCITY].load(simd) * (1.0 - velocity);
        let level = table[Param::VOICE_LEVEL].load(simd) * touch * touch * self.gain.follow(kept);
        self.amplifiers.aim(level, table[Param::VOICE_PAN].load(simd) + self.pan.follow(kept), fresh);
    }

    /// Lets go of what its voices have borrowed, before they are dropped with no fade.
    pub(super) fn stop(&mut self, shared: &mut Shared) {
        self.oscillators.stop(self.active, shared);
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

    #[inline(always)]
    fn render_sources<S: Simd>(
        &mut self,
        simd: S,
        lanes: LaneSet,
        scene: &Scene,
        shared: &mut Shared,
        table: &Table,
        desk: &mut Desk,
    ) {
        let mut stereo = self.oscillators.render(lanes, self.hz.load(simd), scene, table, shared);
        for lane in lanes {
            let inputs = Inputs {
                material: &scene.material,
                table,
                lane,
                hz: self.hz[lane],
                key_hz: self.key_hz[lane],
                velocity: self.modulators.sources[ModSource::Velocity][lane],
            };
            stereo.set(lane, self.sources[lane].add_partials(shared, inputs, stereo.contains(lane)));
        }
        if !stereo.is_empty() && !desk.is_stereo {
            desk.widen();
        }
        for lane in lanes {
            let (sources, block) = (&self.sources[lane], &shared.blocks[lane]);
            sources.deliver(&block[0], &mut desk.rows[0][lane]);
            if desk.is_stereo {
                sources.deliver(&block[usize::from(stereo.contains(lane))], &mut desk.rows[1][lane]);
            }
        }
    }
}
