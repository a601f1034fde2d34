//! A take's star and trim, which have a small file of their own so that the take is never rewritten.

use std::fs;
use std::path::Path;

use jiff::civil::DateTime;

use super::Trim;
use crate::document::Document;
use crate::error::{AtPath, Result};
use crate::input;
use crate::output::{replace, set_aside_if_damaged};

pub(super) const EXTENSION: &str = "marks";
/// The newest version of the format.
const VERSION: u32 = 1;
const LIMIT_MIB: u64 = 1;
const KEYS: [&str; 7] = ["version", "starred", "recorded", "start", "end", "fade_in", "fade_out"];

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Marks {
    pub(super) is_starred: bool,
    pub(super) trim: Trim,
    /// Once the take's name no longer says it.
    pub(super) recorded: Option<DateTime>,
}

impl Marks {
    /// Those of the WAV file at `take`.
    pub(super) fn read(take: &Path) -> Result<Self> {
        let (path, mut marks) = (take.with_extension(EXTENSION), Self::default());
        if !path.is_file() {
            return Ok(marks);
        }
        input::parse_text(&path, "a take's marks", LIMIT_MIB, |text| {
            for field in Document::parse(&path, text, VERSION)?.root().fields()? {
                match field.key.as_str() {
                    "version" => {}
                    "starred" => marks.is_starred = field.flag()?,
                    "recorded" => {
                        let date = field.text()?.parse();
                        marks.recorded = Some(date.map_err(|_| field.mismatch("a date and a time"))?);
                    }
                    "start" => marks.trim.start = field.seconds()?,
                    "end" => marks.trim.end = field.seconds()?,
                    "fade_in" => marks.trim.fade_in = field.seconds()?,
                    "fade_out" => marks.trim.fade_out = field.seconds()?,
                    _ => return Err(field.unknown(KEYS)),
                }
            }
            Ok(marks)
        })
    }

    /// A damaged file is set aside, so that the next change can be made. A take with no marks has no file for them.
    pub(super) fn change(take: &Path, change: impl FnOnce(&mut Self)) -> Result<()> {
        fs::metadata(take).at(take)?;
        let path = take.with_extension(EXTENSION);
        let before = Self::read(take).map_err(|error| set_aside_if_damaged(&path, error))?;
        let mut marks = before;
        change(&mut marks);
        match marks {
            _ if marks == before => Ok(()),
            _ if marks == Self::default() => fs::remove_file(&path).at(&path),
            _ => replace(&path, &marks.text()),
        }
    }

    fn text(&self) -> String {
        let Trim { start, end, fade_in, fade_out } = self.trim;
        let times = KEYS[3..].iter().zip([start, end, fade_in, fade_out]);
        let times = times.filter(|&(_, seconds)| seconds > 0.0 && seconds.is_finite());
        let mut text = format!("version = {VERSION}\n");
        text.extend(self.is_starred.then_some("starred = true\n"));
        text.extend(self.recorded.map(|date| format!("recorded = \"{date}\"\n")));
        text.extend(times.map(|(key, seconds)| format!("{key} = {seconds:?}\n")));
        text
    }
}
