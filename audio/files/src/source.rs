//! A patch from whatever has a sound: another patch, a picture, a recording, or many.

use std::path::Path;

use syncline_analysis::AnalysisOptions;
use syncline_engine::Patch;

use crate::error::{Error, Result};
use crate::instrument::Samples;
use crate::names::has_extension;
use crate::patch::read_patch;
use crate::picture::{is_picture, read_picture};
use crate::recording::Recording;

/// With the usual options, but that steady notes are looped. It comes with a report on any
/// instrument, and then any remarks. `progress` is as for [`Samples::analyze`].
pub fn read_sound(path: &Path, progress: &(dyn Fn(f32) -> bool + Sync)) -> Result<(Patch, Vec<String>)> {
    let (mut options, length) = (AnalysisOptions::default(), AnalysisOptions::DEFAULT_SECONDS);
    let (mut patch, lines) = if Samples::are_at(path) {
        options.sustain = true;
        let made = Samples::at(path)?.analyze((None, length), &options, progress)?;
        let lines = [made.to_string()].into_iter().chain(made.remarks).collect();
        (made.patch, lines)
    } else if has_extension(path, &["toml"]) {
        return Ok((read_patch(path)?, Vec::new()));
    } else if is_picture(path) {
        (read_picture(path)?, Vec::new())
    } else {
        let made = Recording::read(path, None, length)?.analyze_as_note(&options, progress);
        let made = made.map_err(|error| Error::invalid(path, error))?;
        (
            made.patch,
            Vec::from_iter(made.report.trouble.map(|trouble| format!("{}: {trouble}", path.display()))),
        )
    };
    let name = if path.is_dir() { path.file_name() } else { path.file_stem() };
    patch.name = name.unwrap_or(path.as_os_str()).to_string_lossy().into();
    Ok((patch, lines))
}

/// Refuses a `patch` from `path` that has nothing to morph.
pub fn ensure_partials(path: &Path, patch: &Patch) -> Result<()> {
    let why = if patch.is_set() { "it is a set" } else { "its additive.level is 0" };
    let cause = format!("it has no partials to morph, since {why}");
    if patch.has_partials() { Ok(()) } else { Err(Error::invalid(path, cause)) }
}
