//! An SFZ file, what it includes, and the recordings that its [`regions`](super::regions) name.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use super::regions::{self, LIMIT_MIB};
use super::{Sample, Samples};
use crate::error::{Error, Result};
use crate::input;
use crate::names::folder_of;

pub(super) fn read(path: &Path) -> Result<Samples> {
    let (folder, text) = (folder_of(path), |path: &Path| {
        input::parse_text(path, "an SFZ", LIMIT_MIB, |text| Ok(text.to_owned()))
    });
    let mut include = |name: &str| {
        let file = find(folder, name).ok_or_else(|| format!("the included `{name}` is missing"))?;
        text(&file).map(|text| (file, text)).map_err(|error| error.to_string())
    };
    let (regions, mut left_out) = regions::parse(path, &text(path)?, &mut include)?;
    let (mut samples, mut places, mut sounds) = (Vec::new(), HashSet::new(), HashSet::new());
    for region in regions {
        // Of several microphones the first is taken, and one recording under several filters is one.
        let is_placed = region.key.is_some() && !places.insert((region.key, region.velocity));
        if is_placed || !sounds.insert((region.sample.clone(), region.offset, region.key)) {
            left_out += 1;
            continue;
        }
        let missing =
            || Error::invalid(&region.file, format_args!("the sample `{}` is missing", region.sample));
        let path = find(folder, &region.sample).ok_or_else(|| missing().at_line(region.line))?;
        samples.push(Sample { path, region: Some(region) });
        if samples.len() > super::MOST_FILES {
            break;
        }
    }
    Samples { source: path.into(), samples, is_lenient: false, left_out }.checked()
}

/// The file with this `name` in `folder`. Most SFZs are written where case does not matter.
fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let mut path = folder.to_path_buf();
    for part in Path::new(&name.replace('\\', "/")).components() {
        let exact = path.join(part);
        path = match part {
            Component::Normal(wanted) if !exact.exists() => {
                let wanted = wanted.to_string_lossy().to_lowercase();
                let entries = path.read_dir().ok()?.flatten();
                entries
                    .filter(|it| it.file_name().to_string_lossy().to_lowercase() == wanted)
                    .map(|it| it.path())
                    .min()?
            }
            _ => exact,
        };
    }
    path.is_file().then_some(path)
}
