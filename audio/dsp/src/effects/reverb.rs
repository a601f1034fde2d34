//! A reverb: allpass diffusers into a network of sixteen delay lines.
//!
//! The lines are mixed by a Hadamard matrix, and then pairs of them by slow rotations. A rotation
//! loses nothing, so the decay time stays exact, yet it keeps every mode moving, so none can ring.

use std::f32::consts::{FRAC_1_SQRT_2, TAU};

use super::line::Line;
use super::{Context, Effect, Slope, Tail, add, one_pole, peak, product, send};
use crate::control::{Row, Unit};
use crate::drift::Drift;
use crate::{BLOCK, Block, StereoBlock};

const LINES: usize = 16;
/// Seconds, with no simple ratios among them.
const LENGTHS: [f32; LINES] = [
    0.0349, 0.0919, 0.0593, 0.1327, 0.0419, 0.1097, 0.0719, 0.1523, 0.0839, 0.0379, 0.1213, 0.0541, 0.1013,
    0.0467, 0.1423, 0.0647,
];
const LONGEST: f32 = 0.153;
/// Seconds of each diffuser on the left and the right.
const DIFFUSERS: [[f32; 4]; 2] = [[0.0047, 0.0071, 0.0113, 0.0167], [0.0053, 0.0079, 0.0103, 0.0181]];
const DIFFUSION: f32 = 0.62;
/// Turns a second of each pair's rotation.
const TURNS: [f32; LINES / 2] = [0.31, -0.43, 0.53, -0.67, 0.83, -0.97, 0.37, -0.73];
/// The signs with which the lines are fed and heard. The pattern is equally unlike every row of the
/// matrix, so no one line's echo stands out.
const SIGNS: [f32; LINES] = [1., 1., 1., -1., 1., 1., 1., -1., 1., 1., 1., -1., -1., -1., -1., 1.];
/// Damping shortens the decay above this frequency, by up to 16 times.
const TREBLE_HZ: f32 = 3500.0;
const LONGEST_PREDELAY: f32 = 0.25;

crate::controls! {
    pub(super) struct ReverbControls = "reverb", "Reverb", Effect {
        mix: Row::share("Mix", 0.0).amount()
            .help("Amount of reverb"),
        decay: Row::number("Decay", [0.2, 20.0], 2.2, Unit::Seconds).logarithmic()
            .help("Time for the reverb to fall by 60 dB"),
        damping: Row::share("Damping", 0.4)
            .help("How much sooner the treble dies"),
        predelay: Row::time("Pre-delay", 0.25, 0.015)
            .help("Time before the reverb begins"),
    }
}

impl ReverbControls {
    /// The input gain, which makes a long reverb only a little louder than a short one.
    fn send(&self) -> f32 {
        0.34 * self.decay.powf(-0.35) * send(self.mix)
    }

    fn dry(&self) -> f32 {
        (1.0 - self.mix * self.mix).sqrt()
    }
}

/// What a pass through each line keeps of the bass and of the treble.
#[derive(Default)]
struct Losses {
    decay_and_damping: (f32, f32),
    bass: [f32; LINES],
    treble: [f32; LINES],
}

impl Losses {
    fn new(decay: f32, damping: f32) -> Self {
        let kept = |length: f32, decay: f32| 0.001_f32.powf(length / decay);
        Self {
            decay_and_damping: (decay, damping),
            bass: LENGTHS.map(|length| kept(length, decay)),
            treble: LENGTHS.map(|length| kept(length, decay / (4.0 * damping).exp2())),
        }
    }
}

/// A stereo reverb.
pub(super) struct Reverb {
    rate: f32,
    predelays: [Line; 2],
    diffusers: [[(Line, usize); 4]; 2],
    lines: [(Line, usize); LINES],
    low_passes: [f32; LINES],
    losses: Losses,
    /// Each pair's phase, and its cosine and sine.
    rotations: [(f32, [Slope; 2]); LINES / 2],
    predelay: Slope,
    send: Slope,
    dry: Slope,
    wet: Slope,
    tail: Tail,
}

impl Reverb {
    /// The input, delayed and smeared.
    fn diffuse(&mut self, controls: &ReverbControls, block: &StereoBlock) -> StereoBlock {
        let length = (controls.predelay.min(LONGEST_PREDELAY) * self.rate).round().max(2.0);
        if !self.tail.is_ringing() {
            self.predelay.jump(length);
        }
        // A moving tap bends pitch, so it moves by at most a quarter of a sample on each sample.
        let reach = BLOCK as f32 / 4.0;
        let predelay = self.predelay.to(length.clamp(self.predelay.0 - reach, self.predelay.0 + reach));
        let send = self.send.rise_to(controls.send());

        let (mut diffused, mut delayed) = (StereoBlock::default(), [0.0; BLOCK]);
        for (side, sound) in diffused.iter_mut().enumerate() {
            self.predelays[side].push(&product(&block[side], &send));
            *sound = self.predelays[side].read_sliding(&predelay);
            for (line, length) in &mut self.diffusers[side] {
                line.read(*length, &mut delayed);
                add(sound, &delayed, DIFFUSION);
                line.push(sound);
                add(&mut delayed, sound, -DIFFUSION);
                *sound = delayed;
            }
        }
        diffused
    }

    /// What comes out of each line, less its losses.
    fn read_lines(&mut self, blocks: &mut [Block; LINES]) {
        self.lines.iter().zip(&mut *blocks).for_each(|((line, length), block)| line.read(*length, block));
        let (split, Losses { bass, treble, .. }) = (one_pole(TREBLE_HZ, self.rate), &self.losses);
        for n in 0..BLOCK {
            for (line, (block, low)) in blocks.iter_mut().zip(&mut self.low_passes).enumerate() {
                *low += (block[n] - *low) * split;
                block[n] = *low * bass[line] + (block[n] - *low) * treble[line];
            }
        }
    }

    /// Mixes the lines with one another, keeping their total power.
    fn scatter(&mut self, blocks: &mut [Block; LINES]) {
        for stride in [1, 2, 4, 8] {
            for both in blocks.as_flattened_mut().chunks_exact_mut(2 * stride * BLOCK) {
                let (first, second) = both.split_at_mut(stride * BLOCK);
                first.iter_mut().zip(second).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
            }
        }
        let (first, second) = blocks.split_at_mut(LINES / 2);
        for (pair, (phase, [cosine, sine])) in self.rotations.iter_mut().enumerate() {
            *phase = (*phase + TURNS[pair] * BLOCK as f32 / self.rate).fract();
            let turn = (TAU * *phase).sin_cos();
            let (sine, cosine) = (sine.to(turn.0), cosine.to(turn.1));
            for (n, (a, b)) in first[pair].iter_mut().zip(&mut second[LINES / 2 - 1 - pair]).enumerate() {
                // A quarter undoes the gain of the sums above.
                (*a, *b) = (0.25 * (*a * cosine[n] - *b * sine[n]), 0.25 * (*a * sine[n] + *b * cosine[n]));
            }
        }
    }
}

impl Effect for Reverb {
    type Controls = ReverbControls;

    const OPENS_ITSELF: bool = true;

    fn new(rate: u32) -> Self {
        let rate = rate as f32;
        let line = |seconds: f32| {
            let length = ((seconds * rate) as usize | 1).max(BLOCK);
            (Line::new(length), length)
        };
        Self {
            rate,
            predelays: [(); 2].map(|()| line(LONGEST_PREDELAY).0),
            diffusers: DIFFUSERS.map(|side| side.map(line)),
            lines: LENGTHS.map(line),
            low_passes: [0.0; LINES],
            losses: Losses::default(),
            rotations: [(0.0, [Slope(1.0), Slope(0.0)]); LINES / 2],
            predelay: Slope(2.0),
            send: Slope::default(),
            dry: Slope(1.0),
            wet: Slope::default(),
            tail: Tail::default(),
        }
    }

    fn is_on(&self, controls: &ReverbControls) -> bool {
        controls.mix != 0.0 || self.wet.0 != 0.0
    }

    fn settle(&mut self, controls: &ReverbControls) {
        (self.send, self.dry, self.wet) =
            (Slope(controls.send()), Slope(controls.dry()), Slope(controls.mix));
    }

    fn process(&mut self, controls: &ReverbControls, _: Context, block: &mut StereoBlock) {
        if self.losses.decay_and_damping != (controls.decay, controls.damping) {
            self.losses = Losses::new(controls.decay, controls.damping);
        }
        let input = self.diffuse(controls, block);
        let mut blocks = [[0.0; BLOCK]; LINES];
        self.read_lines(&mut blocks);
        // The diffused input stands in for early reflections.
        let mut reverb = input;
        for (line, heard) in blocks.iter().enumerate() {
            for (side, sign) in reverb.iter_mut().zip([SIGNS[line], SIGNS[line ^ 5]]) {
                add(side, heard, sign * FRAC_1_SQRT_2);
            }
        }
        self.scatter(&mut blocks);
        for (line, sent) in blocks.iter_mut().enumerate() {
            add(sent, &input[line % 2], SIGNS[line]);
            self.lines[line].0.push(sent);
        }
        self.tail.feed(peak(block).max(peak(&reverb)), (self.predelay.0 + LONGEST * self.rate) as usize);

        let (dry, wet) = (self.dry.to(controls.dry()), self.wet.to(controls.mix));
        for (side, reverb) in block.iter_mut().zip(reverb) {
            *side = product(side, &dry);
            add(side, &product(&reverb, &wet), 1.0);
        }
    }

    fn is_ringing(&self) -> bool {
        self.tail.is_ringing()
    }

    fn drift(&mut self, drift: &mut Drift) {
        self.rotations.iter_mut().for_each(|(phase, _)| drift.single(phase));
    }

    fn clear(&mut self) {
        let tuned = self.diffusers.as_flattened_mut().iter_mut().chain(&mut self.lines);
        tuned.map(|(line, _)| line).chain(&mut self.predelays).for_each(Line::clear);
        (self.low_passes, self.send, self.tail) = Default::default();
    }
}
