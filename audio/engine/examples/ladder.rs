//! The ladder's aliasing over its whole range. It remakes the tables in docs/filter.md.
//!
//!     ./dev ladder [residue]
//!
//! A voice's saw goes through a voice's filter, with sixteen notes in the lanes of one group.

use std::f64::consts::{FRAC_2_PI, TAU};
use std::{env, fs, thread};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use syncline_dsp::BLOCK;
use syncline_dsp::denormals::FlushDenormals;
use syncline_dsp::filter::{FilterControls, Filters};
use syncline_dsp::lanes::{LANES, LaneBlock, LaneSet, Vector};
use syncline_engine::{Choice, FilterType, Tone, ToneSpec, note_to_hz};
use syncline_testing::signal::{Spectrum, db, rms};

const RATES: [u32; 2] = [44_100, 48_000];
const CUTOFFS: [f32; 18] = [
    20.0, 50.0, 100.0, 200.0, 400.0, 700.0, 1100.0, 1700.0, 2600.0, 2850.0, 3700.0, 4050.0, 5000.0, 7000.0,
    10_000.0, 13_000.0, 17_000.0, 20_000.0,
];
/// The cutoffs that share a row.
const BANDS: [[f32; 2]; 7] = [
    [1700.0, 20_000.0],
    [700.0, 1100.0],
    [400.0, 400.0],
    [200.0, 200.0],
    [100.0, 100.0],
    [50.0, 50.0],
    [20.0, 20.0],
];
const RESONANCES: [f32; 3] = [0.0, 0.5, 0.8];
const DRIVES: [f32; 4] = [0.1, 0.25, 0.5, 1.0];
const SIZE: usize = 65_536;
/// A note that comes out more than this many dB down counts as shut out.
const SHUT_OUT: f64 = 20.0;

#[derive(Clone, Copy)]
struct Setting {
    kind: FilterType,
    rate: u32,
    cutoff: f32,
    resonance: f32,
    drive: f32,
}

impl Setting {
    /// Half a second, or as long as the ladder takes to stop ringing from the note's start.
    fn settling(self) -> usize {
        let damping = 1.0 - (f64::from(self.resonance) / 0.9).powf(0.25);
        let seconds = (16.0 / (TAU * f64::from(self.cutoff) * damping)).max(0.5);
        ((seconds * f64::from(self.rate)) as usize).next_multiple_of(BLOCK)
    }

    #[inline(always)]
    fn filter<S: Simd>(self, simd: S, saws: &[Saw]) -> Vec<Vec<f32>> {
        let (mut filters, mut sounds) = (Filters::new(self.rate), vec![Vec::with_capacity(SIZE); saws.len()]);
        let controls = FilterControls {
            kind: self.kind,
            active: LaneSet::ALL,
            cutoff: Vector::splat(simd, self.cutoff / self.rate as f32),
            resonance: Vector::splat(simd, self.resonance),
            drive: Vector::splat(simd, self.drive),
        };
        filters.restart(self.kind);
        let settling = self.settling();
        for start in (0..settling + SIZE).step_by(BLOCK) {
            let mut block = [LaneBlock::default()];
            for (lane, saw) in saws.iter().enumerate() {
                block[0].iter_mut().zip(&saw.samples[start..]).for_each(|(lanes, &x)| lanes[lane] = x);
            }
            filters.process(
                simd,
                &controls,
                if start == 0 { LaneSet::ALL } else { LaneSet::default() },
                &mut block,
            );
            for (lane, sound) in sounds.iter_mut().enumerate().filter(|_| start >= settling) {
                sound.extend(block[0].iter().map(|lanes| lanes[lane]));
            }
        }
        sounds
    }
}

struct Saw {
    note: u8,
    samples: Vec<f32>,
}

impl Saw {
    fn new(note: u8, rate: u32) -> Self {
        let mut samples = vec![0.0; 6 * rate as usize];
        Tone::new(rate, &ToneSpec::new(note_to_hz(note.into()))).expect("a note in range").fill(&mut samples);
        Self { note, samples }
    }
}

impl Saw {
    /// The harmonics under 20 kHz, summed in 64 bits. It has no error but that of its rounding to 32.
    fn ideal(note: u8, rate: u32) -> Self {
        let hz = note_to_hz(note.into());
        let sample = |n: u32| {
            let angle = TAU * hz * f64::from(n) / f64::from(rate);
            let harmonics = (1..=(20_000.0 / hz) as u32).map(f64::from);
            harmonics.map(|number| -FRAC_2_PI * (number * angle).sin() / number).sum::<f64>() as f32
        };
        Self { note, samples: (0..6 * rate).map(sample).collect() }
    }
}

struct Reading {
    setting: Setting,
    /// The aliases over the harmonics, and the harmonics over the saw that went in, in dB.
    alias: f64,
    gain: f64,
}

fn ladders() -> impl Iterator<Item = FilterType> {
    FilterType::ALL.iter().copied().filter(|kind| kind.is_ladder())
}

fn sweep(rate: u32) -> Vec<Reading> {
    let (_flush, mut readings) = (FlushDenormals::begin(), Vec::new());
    for kind in ladders() {
        let step = if kind == FilterType::Ladder { 1 } else { 4 };
        let saws: Vec<_> = (36..=96).step_by(step).map(|note| Saw::new(note, rate)).collect();
        let settings = CUTOFFS.into_iter().flat_map(|cutoff| {
            RESONANCES.map(|resonance| DRIVES.map(|drive| Setting { kind, rate, cutoff, resonance, drive }))
        });
        for setting in settings.flatten() {
            for saws in saws.chunks(LANES) {
                let sounds = dispatch!(Level::new(), simd => setting.filter(simd, saws));
                readings.extend(saws.iter().zip(sounds).map(|(saw, sound)| Reading {
                    setting,
                    alias: Spectrum::of(&sound, rate).alias_db(note_to_hz(saw.note.into())),
                    gain: db(rms(&sound) / rms(&saw.samples[..SIZE])),
                }));
            }
        }
    }
    readings
}

/// Where the figure is poorest: the level of the note and of all else, with the oscillator's saw and an ideal one.
fn residue() -> String {
    let _flush = FlushDenormals::begin();
    let mut table = String::from(
        "| filter and cutoff | note | its level | all else | all else, from an ideal saw |\n|---|---:|---:|---:|---:|\n",
    );
    let low_passes = [400.0, 200.0, 100.0, 50.0, 20.0].map(|cutoff| (FilterType::Ladder, cutoff, 96));
    for (kind, cutoff, note) in low_passes.into_iter().chain([(FilterType::LadderHigh, 20_000.0, 36)]) {
        let saws = RATES.map(|rate| [Saw::new(note, rate), Saw::ideal(note, rate)]);
        let mut levels = Vec::new();
        for (rate, saws) in RATES.into_iter().zip(&saws) {
            for (resonance, drive) in RESONANCES.into_iter().flat_map(|r| DRIVES.map(|drive| (r, drive))) {
                let setting = Setting { kind, rate, cutoff, resonance, drive };
                let sounds = dispatch!(Level::new(), simd => setting.filter(simd, saws));
                let [real, ideal] = [0, 1].map(|saw| {
                    let (spectrum, hz) = (Spectrum::of(&sounds[saw], rate), note_to_hz(note.into()));
                    let power = |number: u32| spectrum.amplitude(f64::from(number) * hz).powi(2) / 2.0;
                    let power: f64 = (1..=(f64::from(rate) / 2.0 / hz) as u32).map(power).sum();
                    let level = db(power.sqrt() / rms(&saws[saw].samples[..SIZE]));
                    [level, level + spectrum.alias_db(hz)]
                });
                levels.push([real[0], real[1], ideal[1]]);
            }
        }
        let worst = levels.into_iter().max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        let cells: String = worst.into_iter().flatten().map(|db| format!(" −{:.0} |", -db)).collect();
        table += &format!("| `{kind}`, {cutoff} Hz | {note} |{cells}\n");
    }
    table
}

/// A row with the worst `figure` for each response: up to a drive of 0.5, and at full drive.
fn row(title: &str, readings: &[Reading], figure: impl Fn(&Reading) -> Option<f64>) -> String {
    let cell = |kind| {
        let worst = |is_full: bool| {
            let own = readings.iter().filter(|each| each.setting.kind == kind);
            let figures = own.filter(|each| (each.setting.drive == 1.0) == is_full).filter_map(&figure);
            format!("{:.0}", figures.fold(f64::NEG_INFINITY, f64::max).ceil()).replace('-', "−")
        };
        format!(" {} / {} |", worst(false), worst(true))
    };
    format!("| {title} |{}\n", ladders().map(cell).collect::<String>())
}

fn table(title: &str, rows: &[String]) -> String {
    let (heads, rules): (String, String) = ladders().map(|kind| (format!(" `{kind}` |"), "---:|")).unzip();
    format!("| {title} |{heads}\n|---|{rules}\n{}", rows.concat())
}

fn main() -> std::io::Result<()> {
    fill("residue", &residue())?;
    if env::args().any(|argument| argument == "residue") {
        return Ok(());
    }
    let threads = RATES.map(|rate| thread::spawn(move || sweep(rate)));
    let readings: Vec<_> = threads.into_iter().flat_map(|each| each.join().expect("no panic")).collect();

    let by_cutoff = BANDS.map(|[low, high]| {
        let title = if low == high { format!("{low}") } else { format!("{low} to {high}") };
        row(&title, &readings, |each| (low..=high).contains(&each.setting.cutoff).then_some(each.alias))
    });
    let by_gain = [
        row(&format!("Within {SHUT_OUT} dB of the saw that went in"), &readings, |each| {
            (each.gain >= -SHUT_OUT).then_some(each.alias)
        }),
        row("Quieter, measured against that saw", &readings, |each| {
            (each.gain < -SHUT_OUT).then_some(each.alias + each.gain)
        }),
    ];

    fill("cutoffs", &table("cutoff, Hz", &by_cutoff))?;
    fill("gains", &table("notes", &by_gain))
}

/// Puts `table` between the manual's marks of this `name`.
fn fill(name: &str, table: &str) -> std::io::Result<()> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/filter.md");
    let mut page = fs::read_to_string(path)?;
    let [start, end] = [format!("<!-- {name} -->\n"), format!("<!-- /{name} -->")]
        .map(|mark| page.find(&mark).map(|at| at..at + mark.len()).expect("the page has the marks"));
    page.replace_range(start.end..end.start, table);
    fs::write(path, page)
}
