//! What the files that the window opens are for.

use std::path::Path;

use syncline_files::{PICTURE_EXTENSIONS, Recording, Sound, has_extension};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Anything,
    Patch,
    /// A recording or its partials, or else a picture.
    Sound,
    /// An SFZ, or a folder of notes that is dropped.
    Instrument,
    NotesFolder,
    /// Whatever has partials, for Morph to lead to.
    Second,
    Song,
    Scale,
    Keymap,
    TakesFolder,
    /// For a sound to be exported into.
    SoundFolder,
    /// Of patches, to be imported.
    Archive,
    /// Likewise.
    PatchFolder,
    /// The folder in which what the library shows is to become an archive, or else a folder.
    Export {
        is_archive: bool,
    },
}

impl Purpose {
    const FILES: [Self; 7] =
        [Self::Patch, Self::Archive, Self::Sound, Self::Instrument, Self::Song, Self::Scale, Self::Keymap];

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Anything | Self::Patch => "Open a patch, a sound, a picture, a MIDI file or a tuning",
            Self::Sound => "Choose a recording or a picture",
            Self::Instrument => "Choose an SFZ instrument",
            Self::NotesFolder => "Choose a folder of notes",
            Self::Second => "Choose the second sound",
            Self::Song => "Choose a MIDI file to play",
            Self::Scale => "Choose a Scala scale",
            Self::Keymap => "Choose a Scala keyboard mapping",
            Self::TakesFolder => "Choose the folder for takes",
            Self::Archive => "Choose an archive of patches to import",
            Self::PatchFolder => "Choose a folder of patches to import",
            Self::SoundFolder | Self::Export { .. } => "Choose the folder to export into",
        }
    }

    pub(crate) fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Anything => Self::FILES.into_iter().flat_map(Self::extensions).collect(),
            Self::Patch => vec!["toml"],
            Self::Sound => [Sound::EXTENSIONS, Recording::EXTENSIONS, PICTURE_EXTENSIONS].concat(),
            Self::Instrument => vec!["sfz"],
            Self::Second => [Self::Patch, Self::Sound, Self::Instrument].map(Self::extensions).concat(),
            Self::Song => vec!["mid", "midi", "smf", "rmi", "kar"],
            Self::Scale => vec!["scl"],
            Self::Keymap => vec!["kbm"],
            Self::Archive => vec!["zip"],
            Self::TakesFolder
            | Self::SoundFolder
            | Self::NotesFolder
            | Self::PatchFolder
            | Self::Export { .. } => Vec::new(),
        }
    }

    pub(crate) fn is_folder(self) -> bool {
        self.extensions().is_empty()
    }

    pub(crate) fn takes(self, path: &Path) -> bool {
        has_extension(path, &self.extensions())
    }

    /// What a file is for, by its extension.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let of_folder = || path.is_dir().then_some(Self::Instrument);
        Self::FILES.into_iter().find(|purpose| purpose.takes(path)).or_else(of_folder)
    }
}

/// By its extension.
pub(crate) fn is_picture(path: &Path) -> bool {
    has_extension(path, PICTURE_EXTENSIONS)
}

/// A path with `~` for the home folder.
pub(crate) fn short(path: &Path) -> String {
    let from_home =
        std::env::home_dir().and_then(|home| Some(Path::new("~").join(path.strip_prefix(home).ok()?)));
    from_home.as_deref().unwrap_or(path).display().to_string()
}

/// A path's last part.
pub(crate) fn name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
}
