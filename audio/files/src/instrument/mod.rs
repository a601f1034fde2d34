//! An instrument from many recordings: a list of files, a [`folder`], or an [`sfz`].
//!
//! Each is heard once for its pitch. [`placing`] weighs that against what the [`names`] or the SFZ say, and
//! those that get a place are analysed.

mod folder;
mod names;
mod placing;
mod regions;
mod sfz;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use syncline_analysis::{AnalysisError, AnalysisOptions, Glance, Report, analyze_zone, glance, instrument};
use syncline_engine::internal::Zones;
use syncline_engine::{Param, Patch, note_name};

pub use regions::{Region, parse_sfz};

use crate::error::{Error, Result};
use crate::names::has_extension;
use crate::sound::Sound;

/// The most recordings that are listened to.
const MOST_FILES: usize = 4096;
/// The share of the work that listening is, and the most threads.
const LISTENING: f32 = 0.15;
const THREADS: usize = 8;

/// One recording of a note.
struct Sample {
    path: PathBuf,
    /// What an SFZ says of it.
    region: Option<Region>,
}

/// The recordings of an instrument, which have yet to be opened.
pub struct Samples {
    /// The folder, the SFZ, or the first of the files.
    source: PathBuf,
    samples: Vec<Sample>,
    /// Whether a file that is no sound is passed over, since nobody asked for it by name.
    is_lenient: bool,
    /// How many were left out as releases or alternatives.
    left_out: usize,
}

/// What [`Samples::analyze`] made. It displays as one line.
#[non_exhaustive]
pub struct Instrument {
    /// For the caller to name.
    pub patch: Patch,
    /// Each zone's recording, velocity and report, by key and then by velocity.
    pub zones: Vec<(PathBuf, u8, Report)>,
    /// What the user should know, a line each.
    pub remarks: Vec<String>,
    /// The size of the recordings that it was made from.
    pub bytes: u64,
}

impl Samples {
    /// Whether `path` stands for many recordings: a folder, or an SFZ by its name.
    pub fn are_at(path: &Path) -> bool {
        path.is_dir() || has_extension(path, &["sfz"])
    }

    /// Those in a folder, or those that an SFZ plays.
    pub fn at(path: &Path) -> Result<Self> {
        if path.is_dir() { folder::read(path) } else { sfz::read(path) }
    }

    /// These files, and those in any folders or SFZs among them.
    pub fn of(paths: &[PathBuf]) -> Result<Self> {
        let source = paths.first().cloned().unwrap_or_default();
        let mut all = Self { source, samples: Vec::new(), is_lenient: true, left_out: 0 };
        for path in paths {
            if Self::are_at(path) {
                let Self { samples, is_lenient, left_out, .. } = Self::at(path)?;
                all.samples.extend(samples);
                (all.is_lenient, all.left_out) = (all.is_lenient && is_lenient, all.left_out + left_out);
            } else {
                all.samples.push(Sample { path: path.clone(), region: None });
                all.is_lenient = false;
            }
        }
        all.checked()
    }

    fn checked(self) -> Result<Self> {
        if self.samples.len() > MOST_FILES {
            let cause = format!("too large: the limit for an instrument is {MOST_FILES} recordings");
            return Err(Error::invalid(&self.source, cause));
        }
        Ok(self)
    }

    /// Their files.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.samples.iter().map(|sample| sample.path.as_path())
    }

    /// Reads `length` seconds of each, from `start` or else from where its sound begins. `progress` is called
    /// from several threads with the share of the work done, and cancels by returning false.
    pub fn analyze(
        &self,
        (start, length): (Option<f64>, f64),
        options: &AnalysisOptions,
        progress: &(dyn Fn(f32) -> bool + Sync),
    ) -> Result<Instrument> {
        let mut remarks = Vec::new();
        let glances = each(&self.samples, &|share| progress(LISTENING * share), |sample, going_on| {
            going_on(0.0)
                .then_some(())
                .ok_or_else(|| Error::invalid(&self.source, AnalysisError::Cancelled))?;
            match sample.read(start, length) {
                Ok(sound) => {
                    Ok(glance(&sound.mono(), sound.rate).map_err(|it| Error::invalid(&sample.path, it)))
                }
                Err(error) if self.is_lenient => Ok(Err(error)),
                Err(error) => Err(error),
            }
        })?;
        let mut heard: Vec<(&Sample, Glance)> = Vec::new();
        for (sample, glance) in self.samples.iter().zip(glances) {
            match glance {
                Ok(glance) => heard.push((sample, glance)),
                Err(error) => remarks.push(format!("{error}; it was left out")),
            }
        }
        let placing = placing::place(&heard, &mut remarks);
        let count = placing.zones.len();
        if count == 0 || count > Zones::MAX {
            let cause = match remarks.first() {
                Some(remark) if count == 0 => format!("it has no note that can be used ({remark})"),
                _ => format!("too large: it has {count} zones, and the limit is {}", Zones::MAX),
            };
            return Err(Error::invalid(&self.source, cause));
        }
        let left_out = self.left_out + placing.alternatives;
        if left_out > 0 {
            remarks.push(format!(
                "{}: releases, round robins and other alternatives were left out: {left_out} in all",
                self.source.display()
            ));
        }

        let progress = |share| progress(LISTENING + (1.0 - LISTENING) * share);
        let made = each(&placing.zones, &progress, |&(sample, place), progress| {
            let (sound, mut options) = (sample.read(start, length)?, options.clone());
            options.sustain |= sample.region.as_ref().is_some_and(|region| region.loops);
            let (zone, mut report) =
                analyze_zone(&sound.mono(), sound.rate, (place, count), &options, progress)
                    .map_err(|error| Error::invalid(&sample.path, error))?;
            report.start += sound.start;
            Ok((zone, (sample.path.clone(), place[1], report)))
        })?;
        let (zones, reports): (_, Vec<_>) = made.into_iter().unzip();
        let mut patch = instrument(zones).map_err(|error| Error::invalid(&self.source, error))?;
        patch.values.set(Param::VOICE_PITCH, placing.transposition.into());
        let troubles = reports.iter().filter_map(|(path, _, report)| Some((path, report.trouble?)));
        remarks.extend(troubles.map(|(path, trouble)| format!("{}: {trouble}", path.display())));
        let bytes = reports.iter().filter_map(|zone| zone.0.metadata().ok()).map(|file| file.len()).sum();
        Ok(Instrument { patch, zones: reports, remarks, bytes })
    }
}

impl Sample {
    fn read(&self, start: Option<f64>, length: f64) -> Result<Sound> {
        let Some(Region { offset, end, .. }) =
            self.region.as_ref().filter(|it| it.offset > 0 || it.end.is_some())
        else {
            return start
                .map_or_else(|| Sound::find(&self.path, length), |at| Sound::read(&self.path, at, length));
        };
        let rate = f64::from(Sound::read(&self.path, 0.0, 0.001)?.rate);
        let frames = end.map_or(f64::INFINITY, |end| end.saturating_sub(*offset) as f64 + 1.0);
        Sound::read(&self.path, *offset as f64 / rate + start.unwrap_or(0.0), length.min(frames / rate))
    }
}

impl fmt::Display for Instrument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keys: Vec<_> = self.zones.chunk_by(|a, b| a.2.note == b.2.note).collect();
        let counted =
            |count: usize, thing: &str| format!("{count} {thing}{}", if count == 1 { "" } else { "s" });
        write!(f, "Instrument of {} on {}", counted(self.zones.len(), "zone"), counted(keys.len(), "key"))?;
        if let [low, .., high] = keys[..] {
            write!(f, " from {} to {}", note_name(low[0].2.note), note_name(high[0].2.note))?;
        }
        if let Some(layers @ 2..) = keys.iter().map(|zones| zones.len()).max() {
            write!(f, ", at up to {layers} velocities")?;
        }
        let errors = self.zones.iter().map(|zone| zone.2.error_db);
        write!(f, "; mean error {:.1} dB", errors.sum::<f32>() / self.zones.len() as f32)
    }
}

/// Does `work` on all `items`, a few at a time, until one fails. It is given a function to report its own share to.
fn each<T: Sync, R: Send>(
    items: &[T],
    progress: &(dyn Fn(f32) -> bool + Sync),
    work: impl Fn(&T, &mut dyn FnMut(f32) -> bool) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    /// Steps in the progress of one item.
    const STEPS: usize = 100;
    let (next, steps, done) = (AtomicUsize::new(0), AtomicUsize::new(0), Mutex::new(Vec::new()));
    let worker = || {
        while let at = next.fetch_add(1, Ordering::Relaxed)
            && let Some(item) = items.get(at)
        {
            let mut reached = 0;
            let mut report = |share: f32| {
                let more = ((share * STEPS as f32) as usize).saturating_sub(reached);
                reached += more;
                progress(
                    (steps.fetch_add(more, Ordering::Relaxed) + more) as f32 / (STEPS * items.len()) as f32,
                )
            };
            let outcome = work(item, &mut report);
            report(1.0);
            if outcome.is_err() {
                next.store(items.len(), Ordering::Relaxed);
            }
            done.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).push((at, outcome));
        }
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(THREADS).min(items.len());
    std::thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(worker))));
    let mut done = done.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
    done.sort_by_key(|(at, _)| *at);
    done.into_iter().map(|(_, outcome)| outcome).collect()
}
