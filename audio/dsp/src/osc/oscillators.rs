//! A voice's master, slave and noise: takes controls, and cross-fades when the shape changes.

use std::slice;

use fearless_simd::dispatch;

use super::exact::{Bank, Voice};
use super::layer::{Layer, PerCopy};
use super::math::{Ramp, SPAN, add_scaled};
use super::plan::{MAX_UNISON, Plan};
use super::unison::{self, Drift};
use super::{OscShape, OscTables};
use crate::lanes::LaneSet;
use crate::random::Random;
use crate::{BLOCK, Block, StereoBlock};

const CROSS_FADE_SECONDS: f64 = 0.01;
/// A slave stays shaped for this many blocks once FM, ring and fold are 0, so that an LFO does not switch it to and fro.
const LINGER: u32 = 1024;

/// The continuous controls, as they should be at the end of a block: for one voice, or for each lane of a group.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OscControls<T = f32> {
    /// The master's, in cycles a sample. An oscillator fades out as it nears ½.
    pub frequency: T,
    /// The slave's frequency over the master's, from 0.001 to 1,000.
    pub ratio: T,
    /// From 0 to 1.
    pub master_level: T,
    /// From 0 to 1.
    pub slave_level: T,
    /// The share of a pulse that is high, strictly between 0 and 1.
    pub master_width: T,
    /// The share of a pulse that is high, strictly between 0 and 1.
    pub slave_width: T,
    /// How far the outermost unison copies lie from the note, up to 100 cents.
    pub detune: T,
    /// How far each oscillator may wander, up to 30 cents.
    pub drift: T,
    /// The stereo width of the unison copies, from 0 to 1.
    pub spread: T,
    /// From 0 to 1.
    pub noise_level: T,
    /// How far the master's wave moves the slave's position, from 0 to 2 cycles.
    pub fm: T,
    /// How far the slave is multiplied by the master's wave, from 0 to 1.
    pub ring: T,
    /// From 0 to 1, for a gain of 1 to 8 before the slave is reflected at ±1.
    pub fold: T,
}

impl OscControls {
    /// Whether the slave has FM, ring or fold.
    #[inline(always)]
    pub fn is_modulated(&self) -> bool {
        self.fm + self.ring + self.fold > 0.0
    }
}

/// The oscillators of one voice. They have no DC, and are silent until started.
pub struct Oscillators {
    controls: OscControls,
    /// At the start and at the end of the coming block.
    spread: [f32; 2],
    noise_level: [f32; 2],
    /// The shape that `layer` was last planned for, unless its plan depends on pitch as well.
    settled: Option<OscShape>,
    is_steady: bool,
    /// Blocks left in which `fading` sounds.
    fade: u32,
    /// Blocks left in which the slave counts as modulated.
    linger: u32,
    layer: Layer,
    random: Random,
    fading: Layer,
    drifts: PerCopy<Drift>,
    scatter: f32,
}

impl Oscillators {
    /// Allocates all that any shape will need, but for what it borrows from the tables' stock.
    pub fn new(tables: &OscTables) -> Self {
        Self {
            controls: OscControls::default(),
            spread: [0.0; 2],
            noise_level: [0.0; 2],
            settled: Some(OscShape::default()),
            is_steady: false,
            fade: 0,
            linger: 0,
            layer: Layer::new(tables),
            random: Random::default(),
            fading: Layer::new(tables),
            drifts: PerCopy::default(),
            scatter: 1.0,
        }
    }

    /// Sets the share of a cycle over which unison copies start at random. It is 1 until this is called.
    pub fn set_scatter(&mut self, scatter: f32) {
        self.scatter = scatter;
    }

    /// Begins a note: at phase 0, or in unison at phases that depend on `seed`, as drift and noise do.
    pub fn start(&mut self, tables: &mut OscTables, shape: OscShape, controls: &OscControls, seed: u64) {
        (self.controls, self.random, self.fade, self.is_steady) = (*controls, Random::new(seed), 0, false);
        self.linger = if controls.is_modulated() { LINGER } else { 0 };
        self.stop(tables);
        let plan = self.plan(tables, shape, controls, 1.0);
        let mut phases = [[0.0; 2]; MAX_UNISON];
        if plan.copies > 1 {
            phases[..plan.copies].as_flattened_mut().fill_with(|| (self.random.unit() * self.scatter).into());
        }
        self.drifts[..plan.copies].as_flattened_mut().fill_with(|| Drift::new(&mut self.random));
        self.begin_layer(tables, plan, &phases, false);
    }

    /// Gives back what the note has borrowed. It must be started before it is rendered again.
    pub fn stop(&mut self, tables: &mut OscTables) {
        self.layer.give_back(&mut tables.stock);
        self.fading.give_back(&mut tables.stock);
    }

    /// Sets where the next block is to end. It is apart from [`Self::render`] because each is one long
    /// chain of arithmetic, and the processor overlaps voices that take the same step in turn.
    #[inline(always)]
    pub fn aim(&mut self, tables: &mut OscTables, shape: OscShape, controls: OscControls) {
        let is_turning = self.linger != if controls.is_modulated() { LINGER } else { 0 };
        let is_eventful = self.settled != Some(shape) || self.fade > 0 || controls.drift > 0.0 || is_turning;
        if is_eventful {
            self.tend(tables, shape, controls);
        }
        self.layer.aim(tables, &controls, &self.drifts);
        self.spread = [self.controls.spread, controls.spread];
        self.noise_level = [self.controls.noise_level, controls.noise_level];
        let is_level =
            self.controls.spread == controls.spread && self.controls.noise_level == controls.noise_level;
        self.is_steady = is_level && !is_eventful && !self.layer.is_moving();
        self.controls = controls;
    }

    /// The rarer parts of aiming: a change of plan, drift, and the layer that is fading out.
    #[inline(never)]
    fn tend(&mut self, tables: &mut OscTables, shape: OscShape, controls: OscControls) {
        let linger = if controls.is_modulated() { LINGER } else { self.linger.saturating_sub(1) };
        if (std::mem::replace(&mut self.linger, linger) > 0) != (linger > 0) {
            self.settled = None;
        }
        if self.settled != Some(shape) && self.fade == 0 {
            self.follow(tables, shape, &controls);
        }
        if controls.drift > 0.0 {
            for drift in self.drifts[..self.layer.plan.copies].as_flattened_mut() {
                drift.advance(&mut self.random, tables.rate);
            }
        }
        if self.fade > 0 {
            self.fading.aim(tables, &controls, &self.drifts);
        }
    }

    /// Whether [`Self::aim`] can be left out for as long as the shape and the controls stay as they are.
    #[inline]
    pub fn is_steady(&self) -> bool {
        self.is_steady
    }

    /// Overwrites `out` with the block aimed at. Returns false if that is mono, and only in `out[0]`.
    pub fn render(&mut self, tables: &mut OscTables, out: &mut StereoBlock) -> bool {
        Self::render_each(slice::from_mut(self), LaneSet::ALL, tables, slice::from_mut(out)).contains(0)
    }

    /// Renders those of `voices` that are in `lanes`, each into its own block. Returns the stereo ones.
    pub(super) fn render_each(
        voices: &mut [Self],
        lanes: LaneSet,
        tables: &mut OscTables,
        blocks: &mut [StereoBlock],
    ) -> LaneSet {
        let mut stereo_lanes = LaneSet::default();
        dispatch!(tables.level, simd => for lane in lanes {
            let (Some(voice), Some(out)) = (voices.get_mut(lane), blocks.get_mut(lane)) else { break };
            let mut stereo = voice.layer.render_inline(simd, tables, voice.spread, out);
            if voice.fade > 0 {
                stereo = voice.cross_fade(tables, stereo, out);
            }
            if voice.noise_level[0] + voice.noise_level[1] > 0.0 {
                voice.add_noise(tables.rate, &mut out[..=usize::from(stereo)]);
            }
            stereo_lanes.set(lane, stereo);
        });
        stereo_lanes
    }

    /// Its state, if it is ready for a bank that plays `shape` by `plan`. It must then not be aimed or rendered.
    pub(super) fn hand_over(&mut self, shape: OscShape, plan: Plan) -> Option<Voice> {
        let is_settled =
            self.settled == Some(shape) && self.layer.plan == plan && self.fade + self.linger == 0;
        (is_settled && (self.is_steady || !Bank::needs_rest(plan))).then(|| self.layer.hand_over())
    }

    /// Goes on from where a bank has played it to, with these `controls`.
    pub(super) fn take_back(&mut self, voice: Voice, controls: OscControls) {
        self.layer.take_back(voice);
        (self.controls, self.is_steady) = (controls, false);
    }

    /// Adds a block of its noise, which is to end at `level`, to what a bank has played of it.
    pub(super) fn add_noise_alone(&mut self, rate: f64, level: f32, out: &mut Block) {
        self.noise_level = [std::mem::replace(&mut self.controls.noise_level, level), level];
        if self.noise_level[0] + level > 0.0 {
            self.add_noise(rate, slice::from_mut(out));
        }
    }

    /// The plan for `shape`. Its delay lines must hold `room` times the note's period.
    fn plan(&mut self, tables: &OscTables, shape: OscShape, controls: &OscControls, room: f64) -> Plan {
        let (plan, lowest) = (Plan::new(shape, self.linger > 0), shape.lowest_frequency(controls.ratio));
        self.settled = lowest.is_none().then_some(shape);
        let too_low = lowest.is_some_and(|lowest| f64::from(controls.frequency) < lowest * room);
        let plan = if too_low { plan.without_lines() } else { plan };
        let has_memory = plan == self.layer.plan && self.layer.has_memory();
        if plan.needs_memory() && !has_memory && tables.stock.is_empty() {
            self.settled = None;
            return plan.without_memory();
        }
        plan
    }

    /// Begins a cross-fade if the plan has changed.
    #[cold]
    fn follow(&mut self, tables: &mut OscTables, shape: OscShape, controls: &OscControls) {
        // Vibrato at the limit of the delay lines must not switch to and fro.
        let room =
            if self.layer.plan == Plan::new(shape, self.linger > 0).without_lines() { 1.1 } else { 1.0 };
        let plan = self.plan(tables, shape, controls, room);
        if plan == self.layer.plan {
            return;
        }
        // Carrying over the phases as heard keeps the two layers from cancelling.
        let mut phases = [[0.0; 2]; MAX_UNISON];
        phases.as_flattened_mut().fill_with(|| self.random.unit().into());
        self.layer.heard_phases(tables, &mut phases);
        std::mem::swap(&mut self.layer, &mut self.fading);
        self.begin_layer(tables, plan, &phases, true);
        // Turning up FM, ring or fold is no switch to the player, so the new layer's filter settles for a block unheard.
        self.fade = fade_blocks(tables.rate) + u32::from(plan.is_shaped() != self.fading.plan.is_shaped());
    }

    fn begin_layer(&mut self, tables: &mut OscTables, plan: Plan, phases: &PerCopy<f64>, heard: bool) {
        self.layer.arrange(plan, &mut tables.stock);
        // The second call levels the ramps.
        for _ in 0..2 {
            self.layer.aim(tables, &self.controls, &self.drifts);
        }
        self.layer.place(tables, phases, heard);
    }

    /// Blends the old layer into `out`, and says whether the result is stereo.
    #[cold]
    fn cross_fade(&mut self, tables: &mut OscTables, stereo: bool, out: &mut StereoBlock) -> bool {
        let (new, mut old) = (*out, [[0.0; BLOCK]; 2]);
        let was_stereo = self.fading.render(tables, self.spread, &mut old);
        let [from, to] = [self.fade, self.fade - 1].map(|left| {
            let share = (f64::from(left) / f64::from(fade_blocks(tables.rate))).min(1.0);
            share * share * (3.0 - 2.0 * share)
        });
        self.fade -= 1;
        if self.fade == 0 {
            self.fading.give_back(&mut tables.stock);
        }
        for (channel, out) in out.iter_mut().enumerate() {
            *out = [0.0; BLOCK];
            add_scaled(&old[channel.min(was_stereo.into())], Ramp { from, to }, out);
            add_scaled(&new[channel.min(stereo.into())], Ramp { from: 1.0 - from, to: 1.0 - to }, out);
        }
        stereo | was_stereo
    }

    #[inline(never)]
    fn add_noise(&mut self, rate: f64, channels: &mut [Block]) {
        // As loud as a saw at 48 kHz, and with the same power in each hertz at every rate.
        let scale = (rate / 48_000.0).sqrt();
        let [from, to] = self.noise_level.map(|level| f64::from(level) * scale);
        let noise = unison::noise(&mut self.random);
        for channel in channels {
            add_scaled(&noise, Ramp { from, to }, channel);
        }
    }
}

fn fade_blocks(rate: f64) -> u32 {
    (CROSS_FADE_SECONDS * rate / SPAN).ceil() as u32
}
