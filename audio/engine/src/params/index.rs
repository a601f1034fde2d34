//! The table's rows laid end to end while compiling, so that a [`Param`] is an index.

use std::ops::Range;

use syncline_dsp::control::{Group, Role, Row};

use super::Param;
use super::table::GROUPS;

/// The row at `index` and its group, if there are that many.
const fn entry(mut index: usize) -> Option<(Row, &'static Group)> {
    let (mut list, mut group) = (0, 0);
    while list < GROUPS.len() {
        if group == GROUPS[list].len() {
            (list, group) = (list + 1, 0);
        } else if index < GROUPS[list][group].rows.len() {
            return Some((GROUPS[list][group].rows[index], &GROUPS[list][group]));
        } else {
            (index, group) = (index - GROUPS[list][group].rows.len(), group + 1);
        }
    }
    None
}

pub(crate) const COUNT: usize = {
    let mut count = 0;
    while entry(count).is_some() {
        count += 1;
    }
    count
};

pub(super) const ENTRIES: &[(Row, &Group); COUNT] = &{
    let (mut entries, mut index) = ([entry(0).unwrap(); COUNT], 0);
    while index < COUNT {
        entries[index] = entry(index).unwrap();
        index += 1;
    }
    entries
};

pub(super) const PROCESSORS: Range<usize> = span(Role::Processor);
pub(super) const EFFECTS: Range<usize> = span(Role::Effect);

/// The indices of the parameters that have `role`. It does not compile unless they are together.
const fn span(role: Role) -> Range<usize> {
    let (mut span, mut index) = (0..0, 0);
    while index < COUNT {
        if ENTRIES[index].1.role as u8 == role as u8 {
            assert!(span.end == 0 || span.end == index, "these groups must be declared together");
            let start = if span.end == 0 { index } else { span.start };
            span = start..index + 1;
        }
        index += 1;
    }
    span
}

impl Param {
    /// The parameter with this key. It does not compile unless there is one.
    pub(super) const fn with_key(key: &str) -> Self {
        let mut index = 0;
        while !ENTRIES[index].0.key.eq_ignore_ascii_case(key) {
            index += 1;
        }
        Self(index as u16)
    }
}
