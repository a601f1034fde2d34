//! Overlap-add: one voice's frames, faded into one another and handed out in blocks.

use fearless_simd::prelude::*;

use super::InverseFft;
use super::real::{Frame, load, pieces, store};
use crate::{BLOCK, Block};

/// A block that is two whole vectors.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Samples(Block);

impl Samples {
    /// Adds one `piece` of a frame's block, times `gains`.
    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, samples: [S::f32s; 2], gains: &Self, piece: usize) {
        for (half, samples) in samples.iter().enumerate() {
            let place = 2 * piece + half;
            let sum = samples.mul_add(load(simd, &gains.0, place), load(simd, &self.0, place));
            store::<S>(sum, &mut self.0, place);
        }
    }
}

/// What a frame is multiplied by: the paper's second window, a fade over the first window.
pub(super) struct Fade {
    /// For the hop before the centre of a note's first frame, which has nothing to fade from.
    flat: Vec<Samples>,
    rise: Vec<Samples>,
    fall: Vec<Samples>,
}

impl Fade {
    /// `rise` goes from 0 to 1 as its argument does. `window` is what the frame comes multiplied by,
    /// at a distance in hops from its centre.
    pub(super) fn new(hop: usize, rise: impl Fn(f64) -> f64, window: impl Fn(f64) -> f64) -> Self {
        let table = |gain: &dyn Fn(f64) -> f64| {
            // The transform gives twice the signal.
            let at = |n: usize| (0.5 * gain(n as f64 / hop as f64)) as f32;
            (0..hop).step_by(BLOCK).map(|first| Samples(std::array::from_fn(|n| at(first + n)))).collect()
        };
        Self {
            flat: table(&|share| 1.0 / window(1.0 - share)),
            rise: table(&|share| rise(share) / window(1.0 - share)),
            fall: table(&|share| rise(1.0 - share) / window(share)),
        }
    }
}

/// When a frame that is due will sound.
#[derive(Clone, Copy, Debug)]
pub struct Due {
    /// Whether it is a note's first. Unless deferred, that one is at full level from the note's first sample.
    pub first: bool,
    /// Samples to its centre from the start of the coming block, or for a first frame from that of the note.
    pub centre: usize,
    /// Samples from where it takes over to its centre. It takes over half way through its fade, or
    /// at the start of the note, and hands over half a hop past its centre. Phases that agree at
    /// those instants keep a moving partial's level steady.
    pub lead: usize,
}

/// The sound of one voice that has been made but not yet played.
pub struct Overlap {
    /// For each channel, the hop before the newest frame's centre and the hop after.
    channels: [[Box<[Samples]>; 2]; 2],
    /// The next sample to play, within the first hop.
    cursor: usize,
    /// Frames begun in this note, counted as far as 2.
    frames: u8,
    /// Samples by which the first frame is deferred, until it has been made.
    deferred: usize,
    stereo: bool,
}

impl Overlap {
    /// For frames from `fft`.
    pub fn new(fft: &InverseFft) -> Self {
        let channels = [(); 2].map(|()| [(); 2].map(|()| vec![Samples::default(); fft.hop() / BLOCK].into()));
        Self { channels, cursor: 0, frames: 0, deferred: 0, stereo: false }
    }

    #[inline]
    fn hop(&self) -> usize {
        BLOCK * self.channels[0][0].len()
    }

    /// Begins a note. Notes whose `stagger` counts up make their later frames in different blocks.
    pub fn start(&mut self, stagger: usize) {
        self.cursor = BLOCK * (stagger % (self.hop() / BLOCK));
        (self.frames, self.deferred, self.stereo) = (0, 0, false);
    }

    /// Before a note's first block, leaves its first frame until the turn that its `stagger` gives
    /// it. The note then fades in, and is at full level within two hops.
    pub fn defer(&mut self) {
        self.clear();
        (self.frames, self.deferred) = (1, self.hop() - self.cursor);
    }

    fn clear(&mut self) {
        self.channels[0].iter_mut().for_each(|hop| hop.fill(Samples::default()));
    }

    /// Whether [`Self::begin_frame`] would do anything.
    #[inline]
    pub fn is_due(&self) -> bool {
        self.frames == 0 || self.cursor >= self.hop()
    }

    /// Call it before each block. If a frame is due, this makes room for it. A frame to which
    /// nothing is then added is silent.
    #[inline(always)]
    pub fn begin_frame(&mut self) -> Option<Due> {
        let hop = self.hop();
        if self.frames == 0 {
            self.frames = 1;
            self.clear();
            return Some(Due { first: true, centre: hop - self.cursor, lead: hop - self.cursor });
        }
        if self.cursor < hop {
            return None;
        }
        for [before, after] in &mut self.channels[..1 + usize::from(self.stereo)] {
            std::mem::swap(before, after);
            after.fill(Samples::default());
        }
        (self.frames, self.cursor) = (2, 0);
        Some(match std::mem::take(&mut self.deferred) {
            0 => Due { first: false, centre: hop, lead: hop / 2 },
            late => Due { first: true, centre: late + hop, lead: late + hop },
        })
    }

    /// The next block of the left channel, and of the right once the note has had a stereo frame.
    #[inline]
    pub fn next_block(&mut self) -> (&Block, Option<&Block>) {
        let block = self.cursor.min(self.hop() - BLOCK) / BLOCK;
        self.cursor += BLOCK;
        let [[left, _], [right, _]] = &self.channels;
        (&left[block].0, self.stereo.then(|| &right[block].0))
    }

    /// Makes the rest of the note stereo.
    pub(super) fn widen(&mut self) {
        if !std::mem::replace(&mut self.stereo, true) {
            let [left, right] = &mut self.channels;
            right.iter_mut().zip(left).for_each(|(right, left)| right.copy_from_slice(left));
        }
    }

    /// Adds the two hops of a `frame` to one channel, or to all there are.
    #[inline(always)]
    pub(super) fn add<S: Simd>(&mut self, simd: S, channel: Option<usize>, frame: &Frame, fade: &Fade) {
        let blocks = frame.blocks();
        let (rise, fall) =
            (&if self.frames == 1 { &fade.flat } else { &fade.rise }[..blocks], &fade.fall[..blocks]);
        let channels = channel.map_or(0..1 + usize::from(self.stereo), |only| only..only + 1);
        for [before, after] in &mut self.channels[channels] {
            let (before, after) = (&mut before[..blocks], &mut after[..blocks]);
            for block in 0..blocks {
                for piece in 0..pieces::<S>() {
                    let [rising, falling] = frame.read(simd, block, piece);
                    before[block].add(simd, rising, &rise[block], piece);
                    after[block].add(simd, falling, &fall[block], piece);
                }
            }
        }
    }
}
