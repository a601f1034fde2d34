//! The user's settings, and the file that running copies share them through.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use syncline_engine::{Choice, Encoding, Engine, Param};

use crate::document::{Document, Field, quoted, sections};
use crate::error::{Error, Result};
use crate::folders::Folders;
use crate::input::parse_text;
use crate::metronome::Metronome;
use crate::output::{lock_file, replace, set_aside_if_damaged};
use crate::set_list::SetList;
use crate::wav::SampleFormat;

/// The newest version of the format.
const VERSION: u32 = 2;
/// How the keys that came with version 2 begin. Each is written only while it differs from its default,
/// and a file with none of them is of version 1, which an older Syncline still reads.
const SINCE_2: &[&str] = &[
    "metronome.",
    "audio.ring_on",
    "set_list.",
    "audio.volume",
    "midi.mpe_bend_range",
    "window.maximized",
    "window.theme",
    "encodings.",
];

/// The window's colours.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[doc(hidden)]
pub enum Theme {
    #[default]
    Dark,
    Light,
    HighContrast,
}

impl Theme {
    pub const ALL: [Self; 3] = [Self::Dark, Self::Light, Self::HighContrast];

    fn name(self) -> &'static str {
        ["dark", "light", "high-contrast"][self as usize]
    }

    pub fn label(self) -> &'static str {
        ["Dark", "Light", "High contrast"][self as usize]
    }
}

/// What is remembered between runs, apart from the sound. `None` leaves the choice to Syncline.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The audio host's name, as `--audio` takes it.
    pub host: Option<String>,
    /// The output device's id, as `--device` takes it.
    pub device: Option<String>,
    /// Samples a second, from 8,000 to 384,000.
    pub rate: Option<u32>,
    /// Frames in a buffer, from 1 to 65,536.
    pub buffer: Option<u32>,
    /// The master volume in dB, within [`Settings::VOLUMES`]. No patch changes it, and takes are made before it.
    pub volume: f32,
    /// Whether held notes and tails go on in the old sound when another is loaded. It is on for a user who has no settings yet.
    pub ring_on: bool,
    /// The sounds of a performance.
    #[doc(hidden)]
    pub set_list: SetList,
    /// How the metronome and the looper count.
    #[doc(hidden)]
    pub metronome: Metronome,
    /// The names of the MIDI inputs that are not listened to.
    pub disabled_inputs: Vec<String>,
    /// The MIDI channels that play: bit 0 is channel 1.
    pub channels: u16,
    /// Whether MIDI is read as MPE.
    pub mpe: bool,
    /// Semitones that a note of an MPE zone bends unless MIDI says otherwise, within [`Engine::MPE_BEND_RANGES`].
    pub mpe_bend_range: f32,
    /// The parameter that each learnt controller number moves.
    pub bindings: BTreeMap<u8, Param>,
    /// How each learnt controller's values are meant. Where there is no entry, that is worked out from them.
    pub encodings: BTreeMap<u8, Encoding>,
    /// A Scala scale.
    pub scl: Option<PathBuf>,
    /// A Scala keyboard mapping.
    pub kbm: Option<PathBuf>,
    /// Where takes go, instead of [`Folders::takes`].
    pub takes_folder: Option<PathBuf>,
    /// The samples of a take.
    pub take_format: SampleFormat,
    /// The window's magnification, from 0.25 to 4.
    pub scale: f32,
    /// Whether the window fills the screen.
    pub maximized: bool,
    /// The window's colours.
    #[doc(hidden)]
    pub theme: Theme,
    /// Whether the hint of the first start has been seen.
    pub hint_seen: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            host: None,
            device: None,
            rate: None,
            buffer: None,
            volume: 0.0,
            ring_on: false,
            set_list: SetList::default(),
            metronome: Metronome::default(),
            disabled_inputs: Vec::new(),
            channels: u16::MAX,
            mpe: false,
            mpe_bend_range: Engine::MPE_BEND_RANGE,
            bindings: BTreeMap::new(),
            encodings: BTreeMap::new(),
            scl: None,
            kbm: None,
            takes_folder: None,
            take_format: SampleFormat::default(),
            scale: 1.0,
            maximized: false,
            theme: Theme::default(),
            hint_seen: false,
        }
    }
}

/// Each setting's dotted key and its value in TOML, or `None` where it has no value.
type Entries = BTreeMap<String, Option<String>>;

impl Settings {
    /// The master volumes, in dB. The lowest is silence.
    pub const VOLUMES: RangeInclusive<f32> = -60.0..=0.0;

    fn entries(&self) -> Entries {
        let unless = |number: f32, usual: f32| (number != usual).then(|| format!("{number:?}"));
        let path = |path: &Option<PathBuf>| path.as_ref().map(|path| quoted(&path.to_string_lossy()));
        let inputs: Vec<_> = self.disabled_inputs.iter().map(|name| quoted(name)).collect();
        let channels: Vec<_> = (1..=16).filter(|number| self.channels >> (number - 1) & 1 == 1).collect();
        let fixed = [
            ("audio.host", self.host.as_deref().map(quoted)),
            ("audio.device", self.device.as_deref().map(quoted)),
            ("audio.rate", self.rate.map(|rate| rate.to_string())),
            ("audio.buffer", self.buffer.map(|frames| frames.to_string())),
            ("audio.volume", unless(self.volume, 0.0)),
            ("audio.ring_on", self.ring_on.then(|| true.to_string())),
            ("midi.disabled_inputs", Some(format!("[{}]", inputs.join(", ")))),
            ("midi.channels", Some(format!("{channels:?}"))),
            ("midi.mpe", Some(self.mpe.to_string())),
            ("midi.mpe_bend_range", unless(self.mpe_bend_range, Engine::MPE_BEND_RANGE)),
            ("tuning.scl", path(&self.scl)),
            ("tuning.kbm", path(&self.kbm)),
            ("takes.folder", path(&self.takes_folder)),
            ("takes.format", Some(quoted(self.take_format.name()))),
            ("window.scale", Some(format!("{:?}", self.scale))),
            ("window.maximized", self.maximized.then(|| true.to_string())),
            ("window.theme", (self.theme != Theme::default()).then(|| quoted(self.theme.name()))),
            ("window.hint_seen", Some(self.hint_seen.to_string())),
        ];
        let bindings =
            (0..128).map(|cc| (format!("bindings.{cc}"), self.bindings.get(&cc).map(|p| quoted(p.key()))));
        let encodings =
            (0..128).map(|cc| (format!("encodings.{cc}"), self.encodings.get(&cc).map(|e| quoted(e.name()))));
        let fixed = fixed.into_iter().chain(self.set_list.entries()).chain(self.metronome.entries());
        fixed.map(|(key, value)| (key.into(), value)).chain(bindings).chain(encodings).collect()
    }

    fn parse(path: &Path, text: &str) -> Result<Self> {
        let mut settings = Self::default();
        for field in Document::parse(path, text, VERSION)?.root().fields()? {
            settings.set(&field)?;
        }
        Ok(settings)
    }

    fn set(&mut self, field: &Field) -> Result<()> {
        match field.key.as_str() {
            "version" => {}
            "audio.host" => self.host = Some(field.text()?.into()),
            "audio.device" => self.device = Some(field.text()?.into()),
            "audio.rate" => self.rate = Some(field.whole(8_000..=384_000)?),
            "audio.buffer" => self.buffer = Some(field.whole(1..=65_536)?),
            "audio.volume" => self.volume = field.number(Self::VOLUMES, "dB")?,
            "audio.ring_on" => self.ring_on = field.flag()?,
            "midi.disabled_inputs" => {
                let names = field.items("names", 1024)?;
                self.disabled_inputs =
                    names.iter().map(|name| Ok(name.text()?.into())).collect::<Result<_>>()?;
            }
            "midi.channels" => {
                let add = |mask, channel: &Field| Ok(mask | 1 << (channel.whole(1..=16)? - 1));
                self.channels = field.items("channels", 16)?.iter().try_fold(0, add)?;
            }
            "midi.mpe" => self.mpe = field.flag()?,
            "midi.mpe_bend_range" => {
                self.mpe_bend_range = field.number(Engine::MPE_BEND_RANGES, "semitones")?
            }
            "tuning.scl" => self.scl = Some(field.text()?.into()),
            "tuning.kbm" => self.kbm = Some(field.text()?.into()),
            "takes.folder" => self.takes_folder = Some(field.text()?.into()),
            "takes.format" => {
                let names = SampleFormat::ALL.iter().map(|format| format.name());
                self.take_format = SampleFormat::ALL[field.one_of(names)?];
            }
            "window.scale" => self.scale = field.number(0.25..=4.0, "")?,
            "window.maximized" => self.maximized = field.flag()?,
            "window.theme" => {
                self.theme = Theme::ALL[field.one_of(Theme::ALL.into_iter().map(Theme::name))?]
            }
            "window.hint_seen" => self.hint_seen = field.flag()?,
            key => {
                let controller = |table| key.strip_prefix(table)?.parse().ok().filter(|cc| *cc < 128);
                if let Some(cc) = controller("bindings.") {
                    let param = Param::from_key(field.text()?).map_err(|error| field.error(error))?;
                    self.bindings.insert(cc, param);
                } else if let Some(cc) = controller("encodings.") {
                    let names = Encoding::ALL.iter().map(|encoding| encoding.name());
                    self.encodings.insert(cc, Encoding::ALL[field.one_of(names)?]);
                } else if !self.set_list.set(field)? && !self.metronome.set(field)? {
                    return Err(field.unknown(self.entries().keys().map(String::as_str)));
                }
            }
        }
        Ok(())
    }
}

/// `settings.toml`, and the settings that this running copy last read from it or saved to it.
#[derive(Debug)]
pub struct SettingsFile {
    path: PathBuf,
    settings: Settings,
}

impl SettingsFile {
    /// Reads the settings. If that fails they are the defaults, and the error is for the user to
    /// see. A damaged file is set aside; a newer Syncline's is left untouched, now and on saving.
    pub fn open(folders: &Folders) -> (Self, Option<Error>) {
        let mut file = Self { path: folders.config.join("settings.toml"), settings: Settings::default() };
        let mut settings = file.read();
        if settings.is_err() {
            // Read again under the lock, lest a good file that another copy has just saved be set aside.
            settings = file.locked(|| file.read().map_err(|error| set_aside_if_damaged(&file.path, error)));
        }
        let problem = settings.map(|settings| file.settings = settings).err();
        (file, problem)
    }

    /// The settings as last read or saved.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Writes those of `settings` that differ from [`SettingsFile::settings`]. The rest stay as the
    /// file has them, so what another running copy has changed meanwhile is kept.
    pub fn save(&mut self, settings: &Settings) -> Result<()> {
        if *settings == self.settings {
            return Ok(());
        }
        self.locked(|| {
            let stored = self.read().map_err(|error| set_aside_if_damaged(&self.path, error))?;
            let before = self.settings.entries();
            let mut merged = if self.path.exists() { stored.entries() } else { before.clone() };
            merged.extend(settings.entries().into_iter().filter(|(key, value)| before[key] != *value));
            let entries = merged.iter().filter_map(|(key, value)| Some((key.as_str(), value.clone()?)));
            let is_new = |(key, _): (&str, _)| SINCE_2.iter().any(|new| key.starts_with(new));
            let version = if entries.clone().any(is_new) { 2 } else { 1 };
            let text = format!("version = {version}\n{}", sections(entries));
            Settings::parse(&self.path, &text).map_err(|error| error.and("the settings were not saved"))?;
            replace(&self.path, &text)
        })?;
        self.settings = settings.clone();
        Ok(())
    }

    fn read(&self) -> Result<Settings> {
        match parse_text(&self.path, "a settings file", 1, |text| Settings::parse(&self.path, text)) {
            Err(error) if error.is_not_found() => Ok(Settings { ring_on: true, ..Settings::default() }),
            settings => settings,
        }
    }

    fn locked<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let lock = lock_file(&self.path)?;
        // On a file system with no locks, writes are still atomic.
        let _ = lock.lock();
        work()
    }
}
