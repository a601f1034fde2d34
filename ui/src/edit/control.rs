//! A number that a knob turns: a parameter, or the amount of a route.

use syncline_engine::internal::Role;
use syncline_engine::{Choice, Curve, Edit, Kind, Param, Patch, Unit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Control {
    Param(Param),
    /// By the route's place in the matrix. Its travel is the square root of the amount, since a
    /// vibrato needs half a percent.
    Amount(usize),
}

impl Control {
    /// A section of the parameter table as a heading: `LFO 2`.
    pub(crate) fn section(param: Param) -> String {
        let (word, number) =
            param.section().split_at(param.section().trim_end_matches(char::is_numeric).len());
        let word = if word == "lfo" { "LFO".into() } else { word[..1].to_uppercase() + &word[1..] };
        format!("{word} {number}").trim_end().into()
    }

    /// A parameter's name away from its panel: `Filter cutoff`.
    pub(crate) fn title(param: Param) -> String {
        let is_processor = param.group().role == Role::Processor;
        let section = if is_processor { param.group().label.into() } else { Self::section(param) };
        if param == Param::OUTPUT_VOLUME {
            return "Patch level".into();
        }
        if section == param.label() { section } else { format!("{section} {}", param.label().to_lowercase()) }
    }

    pub(crate) fn name(self, patch: &Patch) -> String {
        match self {
            Self::Param(param) => Self::title(param),
            Self::Amount(index) => (patch.routes.get(index)).map_or_else(String::new, |route| {
                format!("{} → {}", route.source.label(), Self::title(route.target))
            }),
        }
    }

    pub(crate) fn plain(self, patch: &Patch) -> f32 {
        match self {
            Self::Param(param) => patch.values[param],
            Self::Amount(index) => patch.routes.get(index).map_or(0.0, |route| route.amount),
        }
    }

    /// The edit that gives it a plain value.
    pub(crate) fn set(self, patch: &Patch, plain: f32) -> Edit {
        match self {
            Self::Param(param) => Edit::Set(param, plain),
            Self::Amount(index) => {
                let mut routes = patch.routes.clone();
                routes.get_mut(index).into_iter().for_each(|route| route.amount = plain);
                Edit::Routes(routes)
            }
        }
    }

    pub(crate) fn default_value(self) -> f32 {
        match self {
            Self::Param(param) => param.default_value(),
            Self::Amount(_) => 0.0,
        }
    }

    pub(crate) fn normal(self, patch: &Patch) -> f32 {
        let plain = self.plain(patch);
        match self {
            Self::Param(param) => param.to_normal(plain),
            Self::Amount(_) => Self::travel_of_amount(plain),
        }
    }

    pub(crate) fn travel_of_amount(amount: f32) -> f32 {
        0.5 + 0.5 * amount.abs().sqrt().copysign(amount)
    }

    /// The travel that its arc is drawn from.
    pub(crate) fn origin(self) -> f32 {
        match self {
            Self::Param(param) if *param.range().start() != -*param.range().end() => 0.0,
            _ => 0.5,
        }
    }

    /// The plain value at a share of its travel, rounded to five figures so that a patch file stays readable.
    pub(crate) fn turned(self, normal: f32) -> f32 {
        let normal = (normal.clamp(0.0, 1.0) * 1e5).round() / 1e5;
        let plain = match self {
            Self::Param(param) => param.to_plain(normal),
            Self::Amount(_) => (2.0 * normal - 1.0) * (2.0 * normal - 1.0).abs(),
        };
        format!("{plain:.4e}").parse().unwrap_or(plain)
    }

    /// Its plain value after notches of a wheel or presses of an arrow key.
    pub(crate) fn nudged(self, patch: &Patch, steps: f32, is_fine: bool) -> f32 {
        let before = self.plain(patch);
        let by_travel = self.normal(patch) + steps * if is_fine { 0.001 } else { 0.01 };
        match self {
            Self::Param(param) if param.unit() == Unit::Semitones && param.is_continuous() => {
                before + steps * if is_fine { 0.1 } else { 1.0 }
            }
            Self::Param(param) if param.kind() != Kind::Continuous => {
                let turned = param.clamp(self.turned(by_travel));
                let is_far_enough = param.curve() != Curve::Linear && turned != before;
                if is_far_enough { turned } else { before + steps.abs().ceil().copysign(steps) }
            }
            _ => self.turned(by_travel),
        }
    }

    /// An amount is shown in its target's unit where equal travel is an equal interval.
    fn unit(self, patch: &Patch) -> Option<(Unit, f32)> {
        let Self::Amount(index) = self else { return None };
        let target = patch.routes.get(index)?.target;
        let (min, max) = target.range().into_inner();
        match (target.curve(), target.unit()) {
            (Curve::Linear, unit @ (Unit::Semitones | Unit::Cents | Unit::Decibels)) => {
                Some((unit, max - min))
            }
            (Curve::Logarithmic, Unit::Hertz | Unit::Times) => Some((Unit::Octaves, (max / min).log2())),
            _ => None,
        }
    }

    pub(crate) fn format(self, patch: &Patch) -> String {
        let plain = self.plain(patch);
        match (self, self.unit(patch)) {
            (Self::Param(param), _) => param.format(plain),
            (_, Some((unit, span))) if (plain * span).abs() < 9.995 => {
                format!("{:+.2} {}", plain * span, unit.symbol())
            }
            (_, Some((unit, span))) => format!("{:+.1} {}", plain * span, unit.symbol()),
            (_, None) => format!("{:+.1}%", plain * 100.0),
        }
    }

    /// Its limits, in words.
    pub(crate) fn range(self) -> String {
        match self {
            Self::Param(param) => {
                format!(
                    "From {} to {}",
                    param.format(*param.range().start()),
                    param.format(*param.range().end())
                )
            }
            Self::Amount(_) => "From -100% to +100% of the knob’s travel".into(),
        }
    }

    /// The plain value that typed text means, if it is in range.
    ///
    /// A bare number is in the parameter's own unit. One too large for that is read in the unit on
    /// screen, so `0.5` and `50` are both 50%, and `250` is 250 ms.
    pub(crate) fn parse(self, patch: &Patch, text: &str) -> Option<f32> {
        let valid = |amount: &f32| amount.abs() <= 1.0;
        match (self, self.unit(patch)) {
            (Self::Param(param), _) => param.parse(text).ok().or_else(|| match param.unit() {
                Unit::Share => param.parse(&format!("{text}%")).ok(),
                Unit::Seconds => param.parse(&format!("{text} ms")).ok(),
                _ => None,
            }),
            (_, Some((unit, span))) if !text.contains('%') => {
                unit.parse(text).map(|value| value / span).filter(valid)
            }
            _ => parse_share(text),
        }
    }
}

/// A share from −1 to 1, typed as `0.5`, `50` or `50%`.
pub(crate) fn parse_share(text: &str) -> Option<f32> {
    [text, &format!("{text}%")]
        .into_iter()
        .filter_map(|text| Unit::Share.parse(text))
        .find(|share| share.abs() <= 1.0)
}

#[cfg(test)]
mod tests {
    use syncline_engine::{ModSource, Route};

    use super::*;

    #[test]
    fn a_share_is_typed_as_a_fraction_or_as_it_is_shown() {
        let (patch, level) = (Patch::default(), Control::Param(Param::MASTER_LEVEL));
        for text in ["0.5", "0,5", "50", "50%", " 50 % "] {
            assert_eq!(level.parse(&patch, text), Some(0.5), "{text}");
        }
        for text in ["", "loud", "150", "-1", "nan"] {
            assert_eq!(level.parse(&patch, text), None, "{text}");
        }
    }

    #[test]
    fn an_amount_reads_in_its_targets_unit() {
        let mut patch = Patch::default();
        patch.routes.push(Route::new(ModSource::Lfo1, Param::VOICE_PITCH, 0.125));
        // The pitch knob spans 96 semitones.
        assert_eq!(Control::Amount(0).format(&patch), "+12.0 st");
        assert_eq!(Control::Amount(0).parse(&patch, "-24"), Some(-0.25));
        assert_eq!(Control::Amount(0).parse(&patch, "10%"), Some(0.1));
    }

    #[test]
    fn one_notch_moves_every_parameter() {
        for (param, is_fine) in Param::all().flat_map(|param| [(param, false), (param, true)]) {
            for (start, steps) in [(*param.range().start(), 1.0), (*param.range().end(), -1.0)] {
                let mut patch = Patch::default();
                patch.values.set(param, start);
                patch.values.set(param, Control::Param(param).nudged(&patch, steps, is_fine));
                assert!((patch.values[param] - start) * steps > 0.0, "{param:?} from {start}");
            }
        }
    }
}
