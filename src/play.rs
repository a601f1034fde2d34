//! `syncline` with no command: playing live, with the window or without.

use std::path::PathBuf;
use std::sync::mpsc;

use anyhow::{Context, Result, bail, ensure};
use clap::builder::PossibleValuesParser;
use syncline_files::{Autosave, Folders, PendingFile, Settings, SettingsFile, Song, read_tuning};
use syncline_live::{AudioState, Closer, Event, Instrument, Setup};

use crate::parsers::{mpe_bend_range, rates};
use crate::patch_args::PatchArgs;
use crate::terminal::note;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    patch: PatchArgs,

    /// The audio host; with `none` there is no sound, but meters and recording work
    #[arg(long, value_name = "HOST", ignore_case = true, value_parser = host_names())]
    audio: Option<String>,

    /// The sound device (see `syncline devices`), or a part of its name
    #[arg(long, value_name = "ID")]
    device: Option<String>,

    /// The sample rate, if the device has a choice. Without it, macOS and Windows keep the device's own [default: 48000]
    #[arg(long, value_name = "HZ", value_parser = rates())]
    rate: Option<u32>,

    /// The buffer size, if the device has a choice [default: 256]
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u32).range(1..=65_536))]
    buffer: Option<u32>,

    /// Listen only to the MIDI inputs whose names contain this
    #[arg(long, value_name = "NAME")]
    midi: Option<String>,

    /// Semitones that a note of an MPE zone bends, unless the keyboard says otherwise [default: 48]
    #[arg(long, value_name = "SEMITONES", value_parser = mpe_bend_range)]
    mpe_bend_range: Option<f32>,

    /// A Scala scale
    #[arg(long, value_name = "FILE")]
    scl: Option<PathBuf>,

    /// A Scala keyboard mapping
    #[arg(long, value_name = "FILE")]
    kbm: Option<PathBuf>,

    /// Record from the start, with the MIDI file and the patch beside the take
    #[arg(long, value_name = "TAKE.wav")]
    record: Option<PathBuf>,

    /// Play a MIDI file once, through the sound device
    #[arg(long, value_name = "SONG.mid")]
    play: Option<PathBuf>,

    /// Play with no window, until interrupted
    #[arg(long)]
    pub(crate) headless: bool,
}

fn host_names() -> PossibleValuesParser {
    PossibleValuesParser::new(syncline_live::hosts().into_iter().map(|name| &*name.leak()))
}

impl Args {
    /// Lays the command line over the stored settings.
    fn override_settings(&self, settings: &mut Settings) -> Result<()> {
        if self.audio.is_some() || self.device.is_some() {
            let mut host = self.audio.as_deref().map(str::to_lowercase);
            let mut device = self.device.as_deref();
            // `syncline devices` puts the host before each id.
            if let Some((prefix, id)) = device.and_then(|device| device.split_once(':'))
                && syncline_live::hosts().iter().any(|host| host == prefix)
                && host.as_ref().is_none_or(|host| host == prefix)
            {
                (host, device) = (Some(prefix.into()), Some(id));
            }
            if device == Some(crate::devices::NONE) {
                host = device.take().map(String::from);
            }
            (settings.host, settings.device) = (host, device.map(String::from));
        }
        settings.rate = self.rate.or(settings.rate);
        settings.buffer = self.buffer.or(settings.buffer);
        settings.mpe_bend_range = self.mpe_bend_range.unwrap_or(settings.mpe_bend_range);
        if self.scl.is_some() || self.kbm.is_some() {
            read_tuning(self.scl.as_deref(), self.kbm.as_deref())?;
            let absolute = |path: &Option<PathBuf>| path.as_ref().map(std::path::absolute).transpose();
            (settings.scl, settings.kbm) = (absolute(&self.scl)?, absolute(&self.kbm)?);
        }
        Ok(())
    }

    /// Refuses now what would otherwise fail once the performance has begun.
    fn check_take(&self) -> Result<()> {
        let Some(path) = &self.record else { return Ok(()) };
        ensure!(
            path.symlink_metadata().is_err(),
            "{}: it exists, and a take never overwrites a file",
            path.display()
        );
        PendingFile::create(path)?;
        Ok(())
    }

    fn into_setup(self) -> Result<Setup> {
        self.check_take()?;
        self.play.as_deref().map(Song::read).transpose()?;
        let folders = Folders::of_user()?;
        let library = crate::factory::library(&folders);
        let (settings_file, settings_problem) = SettingsFile::open(&folders);
        let (autosave, last_sound) = Autosave::open(&folders);
        let warnings =
            settings_problem.iter().chain(last_sound.as_ref().err()).map(|error| format!("{error}."));
        let warnings: Vec<_> = warnings.collect();
        // Told now too, because a file that has been set aside is not met again.
        warnings.iter().for_each(note);

        let patch = self.patch.load(
            &library,
            last_sound.as_ref().ok().and_then(Option::as_ref).unwrap_or(library.start_up()),
        )?;
        let mut setup = Setup::offline(library, folders, patch);
        setup.settings = settings_file.settings().clone();
        self.override_settings(&mut setup.settings)?;
        setup.storage = Some((settings_file, autosave));
        setup.insist = self.headless && (self.audio.is_some() || self.device.is_some());
        (setup.midi, setup.only_midi, setup.record) = (true, self.midi, self.record);
        if !self.headless {
            setup.warnings = warnings;
        }
        Ok(setup)
    }
}

pub(crate) fn run(args: Args) -> Result<()> {
    let headless = args.headless;
    if !headless {
        // SAFETY: no other thread has been started yet.
        unsafe { syncline_ui::choose_renderer() };
    }
    let song = args.play.clone();
    let setup = args.into_setup()?;
    ensure!(
        headless || has_display(),
        "there is no display to open the window on; `--headless` plays without one"
    );

    // The handler is in place before any take begins.
    let (interrupt, interrupted) = mpsc::channel();
    ctrlc::set_handler(move || _ = interrupt.send(())).context("cannot catch interrupts")?;
    let insist = setup.insist;
    if headless {
        setup.patch.stand_ins().into_iter().for_each(note);
    }
    let instrument = Instrument::start(setup);
    if let Some(song) = song {
        instrument.play_file(&song, false);
    }
    let closer = instrument.closer();
    std::thread::spawn({
        let closer = closer.clone();
        // This needs nothing of the main thread, which may be a window that has stalled.
        move || {
            if interrupted.recv().is_ok() {
                finish(&closer);
                std::process::exit(0);
            }
        }
    });
    let outcome = if headless { play_headless(instrument, insist) } else { window(instrument) };
    if outcome.is_ok() {
        finish(&closer);
    }
    outcome
}

fn finish(closer: &Closer) {
    closer.close();
    let _stderr = std::io::stderr().lock();
    closer.last_words().into_iter().for_each(|message| note(message.text));
}

fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(any(target_os = "macos", windows))
        || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
}

fn window(instrument: Instrument) -> Result<()> {
    #[cfg(unix)]
    crate::exit::before({
        let closer = instrument.closer();
        move || finish(&closer)
    });
    Ok(syncline_ui::run(instrument)?)
}

/// Tells the user what happens. It returns only if it must `insist` on a device that does not open.
fn play_headless(mut instrument: Instrument, mut insist: bool) -> Result<()> {
    let (wake, woken) = mpsc::sync_channel(1);
    instrument.set_waker(move || _ = wake.try_send(()));
    let mut realtime = None;
    while woken.recv().is_ok() {
        // As `finish` takes this lock too, the process cannot end between a poll and its news.
        let _stderr = std::io::stderr().lock();
        let events = instrument.poll();
        let audio = instrument.status().audio;
        match audio.state {
            AudioState::Opening => {}
            AudioState::Unavailable(reason) if insist => bail!(reason),
            _ => insist = false,
        }
        for event in events {
            match event {
                Event::Message(message) => note(message.text),
                Event::PatchLoaded(patch) => {
                    note(format_args!("Loaded {}.", patch.name));
                    patch.stand_ins().into_iter().for_each(note);
                }
                _ => {}
            }
        }
        if !audio.host.is_empty() && realtime.replace(audio.realtime) != Some(audio.realtime) {
            note(match audio.realtime {
                true => "The sound has real-time priority.",
                false => "The sound has no real-time priority, so it may crackle when the machine is busy.",
            });
        }
    }
    Ok(())
}
