//! What is chosen of a song for one patch to play.

use std::fs::File;

use syncline_files::{MidiWriter, Performance, Song};

use crate::Scratch;

/// A song of one message a second, each on its port.
fn song(messages: &[(u8, &[u8])]) -> Song {
    let scratch = Scratch::new();
    let path = scratch.root().join("song.mid");
    let mut writer = MidiWriter::new(File::create(&path).unwrap(), 120.0).unwrap();
    for (second, (port, message)) in (0..).zip(messages) {
        writer.push_on(*port, f64::from(second), message);
    }
    writer.finish(messages.len() as f64).unwrap();
    Song::read(&path).unwrap()
}

fn perform(messages: &[&[u8]]) -> Performance {
    song(&messages.iter().map(|&message| (0, message)).collect::<Vec<_>>()).perform(None)
}

#[test]
fn a_key_stays_down_until_the_last_of_its_overlapping_notes_ends_and_never_longer() {
    // `(` is a note-on, `)` a note-off, and `|` all notes off.
    for (written, played) in [
        ("(())", "(( )"),
        ("(()()())", "(( ( ( )"),
        ("(()", "(()"),
        ("(()()", "(()()"),
        ("((())", "((( )"),
        ("())()", "())()"),
        ("(()|)", "(()|)"),
    ] {
        let message = |sign| -> &[u8] {
            match sign {
                '(' => &[0x90, 60, 99],
                ')' => &[0x90, 60, 0],
                _ => &[0xB0, 123, 0],
            }
        };
        let events = perform(&written.chars().map(message).collect::<Vec<_>>()).events;
        let is_kept =
            |second| events.iter().any(|e| e.message.channel().is_some() && e.seconds.round() == second);
        let kept = (0..)
            .zip(written.chars())
            .map(|(second, sign)| if is_kept(f64::from(second)) { sign } else { ' ' });
        assert_eq!(kept.collect::<String>(), played);
    }
}

#[test]
fn drum_parts_are_left_out_wherever_gm2_gs_or_xg_puts_them() {
    let gs = |block: u8, address: u8, value: u8| {
        vec![0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, block, address, value, 0, 0xF7]
    };
    let xg_on = vec![0xF0, 0x43, 0x10, 0x4C, 0, 0, 0x7E, 0, 0xF7];
    for (set_up, drums) in [
        (vec![], "channel 10"),
        (vec![gs(0x1A, 0x15, 2)], "channels 10 and 11"),
        (vec![gs(0x13, 0x15, 1), gs(0x10, 0x15, 0)], "channel 3"),
        (vec![gs(0x1A, 0x15, 2), gs(0, 0x7F, 0)], "channel 10"),
        (vec![gs(0x1A, 0x15, 2), gs(0x1A, 0x02, 9)], "channel 10"),
        (vec![vec![0xF0, 0x43, 0x10, 0x4C, 8, 10, 7, 3, 0xF7]], "channels 10 and 11"),
        (vec![xg_on, vec![0xB2, 0, 127], vec![0xBA, 0, 126]], "channels 3, 10 and 11"),
        (vec![vec![0xB2, 0, 127], vec![0xB9, 0, 0]], "channel 10"),
        (vec![vec![0xB2, 0, 120], vec![0xB9, 0, 121]], "channel 3"),
    ] {
        let notes = [0x90, 0x92, 0x99, 0x9A].map(|status| vec![status, 40, 99]);
        let performance = perform(&set_up.iter().chain(&notes).map(Vec::as_slice).collect::<Vec<_>>());
        assert_eq!(performance.drum_channels(), drums, "{set_up:02X?}");
        let played = performance.events.iter().filter(|event| event.message.is_note_on());
        assert_eq!(played.count() as u32 + performance.drums.count_ones(), 4);
    }
}

#[test]
fn ports_are_numbered_from_the_first_that_has_notes() {
    let song =
        song(&[(0, &[0xB0, 7, 90]), (3, &[0x90, 60, 99]), (200, &[0x90, 60, 99]), (3, &[0x80, 60, 0])]);
    let events = song.perform(None).events;
    let ports: Vec<_> = events.iter().filter(|e| e.message.channel().is_some()).map(|e| e.port).collect();
    assert_eq!(ports, [0, 0, 1, 0]);
}
