//! Versioned TOML as people write it: keys in any case, `1` for `1.0`, and errors with their line.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use syncline_engine::nearest_name;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, ErrorKind, Result};

/// A parsed file.
pub(crate) struct Document<'a> {
    path: &'a Path,
    text: &'a str,
    root: Spanned<DeValue<'a>>,
}

impl<'a> Document<'a> {
    /// Parses `text`, and refuses a `version` above `newest`. A file with none is of version 1.
    pub(crate) fn parse(path: &'a Path, text: &'a str, newest: u32) -> Result<Self> {
        let table = DeTable::parse(text).map_err(|error| {
            let invalid = Error::invalid(path, format_args!("not valid TOML: {}", error.message()));
            match error.span() {
                Some(span) => invalid.at_line(line_at(text, span.start)),
                None => invalid,
            }
        })?;
        let document = Self { path, text, root: Spanned::new(0..0, DeValue::Table(table.into_inner())) };
        if let Some(field) = document.root().fields()?.iter().find(|field| field.key == "version") {
            let version = field.whole(1..=u32::MAX)?;
            if version > newest {
                let cause = format!(
                    "a newer Syncline wrote this file (format version {version}; this one reads up to {newest})"
                );
                return Err(Error::new(ErrorKind::Newer, path, cause));
            }
        }
        Ok(document)
    }

    pub(crate) fn root(&self) -> Field<'_> {
        Field { document: self, key: String::new(), value: &self.root }
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// A value in a [`Document`].
pub(crate) struct Field<'a> {
    document: &'a Document<'a>,
    /// Dotted from the root, in lower case. The items of a list have the list's key.
    pub(crate) key: String,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Field<'a> {
    pub(crate) fn error(&self, cause: impl Display) -> Error {
        let Document { path, text, .. } = self.document;
        Error::invalid(path, cause).at_line(line_at(text, self.value.span().start))
    }

    /// Where the value is written.
    pub(crate) fn span(&self) -> Range<usize> {
        self.value.span()
    }

    /// The error for a value that is not what the key `takes`.
    pub(crate) fn mismatch(&self, takes: impl Display) -> Error {
        let written = self.document.text.get(self.value.span()).unwrap_or_default();
        self.error(format_args!("{} takes {takes}, not `{written}`", self.key))
    }

    /// The error for a key that is not among `valid`.
    pub(crate) fn unknown<'k>(&self, valid: impl IntoIterator<Item = &'k str>) -> Error {
        let nearest = nearest_name(&self.key, valid).unwrap_or_default();
        self.error(format_args!("unknown key `{}`; the nearest is `{nearest}`", self.key))
    }

    /// A table's fields in the file's order, with those of the tables within it.
    pub(crate) fn fields(&self) -> Result<Vec<Self>> {
        let mut fields = Vec::new();
        for field in self.own_fields()? {
            if field.is_table() { fields.extend(field.fields()?) } else { fields.push(field) }
        }
        fields.sort_by_key(|field| field.value.span().start);
        Ok(fields)
    }

    /// A table's fields, among which a table within it is one.
    pub(crate) fn own_fields(&self) -> Result<Vec<Self>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.mismatch("a table"))?;
        let dot = if self.key.is_empty() { "" } else { "." };
        let key = |name: &str| format!("{}{dot}{}", self.key, name.to_lowercase());
        Ok(table.iter().map(|(name, value)| Self { key: key(name.get_ref()), value, ..*self }).collect())
    }

    pub(crate) fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    /// A table whose fields have the keys that they would have in a file of their own.
    pub(crate) fn into_root(self) -> Self {
        Self { key: String::new(), ..self }
    }

    /// The items of a list of at most `most` `things`.
    pub(crate) fn items(&self, things: &str, most: usize) -> Result<Vec<Self>> {
        let list = self.value.get_ref().as_array();
        let list = list.ok_or_else(|| self.mismatch(format_args!("a list of {things}")))?;
        if list.len() > most {
            let count = list.len();
            return Err(self.error(format_args!("{} has {count} {things}; the limit is {most}", self.key)));
        }
        Ok(list.iter().map(|value| Self { key: self.key.clone(), value, ..*self }).collect())
    }

    /// A list of exactly `N` items, whose `form` is such as `[Hz, value]`.
    pub(crate) fn tuple<const N: usize>(&self, form: &str) -> Result<[Self; N]> {
        let items = self.items(form, N).ok().and_then(|items| items.try_into().ok());
        items.ok_or_else(|| self.mismatch(format_args!("items of the form {form}")))
    }

    pub(crate) fn as_text(&self) -> Option<&'a str> {
        self.value.get_ref().as_str()
    }

    pub(crate) fn text(&self) -> Result<&'a str> {
        self.as_text().ok_or_else(|| self.mismatch("text in quotes"))
    }

    pub(crate) fn flag(&self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.mismatch("true or false"))
    }

    pub(crate) fn as_number(&self) -> Option<f32> {
        match self.value.get_ref() {
            DeValue::Integer(whole) => {
                i64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f32)
            }
            DeValue::Float(number) => number.as_str().parse().ok(),
            DeValue::String(text) => text.trim().parse().ok(),
            _ => None,
        }
    }

    /// A number within `range`, whose `unit` is named in the error.
    pub(crate) fn number(&self, range: RangeInclusive<f32>, unit: &str) -> Result<f32> {
        self.as_number().filter(|number| range.contains(number)).ok_or_else(|| {
            self.mismatch(format!("a number from {} to {} {unit}", range.start(), range.end()).trim_end())
        })
    }

    /// A time, with the precision that a sample of a long recording needs.
    pub(crate) fn seconds(&self) -> Result<f64> {
        let seconds = match self.value.get_ref() {
            DeValue::Float(number) => number.as_str().parse().ok(),
            _ => self.as_number().map(f64::from),
        };
        seconds.filter(|seconds| *seconds >= 0.0).ok_or_else(|| self.mismatch("seconds, from 0 up"))
    }

    pub(crate) fn whole(&self, range: RangeInclusive<u32>) -> Result<u32> {
        let whole = self.as_number().filter(|number| number.fract() == 0.0 && *number >= 0.0);
        whole.map(|number| number as u32).filter(|number| range.contains(number)).ok_or_else(|| {
            match range.into_inner() {
                (min, u32::MAX) => self.mismatch(format_args!("a whole number from {min} up")),
                (min, max) => self.mismatch(format_args!("a whole number from {min} to {max}")),
            }
        })
    }

    /// The place among `names` of the one that is written, whatever its case.
    pub(crate) fn one_of<'n>(&self, names: impl Iterator<Item = &'n str> + Clone) -> Result<usize> {
        let text = self.text()?.trim();
        names.clone().position(|name| name.eq_ignore_ascii_case(text)).ok_or_else(|| {
            let nearest = nearest_name(text, names).unwrap_or_default();
            self.error(format_args!("`{text}` is not a choice of {}; the nearest is `{nearest}`", self.key))
        })
    }
}

/// `text` as a TOML string on one line.
pub(crate) fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        // The reader would take a no-break space for a plain one.
        _ if c.is_control() || c == '\u{a0}' => format!("\\u{:04X}", u32::from(c)),
        _ => c.into(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

/// Lines of `name = value` under `[section]` headings, from dotted keys that are grouped by section.
pub(crate) fn sections<'k>(entries: impl IntoIterator<Item = (&'k str, String)>) -> String {
    let mut text = String::new();
    let mut current = "";
    for (key, value) in entries {
        let (section, name) = key.split_once('.').unwrap_or(("", key));
        if section != current {
            text += &format!("\n[{section}]\n");
            current = section;
        }
        text += &format!("{name} = {value}\n");
    }
    text
}
