//! What in a picture is the mark and what the background: light on dark, ink on paper, or a cut-out.

use super::{Blank, Cell, SIDE};

/// The least difference that is a mark: about one step of eight bits.
const LEAST: f32 = 0.003;
/// Cells in from each edge that count as the margin.
const MARGIN: usize = SIDE / 20;
/// The share of the margin, or of the whole, that must be light for it to be paper.
const PAPER: f32 = 0.75;

/// How strongly each cell is marked. The strongest is 1.
pub(super) fn strengths(cells: &[Cell]) -> Result<Vec<f32>, Blank> {
    let is_inner = |at: usize| (MARGIN..SIDE - MARGIN).contains(&at);
    let margin =
        || (0..cells.len()).filter(|at| !is_inner(at / SIDE) || !is_inner(at % SIDE)).map(|at| &cells[at]);
    let (all, edge) = (opaque(cells.iter()), opaque(margin()));

    let (background, is_dark) = if 2 * edge.len() < margin().count() {
        let is_dark = cells.iter().map(|cell| cell.opacity * (cell.brightness - 0.5)).sum::<f32>() < 0.0;
        (f32::from(is_dark), is_dark)
    } else {
        background(&all, &edge)?
    };
    let sign = if is_dark { -1.0 } else { 1.0 };
    let marks: Vec<_> =
        cells.iter().map(|cell| cell.opacity * (sign * (cell.brightness - background)).max(0.0)).collect();
    match marks.iter().copied().fold(0.0, f32::max) {
        ..LEAST => Err(Blank(if all.is_empty() { "transparent" } else { "of one shade" })),
        strongest => Ok(marks.iter().map(|mark| mark / strongest).collect()),
    }
}

/// The brightness of those that can be seen, in rising order.
fn opaque<'a>(cells: impl Iterator<Item = &'a Cell>) -> Vec<f32> {
    let mut shades: Vec<_> = cells.filter(|cell| cell.opacity > 0.5).map(|cell| cell.brightness).collect();
    shades.sort_by(f32::total_cmp);
    shades
}

/// The brightness that is silent, and whether the marks are darker than that.
fn background(all: &[f32], margin: &[f32]) -> Result<(f32, bool), Blank> {
    let (darkest, lightest) = (all[0], all[all.len() - 1]);
    if lightest - darkest < LEAST {
        return match lightest {
            ..0.1 => Err(Blank("black")),
            0.9.. => Err(Blank("white")),
            _ => Ok((0.0, false)),
        };
    }
    // Paper in a photograph is unevenly lit, so nearly all of its shades are to be silent.
    let light = (darkest + 0.6 * (lightest - darkest)).max(0.4);
    for shades in [margin, all] {
        let paper = &shades[shades.partition_point(|&shade| shade < light)..];
        if paper.len() as f32 >= PAPER * shades.len() as f32 {
            return Ok((paper[paper.len() / 20], true));
        }
    }
    let dark = all[all.len() / 20];
    Ok((if lightest - dark < LEAST { darkest } else { dark }, false))
}
