//! The program in the Windows zip, under Wine.

use std::path::PathBuf;

use syncline_engine::note_to_hz;
use syncline_files::{MidiWriter, Song, Sound, read_patch};
use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::{Process, Pulse, wait_for, wait_until};
use syncline_testing::signal::{Spectrum, cents, peak};

use crate::desktop::Desktop;
use crate::prefix::{FOLDER, Prefix};
use crate::take::flat;
use crate::valley::{FLAT_DB, play_and_draw_a_valley};

fn windows() -> (Sandbox, Prefix) {
    let sandbox = Sandbox::new(env!("CARGO_BIN_EXE_syncline"));
    sandbox.write("patch.toml", flat(FLAT_DB));
    let prefix = Prefix::new(&sandbox);
    (sandbox, prefix)
}

#[test]
#[ignore = "./dev wine"]
fn it_renders_the_factory_patches_as_this_system_does() {
    let (sandbox, prefix) = windows();
    // While this runs, Wine need not start anew for each patch.
    let mut idle = Process::start(&mut prefix.syncline(&sandbox, &["--headless", "--audio", "none"]));
    idle.wait_to_say("No sound output", 1);
    crate::sounds::assert_the_same(&sandbox, 2.0, || prefix.syncline(&sandbox, &[]));
}

#[test]
#[ignore = "./dev wine"]
fn it_plays_unbroken_through_wasapi_at_the_rate_of_the_device() {
    let (sandbox, prefix) = windows();
    let Some(pulse) = Pulse::start(&sandbox) else { return };
    let devices = prefix.syncline(&sandbox, &["devices"]).output().unwrap();
    assert!(String::from_utf8_lossy(&devices.stdout).contains("wasapi:"), "{devices:?}");

    let mut song = MidiWriter::new(std::fs::File::create(sandbox.path("song.mid")).unwrap(), 120.0).unwrap();
    song.push(0.0, &[0x90, 69, 100]);
    song.finish(600.0).unwrap();
    let args = [
        "--headless",
        "--audio",
        "wasapi",
        "--buffer",
        "2048",
        "--patch",
        "patch.toml",
        "--play",
        "song.mid",
    ];
    let mut program = Process::start(&mut prefix.syncline(&sandbox, &args));
    program.wait_to_say(&format!("(wasapi) at {} Hz", Pulse::RATE), 1);
    // Any gap or repeat would spread power between the harmonics. A busy machine may cause some.
    let spectrum = wait_for("two unbroken seconds", || {
        let heard = pulse.listen(Pulse::SINK, 2.0);
        let is_whole = |second| Spectrum::of(second, Pulse::RATE).alias_db(440.0) < -70.0;
        let mut seconds = heard.windows(Pulse::RATE as usize).step_by(Pulse::RATE as usize / 4);
        (peak(&heard) > 0.01 && seconds.all(is_whole)).then(|| Spectrum::of(&heard, Pulse::RATE))
    });
    assert!(cents(spectrum.strongest(300.0, 600.0), note_to_hz(69.0)).abs() < 0.1);
}

#[test]
#[ignore = "./dev wine"]
fn its_window_takes_a_key_and_a_stroke_and_records_them() {
    let (sandbox, prefix) = windows();
    let take = sandbox.path(FOLDER).join("Première prise.wav");
    std::os::unix::fs::symlink(&take, sandbox.path("take.wav")).unwrap();
    let named = format!("{FOLDER}\\Première prise.wav");
    let command =
        prefix.syncline(&sandbox, &["--audio", "none", "--patch", "patch.toml", "--record", &named]);
    let Some(mut desktop) = Desktop::run(sandbox, command) else { return };
    play_and_draw_a_valley(&mut desktop);

    let song = Song::read(&take.with_extension("mid")).unwrap();
    assert_eq!(song.events.iter().filter(|event| event.message.is_note_on()).count(), 1);
    read_patch(&take.with_extension("toml")).unwrap();
    let kept = read_patch(&Prefix::home().join("AppData/Local/Syncline/data/current.toml")).unwrap();
    assert!(
        kept.spectrum != read_patch(&desktop.sandbox.path("patch.toml")).unwrap().spectrum,
        "the stroke is kept"
    );
}

#[test]
#[ignore = "./dev wine"]
fn record_puts_a_take_in_the_music_folder() {
    let (sandbox, prefix) = windows();
    let command = prefix.syncline(&sandbox, &["--audio", "none", "--patch", "patch.toml"]);
    let Some(mut desktop) = Desktop::run(sandbox, command) else { return };
    crate::valley::wait_for_the_curve(&desktop);
    desktop.xdotool("key ctrl+r keydown a");
    let is_wav = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "wav");
    let take = wait_for("the take", || {
        Prefix::home().join("Music/Syncline").read_dir().ok()?.flatten().map(|file| file.path()).find(is_wav)
    });
    wait_until("the note", || Sound::read(&take, 0.0, 300.0).is_ok_and(|sound| peak(&sound.samples) > 0.01));
    desktop.close();
    assert!(hound::WavReader::open(take).unwrap().duration() > 0);
}
