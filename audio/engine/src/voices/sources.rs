//! What works along time rather than across voices: the sources' shared memory, and each voice's partials.

use syncline_dsp::lanes::{LANES, Row};
use syncline_dsp::osc::OscTables;
use syncline_dsp::{BLOCK, Block, Level, StereoBlock};

use crate::additive::{AdditiveShared, AdditiveVoice, Inputs};
use crate::{Param, VoiceView};

/// What all voices' sources share.
#[repr(C, align(64))]
pub(super) struct Shared {
    /// The sound of each voice of the group that is being rendered. It comes first, so as to be aligned.
    pub(super) blocks: [StereoBlock; LANES],
    pub(super) osc: OscTables,
    pub(super) additive: AdditiveShared,
    /// Seconds a sample.
    pub(super) period: f32,
}

impl Shared {
    pub(super) fn new(rate: u32, level: Level) -> Self {
        Self {
            osc: OscTables::new(rate, level),
            additive: AdditiveShared::new(rate, level),
            period: 1.0 / rate as f32,
            blocks: Default::default(),
        }
    }
}

#[repr(C, align(64))]
pub(super) struct Sources {
    /// The sample of a block on which the note began. The sources never know: their sound is
    /// delayed by this much.
    onset: usize,
    has_partials: bool,
    /// Seconds for which it has sounded without them.
    waited: f32,
    pub(super) additive: AdditiveVoice,
}

impl Sources {
    /// For a group's `number`th voice.
    pub(super) fn new(shared: &Shared, number: usize) -> Self {
        Self {
            additive: AdditiveVoice::new(&shared.additive, number),
            onset: 0,
            has_partials: false,
            waited: 0.0,
        }
    }

    /// Begins the engine's `serial`th note on sample `onset` of the next block.
    pub(super) fn start(&mut self, onset: usize, serial: u64) {
        (self.onset, self.has_partials, self.waited) = (onset, false, 0.0);
        self.additive.start(serial as usize, serial);
    }

    /// A view with what they know of their note.
    pub(super) fn view(&self) -> VoiceView {
        let view = self.additive.view();
        if self.has_partials { view } else { VoiceView { age: self.waited, ..view } }
    }

    /// Adds the partials to the voice's block. Returns whether that is stereo, as it may be already.
    #[inline(always)]
    pub(super) fn add_partials(
        &mut self,
        shared: &mut Shared,
        inputs: &Inputs,
        lane: usize,
        is_stereo: bool,
    ) -> bool {
        let at = |param| inputs.table[param][lane];
        if !self.has_partials {
            self.has_partials = at(Param::ADDITIVE_LEVEL) > 0.0;
            if !self.has_partials {
                self.waited += BLOCK as f32 * shared.period;
                return is_stereo;
            }
            let sharpness = at(Param::ENV1_ATTACK_CURVE).max(0.0);
            self.additive.enter(&mut shared.additive, at(Param::ENV1_ATTACK) * (1.0 - sharpness));
        }
        self.additive.add(&mut shared.additive, inputs, lane, &mut shared.blocks[lane], is_stereo)
    }

    /// Moves one side of the block just rendered into `row`, after what spilled from the last one.
    #[inline(always)]
    pub(super) fn deliver(&self, block: &Block, row: &mut Row) {
        row.0[0] = row.0[1];
        let onset = self.onset % BLOCK;
        row.0.as_flattened_mut()[onset..onset + BLOCK].copy_from_slice(block);
    }
}
