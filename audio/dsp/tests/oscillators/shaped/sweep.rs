//! Every kind of shaping, with every pair of waves, against the continuous wave.

use std::fmt::Write;

use rustfft::FftPlanner;
use syncline_dsp::osc::{Method, SyncMode, Wave};
use syncline_testing::signal::db;

use super::{definition, drawings};
use crate::play::Note;

const WAVES: [Wave; 4] = [Wave::Saw, Wave::Pulse, Wave::Triangle, Wave::Sine];
const RATES: [u32; 2] = [44_100, 48_000];
const FREE_AND_SYNCED: [(SyncMode, f64); 6] = [
    (SyncMode::Off, 1.0),
    (SyncMode::Off, 2.5),
    (SyncMode::Off, 7.0),
    (SyncMode::Reset, 0.7),
    (SyncMode::Reset, 2.37),
    (SyncMode::Reset, 7.6),
];
const REVERSED: [(SyncMode, f64); 4] = [
    (SyncMode::Reverse, 0.7),
    (SyncMode::Reverse, 2.37),
    (SyncMode::Reverse, 7.6),
    (SyncMode::Reverse, 15.3),
];

/// One row of the table, and the notes that it stands for.
fn kinds() -> Vec<(&'static str, Vec<Note>)> {
    let pairs: Vec<_> =
        WAVES.into_iter().flat_map(|master| WAVES.map(|slave| (master, slave, drawings()[0]))).collect();
    let alone = &pairs[..WAVES.len()];
    let drawn = drawings().map(|drawn| (Wave::Saw, Wave::Drawn, drawn));
    let with_drawn = |drawn| {
        WAVES.into_iter().flat_map(move |other| [(other, Wave::Drawn, drawn), (Wave::Drawn, other, drawn)])
    };
    let [plain, steep, scribble] = drawings();
    let plain_pairs: Vec<_> = with_drawn(plain).chain([(Wave::Drawn, Wave::Drawn, plain)]).collect();
    let harsh_pairs: Vec<_> = [steep, scribble].into_iter().flat_map(with_drawn).collect();
    let both_harsh = [steep, scribble].map(|drawn| (Wave::Drawn, Wave::Drawn, drawn));
    let notes = |pairs: &[_], syncs: &[(SyncMode, f64)], amounts: &[[f32; 3]]| {
        let mut notes = Vec::new();
        for &(master, slave, drawn) in pairs {
            for &(sync, ratio) in syncs {
                let mut note = Note::new(slave, Method::Exact, 1.0).synced(sync, ratio);
                (note.shape.master, note.drawn) = (master, drawn);
                (note.controls.master_width, note.controls.slave_width) = (0.41, 0.33);
                notes.extend(amounts.iter().map(|&amounts| note.with(|c| [c.fm, c.ring, c.fold] = amounts)));
            }
        }
        notes
    };
    let every_sync = [&FREE_AND_SYNCED[..], &REVERSED[..3]].concat();
    let (each, all) =
        ([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 0.9]], [[0.3, 0.4, 0.3], [1.0, 1.0, 1.0]]);
    let each_or_all = [&each[..], &all].concat();
    vec![
        (
            "FM, to 1 cycle",
            notes(&pairs, &FREE_AND_SYNCED, &[[0.05, 0.0, 0.0], [0.37, 0.0, 0.0], [1.0, 0.0, 0.0]]),
        ),
        ("FM of 2 cycles", notes(&pairs, &FREE_AND_SYNCED, &[[2.0, 0.0, 0.0]])),
        ("Ring", notes(&pairs, &FREE_AND_SYNCED, &[[0.0, 0.4, 0.0], [0.0, 1.0, 0.0]])),
        ("Fold", notes(alone, &FREE_AND_SYNCED, &[0.02, 0.3, 0.65, 1.0].map(|fold| [0.0, 0.0, fold]))),
        ("Reversing sync", notes(alone, &REVERSED, &[[0.0; 3]])),
        ("Drawn waves", notes(&drawn, &every_sync, &[[0.0; 3]])),
        ("FM, ring or fold under reversing sync", notes(&pairs, &REVERSED[..3], &each)),
        ("FM, ring and fold together, in any sync", notes(&pairs, &every_sync, &all)),
        ("Each or all, with the plain drawing", notes(&plain_pairs, &every_sync, &each_or_all)),
        ("Each, with one harsh drawing", notes(&harsh_pairs, &every_sync, &each)),
        ("All, with one harsh drawing", notes(&harsh_pairs, &every_sync, &all)),
        ("Each or all, with a harsh drawing as both waves", notes(&both_harsh, &every_sync, &each_or_all)),
    ]
}

/// The greatest of some figures in dB, and the case that gave it.
#[derive(Debug)]
struct Worst(f64, String);

/// The worst aliasing and the worst error of a harmonic in `notes`, and how many tones were judged.
/// The reference takes so many `points` of a period.
fn judge(notes: &[Note], keys: &[u8], points: usize) -> ([Worst; 2], usize) {
    let (mut worst, mut count) = ([(); 2].map(|()| Worst(f64::NEG_INFINITY, String::new())), 0);
    let mut planner = FftPlanner::new();
    for note in notes {
        let exact = definition::harmonics(note, points, &mut planner);
        for (rate, &key) in RATES.into_iter().flat_map(|rate| keys.iter().map(move |key| (rate, key))) {
            let note = note.at_rate(rate).pitched(440.0 * ((f64::from(key) - 69.0) / 12.0).exp2());
            let hz = note.hz() / definition::period(&note);
            let exact = &exact[..(16_000.0 / hz) as usize];
            let top = exact.iter().copied().fold(0.0, f64::max);
            // A pulse can fold to nothing, and a high slave can have all its harmonics out of hearing.
            if top < 1e-3 {
                continue;
            }
            let spectrum = note.spectrum();
            let counted = (1..).zip(exact).filter(|&(_, &level)| level > 1e-3 * top);
            let error =
                counted.map(|(number, level)| db(spectrum.amplitude(f64::from(number) * hz) / level).abs());
            for (worst, figure) in worst.iter_mut().zip([spectrum.alias_db(hz), error.fold(0.0, f64::max)]) {
                if figure > worst.0 {
                    let (Note { shape, controls: c, drawn, .. }, top) = (note, db(top));
                    let case = format!(
                        "{} on {}, sync {} at {}, FM {}, ring {}, fold {}, {} points, note {key} at {rate} Hz, strongest {top:.0} dB",
                        shape.master,
                        shape.slave,
                        shape.sync,
                        c.ratio,
                        c.fm,
                        c.ring,
                        c.fold,
                        drawn.points().len()
                    );
                    *worst = Worst(figure, case);
                }
            }
            count += 1;
        }
    }
    (worst, count)
}

#[test]
fn a_sample_of_each_kind_is_clean_and_has_the_harmonics_of_the_continuous_wave() {
    let mut random = fastrand::Rng::with_seed(17);
    for (name, notes) in kinds() {
        let ([alias, error], count) = judge(&random.choose_multiple(notes, 5), &[57, 96], 1 << 19);
        assert!(count >= 10 && alias.0 < -100.0 && error.0 < 0.5, "{name}: {alias:?}, {error:?}");
    }
}

#[test]
fn a_peak_that_just_touches_a_fold_is_clean() {
    // The saw times the triangle peaks at 3/8, and the sine at 1.
    let mut product = Note::new(Wave::Saw, Method::Exact, 1.0);
    product.shape.master = Wave::Triangle;
    let product = product.with(|c| [c.ratio, c.fm, c.ring, c.fold] = [7.0, 1.0, 1.0, 1.0]);
    let sine = |gain: f32| Note::new(Wave::Sine, Method::Exact, 1.0).with(|c| c.fold = (gain - 1.0) / 7.0);
    let ([alias, _], count) = judge(&[product, sine(1.000_001), sine(3.0), sine(7.0)], &[84, 96], 1 << 14);
    assert!(count == 16 && alias.0 < -100.0, "{alias:?}");
}

#[test]
fn fm_that_barely_takes_a_low_note_over_an_edge_is_clean() {
    // x + fm·sin 2πx peaks where cos 2πx = −1 / 2π·fm. For this depth that is at 1.
    let edge = 0.732_644_1;
    let mut note = Note::new(Wave::Saw, Method::Exact, 1.0);
    note.shape.master = Wave::Sine;
    let notes = [1e-4, 1e-3, 1e-2].map(|beyond| note.with(|c| c.fm = edge + beyond));
    let ([alias, _], count) = judge(&notes, &[36], 1 << 14);
    assert!(count == 6 && alias.0 < -100.0, "{alias:?}");
}

#[test]
#[ignore = "takes minutes, and writes to the manual: ./dev shaping"]
fn remake_the_table_of_worst_cases() {
    let mut table =
        String::from("| what | tones | aliasing, dB | error of a harmonic, dB |\n|---|---:|---:|---:|\n");
    for (name, notes) in kinds() {
        let ([alias, error], count) = judge(&notes, &[36, 71, 96], 1 << 19);
        println!("{name}\n  {:.1} dB: {}\n  {:.2} dB: {}", alias.0, alias.1, error.0, error.1);
        writeln!(table, "| {name} | {count} | −{:.0} | {:.2} |", -alias.0.ceil(), error.0).unwrap();
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/oscillators.md");
    let page = std::fs::read_to_string(path).unwrap();
    let [start, end] = ["<!-- shaping -->\n", "<!-- /shaping -->"].map(|mark| page.find(mark).expect(mark));
    std::fs::write(path, format!("{}<!-- shaping -->\n{table}{}", &page[..start], &page[end..])).unwrap();
}
