//! The crate through its public interface, on real files.

mod collection;
mod damage;
mod exchange;
mod library;
mod midi;
mod output;
mod partials;
mod patch;
mod performance;
mod picture;
mod scala;
mod script;
mod sets;
mod settings;
mod sfz;
mod shapes;
mod sound;
mod sound_headers;
mod takes;
mod tracks;
mod wav;
mod writer;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};
use syncline_testing::{assert_says, corpus, fixture};

/// A temporary folder.
struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn root(&self) -> &Path {
        self.0.path()
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.root().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn fixture_text(name: &str) -> String {
    fs::read_to_string(fixture(name)).unwrap()
}

/// A folder of the corpus, and what is expected of each file in it.
fn expectations(name: &str) -> (PathBuf, Map<String, Value>) {
    let folder = corpus::folder(name);
    let expected: Map<_, _> =
        serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    assert!(!expected.is_empty());
    (folder, expected)
}

/// The ways in which editors save the same text. It must have only Latin-1 characters.
fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE with CRLF", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(text, u16::to_le_bytes)),
        ("Latin-1", text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end().into()),
        ("trailing spaces", text.replace('\n', " \t\n").into()),
        ("blank lines", format!("\n{}", text.replace('\n', "\n\n")).into()),
    ]
}
