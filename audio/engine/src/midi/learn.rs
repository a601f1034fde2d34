//! What the controllers that MIDI learn has bound do to their parameters.

use super::encoding::Habit;
use super::notices::Notices;
use super::{Bindings, Encoding, Notice};
use crate::{Kind, Param, Values};

/// The fine half of a 14-bit pair is this many controllers above the coarse one.
const FINE: u8 = 32;
/// The steps of an endless encoder in a knob's whole travel.
const STEPS: f32 = 128.0;

/// What became of a controller's message.
pub(super) enum Outcome {
    /// It keeps its usual meaning.
    Unbound,
    /// It is bound, but moves nothing yet.
    Waiting,
    Moved(Param, f32),
}

pub(super) struct Learnt {
    bindings: Bindings,
    /// Each controller's last value.
    values: [Option<u8>; 128],
    habits: [Habit; 128],
    /// The controller that spoke last.
    previous: Option<u8>,
}

impl Default for Learnt {
    fn default() -> Self {
        let habits = [Habit::default(); 128];
        Self { bindings: Bindings::default(), values: [None; 128], habits, previous: None }
    }
}

impl Learnt {
    pub(super) fn set_bindings(&mut self, bindings: &Bindings) {
        for (controller, habit) in (0..).zip(&mut self.habits) {
            let [old, new] =
                [&self.bindings, bindings].map(|all| (all.param(controller), all.encoding(controller)));
            if old != new {
                *habit = Habit::default();
            }
        }
        self.bindings = *bindings;
    }

    /// Takes a learnable controller's message.
    pub(super) fn hear(
        &mut self,
        controller: u8,
        value: u8,
        knobs: &Values,
        notices: &mut Notices,
    ) -> Outcome {
        let coarse = if controller < 2 * FINE { controller % FINE } else { controller };
        if controller < 2 * FINE && self.previous == Some(controller ^ FINE) {
            self.meet(coarse, notices);
        }
        self.previous = Some(controller);

        let is_paired = self.bindings.encoding(coarse) == Some(Encoding::Fine)
            && self.bindings.param(coarse).is_some()
            && (controller == coarse || self.bindings.param(controller).is_none());
        let controller_bound = if is_paired { coarse } else { controller };
        let from = self.position(controller_bound, is_paired);
        let last = self.values[usize::from(controller)].replace(value);
        let Some(param) = self.bindings.param(controller_bound) else { return Outcome::Unbound };

        let encoding =
            if is_paired { Some(Encoding::Fine) } else { self.judge(controller, last, value, notices) };
        let plain = match encoding.and_then(|encoding| encoding.steps(value)) {
            Some(steps) => Some(step(param, knobs[param], steps.into())),
            // What may be the fine half of a pair would sweep the whole knob.
            None if encoding.is_none() && self.habits[usize::from(controller)].pairings > 0 => None,
            None => {
                let to = self.position(controller_bound, is_paired);
                to.and_then(|to| take_over(param, knobs[param], from.unwrap_or(to), to))
            }
        };
        plain.map_or(Outcome::Waiting, |plain| Outcome::Moved(param, plain))
    }

    /// The two halves of a pair have come one after the other. If just one is bound, and nothing is
    /// known of it yet, the second such meeting binds them as a pair.
    fn meet(&mut self, coarse: u8, notices: &mut Notices) {
        let (half, param) = match [coarse, coarse + FINE].map(|half| self.bindings.param(half)) {
            [Some(param), None] => (coarse, param),
            [None, Some(param)] => (coarse + FINE, param),
            _ => return,
        };
        if self.bindings.encoding(half).is_none() {
            let pairings = &mut self.habits[usize::from(half)].pairings;
            *pairings += 1;
            if *pairings == 2 {
                self.bindings.bind(coarse, param);
                self.recognise(coarse, Encoding::Fine, notices);
            }
        }
    }

    /// The encoding of a bound controller, as far as it is known now that `value` has followed `last`.
    fn judge(
        &mut self,
        controller: u8,
        last: Option<u8>,
        value: u8,
        notices: &mut Notices,
    ) -> Option<Encoding> {
        // Turned slowly, a pair sends many fine parts between two coarse ones.
        let patience = if (FINE..2 * FINE).contains(&controller) { 32 } else { 4 };
        let known = self.bindings.encoding(controller);
        let habit = &mut self.habits[usize::from(controller)];
        let encoding = match known {
            Some(guess) if habit.is_guessed => guess.revised(value),
            Some(chosen) => chosen,
            None => habit.observe(last, value, patience)?,
        };
        if known != Some(encoding) {
            habit.is_guessed = true;
            self.recognise(controller, encoding, notices);
        }
        Some(encoding)
    }

    fn recognise(&mut self, controller: u8, encoding: Encoding, notices: &mut Notices) {
        self.bindings.set_encoding(controller, encoding);
        notices.post(Notice::Recognised(controller, encoding));
    }

    /// Where a controller stands, from 0 to 1. 64 is the exact middle, so that a pan can be centred.
    fn position(&self, controller: u8, is_paired: bool) -> Option<f32> {
        let value =
            |controller: u8| self.values.get(usize::from(controller)).copied().flatten().map(f32::from);
        let fine = value(controller + FINE).filter(|_| is_paired).map(|fine| fine / 128.0);
        let top = if fine.is_some() { 127.0 + 127.0 / 128.0 } else { 127.0 };
        let value = value(controller)? + fine.unwrap_or(0.0);
        Some(if value <= 64.0 { value / 128.0 } else { 0.5 + (value - 64.0) / (2.0 * (top - 64.0)) })
    }
}

/// The plain value to which a controller that moved `from` one position `to` another takes `param`, or
/// none while it has neither reached nor crossed the `present` value.
fn take_over(param: Param, present: f32, from: f32, to: f32) -> Option<f32> {
    const REACH: f32 = 1.5 / 126.0;
    let plain = |normal: f32| match param.kind() {
        Kind::Choice(options) => param.clamp((normal * options.len() as f32).floor()),
        _ => param.to_plain(normal),
    };
    (plain(from.min(to) - REACH)..=plain(from.max(to) + REACH)).contains(&present).then(|| plain(to))
}

/// The plain value `steps` above `present`. A whole number or a selector moves by at least one a step.
fn step(param: Param, present: f32, steps: f32) -> f32 {
    let turned = param.to_plain(param.to_normal(present) + steps / STEPS);
    if param.is_continuous() || (turned - present).abs() > steps.abs() {
        turned
    } else {
        param.clamp(present + steps)
    }
}
