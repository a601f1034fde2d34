//! The switch that turns a processor or an effect off, and keeps its settings.

use super::{Duty, Row};

crate::choice! {
    /// Whether it is passed by.
    enum Bypass {
        Off = "off", "Off", "The processor or the effect acts";
        On = "on", "On", "It is passed by, and keeps its settings";
    }
}

/// A group's own `rows`, and then a bypass with this `key`.
pub(crate) const fn with_bypass<const COUNT: usize>(rows: &[Row], key: &'static str) -> [Row; COUNT] {
    let bypass = Row::choice::<Bypass>("Bypass").since(2).help("Turns it off, and keeps its settings");
    let mut all = [Row { duty: Duty::Bypass, ..bypass.key(key) }; COUNT];
    all.split_at_mut(rows.len()).0.copy_from_slice(rows);
    all
}
