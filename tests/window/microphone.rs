//! From a note sung into a sound server to a chord on the keys.

use syncline_engine::note_to_hz;
use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::{Process, Pulse, alone, wait_for, wait_until};
use syncline_testing::signal::{Spectrum, db, peak, sine};

use crate::desktop::Desktop;

#[test]
fn a_note_sung_into_the_microphone_is_held_as_a_chord_with_no_further_click() {
    let (_alone, sandbox) = (alone(), Sandbox::new(env!("CARGO_BIN_EXE_syncline")));
    // A3, with a strong third harmonic and no second.
    let [first, third] = [(220.0, 0.2), (660.0, 0.1)].map(|(hz, level)| sine(hz, level, Pulse::RATE, 1.5));
    sandbox
        .write("note.raw", Vec::from_iter(first.iter().zip(third).flat_map(|(a, b)| (a + b).to_le_bytes())));
    let Some(mut desktop) = Desktop::start(sandbox, &[]) else { return };
    let Some(pulse) = Pulse::start(&desktop.sandbox) else { return };
    let has = |streams| pulse.control(&["list", "short", streams]).is_some_and(|list| !list.is_empty());
    wait_until("the output", || has("sink-inputs"));
    pulse.add_sink("room");
    pulse.control(&["set-default-source", "room.monitor"]).unwrap();

    desktop.leave_play("key ctrl+k");
    desktop.xdotool("type microphone");
    desktop.xdotool("key Return");
    wait_until("the input", || has("source-outputs"));
    let mut singer = desktop.sandbox.command("pacat");
    singer.args(["--device=room", "--format=float32le", "--rate=48000", "--channels=1", "note.raw"]);
    assert!(Process::start(&mut singer).wait().success());
    wait_until("the patch", || {
        desktop.xdotool(&format!("getwindowname {}", desktop.window)).contains("microphone-")
    });
    assert!(!has("source-outputs"), "the microphone has been closed");

    desktop.xdotool("keydown a keydown d keydown g");
    wait_for("the chord", || (peak(&pulse.listen(Pulse::SINK, 0.2)) > 0.01).then_some(()));
    // It is longer than the note was.
    let chord = pulse.listen(Pulse::SINK, 3.0);
    let spectrum = Spectrum::of(&chord[chord.len() - 16_384..], Pulse::RATE);
    for key in [60.0, 64.0] {
        let [first, second, third] = [1.0, 2.0, 3.0].map(|number| {
            db(spectrum.band_rms(number * note_to_hz(key) - 15.0, number * note_to_hz(key) + 15.0))
        });
        assert!(first > -45.0 && second < first - 25.0, "{key}: {first} {second}");
        // C's third harmonic is G's second, which is silent.
        assert!((first - third - 6.0).abs() < 2.0, "{key}: {first} {third}");
    }
    drop(pulse);
    desktop.close();
}
