//! Curves that the user has saved, to draw with in any patch. Each has a small file of its own.

use std::fs;
use std::path::{Path, PathBuf};

use syncline_engine::{Choice, Layer, SpectralEnvelope};

use crate::document::{Document, quoted, sections};
use crate::error::{AtPath, Error, Result};
use crate::names::{is_toml, patch_file_name};
use crate::output::{copy_new, write_new};
use crate::{input, patch};

/// The newest version of the format.
const VERSION: u32 = 1;
const LIMIT_MIB: u64 = 1;
/// Stands in a file for no layer.
const CONTOUR: &str = "contour";

/// A saved curve.
#[derive(Clone, Debug, PartialEq)]
pub struct OwnShape {
    /// Any text. It is never used as a path.
    pub name: String,
    /// What it was drawn on. None is the contour.
    pub layer: Option<Layer>,
    /// The curve.
    pub envelope: SpectralEnvelope,
}

/// The folder of shapes, as it was last read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shapes {
    /// By name.
    pub(crate) shapes: Vec<OwnShape>,
    /// The file of each.
    files: Vec<PathBuf>,
    folder: Option<PathBuf>,
}

impl Shapes {
    /// Those that are kept among `patches`, in a hidden folder, so that a library lists none as a patch.
    /// A file that cannot be read is left as it is, and added to `problems`.
    pub(crate) fn read(patches: &Path, problems: &mut Vec<Error>) -> Self {
        let (folder, mut found) = (patches.join(".shapes"), Vec::new());
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let file = entry.path();
            if file.is_file() && is_toml(&file) && !entry.file_name().to_string_lossy().starts_with('.') {
                match input::parse_text(&file, "a shape", LIMIT_MIB, |text| parse(&file, text)) {
                    Ok(shape) => found.push((shape, file)),
                    Err(error) => problems.push(error),
                }
            }
        }
        found.sort_by_cached_key(|(shape, file)| (shape.name.to_lowercase(), file.clone()));
        let (shapes, files) = found.into_iter().unzip();
        Self { shapes, files, folder: Some(folder) }
    }

    fn folder(&self, name: &str) -> Result<&Path> {
        let missing = || Error::invalid(Path::new(&patch_file_name(name)), "there is no folder for shapes");
        self.folder.as_deref().ok_or_else(missing)
    }

    fn place_of(&self, name: &str, layer: Option<Layer>) -> Option<usize> {
        self.shapes.iter().position(|shape| shape.name == name && shape.layer == layer)
    }

    pub(crate) fn save(&self, mut shape: OwnShape) -> Result<()> {
        if self.shapes.contains(&shape) {
            return Ok(());
        }
        let (folder, wanted, mut number) = (self.folder(&shape.name)?, shape.name.clone(), 1);
        while self.place_of(&shape.name, shape.layer).is_some() {
            number += 1;
            shape.name = format!("{wanted} {number}");
        }
        let (file, text) = (folder.join(patch_file_name(&shape.name)), text(&shape));
        if text.len() as u64 > LIMIT_MIB << 20 {
            let cause = format!("not saved: the limit for a shape is {LIMIT_MIB} MiB");
            return Err(Error::invalid(&file, cause));
        }
        parse(&file, &text).map_err(|error| error.and("the shape was not saved"))?;
        fs::create_dir_all(folder).at(folder)?;
        write_new(&file, &text).map(drop)
    }

    pub(crate) fn delete(&self, name: &str, layer: Option<Layer>) -> Result<()> {
        let folder = self.folder(name)?;
        let missing = || Error::invalid(folder, format_args!("there is no shape called `{name}`"));
        let (file, aside) =
            (&self.files[self.place_of(name, layer).ok_or_else(missing)?], folder.join("deleted"));
        let kept = fs::create_dir_all(&aside).at(&aside);
        kept.and_then(|()| copy_new(&mut input::open(file)?, &aside.join(patch_file_name(name))))
            .map_err(|error| error.and("with no copy of it, the shape was not deleted"))?;
        fs::remove_file(file).at(file)
    }
}

fn text(shape: &OwnShape) -> String {
    sections([
        ("version", VERSION.to_string()),
        ("name", quoted(&shape.name)),
        ("layer", quoted(&shape.layer.map_or(CONTOUR.into(), |layer| layer.to_string()))),
        ("points", patch::points(shape.envelope.points(), shape.layer)),
    ])
}

fn parse(path: &Path, text: &str) -> Result<OwnShape> {
    let document = Document::parse(path, text, VERSION)?;
    let mut name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    let (mut layer, mut points) = (None, None);
    for field in document.root().fields()? {
        match field.key.as_str() {
            "version" => {}
            "name" => name = field.text()?.into(),
            "layer" => {
                let names = Layer::OPTIONS.iter().map(|layer| layer.name).chain([CONTOUR]);
                layer = Some(Layer::ALL.get(field.one_of(names)?).copied());
            }
            "points" => points = Some(field),
            _ => return Err(field.unknown(["version", "name", "layer", "points"])),
        }
    }
    let (Some(layer), Some(points)) = (layer, points) else {
        return Err(Error::invalid(path, "not a shape: it needs a layer and points"));
    };
    Ok(OwnShape { name, layer, envelope: patch::envelope(&points, layer)? })
}
