//! Which partial of a voice each track is played by.
//!
//! Edits and processors go by a partial's number, so a track takes that of its nearest harmonic. If a
//! stronger one has it at the time, it takes the nearest that is free and as odd or even.

use std::ops::Range;

/// What a track asks for.
pub(super) struct Claim {
    pub(super) rows: Range<usize>,
    /// Its nearest harmonic, from 1.
    pub(super) harmonic: usize,
    pub(super) strength: f64,
}

/// For each claim its place among `most` partials, from 0. The weakest go without if there are too few.
pub(super) fn places(claims: &[Claim], rows: usize, most: usize) -> Vec<Option<usize>> {
    let mut counts = vec![0; rows];
    claims.iter().for_each(|claim| counts[claim.rows.clone()].iter_mut().for_each(|count| *count += 1));
    // A few high partials over a low note are not to leave hundreds empty, which would all be played.
    let packed = most.min(2 * counts.into_iter().max().unwrap_or(0) + 2) & !1;
    let words = rows.div_ceil(64);
    let mut taken = vec![0u64; most * words];

    let mut order: Vec<_> = (0..claims.len()).collect();
    order.sort_by(|&a, &b| claims[b].strength.total_cmp(&claims[a].strength));
    let mut places = vec![None; claims.len()];
    for index in order {
        let Claim { rows, harmonic, .. } = &claims[index];
        let home = (harmonic - 1).min(packed - 1 - harmonic % 2);
        let masks = (rows.start / 64..rows.end.div_ceil(64)).map(|word| {
            let [from, to] = [rows.start, rows.end].map(|row| row.saturating_sub(64 * word).min(64));
            (word, ((1u128 << to) - (1u128 << from)) as u64)
        });
        let near = (0..most).step_by(2).flat_map(|by| [home.wrapping_sub(by), home + by]);
        let is_free =
            |place: &usize| masks.clone().all(|(word, mask)| taken[place * words + word] & mask == 0);
        places[index] = near.filter(|&place| place < most).find(is_free);
        if let Some(place) = places[index] {
            masks.for_each(|(word, mask)| taken[place * words + word] |= mask);
        }
    }
    places
}
