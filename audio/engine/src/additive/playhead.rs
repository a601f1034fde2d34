//! A note's way through the keyframes: on to the release mark, round the loop, and out.

use std::ops::Range;

use super::AdditiveControls;
use super::prepared::{Moment, PreparedSpectrum};
use crate::Motion;

/// Seconds that a released note takes to turn into the release section from wherever it was.
const RELEASE_MORPH: f64 = 0.02;
/// Seconds that the end of a loop of tracks takes to turn into its start, and into one that is an attack.
const SEAM: [f64; 2] = [0.03, 0.004];

#[derive(Clone, Copy, Default)]
pub(super) struct Playhead {
    /// Keyframe seconds played, as if there were no marks.
    clock: f64,
    /// Real seconds played, less those for which it was frozen.
    age: f64,
    /// Whether the key is up. A frozen note is released only when it thaws.
    pub(super) is_lifted: bool,
    pub(super) is_frozen: bool,
    released: Option<Release>,
    /// `additive.position` as it was last taken.
    position: Option<f32>,
    /// Where the last frame was read, in keyframe seconds.
    place: f64,
}

#[derive(Clone, Copy)]
struct Release {
    /// The playhead's when the key was lifted.
    clock: f64,
    place: f64,
    /// Real seconds since.
    age: f64,
}

impl Playhead {
    /// Call it first in each frame.
    pub(super) fn freeze(&mut self, is_frozen: bool) {
        self.is_frozen = is_frozen;
        if !is_frozen {
            self.position = None;
            if self.is_lifted {
                self.released.get_or_insert(Release { clock: self.clock, place: self.place, age: 0.0 });
            }
        }
    }

    pub(super) fn place(&self) -> f64 {
        self.place
    }

    pub(super) fn age(&self) -> f64 {
        self.age
    }

    /// Lets real `seconds` pass.
    pub(super) fn advance(&mut self, seconds: f64, controls: &AdditiveControls) {
        if self.is_frozen {
            return;
        }
        self.age += seconds;
        self.clock += seconds * f64::from(controls.speed);
        if let Some(release) = &mut self.released {
            release.age += seconds;
        }
    }

    /// The envelopes where it now is.
    pub(super) fn read<'a>(
        &mut self,
        spectrum: &'a PreparedSpectrum,
        controls: &AdditiveControls,
    ) -> Moment<'a> {
        let extent = spectrum.extent();
        let offset = f64::from(*self.position.get_or_insert(controls.position)) * (extent.end - extent.start);
        match (controls.motion, self.released.zip(spectrum.release)) {
            (Motion::Position, _) => self.place = extent.start + offset,
            (Motion::Time, None) => {
                let (place, round) = held(spectrum, self.clock + offset);
                self.place = sparing_attacks(spectrum, place, controls.speed);
                if let Some((table, round)) = spectrum.table().zip(round) {
                    let seam =
                        SEAM[usize::from(table.is_attack(round.start))] * f64::from(controls.speed.max(0.1));
                    let share = (place - round.start) / seam.min((round.end - round.start) / 2.0);
                    if share < 1.0 {
                        return spectrum.between(round.end, self.place, share as f32);
                    }
                }
            }
            (Motion::Time, Some((release, mark))) => {
                let place = (mark + self.clock - release.clock).min(extent.end.max(mark));
                self.place = sparing_attacks(spectrum, place, controls.speed);
                if release.age < RELEASE_MORPH && release.place != mark {
                    return spectrum.between(release.place, self.place, (release.age / RELEASE_MORPH) as f32);
                }
            }
        }
        spectrum.at(self.place)
    }
}

fn sparing_attacks(spectrum: &PreparedSpectrum, place: f64, speed: f32) -> f64 {
    let table = spectrum.table().filter(|_| speed > 0.0 && speed < 1.0);
    table.map_or(place, |table| table.sparing_attacks(place, speed.into()))
}

/// Where a held note is after `seconds`, and the loop if it has been round that. With no release mark, a loop
/// ends at the last keyframe.
fn held(spectrum: &PreparedSpectrum, seconds: f64) -> (f64, Option<Range<f64>>) {
    let end = spectrum.release.unwrap_or(spectrum.extent().end);
    match spectrum.loop_start {
        Some(start) if start < end && seconds >= end => {
            (start + (seconds - end) % (end - start), Some(start..end))
        }
        _ => (seconds.min(end), None),
    }
}
