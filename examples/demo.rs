//! Writes the MIDI file of "Syncline Étude", a short piece for the factory set Etude, which `./dev demo` then renders.
//!
//! It claims a free name for the sound, `syncline-demo.wav` or the path given, and prints that and the MIDI file's.

use std::path::PathBuf;

use anyhow::Result;
use syncline_engine::note_name;
use syncline_files::{MidiWriter, create_new};

const TEMPO: f64 = 96.0;

/// One player. A score is a row of `notes:beats`, where the notes are joined by `+`, `r` is a rest,
/// and the beats stay the same until they are given again. `~0.8` moves the mod wheel during the next item.
struct Part {
    velocity: u8,
    /// Each is a bar, counted from 0, and what is played from there.
    entries: &'static [(u32, &'static str)],
}

const CHORDS: &str = "D3+A3+E4+F4:4 A#2+F3+A3+D4 ~0.3 F3+C4+E4+A4 ~0 C3+G3+D4+E4";
const BASS: &str = "D3:0.75 D3 D3:0.5 r A2 C3 D3 A#2:0.75 A#2 A#2:0.5 r F2 A2 A#2
    F2:0.75 F2 F3:0.5 r F2 C3 F3 C3:0.75 C3 C3:0.5 r ~0.5 G2 A2 ~0 C3";
const RIPPLE: &str = "D4:0.5 A4 E5 F5 A4 E5 D5 A4 D4 A4 D5 F5 A4 D5 A#4 A4
    F4 C5 E5 A5 C5 G5 E5 C5 E4 G4 D5 E5 G4 D5 C5 G4";

/// On channels 1 to 7: the pad, the bell, the pluck, the bass, the lead, the choir and the flute.
const PARTS: [Part; 7] = [
    Part { velocity: 90, entries: &[(0, CHORDS), (4, CHORDS), (8, CHORDS), (16, "~0.6 D3+A3+E4+F#4:6")] },
    Part { velocity: 95, entries: &[(0, "D4:8 A4:4 G4"), (12, "G4:8 A#4:4 A4 D4:6")] },
    Part { velocity: 75, entries: &[(4, RIPPLE), (8, RIPPLE)] },
    Part { velocity: 100, entries: &[(4, BASS), (8, BASS), (12, "G2:4 A2 A#2 A2 D3:6")] },
    Part {
        velocity: 105,
        entries: &[(
            7,
            "r:3 E4:0.5 G4 ~0.2 A4:2.5 G4:0.5 A4 C5 ~0.7 D5:3 ~0.3 C5:0.5 D5 ~0.5 E5:1.5 F5:0.5 E5:1 C5 ~1 G5:2.5 E5:0.5 D5 C5 ~0 D5:4",
        )],
    },
    Part {
        velocity: 90,
        entries: &[(12, "G3+D4+A#4:4 ~0.5 A3+F4+C5 ~0 A#3+F4+D5 A3+E4+C#5 ~1 A3+F#4+D5:6")],
    },
    Part {
        velocity: 95,
        entries: &[
            (2, "r:1 C5 ~0.5 E5:2 ~0 D5:1 ~0.6 G4:3"),
            (13, "r:1 A4 C5 E5 ~0.6 F5:3 ~0 G5:1 ~0.7 E5:4 ~0.4 D5:5"),
        ],
    },
];

/// A part's MIDI messages, each with its beat.
fn events(part: &Part) -> Vec<(f64, [u8; 3])> {
    let (mut events, mut length, mut wheel, mut wheel_goal) = (Vec::new(), 1.0, 0.0, 0.0);
    for &(bar, score) in part.entries {
        let mut beat = f64::from(bar * 4);
        for item in score.split_whitespace() {
            if let Some(goal) = item.strip_prefix('~') {
                wheel_goal = goal.parse().expect("a wheel position");
                continue;
            }
            let (notes, beats) = item.split_once(':').unwrap_or((item, ""));
            length = beats.parse().unwrap_or(length);
            for name in notes.split('+').filter(|&name| name != "r") {
                let note = (0..128).find(|&note| note_name(note) == name).expect("a note name");
                events.extend([(beat, [0x90, note, part.velocity]), (beat + length - 0.04, [0x80, note, 0])]);
            }
            for share in (1..=64).map(|step| f64::from(step) / 64.0) {
                events.push((
                    beat + length * share,
                    [0xb0, 1, (127.0 * (wheel + (wheel_goal - wheel) * share)) as u8],
                ));
            }
            (beat, wheel) = (beat + length, wheel_goal);
        }
    }
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    events
}

fn main() -> Result<()> {
    let on_channel = |(channel, part)| {
        events(part)
            .into_iter()
            .map(move |(beat, [status, first, second])| (beat, [status | channel, first, second]))
    };
    let mut all: Vec<(f64, [u8; 3])> = (0u8..).zip(&PARTS).flat_map(on_channel).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));

    let wanted = std::env::args_os().nth(1).map_or("syncline-demo.wav".into(), PathBuf::from);
    let (_, sound) = create_new(&wanted)?;
    let (file, song) = create_new(&sound.with_extension("mid"))?;
    let (mut midi, seconds) = (MidiWriter::new(file, TEMPO)?, |beat: f64| beat * 60.0 / TEMPO);
    all.iter().for_each(|(beat, message)| midi.push(seconds(*beat), message));
    midi.finish(all.last().map_or(0.0, |&(beat, _)| seconds(beat)))?;
    println!("{}\n{}", sound.display(), song.display());
    Ok(())
}
