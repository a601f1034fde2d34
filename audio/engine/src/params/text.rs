//! Parameters and their values as people read and type them.

use syncline_dsp::control::note_name;

use super::{Kind, Param, Unit};

/// Why a key or a value was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum ParamError {
    #[error("unknown key `{key}`; the nearest is `{nearest}`")]
    UnknownKey { key: String, nearest: &'static str },
    #[error("`{text}` is not a choice of {key}; the nearest is `{nearest}`", key = param.key())]
    UnknownChoice { param: Param, text: String, nearest: &'static str },
    #[error("{key} takes {expected}, not `{text}`", key = param.key(), expected = param.expected())]
    BadValue { param: Param, text: String },
}

/// The name among `names` that is most like `typed`.
pub fn nearest_name<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Edit distance is quadratic, and no name is this long.
    let typed = typed.chars().take(80).collect::<String>().to_lowercase();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        strsim::normalized_damerau_levenshtein(&typed, &name) + f64::from(name.contains(&typed)) / 2.0
    };
    let scored = names.into_iter().map(|name| (likeness(name), name));
    scored.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, name)| name)
}

impl Param {
    /// The parameter with this dotted key, whatever its case.
    pub fn from_key(key: &str) -> Result<Self, ParamError> {
        let key = key.trim();
        Self::all().find(|param| param.key().eq_ignore_ascii_case(key)).ok_or_else(|| {
            let nearest = nearest_name(key, Self::all().map(Self::key)).unwrap_or_default();
            ParamError::UnknownKey { key: key.into(), nearest }
        })
    }

    /// `plain` itself if it is valid: in range, and whole where it must be.
    pub fn check(self, plain: f32) -> Result<f32, ParamError> {
        if self.clamp(plain) == plain {
            Ok(plain)
        } else {
            Err(ParamError::BadValue { param: self, text: plain.to_string() })
        }
    }

    /// Reads a typed value: an option's name or label, or a number such as `0,5`, `50%`, `2k`,
    /// `2 kHz` or `30 ms`. A bare number is a plain value. One out of range is refused.
    pub fn parse(self, text: &str) -> Result<f32, ParamError> {
        let text = text.trim();
        if let Kind::Choice(options) = self.kind() {
            let names = options.iter().map(|option| option.name);
            let found = options.iter().position(|option| {
                option.name.eq_ignore_ascii_case(text) || option.label.eq_ignore_ascii_case(text)
            });
            return found.map(|index| index as f32).ok_or_else(|| ParamError::UnknownChoice {
                param: self,
                text: text.into(),
                nearest: nearest_name(text, names).unwrap_or_default(),
            });
        }
        self.unit()
            .parse(text)
            .and_then(|plain| self.check(plain).ok())
            .ok_or_else(|| ParamError::BadValue { param: self, text: text.into() })
    }

    /// A plain value for the screen, rounded and with its unit. [`Param::parse`] reads it back.
    pub fn format(self, plain: f32) -> String {
        let plain = self.clamp(plain);
        let signed = *self.range().start() < 0.0;
        let number = |value: f32, decimals: usize| {
            let digits = format!("{:.decimals$}", value.abs());
            let is_zero = digits.bytes().all(|byte| matches!(byte, b'0' | b'.'));
            match (signed && !is_zero, value < 0.0) {
                (false, _) => digits,
                (true, true) => format!("-{digits}"),
                (true, false) => format!("+{digits}"),
            }
        };
        let three_figures = |value: f32| match value.abs() {
            ..9.995 => number(value, 2),
            ..99.95 => number(value, 1),
            _ => number(value, 0),
        };
        let (digits, symbol) = match (self.kind(), self.unit()) {
            (Kind::Choice(options), _) => return options[plain as usize].label.into(),
            (_, Unit::Note) => return note_name(plain as u8),
            (_, Unit::Share) => return format!("{}%", number(plain * 100.0, 0)),
            (_, Unit::Times) => return format!("{}×", three_figures(plain)),
            (Kind::Integer, unit) => (number(plain, 0), unit.symbol()),
            (_, Unit::Hertz) if plain.abs() >= 999.5 => (three_figures(plain / 1000.0), "kHz"),
            (_, Unit::Seconds) if plain < 0.9995 => {
                (number(plain * 1000.0, usize::from(plain < 0.00995)), "ms")
            }
            (_, unit @ (Unit::Cents | Unit::Decibels | Unit::DecibelsPerOctave)) => {
                (number(plain, 1), unit.symbol())
            }
            (_, unit) => (three_figures(plain), unit.symbol()),
        };
        format!("{digits} {symbol}").trim_end().into()
    }

    /// The values that it takes, in words: `a number from 20 to 20000 Hz`.
    pub fn expected(self) -> String {
        let what = match self.kind() {
            Kind::Choice(options) => {
                let names: Vec<_> = options.iter().map(|option| option.name).collect();
                return format!("one of {}", names.join(", "));
            }
            Kind::Integer => "a whole number",
            _ => "a number",
        };
        let (min, max) = self.range().into_inner();
        format!("{what} from {min} to {max} {}", self.unit().symbol()).trim_end().into()
    }
}
