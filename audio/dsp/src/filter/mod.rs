//! The voice filters, for a group of voices at a time.

mod ladder;
mod svf;

use std::f32::consts::{FRAC_PI_2, PI};

use fearless_simd::prelude::*;
use rustfft::num_complex::Complex32;

use crate::BLOCK;
use crate::lanes::{LaneBlock, LaneSet, Vector, sin};
use ladder::{Ladder, Section};
use svf::Svf;

crate::choice! {
    /// Which filter a voice passes through.
    #[non_exhaustive]
    pub enum FilterType {
        Off = "off", "Off", "No filter";
        Ladder = "ladder", "Ladder", "A four-pole low-pass that saturates and self-oscillates";
        LowPass = "lowpass", "Low-pass", "A clean two-pole low-pass";
        BandPass = "bandpass", "Band-pass", "A clean two-pole band-pass";
        HighPass = "highpass", "High-pass", "A clean two-pole high-pass";
        Notch = "notch", "Notch", "Removes a band around the cutoff";
        Ladder12 = "ladder-12", "Ladder 12 dB", "The ladder as a brighter low-pass, of two poles", since 2;
        LadderBand = "ladder-band", "Ladder band", "The ladder as a band-pass, with two poles to each side", since 2;
        LadderHigh = "ladder-high", "Ladder high", "The ladder as a four-pole high-pass", since 2;
    }
}

impl FilterType {
    /// The gain for a quiet sinusoid at `over_cutoff` times the cutoff, in the analogue prototype.
    pub fn gain(self, over_cutoff: f32, resonance: f32) -> f32 {
        let s = Complex32::new(0.0, over_cutoff);
        match Section::of(self) {
            Some(section) => section.response(s, resonance).norm(),
            None if self == Self::Off => 1.0,
            None => svf::response(self, s, resonance).norm(),
        }
    }

    /// As [`Self::gain`], but as it is played. The frequencies are in cycles a sample.
    #[doc(hidden)]
    pub fn sampled_gain(self, frequency: f32, cutoff: f32, resonance: f32) -> f32 {
        let (frequency, cutoff) = (frequency.min(0.499), cutoff.min(HIGHEST_CUTOFF));
        let warped = (PI * frequency).tan() / (PI * cutoff).tan();
        match Section::of(self) {
            Some(section) => section.sampled_gain(Complex32::new(0.0, warped), frequency, cutoff, resonance),
            None => self.gain(warped, resonance),
        }
    }

    /// Whether it is one of the ladder's responses, which saturate and can oscillate.
    #[doc(hidden)]
    pub fn is_ladder(self) -> bool {
        Section::of(self).is_some()
    }
}

/// In cycles a sample.
const HIGHEST_CUTOFF: f32 = 0.47;
/// Seconds in which one type of filter gives way to another.
const CROSS_FADE: f32 = 0.015;

/// The filter's settings in each lane.
pub struct FilterControls<S: Simd> {
    /// The same for all lanes.
    pub kind: FilterType,
    /// The lanes that have a voice.
    pub active: LaneSet,
    /// Cycles a sample. Any value is safe.
    pub cutoff: Vector<S>,
    /// From 0 to 1.
    pub resonance: Vector<S>,
    /// From 0 to 1.
    pub drive: Vector<S>,
}

impl<S: Simd> FilterControls<S> {
    /// π·cutoff.
    #[inline(always)]
    fn angle(&self) -> Vector<S> {
        self.cutoff.max(1e-5).min(HIGHEST_CUTOFF) * PI
    }

    /// The gain of a trapezoidal integrator, tan(π·cutoff), as a numerator and a denominator.
    #[inline(always)]
    fn tangent(&self) -> (Vector<S>, Vector<S>) {
        let angle = self.angle();
        (sin(angle), sin(FRAC_PI_2 - angle))
    }
}

#[derive(Clone, Copy)]
struct Filter {
    kind: FilterType,
    ladder: Ladder,
    svf: Svf,
    svf_states: [svf::State; 2],
}

impl Filter {
    fn new(kind: FilterType, period: f32) -> Self {
        Self { kind, ladder: Ladder::new(period), svf: Svf::default(), svf_states: Default::default() }
    }

    #[inline(always)]
    fn process<S: Simd>(
        &mut self,
        simd: S,
        controls: &FilterControls<S>,
        fresh: LaneSet,
        channels: &mut [LaneBlock],
    ) {
        if let Some(section) = Section::of(self.kind) {
            self.ladder.process(simd, section, controls, fresh, channels);
        } else if self.kind != FilterType::Off {
            self.svf.aim(controls, fresh.mask(simd));
            for (state, block) in self.svf_states.iter_mut().zip(channels) {
                self.svf.process(simd, self.kind, state, block);
            }
        }
    }
}

/// The filter of each voice in a group. A change of type cross-fades.
#[derive(Clone)]
pub struct Filters {
    current: Filter,
    outgoing: Filter,
    /// The share of the output that is still the outgoing filter's.
    fade: f32,
    /// Seconds a sample.
    period: f32,
}

impl Filters {
    /// Filters at rest, for `rate` samples a second.
    pub fn new(rate: u32) -> Self {
        let period = 1.0 / rate as f32;
        let off = Filter::new(FilterType::Off, period);
        Self { current: off, outgoing: off, fade: 0.0, period }
    }

    /// Changes the type with no cross-fade, for a group that is silent.
    pub fn restart(&mut self, kind: FilterType) {
        (self.current.kind, self.fade) = (kind, 0.0);
    }

    /// Brings `lane` to rest.
    pub fn reset(&mut self, lane: usize) {
        for filter in [&mut self.current, &mut self.outgoing] {
            filter.ladder.reset(lane);
            filter.svf_states.as_flattened_mut().iter_mut().for_each(|lanes| lanes[lane] = 0.0);
        }
    }

    /// Gives the right channel the left one's past, as a mono group turns stereo.
    pub fn widen(&mut self) {
        for filter in [&mut self.current, &mut self.outgoing] {
            filter.ladder.widen();
            filter.svf_states[1] = filter.svf_states[0];
        }
    }

    #[inline(never)]
    fn change(&mut self, kind: FilterType) {
        self.outgoing = std::mem::replace(&mut self.current, Filter::new(kind, self.period));
        self.fade = 1.0;
    }

    /// Filters one or two `channels` in place. The `fresh` lanes take the controls with no ramp.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        controls: &FilterControls<S>,
        fresh: LaneSet,
        channels: &mut [LaneBlock],
    ) {
        let mut fresh_now = fresh;
        if controls.kind != self.current.kind && self.fade == 0.0 {
            self.change(controls.kind);
            fresh_now = LaneSet::ALL;
        }
        if self.fade == 0.0 {
            return self.current.process(simd, controls, fresh_now, channels);
        }

        let mut old = [LaneBlock::default(); 2];
        let old = &mut old[..channels.len()];
        old.copy_from_slice(channels);
        for (filter, fresh, channels) in
            [(&mut self.outgoing, fresh, &mut *old), (&mut self.current, fresh_now, &mut *channels)]
        {
            filter.process(simd, controls, fresh, channels);
        }
        let step = self.period / CROSS_FADE;
        for (new, old) in channels.iter_mut().zip(old) {
            for (n, (new, old)) in new.iter_mut().zip(old).enumerate() {
                let share = (self.fade - step * (n + 1) as f32).max(0.0);
                *new = (new.load(simd) * (1.0 - share) + old.load(simd) * share).into();
            }
        }
        self.fade = (self.fade - step * BLOCK as f32).max(0.0);
    }
}
