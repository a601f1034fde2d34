//! Sets and the set list, played from another JACK client.

use syncline_files::read_patch;
use syncline_testing::servers::Jack;
use syncline_testing::signal::{Spectrum, channel, sharpest_bend};

use crate::rig::*;

const PATCHES: &str = ".local/share/syncline/patches";
/// Its amplitude is 0.1, and its own edges are far smoother than a click.
const SOFT: &str = "slave.wave = 'sine'\noutput.volume = -20\nvoice.velocity = 0\n\
    [env1]\nattack = 0.05\nattack_curve = 0\nrelease = 0.05\nrelease_curve = 0";
const A3: &[u8] = &[0x90, 57, 100];

/// Steps from a patch to a set by pedal, and on by program change, with A3 held from the start and A2 from the set on.
/// Returns the take's left channel, and which of 220, 330 and 440 Hz sound in the set.
fn change_under_held_notes(ring_on: bool) -> Option<(Vec<f32>, [bool; 3])> {
    let rig = Rig::new();
    rig.write(format!("{PATCHES}/soft.toml"), SOFT);
    rig.write(format!("{PATCHES}/third.toml"), format!("slave.ratio = 3\n{SOFT}"));
    rig.write(
        format!("{PATCHES}/duo.toml"),
        "[[parts]]\npatch = 'third'\n[[parts]]\npatch = 'soft'\ntranspose = 24",
    );
    let list = "sounds = ['soft', 'duo.toml', 'gone', 'third']\nplace = 1\non = true\nnext_pedal = 67";
    let settings = format!("audio.ring_on = {ring_on}\ntakes.format = 'f32'\n[set_list]\n{list}");
    let settings = rig.write(".config/syncline/settings.toml", settings);
    let jack = Jack::start(&rig, 44_100, 256)?;
    let mut syncline = rig.play(&[&["--patch", "soft", "--record", "take.wav"]]);
    let (keyboard, capture) = plug_in(&jack);
    keyboard.send(&[A3]);
    wait_for_tone(&capture, jack.rate, 220.0);

    let pedal: [&[u8]; 3] = [&[0xB0, 67, 100], &[0xB0, 67, 127], &[0xB0, 67, 0]];
    keyboard.send(&pedal);
    syncline.wait_to_say("Loaded duo", 1);
    capture.listen(0.3);
    keyboard.send(&[&[0x90, 45, 100]]);
    capture.listen(0.2);
    let spectrum = Spectrum::of(&capture.listen(0.4), jack.rate);
    keyboard.send(&pedal);
    syncline.wait_to_say("number 3 of the set list", 1);
    keyboard.send(&[&[0xC0, 3]]);
    syncline.wait_to_say("Loaded third", 1);
    capture.listen(0.2);
    keyboard.send(&[&[0x80, 57, 0], &[0x80, 45, 0]]);
    wait_for_silence(&capture);
    syncline.quit();
    assert!(std::fs::read_to_string(settings).unwrap().contains("place = 4"));
    Some((
        channel(&read_wav(&rig.path("take.wav")).0, 0),
        [220.0, 330.0, 440.0].map(|hz| spectrum.amplitude(hz) > 0.03),
    ))
}

#[test]
fn held_notes_ring_on_or_end_through_changes_of_sound_and_neither_clicks() {
    // The most that the three sines bend by themselves. A cut at any phase but the luckiest is a hundred times that.
    let smooth: f64 =
        [220.0, 330.0, 440.0].iter().map(|hz| 0.1 * (std::f64::consts::TAU * hz / 44_100.0).powi(2)).sum();
    for ring_on in [true, false] {
        let Some((take, heard)) = change_under_held_notes(ring_on) else { return };
        assert_eq!(heard, [ring_on, true, true]);
        println!("ring on {ring_on}: {:.2} times the sines' own bend", sharpest_bend(&take) / smooth);
        assert!(sharpest_bend(&take) < if ring_on { 1.1 } else { 2.5 } * smooth);
    }
}

#[test]
fn a_set_plays_live_a_controller_moves_one_part_and_the_autosave_and_the_take_hold_all() {
    let rig = Rig::new();
    let soft = rig.write("soft.toml", SOFT);
    rig.write("set.toml", "[[parts]]\npatch = 'soft.toml'\nchannel = 2\n[[parts]]\npatch = 'soft.toml'\nchannel = 1\ntranspose = 12");
    rig.write(".config/syncline/settings.toml", "bindings.21 = 'noise.level'");
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let mut syncline = rig.play(&[&["--patch", "set.toml", "--record", "take.wav"]]);
    let (keyboard, capture) = plug_in(&jack);
    keyboard.send(&[&[0xB0, 21, 0], &[0xB0, 21, 60], &[0xB0, 21, 127], A4]);
    wait_for_tone(&capture, jack.rate, 880.0);
    syncline.quit();
    std::fs::remove_file(soft).unwrap();
    let noise = |file: &str| {
        let set = read_patch(&rig.path(file)).unwrap();
        Vec::from_iter(set.sounds().map(|sound| sound.values[syncline_engine::Param::NOISE_LEVEL]))
    };
    assert_eq!([noise("take.toml"), noise(".local/state/syncline/current.toml")], [[0.0, 0.0], [1.0, 0.0]]);
}
