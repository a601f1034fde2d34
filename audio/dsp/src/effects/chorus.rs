//! A stereo chorus: two moving taps a channel, the four a quarter of a cycle apart.

use std::f32::consts::TAU;

use super::line::Line;
use super::{Context, Effect, Reading, Slope, Tail, peak, product, send};
use crate::control::{Row, Unit};
use crate::drift::Drift;
use crate::{BLOCK, StereoBlock};

/// Seconds. The lengths differ so that the taps' comb filters do not line up.
const DELAYS: [[f32; 2]; 2] = [[0.011, 0.0173], [0.0127, 0.0151]];
/// Seconds that a tap swings each way at full depth.
const SWING: f32 = 0.005;
const LONGEST: f32 = 0.025;

crate::controls! {
    pub(super) struct ChorusControls = "chorus", "Chorus", Effect {
        mix: Row::share("Mix", 0.0).amount()
            .help("Amount of chorus"),
        rate: Row::number("Rate", [0.05, 8.0], 0.5, Unit::Hertz).logarithmic()
            .help("How fast the chorus moves"),
        depth: Row::share("Depth", 0.4)
            .help("How far the chorus moves"),
    }
}

/// A stereo chorus.
pub(super) struct Chorus {
    rate: f32,
    lines: [Line; 2],
    taps: [[Slope; 2]; 2],
    mix: Slope,
    send: Slope,
    swing: f32,
    phase: f32,
    tail: Tail,
}

impl Effect for Chorus {
    type Controls = ChorusControls;

    const OPENS_ITSELF: bool = true;

    fn new(rate: u32) -> Self {
        let rate = rate as f32;
        Self {
            rate,
            lines: [(); 2].map(|()| Line::new((LONGEST * rate) as usize)),
            taps: DELAYS.map(|delays| delays.map(|delay| Slope(delay * rate))),
            mix: Slope::default(),
            send: Slope::default(),
            swing: 0.0,
            phase: 0.0,
            tail: Tail::default(),
        }
    }

    fn is_on(&self, controls: &ChorusControls) -> bool {
        controls.mix != 0.0 || self.mix.0 != 0.0
    }

    fn settle(&mut self, controls: &ChorusControls) {
        (self.mix, self.send) = (Slope(controls.mix), Slope(send(controls.mix)));
    }

    fn process(&mut self, controls: &ChorusControls, _: Context, block: &mut StereoBlock) {
        let seconds = BLOCK as f32 / self.rate;
        self.tail.feed(peak(block), (LONGEST * self.rate) as usize);
        self.phase = (self.phase + controls.rate * seconds).fract();
        // A fast chorus swings less, or it would be a wild vibrato; a change of swing bends pitch too.
        let swing = controls.depth * SWING / controls.rate.max(1.0).sqrt();
        self.swing += (swing - self.swing) * seconds * 10.0;
        let (sine, cosine) = (TAU * self.phase).sin_cos();
        let mix = self.mix.to(controls.mix);
        let send = self.send.rise_to(send(controls.mix));

        for (side, wobble) in [sine, cosine].into_iter().enumerate() {
            let (line, [first, second]) = (&mut self.lines[side], &mut self.taps[side]);
            line.push(&product(&block[side], &send));
            let first = line.read_sliding(&first.to((DELAYS[side][0] + self.swing * wobble) * self.rate));
            let second = line.read_sliding(&second.to((DELAYS[side][1] - self.swing * wobble) * self.rate));
            for (n, sample) in block[side].iter_mut().enumerate() {
                // Unrelated copies add as powers, so these weights keep the loudness. At a mix of 1 the
                // sound and its copies are equally loud.
                let wet = mix[n] * 0.5;
                let dry = (1.0 - 2.0 * wet * wet).sqrt();
                *sample = *sample * dry + (first[n] + second[n]) * wet;
            }
        }
    }

    fn is_ringing(&self) -> bool {
        self.tail.is_ringing()
    }

    fn reading(&self) -> Reading {
        Reading { phase: self.phase, ..Reading::default() }
    }

    fn drift(&mut self, drift: &mut Drift) {
        drift.single(&mut self.phase);
        drift.single(&mut self.swing);
    }

    fn clear(&mut self) {
        self.lines.iter_mut().for_each(Line::clear);
        (self.send, self.tail) = Default::default();
    }
}
