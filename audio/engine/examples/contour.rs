//! What the contour costs: its design, and its share of a core when steady and while it is drawn on.
//!
//!     cargo run --example contour

use std::hint::black_box;
use std::time::Instant;

use syncline_dsp::contour::{Contour, Draft, Feed};
use syncline_dsp::{BLOCK, Level};

/// Blocks in a run, and runs, of which each block's quickest counts.
const BLOCKS: usize = 2048;
const RUNS: usize = 20;

fn draft(rate: u32) -> Draft {
    let mut draft = Draft::new((1..300).map(|n| (n as f32 * 60.0, (n % 7) as f32 * -3.0)).collect());
    draft.design(rate);
    draft
}

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let began = Instant::now();
    black_box(work());
    began.elapsed().as_secs_f64()
}

/// The mean and the dearest block, in percent of a block's time.
fn load(rate: u32, is_drawn_on: bool) -> [f64; 2] {
    let feed = Feed { level: Level::new(), has_sound: true, holds_back: false };
    let (mut contour, mut best) = (Contour::new(rate, draft(rate)), [f64::INFINITY; BLOCKS]);
    for run in 0..=RUNS {
        let mut drafts: Vec<_> =
            (0..if is_drawn_on { BLOCKS / 32 } else { 0 }).map(|_| draft(rate)).collect();
        for (index, best) in best.iter_mut().enumerate() {
            drafts.get_mut(index / 32).into_iter().for_each(|draft| contour.draw(draft));
            let taken = seconds(|| contour.process(feed, black_box(&mut [[0.1; BLOCK]; 2])));
            *best = if run == 0 { *best } else { best.min(taken) };
        }
    }
    let (mean, most) = (best.iter().sum::<f64>() / BLOCKS as f64, best.into_iter().fold(0.0, f64::max));
    [mean, most].map(|taken| 100.0 * taken * f64::from(rate) / BLOCK as f64)
}

fn main() {
    println!("| rate | design | steady | its dearest block | while drawn on |\n|---|---|---|---|---|");
    for rate in [48_000, 96_000, 192_000] {
        let design = 1e3 * (0..RUNS).map(|_| seconds(|| draft(rate))).fold(f64::INFINITY, f64::min);
        let ([steady, dearest], [drawn, _]) = (load(rate, false), load(rate, true));
        println!("| {} kHz | {design:.1} ms | {steady:.2}% | {dearest:.2}% | {drawn:.2}% |", rate / 1000);
    }
}
