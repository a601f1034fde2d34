//! Corners of a curve, taken singly or several at once.

use super::stroke::Grain;
use super::{AUDIBLE, Place, Polyline};

/// Pixels within which a corner, or the frame around several, is taken hold of.
pub(crate) const GRASP: f32 = 9.0;
/// Rounding may have moved a selected corner by so many octaves.
const SLACK: f32 = 1e-3;

/// The corner within reach of `at`. One that lies beyond the values `in_view` is at their edge.
pub(crate) fn corner_at(line: &Polyline, at: Place, grain: Grain, in_view: [f32; 2]) -> Option<usize> {
    let seen = |value: f32| value.clamp(in_view[0], in_view[1]);
    let distance =
        |place: &Place| ((place.0 - at.0) / grain.octaves).hypot((seen(place.1) - seen(at.1)) / grain.value);
    let near = line.places().iter().map(distance).enumerate().filter(|&(_, distance)| distance <= GRASP);
    near.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

/// Moves a corner, but not past its neighbours.
pub(crate) fn move_corner(line: &Polyline, index: usize, to: Place) -> Polyline {
    let mut places = line.places().to_vec();
    let low = index.checked_sub(1).map_or(f32::MIN, |before| places[before].0);
    places[index] = (to.0.clamp(low, places.get(index + 1).map_or(f32::MAX, |after| after.0)), to.1);
    Polyline::new(places)
}

pub(crate) fn is_within(octave: f32, [low, high]: [f32; 2]) -> bool {
    (low - SLACK..=high + SLACK).contains(&octave)
}

/// The corners between two octaves.
pub(crate) fn between(line: &Polyline, octaves: [f32; 2]) -> Vec<Place> {
    line.places().iter().copied().filter(|place| is_within(place.0, octaves)).collect()
}

/// With `piece` in place of the corners between two `octaves`, and of any that it covers.
pub(crate) fn replace(line: &Polyline, octaves: [f32; 2], piece: &[Place], rest: f32) -> Polyline {
    let others: Vec<_> = line.places().iter().copied().filter(|place| !is_within(place.0, octaves)).collect();
    match (others.is_empty(), piece.is_empty()) {
        (true, true) => Polyline::flat(rest),
        (true, false) => Polyline::new(piece.iter().copied()),
        (false, _) => Polyline::new(others).with(piece),
    }
}

/// The least and the greatest octave, and likewise value, if there are any.
pub(crate) fn frame(piece: &[Place]) -> Option<[[f32; 2]; 2]> {
    let values = piece.iter().fold([f32::MAX, f32::MIN], |[low, high], at| [low.min(at.1), high.max(at.1)]);
    Some([[piece.first()?.0, piece.last()?.0], values])
}

/// Where the frame around a piece is held. An edge is the lower, 0, or the upper, 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Grip {
    Inside,
    Octave(usize),
    Value(usize),
}

/// The piece moved `by` so much, or with one edge so moved and the opposite one left in its place.
pub(crate) fn transform(piece: &[Place], grip: Grip, by: Place) -> Vec<Place> {
    let Some([octaves, values]) = frame(piece) else { return Vec::new() };
    let scale = |at: f32, edges: [f32; 2], edge: usize, by: f32| {
        let (anchor, size) = (edges[1 - edge], edges[edge] - edges[1 - edge]);
        if size == 0.0 { at + by } else { anchor + (at - anchor) * ((size + by) / size) }
    };
    let sideways = by.0.min((AUDIBLE[1] - octaves[0]).max(0.0)).max((AUDIBLE[0] - octaves[1]).min(0.0));
    let mut moved: Vec<_> = (piece.iter())
        .map(|&(octave, value)| match grip {
            Grip::Inside => (octave + sideways, value + by.1),
            Grip::Octave(edge) => (scale(octave, octaves, edge, by.0), value),
            Grip::Value(edge) => (octave, scale(value, values, edge, by.1)),
        })
        .collect();
    moved.sort_by(|a, b| a.0.total_cmp(&b.0));
    moved
}

#[cfg(test)]
mod tests {
    use super::*;

    const PEAK: [Place; 3] = [(9.0, -30.0), (9.5, -10.0), (10.0, -30.0)];

    #[test]
    fn a_corner_stops_at_its_neighbour() {
        let line = move_corner(&Polyline::new(PEAK), 1, (12.0, -5.0));
        assert_eq!([line.places()[1], (11.0, line.at(11.0))], [(10.0, -5.0), (11.0, -30.0)]);
    }

    #[test]
    fn an_edge_scales_the_piece_from_the_opposite_one() {
        assert_eq!(
            transform(&PEAK, Grip::Octave(1), (1.0, 9.0)),
            [(9.0, -30.0), (10.0, -10.0), (11.0, -30.0)]
        );
        assert_eq!(transform(&PEAK, Grip::Value(1), (1.0, -10.0))[1], (9.5, -20.0));
    }

    #[test]
    fn a_moved_piece_leaves_its_place_and_covers_what_lay_in_the_new_one() {
        let line = Polyline::new([(5.0, -30.0), (11.2, -60.0), (14.0, -30.0)]).with(&PEAK);
        let moved = replace(&line, [9.0, 10.0], &transform(&PEAK, Grip::Inside, (2.0, 0.0)), 0.0);
        assert_eq!([9.5, 11.5, 13.0].map(|octave| moved.at(octave)), [-30.0, -10.0, -30.0]);
    }
}
