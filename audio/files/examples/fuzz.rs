//! The entry point through which libFuzzer reaches each reader. `./dev fuzz` builds and runs it.
//!
//! `SYNCLINE_READER` names the reader, and `SYNCLINE_SCRATCH` a folder in which each input becomes a file.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs, panic, process, slice};

use syncline_engine::internal::{Tracks, Zone, Zones};
use syncline_files::{
    Folders, Library, Outline, Result, SettingsFile, Song, Sound, parse_sfz, read_partials, read_patch,
    read_picture, read_tuning, write_patch,
};

/// A reader's name, where its file goes, and the reading.
type Reader = (&'static str, &'static str, fn(&Path) -> Result<()>);

const READERS: &[Reader] = &[
    ("patch", "patch.toml", |path| {
        let patch = read_patch(path)?;
        // What was read must survive being saved.
        write_patch(path, &patch).map(|()| drop(read_patch(path).expect("a saved patch opens")))
    }),
    ("settings", "config/settings.toml", |path| {
        SettingsFile::open(&Folders::under(&SCRATCH)).1.map_or(Ok(()), Err).and(clear(path))
    }),
    ("library", "patches/patch.toml", |path| {
        drop(Library::new(&[], path.parent().expect("a folder")));
        Ok(())
    }),
    // In a patch, a checksum would turn every change away.
    ("tracks", "tracks", |path| {
        drop(Tracks::from_bytes(fs::read(path).expect("our own file")).map(|tracks| tracks.score()));
        Ok(())
    }),
    ("zone", "zone", |path| {
        let zone = Zone::from_bytes(60, 64, fs::read(path).expect("our own file"));
        drop(zone.and_then(|zone| Zones::new(vec![zone])).map(|zones| zones.partials()));
        Ok(())
    }),
    // As text, so that no input leads to another file.
    ("sfz", "instrument.sfz", |path| {
        parse_sfz(path, &String::from_utf8_lossy(&fs::read(path).expect("our own file"))).map(drop)
    }),
    ("picture", "picture", |path| read_picture(path).map(drop)),
    ("midi", "song.mid", |path| Song::read(path).map(|song| drop(song.perform(None)))),
    ("script", "take.replay", |path| {
        let mut script = syncline_files::Script::open(path)?;
        let mut patch = (*script.patch).clone();
        for (_, cue) in &mut script {
            if let syncline_files::Cue::Changes { changes, .. } = cue {
                changes.iter().for_each(|change| drop(change.make(&mut patch)));
            }
        }
        script.damage.map_or(Ok(()), Err)
    }),
    ("scl", "scale.scl", |path| read_tuning(Some(path), None).map(drop)),
    ("kbm", "keys.kbm", |path| read_tuning(None, Some(path)).map(drop)),
    ("partials", "partials", |path| read_partials(path).and(Outline::read(path, || true)).map(drop)),
    ("sound", "sound", |path| Sound::read(path, 0.001, 0.05).map(drop)),
];

static SCRATCH: LazyLock<PathBuf> =
    LazyLock::new(|| env::var_os("SYNCLINE_SCRATCH").expect("a folder").into());

static READER: LazyLock<&Reader> = LazyLock::new(|| {
    // The reader of sounds turns panics into errors, for its decoders' sake. Ours must not hide among those.
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if panic.location().is_some_and(|place| place.file().starts_with("audio/")) {
            report(panic);
            process::abort();
        }
    }));
    let name = env::var("SYNCLINE_READER").expect("a reader's name");
    READERS.iter().find(|reader| reader.0 == name).expect("a known reader")
});

/// Settings that cannot be read are set aside, and would pile up.
fn clear(path: &Path) -> Result<()> {
    fs::remove_dir_all(path.parent().expect("a folder")).expect("a folder of our own");
    Ok(())
}

/// # Safety
/// `data` points at `length` bytes, as libFuzzer promises.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn LLVMFuzzerTestOneInput(data: *const u8, length: usize) -> i32 {
    let (_, name, read) = *READER;
    let path = SCRATCH.join(name);
    fs::create_dir_all(path.parent().expect("a folder")).expect("a folder of our own");
    // SAFETY: the caller's promise.
    fs::write(&path, unsafe { slice::from_raw_parts(data, length) }).expect("room for the input");
    if let Err(error) = read(&path) {
        assert!(error.to_string().starts_with(&*SCRATCH.to_string_lossy()), "it names no file: {error}");
    }
    0
}
