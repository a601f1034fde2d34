//! The factory's sounds, rendered by this system's program and by another's.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use syncline_files::MidiWriter;
use syncline_testing::sandbox::Sandbox;
use syncline_testing::signal::{error_db, peak};

const LIMIT_DB: f64 = -100.0;

fn patch_files(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| patch_files(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|it| it == "toml").then_some(path)),
    }
}

/// Two notes that are held for `seconds` and ring on for half as long, through every factory patch and set.
pub(crate) fn assert_the_same(sandbox: &Sandbox, seconds: f64, other: impl Fn() -> Command) {
    let mut song = MidiWriter::new(File::create(sandbox.path("song.mid")).unwrap(), 120.0).unwrap();
    for (time, status) in [(0.0, 0x90), (seconds, 0x80)] {
        [48, 67].into_iter().for_each(|key| song.push(time, &[status, key, 100]));
    }
    song.finish(seconds).unwrap();

    let tail = (seconds / 2.0).to_string();
    let render = |mut program: Command, patch: &str| -> Vec<f32> {
        program.args(["render", "song.mid", "-o", "out.wav", "--format", "f32", "--tail", &tail]);
        let output = program.args(["--patch", patch]).output().unwrap();
        assert!(output.status.success(), "{patch}: {output:?}");
        let samples = hound::WavReader::open(sandbox.path("out.wav")).unwrap().into_samples();
        std::fs::remove_file(sandbox.path("out.wav")).unwrap();
        samples.map(Result::unwrap).collect()
    };
    let compare = |file: PathBuf| {
        let patch = file.to_str().unwrap();
        let [ours, theirs] = [sandbox.syncline(&[]), other()].map(|program| render(program, patch));
        assert!(peak(&ours) > 0.0 && ours.len() == theirs.len(), "{patch} is silent, or differs in length");
        (error_db(&theirs, &ours), file.file_name().unwrap().to_owned())
    };
    let resources = Path::new(env!("CARGO_MANIFEST_DIR")).join("resources");
    let files = ["patches", "sets"].into_iter().flat_map(|folder| patch_files(resources.join(folder)));
    let mut errors = Vec::from_iter(files.map(compare));
    errors.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!("Of {} sounds, the furthest from this system's, in dB: {:.1?}", errors.len(), &errors[..5]);
    errors.retain(|(error, _)| error.is_nan() || *error > LIMIT_DB);
    assert!(errors.is_empty(), "{errors:.1?}");
}
