//! Partials that other programs have found: SDIF files, and SPEAR's text files.

mod sdif;
mod spear;

use std::collections::HashMap;
use std::io::{Read, Write};
use std::path::Path;

use syncline_analysis::Breakpoint;
use syncline_engine::internal::Score;

use crate::error::{AtPath, Error, Result};
use crate::input;
use crate::output::PendingFile;

const LIMIT_MIB: u64 = 128;
/// Leaves room in a patch for two more points at the ends of each partial.
const MOST_POINTS: usize = 3_000_000;
const MOST_PARTIALS: usize = Score::MAX_TRACKS;

/// Whether the file begins as SDIF or SPEAR's text does, whatever it is called.
pub fn is_partials(path: &Path) -> bool {
    let start = first_bytes(path);
    start.starts_with(sdif::SIGNATURE) || spear::is_begun_by(&start)
}

fn first_bytes(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file()
        && let Ok(file) = input::open(path)
    {
        // What cannot be read is reported when it is read whole.
        let _ = file.take(64).read_to_end(&mut start);
    }
    start
}

/// Each partial's breakpoints.
pub fn read_partials(path: &Path) -> Result<Vec<Vec<Breakpoint>>> {
    let partials = if spear::is_begun_by(&first_bytes(path)) {
        input::parse_text(path, "a file of partials", LIMIT_MIB, |text| {
            spear::parse(text).map_err(|(line, cause)| Error::invalid(path, cause).at_line(line))
        })?
    } else {
        let bytes = input::read_bytes(path, "a file of partials", LIMIT_MIB)?;
        sdif::parse(&bytes).map_err(|cause| Error::invalid(path, cause))?
    };
    if partials.is_empty() { Err(Error::invalid(path, "it has no partials")) } else { Ok(partials) }
}

/// Writes 1TRC frames, atomically.
pub fn write_sdif(path: &Path, partials: &[Vec<Breakpoint>]) -> Result<()> {
    let mut file = PendingFile::create(path)?;
    file.write_all(&sdif::bytes(partials)).at(path)?;
    file.commit()
}

/// Sorts breakpoints into partials, within the limits.
#[derive(Default)]
struct Gatherer {
    partials: Vec<Vec<Breakpoint>>,
    /// By stream and index: the place of the partial, and the last frame that it was in.
    open: HashMap<(u32, u64), (usize, usize)>,
    points: usize,
}

impl Gatherer {
    /// A partial that misses a `frame` of its stream has ended, and its `name` is free for another.
    fn add(&mut self, name: (u32, u64), frame: usize, point: Breakpoint) -> std::result::Result<(), String> {
        let numbers =
            [point.time, point.hz, point.amplitude.into(), point.phase.into(), point.noisiness.into()];
        if !numbers.iter().all(|number| number.is_finite()) {
            return Err("a partial has a value that is not a finite number".into());
        }
        let going_on = self.open.get(&name).filter(|(_, last)| frame <= last + 1);
        let place = going_on.map_or(self.partials.len(), |(place, _)| *place);
        self.points += 1;
        if place >= MOST_PARTIALS || self.points > MOST_POINTS {
            return Err(format!(
                "too large: the limits are {MOST_PARTIALS} partials and {MOST_POINTS} points"
            ));
        }
        self.open.insert(name, (place, frame));
        if place == self.partials.len() {
            self.partials.push(Vec::new());
        }
        self.partials[place].push(point);
        Ok(())
    }
}
