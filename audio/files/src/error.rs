//! The one error of this crate: which file, where in it, and why.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// The result of reading or writing a file.
pub type Result<T> = std::result::Result<T, Error>;

/// The sort of thing that went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not read or write the file.
    Io(io::ErrorKind),
    /// The file is damaged, of another type, or past a limit.
    Invalid,
    /// A newer Syncline wrote the file.
    Newer,
}

/// A failure, whose text is a whole message for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    path: PathBuf,
    line: Option<usize>,
    cause: String,
}

impl Error {
    /// The system's failure to read or write `path`.
    pub fn io(path: &Path, error: &io::Error) -> Self {
        let text = error.to_string();
        // Windows ends its causes with a full stop.
        let cause = text.rsplit_once(" (os error").map_or(&*text, |(cause, _)| cause.trim_end_matches('.'));
        let is_pipe = error.kind() == io::ErrorKind::NotSeekable;
        Self::new(
            ErrorKind::Io(error.kind()),
            path,
            if is_pipe { "must be a file, not a pipe" } else { cause },
        )
    }

    /// The sort of thing that went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, path: &Path, cause: impl fmt::Display) -> Self {
        Self { kind, path: path.into(), line: None, cause: printable(&cause.to_string()) }
    }

    pub(crate) fn invalid(path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Invalid, path, cause)
    }

    /// `line` counts from 1.
    pub(crate) fn at_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// For a cause that was found in a piece of the file, with `count` lines before it.
    pub(crate) fn after_lines(self, count: usize) -> Self {
        Self { line: self.line.map(|line| line + count), ..self }
    }

    /// Adds a remark, such as what was done about it.
    pub(crate) fn and(self, remark: impl fmt::Display) -> Self {
        Self { cause: format!("{}; {remark}", self.cause), ..self }
    }

    pub(crate) fn is_not_found(&self) -> bool {
        self.kind == ErrorKind::Io(io::ErrorKind::NotFound)
    }
}

/// A cause may quote a damaged file, so it is kept to one line of a readable length.
fn printable(cause: &str) -> String {
    const KEPT_AT_EACH_END: usize = 200;
    let mut chars: Vec<_> = cause.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
    if chars.len() > 2 * KEPT_AT_EACH_END {
        chars.splice(KEPT_AT_EACH_END..chars.len() - KEPT_AT_EACH_END, ['…']);
    }
    chars.into_iter().collect()
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}, line {line}: {}", self.path.display(), self.cause),
            None => write!(f, "{}: {}", self.path.display(), self.cause),
        }
    }
}

impl std::error::Error for Error {}

/// Names the file in the system's error.
pub(crate) trait AtPath<T> {
    fn at(self, path: &Path) -> Result<T>;
}

impl<T> AtPath<T> for io::Result<T> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(|error| Error::io(path, &error))
    }
}
