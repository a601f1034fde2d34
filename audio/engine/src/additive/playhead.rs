//! A note's way through the keyframes: on to the release mark, round the loop, and out.

use std::ops::Range;

use super::AdditiveControls;
use super::prepared::PreparedSpectrum;
use crate::Motion;
use crate::tracks::Stages;

/// Seconds that a released note takes to turn into the release section from wherever it was.
const RELEASE_MORPH: f64 = 0.02;
/// Seconds that the end of a loop of tracks takes to turn into its start, and into one that is an attack.
const SEAM: [f64; 2] = [0.03, 0.004];

/// Seconds of the tracks in a second, above which their phases change too fast for the frames.
pub(super) const FASTEST: f64 = 2.5;

/// Where a note is in one sound.
#[derive(Clone, Copy, Default)]
pub(super) struct Spot {
    pub(super) seconds: f64,
    /// Just after a seam: the place before it, and the share of the way from there that the sound has come.
    pub(super) fading: Option<(f64, f32)>,
    /// How many seconds of any tracks pass in a real one, or 0 over a jump.
    pub(super) pace: f32,
    /// The times of the note's own stages, if the sound has zones.
    pub(super) stages: [f64; 4],
}

impl Spot {
    /// Standing at `seconds`.
    pub(super) fn new(spectrum: &PreparedSpectrum, seconds: f64, controls: &AdditiveControls) -> Self {
        let stages = spectrum.zones.as_ref().map(|zones| zones.stages(controls.place()));
        Self { seconds, stages: stages.unwrap_or_default().times, ..Self::default() }
    }
}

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
    /// Where the last frame was read, in keyframe seconds, and the real seconds since.
    place: f64,
    waited: f64,
    /// Those of the zones around the note as it began. They stay, so that a bend does not move it in time.
    stages: Option<Stages>,
    /// Keyframe seconds from the start that go by at another speed, and that speed.
    pub(super) hurry: Option<(f64, f64)>,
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
    /// Lets any real seconds pass `before` and `after` a frame, and returns where it is for that frame, and its age.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        spectrum: &PreparedSpectrum,
        controls: &AdditiveControls,
        is_frozen: bool,
        [before, after]: [Option<f64>; 2],
    ) -> (Spot, f64) {
        self.freeze(is_frozen);
        before.into_iter().for_each(|seconds| self.advance(seconds, controls));
        let found = (self.read(spectrum, controls), self.age);
        after.into_iter().for_each(|seconds| self.advance(seconds, controls));
        found
    }

    fn freeze(&mut self, is_frozen: bool) {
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
    fn advance(&mut self, seconds: f64, controls: &AdditiveControls) {
        if self.is_frozen {
            return;
        }
        (self.age, self.waited) = (self.age + seconds, self.waited + seconds);
        let mut step = seconds * f64::from(controls.speed);
        if let Some((end, speed)) = self.hurry {
            step += step.min((end - self.clock).max(0.0) / speed) * (speed - 1.0);
        }
        self.clock += step;
        if let Some(release) = &mut self.released {
            release.age += seconds;
        }
    }

    /// The seconds that the note's attack takes in `spectrum`, if that is one of two sounds and moves at all.
    pub(super) fn attack(&self, spectrum: &PreparedSpectrum) -> Option<f64> {
        let zones = self.stages.filter(|_| spectrum.zones.is_some());
        zones.map(|stages| stages.times[0].clamp(0.01, 0.5)).or(spectrum.attack)
    }

    /// Where it now is.
    #[inline(always)]
    fn read(&mut self, spectrum: &PreparedSpectrum, controls: &AdditiveControls) -> Spot {
        let (mut marks, mut times) = ([spectrum.loop_start, spectrum.release], [0.0; 4]);
        if let Some(zones) = &spectrum.zones {
            let stages = self.stages.get_or_insert_with(|| zones.stages(controls.place()));
            times = stages.times;
            if stages.loops && marks == [None; 2] {
                marks = [Some(stages.times[1]), Some(stages.times[2])];
            }
        }
        let (last, fading) = (self.place, self.go(spectrum, marks, controls));
        let (step, waited) = (self.place - last, std::mem::take(&mut self.waited));
        let is_smooth =
            spectrum.table().is_some() && step > 0.0 && step <= FASTEST * waited && fading.is_none();
        Spot {
            seconds: self.place,
            fading,
            pace: if is_smooth { (step / waited) as f32 } else { 0.0 },
            stages: times,
        }
    }

    /// Moves `place`, given the loop and the release `marks`, and returns what is [fading](Spot::fading).
    #[inline(always)]
    fn go(
        &mut self,
        spectrum: &PreparedSpectrum,
        [loop_start, release]: [Option<f64>; 2],
        controls: &AdditiveControls,
    ) -> Option<(f64, f32)> {
        let extent = spectrum.extent();
        let offset = f64::from(*self.position.get_or_insert(controls.position)) * (extent.end - extent.start);
        match (controls.motion, self.released.zip(release)) {
            (Motion::Position, _) => self.place = extent.start + offset,
            (Motion::Time, None) => {
                let (place, round) = held(loop_start, release.unwrap_or(extent.end), self.clock + offset);
                self.place = sparing_attacks(spectrum, place, controls.speed);
                if let Some(round) = round.filter(|_| spectrum.table().is_some() || spectrum.zones.is_some())
                {
                    let is_attack = spectrum.table().is_some_and(|table| table.is_attack(round.start));
                    let seam = SEAM[usize::from(is_attack)] * f64::from(controls.speed.max(0.1));
                    let share = (place - round.start) / seam.min((round.end - round.start) / 2.0);
                    if share < 1.0 {
                        return Some((round.end, share as f32));
                    }
                }
            }
            (Motion::Time, Some((release, mark))) => {
                let place = (mark + self.clock - release.clock).min(extent.end.max(mark));
                self.place = sparing_attacks(spectrum, place, controls.speed);
                if release.age < RELEASE_MORPH && release.place != mark {
                    return Some((release.place, (release.age / RELEASE_MORPH) as f32));
                }
            }
        }
        None
    }
}

#[inline(always)]
fn sparing_attacks(spectrum: &PreparedSpectrum, place: f64, speed: f32) -> f64 {
    let table = spectrum.table().filter(|_| speed > 0.0 && speed < 1.0);
    table.map_or(place, |table| table.sparing_attacks(place, speed.into()))
}

/// Where a held note is after `seconds`, and the loop if it has been round that.
fn held(loop_start: Option<f64>, end: f64, seconds: f64) -> (f64, Option<Range<f64>>) {
    match loop_start {
        Some(start) if start < end && seconds >= end => {
            (start + (seconds - end) % (end - start), Some(start..end))
        }
        _ => (seconds.min(end), None),
    }
}
