//! The arpeggiator, through `syncline render`.

use syncline_engine::note_to_hz;
use syncline_testing::assert_says;
use syncline_testing::signal::{Spectrum, cents};

use crate::{Wav, sandbox, words, write_song};

#[test]
fn ten_minutes_of_triplets_keep_their_order_and_fall_on_their_samples() {
    let (sandbox, rate) = (sandbox(), 22_050);
    let chord = |status| [64, 60, 67].map(|key| [status, key, 100]);
    let (down, up) = (chord(0x90), chord(0x80));
    let events = Vec::from_iter(
        [(0.0, &down), (600.0, &up)].iter().flat_map(|(at, keys)| keys.iter().map(|key| (*at, &key[..]))),
    );
    // A quarter note is 468,750 microseconds, and a step is 3,445.3125 samples.
    write_song(&sandbox, 128.0, &events, 600.0);
    // A pulse leaps at once, and so shows its first sample.
    let patch =
        "[slave]\nwave = 'pulse'\n[oscillators]\nantialias = 'naive'\n[env1]\nattack = 0\nrelease = 0\n";
    sandbox.write("arp.toml", format!("{patch}[arp]\nmode = 'both'\nrate = '1/8t'\noctaves = 2\ngate = 0.7"));
    sandbox
        .succeed(&words(&format!("render song.mid -o out.wav --patch arp.toml --rate {rate} --format f32")));
    let sound = Wav::read(&sandbox).samples;

    let sounding = Vec::from_iter((0..sound.len()).filter(|&index| sound[index] != 0.0));
    let later = sounding.windows(2).filter(|pair| pair[1] - pair[0] > 100).map(|pair| pair[1]);
    let onsets = Vec::from_iter([sounding[0]].into_iter().chain(later));
    assert_eq!(onsets.len(), 3840);
    let order = [60.0, 64.0, 67.0, 72.0, 76.0, 79.0, 76.0, 72.0, 67.0, 64.0];
    for (step, &onset) in onsets.iter().enumerate() {
        let late = (onset - onsets[0]) as f64 - step as f64 * 3445.3125;
        assert!(late.abs() <= 0.5, "step {step} is {late} samples late");
        if step % 7 == 0 {
            let hz = Spectrum::of(&sound[onset..onset + 2048], rate).strongest(100.0, 2000.0);
            assert!(cents(hz, note_to_hz(order[step % order.len()])).abs() < 20.0, "step {step}: {hz} Hz");
        }
    }
}

#[test]
fn a_latched_pattern_from_a_file_ends_with_the_song_and_a_wrong_step_is_refused() {
    let sandbox = sandbox();
    write_song(&sandbox, 120.0, &[(0.0, &[0x90, 60, 100]), (0.1, &[0x80, 60, 0])], 2.0);
    let patch = |steps| {
        format!("[env1]\nrelease = 0\n[arp]\nmode = 'up'\nrate = '1/4'\nlatch = 'on'\nsteps = [{steps}]")
    };
    let render = words("render song.mid -o out.wav --patch arp.toml");
    sandbox.write("arp.toml", patch("1, 'tie', 'Rest', 0.5"));
    assert_eq!(sandbox.succeed(&render).stderr, "");
    let wav = Wav::read(&sandbox);
    let sounds =
        [0.1, 0.4, 0.6, 0.9, 1.1, 1.6, 1.9].map(|at| wav.during(at..at + 0.01).iter().any(|&x| x != 0.0));
    assert_eq!(sounds, [true, true, true, false, false, true, false]);
    assert!(wav.seconds() < 2.1);

    for (steps, cause) in [("1, 2".into(), "from 0 to 1"), ("'slur'".into(), "tie"), ("1,".repeat(33), "32")]
    {
        sandbox.write("arp.toml", format!("[arp]\nsteps = [{steps}]"));
        assert_says(sandbox.fail(&render), &["arp.toml", "line 2", cause]);
    }
}
