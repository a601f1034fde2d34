//! MIDI files.

use std::io::Cursor;

use syncline_files::{Message, MidiWriter, Song};
use syncline_testing::fixture;

use crate::{Scratch, assert_says, expectations};

const END: &[u8] = &[0, 0xFF, 0x2F, 0];

fn smf(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes = [b"MThd\0\0\0\x06\0".as_slice(), &[format, 0, tracks.len() as u8], &division].concat();
    for track in tracks {
        bytes.extend([b"MTrk", &(track.len() as u32 + 4).to_be_bytes(), *track, END].concat());
    }
    bytes
}

fn read(bytes: &[u8]) -> syncline_files::Result<Song> {
    Song::read(&Scratch::new().write("song.mid", bytes))
}

fn note_times(song: &Song) -> Vec<f64> {
    song.events.iter().filter(|event| event.message.is_note_on()).map(|event| event.seconds).collect()
}

#[crate::corpus::test]
fn every_file_of_the_corpus_has_its_notes_and_duration() {
    let (folder, expected) = expectations("midi");
    for (name, expected) in expected {
        let song = Song::read(&folder.join(&name)).unwrap();
        assert_eq!(song.damage, None, "{name}");
        assert_eq!(note_times(&song).len() as u64, expected["notes"], "{name}");
        assert!(
            (song.seconds - expected["duration_s"].as_f64().unwrap()).abs() < 1e-5,
            "{name}: {}",
            song.seconds
        );
    }
}

/// A quarter note at 120 bpm, and then 60 bpm.
const TEMPO_MAP: &[u8] = &[100, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40];
/// A note on each of three quarters, by running status.
const NOTES: &[u8] = &[0, 0x90, 60, 64, 100, 62, 64, 100, 64, 64];

#[test]
fn one_tracks_tempo_times_the_others_but_not_in_type_2() {
    let together = read(&smf(1, [0, 100], &[NOTES, TEMPO_MAP])).unwrap();
    assert_eq!(note_times(&together), [0.0, 0.5, 1.5]);
    assert!(
        together.events.iter().any(|event| (event.seconds, &event.message) == (0.5, &Message::Tempo(60.0)))
    );
    assert_eq!(note_times(&read(&smf(2, [0, 100], &[TEMPO_MAP, NOTES])).unwrap()), [0.5, 1.0, 1.5]);
}

#[test]
fn smpte_time_ignores_tempo() {
    assert_eq!(note_times(&read(&smf(1, [-25i8 as u8, 4], &[NOTES, TEMPO_MAP])).unwrap()), [0.0, 1.0, 2.0]);
    assert!(
        (read(&smf(0, [-29i8 as u8, 10], &[NOTES])).unwrap().seconds - 20.0 * 1.001 / 30.0).abs() < 1e-12
    );
}

#[test]
fn an_rmid_wrapper_changes_nothing() {
    let bare = smf(0, [0, 100], &[NOTES]);
    let wrapped =
        [b"RIFF\0\0\0\0RMIDodd \x01\0\0\0x\0data".as_slice(), &(bare.len() as u32).to_le_bytes(), &bare];
    assert_eq!(read(&wrapped.concat()).unwrap(), read(&bare).unwrap());
}

#[test]
fn running_status_outlives_meta_events_and_sysex_packets_are_joined() {
    let track = [0, 0x90, 60, 64, 0, 0xFF, 1, 0, 0, 0xF0, 1, 0x7E, 0, 0xF7, 2, 9, 0xF7, 0, 62, 64];
    let song = read(&smf(0, [0, 96], &[&track])).unwrap();
    let messages: Vec<_> = song.events.iter().filter_map(|event| event.message.bytes()).collect();
    assert_eq!(messages, [&[0x90, 60, 64][..], &[0xF0, 0x7E, 9, 0xF7], &[0x90, 62, 64]]);
}

#[test]
fn a_cut_file_plays_what_it_has_and_says_so() {
    let whole = smf(0, [0, 100], &[NOTES]);
    let song = read(&whole[..whole.len() - 6]).unwrap();
    assert_eq!(note_times(&song), [0.0, 0.5]);
    assert_says(song.damage.unwrap(), &["track 1 is cut short"]);
    assert_says(read(&whole[..24]).unwrap_err(), &["song.mid", "damaged"]);
    assert_says(read(&smf(0, [0, 0], &[NOTES])).unwrap_err(), &["unit of time"]);
    assert_says(read(b"version = 1").unwrap_err(), &["not a MIDI file"]);
}

#[test]
fn too_many_events_are_refused() {
    let track = [&[0, 0xD0, 1][..], &[0, 1].repeat(5_000_000)].concat();
    assert_says(read(&smf(0, [0, 96], &[&track])).unwrap_err(), &["too many events", "5000000"]);
}

#[test]
fn channel_10_is_left_out_only_where_it_is_drums_among_other_parts() {
    let channels = |track: &[u8]| read(&smf(0, [0, 96], &[track])).unwrap().default_channels();
    let (drum, note) = ([0, 0x99, 36, 64], [0, 0x91, 60, 64]);
    let mpe_zone = [0, 0xB0, 101, 0, 0, 100, 6, 0, 6, 15];
    assert_eq!(channels(&[drum, note].concat()), !(1 << 9));
    assert_eq!(channels(&drum), u16::MAX);
    assert_eq!(channels(&[&mpe_zone[..], &drum, &note].concat()), u16::MAX);
}

#[test]
fn a_performance_reads_back_within_half_a_millisecond_at_any_tempo() {
    let played: [(f64, &[u8]); 5] = [
        (0.0, &[0xC3, 5]),
        (0.123_456, &[0x90, 60, 100]),
        (0.2, &[0xF0, 0x7F, 1, 0xF7]),
        (7.7, &[0xEF, 0, 0x7F]),
        (50_000.0, &[0x80, 60, 0]),
    ];
    for bpm in [20.0, 97.3, 300.0] {
        let mut writer = MidiWriter::new(Cursor::new(Vec::new()), bpm).unwrap();
        for (seconds, message) in played {
            writer.push(seconds, message);
            for unfit in [&[0xF8][..], &[0x90, 60], &[0x90, 0x90, 1], &[]] {
                writer.push(seconds, unfit);
            }
            writer.refresh().unwrap();
        }
        let song = read(writer.finish(50_001.0).unwrap().get_ref()).unwrap();
        assert!(matches!(song.events[0].message, Message::Tempo(read) if (read - bpm).abs() < 1e-3));
        assert_eq!((song.events.len(), song.damage), (1 + played.len(), None));
        for (event, (seconds, message)) in song.events[1..].iter().zip(played) {
            assert_eq!(event.message.bytes(), Some(message));
            assert!((event.seconds - seconds).abs() < 0.0005);
        }
        assert!((song.seconds - 50_001.0).abs() < 0.0005);
    }
}

#[test]
fn an_unfinished_performance_is_a_whole_file_up_to_its_last_refresh() {
    let mut bytes = Vec::new();
    let mut writer = MidiWriter::new(Cursor::new(&mut bytes), 120.0).unwrap();
    writer.push(1.0, &[0x90, 60, 100]);
    writer.refresh().unwrap();
    writer.push(2.0, &[0x90, 62, 100]);
    drop(writer);
    let song = read(&bytes).unwrap();
    assert_eq!((note_times(&song), song.damage), (vec![1.0], None));
}

#[test]
fn the_sample_performance_loads() {
    let song = Song::read(&fixture("take-v1.mid")).unwrap();
    assert_eq!((note_times(&song), song.seconds), (vec![0.0, 0.25, 0.5], 1.5));
}
