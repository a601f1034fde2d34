//! From the sum of a part's voices to its output: the contour, the rack of effects, and the patch's level.

use syncline_dsp::StereoBlock;
use syncline_dsp::contour::{Contour, Feed};
use syncline_dsp::effects::{Context, Rack, RackOrder, Slope, product};

use super::Outcome;
use super::changeover::Gains;
use crate::{Param, Values};

pub(super) struct Output {
    pub(super) contour: Contour,
    pub(super) rack: Rack,
    volume: Slope,
    voices_gain: Slope,
    /// Whether nothing has sounded since it was cleared, so that nothing needs to fade in.
    is_fresh: bool,
}

impl Output {
    pub(super) fn new(rate: u32, contour: Contour, order: RackOrder) -> Self {
        Self {
            contour,
            rack: Rack::new(rate, order),
            volume: Slope::default(),
            voices_gain: Slope::default(),
            is_fresh: true,
        }
    }

    /// A silent one with the same contour and order.
    pub(super) fn at_rate(&self, rate: u32) -> Self {
        Self::new(rate, self.contour.at_rate(rate), self.rack.goal())
    }

    pub(super) fn is_ringing(&self) -> bool {
        self.contour.is_ringing() || self.rack.is_ringing()
    }

    pub(super) fn clear(&mut self) {
        self.contour.clear();
        self.rack.clear();
        self.is_fresh = true;
    }

    /// Works on one block in place. If that is not finite, it is silenced.
    pub(super) fn process(
        &mut self,
        values: &Values,
        tempo: f64,
        gains: Gains,
        feed: Feed,
        block: &mut StereoBlock,
    ) -> Outcome {
        let effects = values.of_effects();
        let volume = 10.0_f32.powf(values[Param::OUTPUT_VOLUME] / 20.0) * gains.output;
        let is_fresh = std::mem::take(&mut self.is_fresh);
        if is_fresh {
            self.voices_gain.jump(gains.voices);
            self.rack.settle(effects);
            self.volume.jump(volume);
        }

        let opening = self.voices_gain.to(gains.voices);
        if gains.voices < 1.0 || opening[0] < 1.0 {
            block.iter_mut().for_each(|side| *side = product(side, &opening));
        }
        let context = Context { tempo, level: feed.level };
        self.contour.process(feed, block);
        self.rack.process(effects, context, block);
        let volume = self.volume.to(volume);
        let mut is_finite = true;
        for side in &mut *block {
            for (sample, volume) in side.iter_mut().zip(volume) {
                *sample *= volume;
                is_finite &= sample.is_finite();
            }
        }
        if !is_finite {
            *block = StereoBlock::default();
            self.clear();
            return Outcome::Failed;
        }
        if is_fresh { Outcome::Began } else { Outcome::Continued }
    }
}
