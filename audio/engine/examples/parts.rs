//! What parts cost, in memory and as a ratio to one part with the same 64 voices.
//!
//!     cargo run --release --example parts

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use syncline_engine::internal::{Placement, SetPart};
use syncline_engine::{Engine, Patch};

const RATE: u32 = 48_000;
const VOICES: [(&str, &str); 4] = [
    ("Two saws that drive a ladder", "master.level=1 slave.detune=7 filter.type=ladder"),
    ("Partials", "slave.level=0 additive.level=1"),
    ("Two saws and a clean ladder", "master.level=0.5 slave.level=0.5 slave.detune=7 filter.type=ladder"),
    ("One saw", ""),
];

/// Counts the bytes that are in use.
struct Counter(AtomicUsize);

// SAFETY: every call is passed on to the system's allocator as it came.
unsafe impl GlobalAlloc for Counter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.0.fetch_add(layout.size(), Relaxed);
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        self.0.fetch_sub(layout.size(), Relaxed);
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static BYTES: Counter = Counter(AtomicUsize::new(0));

fn megabytes<T>(make: impl FnOnce() -> T) -> f64 {
    let before = BYTES.0.load(Relaxed);
    let _kept = black_box(make());
    (BYTES.0.load(Relaxed) - before) as f64 / 1e6
}

fn set(patch: &Patch, parts: u8) -> Patch {
    let part = |channel| SetPart {
        patch: patch.clone().into(),
        placement: Placement { channel: Some(channel), ..Placement::default() },
    };
    Patch::set_of("parts", (0..parts).map(part).collect())
}

/// An engine with a part on each of so many channels, and 64 notes held across the first `played` of them.
fn playing(patch: &Patch, parts: u8, played: u8) -> Engine {
    let mut engine = Engine::new(RATE, &set(patch, parts));
    (30..94).for_each(|key| engine.midi(&[0x90 | (key % played), key, 100]));
    engine
}

/// The time of fifteen silent parts beside the one that plays, and of sixteen of four voices, over that of one.
fn ratios(patch: &Patch) -> [f64; 2] {
    let mut engines = [(1, 1), (16, 1), (16, 16)].map(|(parts, played)| playing(patch, parts, played));
    let (mut best, mut frames) = ([f64::INFINITY; 3], vec![[0.0; 2]; 960]);
    for round in 0..300 {
        for (engine, best) in engines.iter_mut().zip(&mut best) {
            let began = Instant::now();
            engine.process(black_box(&mut frames));
            // A ladder takes a while to find out that it must be oversampled.
            if round >= 20 {
                *best = best.min(began.elapsed().as_secs_f64());
            }
        }
    }
    [best[1] / best[0], best[2] / best[0]]
}

fn main() {
    let [one, two] = [1, 2].map(|parts| megabytes(|| Engine::new(RATE, &set(&Patch::default(), parts))));
    println!("An engine with one part: {one:.1} MB");
    println!("Each further part: {:.1} MB", two - one);
    for (name, settings) in VOICES {
        let mut patch = Patch::default();
        for (key, value) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
            patch.set(key, value).expect("a valid setting");
        }
        let [silent, sixteen] = ratios(&patch);
        println!(
            "{name}: {silent:.2} times with fifteen silent parts, {sixteen:.2} as sixteen parts of four voices"
        );
    }
}
