//! A recording from a sound input, which ends by itself when the sound does and is saved as a file.

mod ending;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use syncline_files::{SampleFormat, WavWriter, create_dated};

use crate::output::input::{self, Input};
use crate::status::Output;
use crate::threads::{lock, spawn};
use ending::{STEP_SECONDS, is_over};

/// An input that gives nothing for so long is dead.
const STALL: Duration = Duration::from_secs(4);

/// How a recording stands.
#[derive(Clone, Debug, Default)]
pub struct Heard {
    /// The inputs to choose from.
    pub inputs: Vec<Output>,
    /// The name of the one in use, once it is open.
    pub device: Option<String>,
    /// The peak of each [`Microphone::STEP_SECONDS`] so far.
    pub peaks: Vec<f32>,
    /// The file, or why there is none, once it is over.
    pub outcome: Option<Result<PathBuf, String>>,
    is_stopped: bool,
}

/// Dropping it closes the input, and saves nothing.
pub struct Microphone(Arc<Mutex<Heard>>);

impl Microphone {
    /// The spacing of [`Heard::peaks`].
    pub const STEP_SECONDS: f64 = STEP_SECONDS;
    /// It ends after so long, which is all that can be analysed.
    pub const MAX_SECONDS: f64 = 60.0;

    pub(crate) fn open(host: String, device: Option<String>, folder: PathBuf) -> Self {
        let heard = Arc::<Mutex<Heard>>::default();
        let shared = Arc::downgrade(&heard);
        spawn("microphone", move || {
            let (inputs, input) = input::open(&host, device);
            let device = input.as_ref().ok().map(|input| input.name.clone());
            tell(&shared, |heard| (heard.inputs, heard.device) = (inputs, device));
            let outcome = match input {
                Ok(input) => {
                    let rate = input.rate;
                    gather(input, &shared).map(|samples| save(&samples?, rate, &folder))
                }
                Err(problem) => Some(Err(format!("No microphone can be opened: {problem}."))),
            };
            tell(&shared, |heard| heard.outcome = outcome);
        });
        Self(heard)
    }

    /// How it stands now.
    pub fn heard(&self) -> Heard {
        lock(&self.0).clone()
    }

    /// Ends it, and keeps what there is.
    pub fn stop(&self) {
        lock(&self.0).is_stopped = true;
    }
}

/// Gives nothing if the owner has gone.
fn tell<T>(shared: &Weak<Mutex<Heard>>, change: impl FnOnce(&mut Heard) -> T) -> Option<T> {
    shared.upgrade().map(|heard| change(&mut lock(&heard)))
}

/// An input that fails gives what it had by then.
fn gather(mut input: Input, shared: &Weak<Mutex<Heard>>) -> Option<Result<Vec<f32>, String>> {
    let step = (STEP_SECONDS * f64::from(input.rate)).ceil() as usize;
    let most = (Microphone::MAX_SECONDS * f64::from(input.rate)) as usize;
    let (mut samples, mut levels, mut alive) = (Vec::new(), Vec::new(), Instant::now());
    loop {
        std::thread::sleep(Duration::from_secs_f64(STEP_SECONDS));
        let had = samples.len();
        input.read(&mut samples);
        samples.truncate(most);
        if samples.len() > had {
            alive = Instant::now();
        }
        let fresh = samples[levels.len() * step..].chunks_exact(step);
        levels.extend(
            fresh.clone().map(|step| (step.iter().map(|x| x * x).sum::<f32>() / step.len() as f32).sqrt()),
        );
        let is_stopped = tell(shared, |heard| {
            heard.peaks.extend(fresh.map(|step| step.iter().fold(0.0, |peak, x| x.abs().max(peak))));
            heard.is_stopped
        })?;
        if is_stopped || alive.elapsed() > STALL || samples.len() == most || is_over(&levels) {
            let silent = || {
                format!("{} gave only silence. Is it muted, or is another input the microphone?", input.name)
            };
            return Some(if samples.iter().any(|&x| x != 0.0) { Ok(samples) } else { Err(silent()) });
        }
    }
}

fn save(samples: &[f32], rate: u32, folder: &Path) -> Result<PathBuf, String> {
    let (file, path) = create_dated(folder, "microphone")
        .map_err(|error| format!("The recording cannot be saved: {error}."))?;
    let written = WavWriter::new(file, rate, 1, SampleFormat::F32)
        .and_then(|mut wav| wav.write(samples).and_then(|()| wav.finish()));
    written.map(|_| path.clone()).map_err(|error| {
        let _ = fs::remove_file(&path);
        format!("The recording cannot be saved: {}: {error}.", path.display())
    })
}
