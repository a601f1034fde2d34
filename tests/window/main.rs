//! The real window, on an X server of its own, played with a real pointer and real keys.
#![cfg(target_os = "linux")]

mod desktop;
mod displays;
mod drawing;
mod microphone;
mod places;
mod recovery;
mod replay;
mod screen_reader;
mod take;
mod valley;

use syncline_engine::note_to_hz;
use syncline_files::Song;
use syncline_testing::servers::wait_for;
use syncline_testing::signal::Spectrum;
use x11rb::protocol::xproto::ConnectionExt;

use desktop::Desktop;
use take::{RATE, flat, recording, settled, start, take};

#[test]
fn closing_the_window_finishes_the_take_whole_with_its_midi_file() {
    let Some(desktop) = start(&flat(-30.0)) else { return };
    the_take_is_whole_after(desktop, Desktop::close);
}

#[test]
fn an_exit_that_the_window_never_hears_of_finishes_the_take_too() {
    let (sandbox, mut command) = recording(&flat(-30.0));
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/window/terminate.c");
    let mut compiler = sandbox.command("cc");
    assert!(
        compiler
            .args(["-shared", "-fPIC", "-pthread", "-o", "terminate.so", source])
            .status()
            .unwrap()
            .success()
    );
    command.env("LD_PRELOAD", sandbox.path("terminate.so"));
    let Some(desktop) = Desktop::run(sandbox, command) else { return };
    the_take_is_whole_after(desktop, |desktop| {
        desktop.sandbox.write("terminate", "");
        assert!(desktop.program.wait().success());
    });
}

fn the_take_is_whole_after(mut desktop: Desktop, end: impl FnOnce(&mut Desktop)) {
    desktop.xdotool("keydown a");
    settled(&desktop, "the note", |_| true);
    let heard = take(&desktop).len();
    end(&mut desktop);

    let path = desktop.sandbox.path("take.wav");
    let (bytes, wav) = (std::fs::read(&path).unwrap(), hound::WavReader::open(&path).unwrap());
    assert_eq!(
        u32::from_le_bytes(bytes[4..8].try_into().unwrap()) as usize + 8,
        bytes.len(),
        "the header covers the file"
    );
    assert!(wav.duration() as usize >= heard);
    let song = Song::read(&desktop.sandbox.path("take.mid")).unwrap();
    let notes =
        song.events.iter().filter_map(|event| event.message.bytes()).filter(|bytes| bytes[0] & 0xe0 == 0x80);
    let is_struck: Vec<_> = notes.map(|bytes| (bytes[1], bytes[0] & 0xf0 == 0x90 && bytes[2] > 0)).collect();
    assert_eq!(is_struck, [(60, true), (60, false)]);
    assert!(
        (song.seconds - f64::from(wav.duration()) / f64::from(RATE)).abs() < 0.01,
        "both files end together"
    );
}

#[test]
fn the_sound_goes_on_unbroken_while_the_window_is_stalled() {
    let Some(mut desktop) = start(&flat(-30.0)) else { return };
    desktop.xdotool("keydown a");
    settled(&desktop, "the note", |_| true);
    // While one client has grabbed the server, the window hangs in its next frame.
    let connection = desktop.connect();
    connection.grab_server().unwrap().check().unwrap();
    let stalled = take(&desktop).len();
    let span = stalled..stalled + 3 * RATE as usize;
    let during =
        wait_for("three more seconds of sound", || take(&desktop).get(span.clone()).map(<[f32]>::to_vec));
    drop(connection);
    desktop.close();
    // Any gap or repeat would spread power between the harmonics.
    for second in during.windows(RATE as usize).step_by(RATE as usize / 4) {
        assert!(Spectrum::of(second, RATE).alias_db(note_to_hz(60.0)) < -70.0);
    }
}
