//! `--patch` and `--set`, which playing and rendering share.

use std::path::PathBuf;

use anyhow::{Context, Result};
use syncline_engine::Patch;
use syncline_files::{Library, read_patch};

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

    /// As [`PatchArgs::load`], falling back on the start-up patch, and with the file that was read.
    /// The library is read only if a name must be looked up.
    pub(crate) fn load_with_file(&self) -> Result<(Patch, Option<PathBuf>)> {
        let (patch, file) = match &self.patch {
            Some(file) if file.is_file() => {
                (read_patch(file).or_else(|_| factory::available().read(file))?, Some(file.clone()))
            }
            Some(name) => factory::available().find(name).map(|entry| (entry.patch, entry.file))?,
            None => (factory::built_in().start_up().clone(), None),
        };
        Ok((self.changed(patch)?, file))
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
