//! The arpeggiator's steps: a velocity, `"tie"` or `"rest"` for each.

use std::fmt::{self, Write};

use syncline_engine::{Pattern, Step};

use crate::document::Field;
use crate::error::Result;

pub(super) const KEY: &str = "arp.steps";

pub(super) fn read(field: &Field) -> Result<Pattern> {
    let step = |item: &Field| match (item.as_text().map(str::to_lowercase).as_deref(), item.as_number()) {
        (Some("tie"), _) => Ok(Step::Tie),
        (Some("rest"), _) => Ok(Step::Rest),
        (None, Some(velocity @ 0.0..=1.0)) => Ok(Step::Note(velocity)),
        _ => Err(item.mismatch("a velocity from 0 to 1, \"tie\" or \"rest\"")),
    };
    let steps: Result<Vec<_>> = field.items("steps", Pattern::MAX_STEPS)?.iter().map(step).collect();
    steps.map(Pattern::new)
}

pub(super) fn write(text: &mut String, step: &Step) -> fmt::Result {
    match step {
        Step::Note(velocity) => write!(text, "{velocity}"),
        Step::Tie => text.write_str("\"tie\""),
        _ => text.write_str("\"rest\""),
    }
}
