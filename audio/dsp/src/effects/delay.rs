//! A stereo delay whose echoes dull, and can bounce between the sides.

use super::line::Line;
use super::{Context, Effect, Slope, Tail, one_pole, peak, send};
use crate::choice::Choice;
use crate::control::{Beats, Row, Unit};
use crate::{BLOCK, StereoBlock};

/// The longest time between echoes, in seconds.
const LONGEST: f32 = 4.0;
/// A new time is reached by a cross-fade of this many seconds, which bends no pitch.
const CROSS_FADE: f32 = 0.04;

crate::controls! {
    pub(super) struct DelayControls = "delay", "Delay", Effect {
        mix: Row::share("Mix", 0.0).amount()
            .help("Level of the echoes"),
        time: Row::number("Time", [0.01, 2.0], 0.375, Unit::Seconds).logarithmic().unsmoothed()
            .help("Time between echoes, when not synced"),
        sync: Row::choice::<Beats>("Sync")
            .help("Time between echoes as a note value"),
        feedback: Row::number("Feedback", [0.0, 0.95], 0.35, Unit::Share)
            .help("How much of each echo is left in the next"),
        tone: Row::number("Tone", [500.0, 20_000.0], 6000.0, Unit::Hertz).logarithmic()
            .help("Each echo loses treble above this"),
        bounce: Row::share("Bounce", 0.5)
            .help("How far the echoes alternate between left and right"),
    }
}

/// A stereo delay.
pub(super) struct Delay {
    rate: f32,
    lines: [Line; 2],
    low_passes: [f32; 2],
    /// Samples between echoes, and the length before that, while `fade` runs down from 1.
    length: usize,
    old_length: usize,
    fade: Slope,
    mix: Slope,
    send: Slope,
    feedback: Slope,
    bounce: Slope,
    tail: Tail,
}

impl Delay {
    /// A `time` that is too long is halved until it fits, so it stays on the beat.
    fn echoes(&mut self, time: f32) -> StereoBlock {
        let halvings = (time / LONGEST).log2().ceil().max(0.0);
        let length = ((time / halvings.exp2() * self.rate).round() as usize).max(BLOCK);
        if length != self.length && self.fade.0 == 0.0 {
            self.old_length = std::mem::replace(&mut self.length, length);
            self.fade.jump(if self.tail.is_ringing() { 1.0 } else { 0.0 });
        }
        let fade = self.fade.to((self.fade.0 - BLOCK as f32 / (CROSS_FADE * self.rate)).max(0.0));
        let (mut echoes, mut old) = (StereoBlock::default(), [0.0; BLOCK]);
        for (line, new) in self.lines.iter().zip(&mut echoes) {
            line.read(self.length, new);
            line.read(self.old_length, &mut old);
            new.iter_mut().zip(old).zip(fade).for_each(|((new, old), fade)| *new += (old - *new) * fade);
        }
        echoes
    }
}

impl Effect for Delay {
    type Controls = DelayControls;

    const OPENS_ITSELF: bool = true;

    fn new(rate: u32) -> Self {
        let rate = rate as f32;
        Self {
            rate,
            lines: [(); 2].map(|()| Line::new((LONGEST * rate) as usize)),
            low_passes: [0.0; 2],
            length: BLOCK,
            old_length: BLOCK,
            fade: Slope::default(),
            mix: Slope::default(),
            send: Slope::default(),
            feedback: Slope::default(),
            bounce: Slope::default(),
            tail: Tail::default(),
        }
    }

    fn is_on(&self, controls: &DelayControls) -> bool {
        controls.mix != 0.0 || self.mix.0 != 0.0
    }

    fn settle(&mut self, controls: &DelayControls) {
        (self.mix, self.send) = (Slope(controls.mix), Slope(send(controls.mix)));
        (self.feedback, self.bounce) = (Slope(controls.feedback), Slope(controls.bounce));
    }

    fn process(&mut self, controls: &DelayControls, context: Context, block: &mut StereoBlock) {
        let quarters = Beats::from_index(controls.sync as usize).quarters();
        let echoes =
            self.echoes(quarters.map_or(controls.time, |quarters| (quarters * 60.0 / context.tempo) as f32));
        let (mix, feedback, bounce) =
            (self.mix.to(controls.mix), self.feedback.to(controls.feedback), self.bounce.to(controls.bounce));
        let send = self.send.rise_to(send(controls.mix));
        let dulling = one_pole(controls.tone, self.rate);

        let mut sent = StereoBlock::default();
        for n in 0..BLOCK {
            let [left, right] = [block[0][n] * send[n], block[1][n] * send[n]];
            let [back_left, back_right] = [echoes[0][n] * feedback[n], echoes[1][n] * feedback[n]];
            let straight = [left + back_left, right + back_right];
            let crossed = [0.5 * (left + right) + back_right, back_left];
            for side in 0..2 {
                let input = straight[side] + (crossed[side] - straight[side]) * bounce[n];
                self.low_passes[side] += (input - self.low_passes[side]) * dulling;
                sent[side][n] = self.low_passes[side];
                block[side][n] += echoes[side][n] * mix[n];
            }
        }
        self.lines.iter_mut().zip(&sent).for_each(|(line, sent)| line.push(sent));
        self.tail.feed(peak(&sent), self.length);
    }

    fn is_ringing(&self) -> bool {
        self.tail.is_ringing()
    }

    fn clear(&mut self) {
        self.lines.iter_mut().for_each(Line::clear);
        (self.low_passes, self.send, self.fade, self.tail) = Default::default();
    }
}
