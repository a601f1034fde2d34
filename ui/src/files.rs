//! What the files that the window opens are for.

use std::path::Path;

use syncline_files::{PICTURE_EXTENSIONS, Recording, Sound};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Anything,
    Patch,
    /// A recording or its partials, or else a picture.
    Sound,
    Song,
    Scale,
    Keymap,
    TakesFolder,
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
    const FILES: [Self; 6] = [Self::Patch, Self::Archive, Self::Sound, Self::Song, Self::Scale, Self::Keymap];

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Anything | Self::Patch => "Open a patch, a sound, a picture, a MIDI file or a tuning",
            Self::Sound => "Choose a recording or a picture",
            Self::Song => "Choose a MIDI file to play",
            Self::Scale => "Choose a Scala scale",
            Self::Keymap => "Choose a Scala keyboard mapping",
            Self::TakesFolder => "Choose the folder for takes",
            Self::Archive => "Choose an archive of patches to import",
            Self::PatchFolder => "Choose a folder of patches to import",
            Self::Export { .. } => "Choose the folder to export into",
        }
    }

    pub(crate) fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Anything => Self::FILES.into_iter().flat_map(Self::extensions).collect(),
            Self::Patch => vec!["toml"],
            Self::Sound => [Sound::EXTENSIONS, Recording::EXTENSIONS, PICTURE_EXTENSIONS].concat(),
            Self::Song => vec!["mid", "midi", "smf", "rmi", "kar"],
            Self::Scale => vec!["scl"],
            Self::Keymap => vec!["kbm"],
            Self::Archive => vec!["zip"],
            Self::TakesFolder | Self::PatchFolder | Self::Export { .. } => Vec::new(),
        }
    }

    pub(crate) fn is_folder(self) -> bool {
        self.extensions().is_empty()
    }

    pub(crate) fn takes(self, path: &Path) -> bool {
        path.extension()
            .is_some_and(|found| self.extensions().iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
    }

    /// What a file is for, by its extension.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        Self::FILES.into_iter().find(|purpose| purpose.takes(path))
    }
}

/// By its extension.
pub(crate) fn is_picture(path: &Path) -> bool {
    path.extension()
        .is_some_and(|found| PICTURE_EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// A path's last part.
pub(crate) fn name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
}
