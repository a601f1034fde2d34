//! The sound file that a command writes: its options, and its progress bar.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use syncline_engine::Frame;
use syncline_files::{FileType, Level, SampleFormat, SoundOptions, SoundWriter, Written};

use crate::parsers::{level_in, one_of, rates};
use crate::terminal::note;

/// The longest sound that is written, in hours.
const MAX_HOURS: f64 = 12.0;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The options of every command that plays the engine into a file.
#[derive(clap::Args)]
pub(crate) struct OutputArgs {
    /// The file to write: FLAC or MP3 if its name ends so, and otherwise WAV
    #[arg(short, long, value_name = "OUT.wav")]
    pub(crate) output: PathBuf,

    /// Samples a second
    #[arg(long, value_name = "HZ", default_value = "48000", value_parser = rates())]
    rate: Option<u32>,

    /// How samples are stored
    #[arg(long, default_value = SampleFormat::default().name(), ignore_case = true)]
    #[arg(value_parser = one_of(SampleFormat::ALL, SampleFormat::name, SampleFormat::label))]
    format: SampleFormat,

    /// Turn the whole up or down to this true peak, such as -1
    #[arg(long, value_name = "DB", allow_hyphen_values = true, conflicts_with = "loudness")]
    #[arg(value_parser = level_in(Level::TRUE_PEAKS, &["dBTP", "dB"]))]
    true_peak: Option<f64>,

    /// Turn the whole up or down to this loudness, such as -16
    #[arg(long, value_name = "LUFS", allow_hyphen_values = true)]
    #[arg(value_parser = level_in(Level::LOUDNESSES, &["LUFS"]))]
    loudness: Option<f64>,
}

impl OutputArgs {
    /// A command that has no default for the rate gives its `usual` one.
    pub(crate) fn options(&self, usual: Option<u32>) -> SoundOptions {
        let mut options = SoundOptions::new(self.rate.or(usual).unwrap_or(48_000), self.format);
        options.level = self.true_peak.map(Level::TruePeak).or(self.loudness.map(Level::Loudness));
        options
    }
}

pub(crate) struct SoundOutput {
    path: PathBuf,
    writer: SoundWriter,
    progress: ProgressBar,
}

impl SoundOutput {
    /// Begins a file that will be about `seconds` long.
    pub(crate) fn create(path: &Path, options: SoundOptions, seconds: f64) -> Result<Self> {
        let hours = seconds / 3600.0;
        ensure!(
            hours <= MAX_HOURS,
            "{} would last {hours:.1} hours; the limit is {MAX_HOURS}",
            path.display()
        );
        // This fails under `nohup`, whose ignored signal must stay so. An interruption then only
        // leaves a temporary file behind.
        let _ = ctrlc::try_set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed));
        let writer = SoundWriter::create(path, options)?;
        let own = FileType::of(path).rate_for(options.rate);
        if own != options.rate {
            note(format_args!(
                "{} is written at {own} Hz, since MP3 has no rate of {}",
                path.display(),
                options.rate
            ));
        }
        let progress = ProgressBar::new((seconds * f64::from(options.rate)) as u64)
            .with_style(ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left")?)
            .with_finish(ProgressFinish::AndClear);
        Ok(Self { path: path.into(), writer, progress })
    }

    pub(crate) fn write(&mut self, frames: &[Frame]) -> Result<()> {
        if INTERRUPTED.load(Ordering::Relaxed) {
            return Err(interruption(&self.path));
        }
        self.progress.inc(frames.len() as u64);
        Ok(self.writer.write(frames)?)
    }

    /// Sets the level if one was asked for, and gives the file its name. It says what could not be done.
    pub(crate) fn finish(self) -> Result<Written> {
        let (progress, frames) = (self.progress, |bar: &ProgressBar| bar.length().unwrap_or(0) as f32);
        let written = self.writer.finish(|share| {
            if share == 0.0 {
                progress.reset();
            }
            progress.set_position((share * frames(&progress)) as u64);
            !INTERRUPTED.load(Ordering::Relaxed)
        })?;
        drop(progress);
        let written = written.ok_or_else(|| interruption(&self.path))?;
        if let Some(cause) = written.shortfall {
            note(format_args!("{} does not have the level that was asked for: {cause}", self.path.display()));
        }
        Ok(written)
    }
}

fn interruption(path: &Path) -> anyhow::Error {
    anyhow!("interrupted; {} was not written", path.display())
}

/// The end of a command's last line.
pub(crate) fn levels(Written { reading, .. }: &Written) -> String {
    if reading.is_silent() { reading.to_string() } else { format!("peak {:.1} dB, {reading}", reading.peak) }
}
