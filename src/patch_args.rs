//! `--patch` and `--set`, which playing, rendering and replaying share.

use std::path::PathBuf;

use anyhow::{Context, Result};
use syncline_engine::{Param, Patch};
use syncline_files::{Library, part_files, read_patch};

use crate::factory;

#[derive(clap::Args)]
pub(crate) struct PatchArgs {
    /// The file or the name of a patch or a set (see `syncline patches`)
    #[arg(long, value_name = "P")]
    patch: Option<PathBuf>,

    /// Change a parameter, as in filter.cutoff=800 (see `syncline params`); may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl PatchArgs {
    /// The patch that `--patch` names, or else `fallback`, with each `--set` applied.
    pub(crate) fn load(&self, library: &Library, fallback: &Patch) -> Result<Patch> {
        self.changed(match &self.patch {
            Some(file_or_name) => library.find(file_or_name)?.patch,
            None => fallback.clone(),
        })
    }

    /// As [`PatchArgs::load`], falling back on the start-up patch, and with the files that were read.
    pub(crate) fn load_with_files(&self) -> Result<(Patch, Vec<PathBuf>)> {
        let (patch, files) =
            self.named()?.unwrap_or_else(|| (factory::built_in().start_up().clone(), Vec::new()));
        Ok((self.changed(patch)?, files))
    }

    /// The patch that `--patch` names, as it is, with its file and those of its parts.
    /// The library is read only if a name must be looked up.
    pub(crate) fn named(&self) -> Result<Option<(Patch, Vec<PathBuf>)>> {
        let (patch, file) = match &self.patch {
            Some(file) if file.is_file() => {
                (read_patch(file).or_else(|_| factory::available().read(file))?, Some(file.clone()))
            }
            Some(name) => factory::available().find(name).map(|entry| (entry.patch, entry.file))?,
            None => return Ok(None),
        };
        let parts = file.as_deref().filter(|_| patch.is_set()).map(part_files).unwrap_or_default();
        Ok(Some((patch, file.into_iter().chain(parts).collect())))
    }

    /// The plain value that each `--set` gives, the last for each parameter.
    pub(crate) fn settings(&self) -> Result<Vec<(Param, f32)>> {
        let values = self.changed(Patch::default())?.values;
        let keys = self.set.iter().filter_map(|setting| Param::from_key(setting.split_once('=')?.0).ok());
        Ok(keys.map(|param| (param, values[param])).collect())
    }

    fn changed(&self, mut patch: Patch) -> Result<Patch> {
        for setting in &self.set {
            let (key, value) = setting.split_once('=').with_context(|| {
                format!("--set takes KEY=VALUE, as in filter.cutoff=800, not `{setting}`")
            })?;
            // A value may keep the quotes that it has in a patch file.
            patch.set(key, value.trim().trim_matches(['"', '\''])).context("--set")?;
        }
        Ok(patch)
    }
}
