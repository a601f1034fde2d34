//! What is heard over the engine's sound and outside any take: two recordings in turn, or a take from the disk.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use syncline_engine::Frame;
use syncline_files::Interpolator;

use super::playback::Playhead;

/// The seconds that a start, a stop and a change of side take.
pub(super) const FADE: f32 = 0.01;
/// Seconds of silence before it begins again.
const GAP: f64 = 0.3;
const STOPPED: usize = 2;

/// Two mono sounds of one length, which play round and round. Choosing the other goes on from the same moment.
#[derive(Debug)]
pub struct Preview {
    rate: f64,
    sides: [Vec<f32>; 2],
    interpolator: Interpolator,
    side: AtomicUsize,
    /// In milliseconds.
    position: AtomicU32,
}

impl Preview {
    /// It is silent until it has been given to the instrument, and a side has been chosen.
    pub fn new(rate: f64, sides: [Vec<f32>; 2]) -> Arc<Self> {
        let interpolator = Interpolator::default();
        Arc::new(Self { rate, sides, interpolator, side: STOPPED.into(), position: 0.into() })
    }

    /// Plays side 0 or 1, or stops.
    pub fn choose(&self, side: Option<usize>) {
        self.side.store(side.unwrap_or(STOPPED), Relaxed);
    }

    /// The side that plays.
    pub fn side(&self) -> Option<usize> {
        Some(self.side.load(Relaxed)).filter(|&side| side < STOPPED)
    }

    /// How far it has got.
    pub fn seconds(&self) -> f64 {
        f64::from(self.position.load(Relaxed)) / 1e3
    }

    fn len(&self) -> usize {
        self.sides[0].len().min(self.sides[1].len())
    }

    /// The sound at `place`, with this `share` of the second side, for a player that moves on by `step`.
    fn at(&self, place: f64, share: f32, step: f64) -> f32 {
        let weighted = self.interpolator.weights(place, step, self.len()).map(|(index, weight)| {
            let [first, second] = [0, 1].map(|side| self.sides[side][index]);
            weight * (first + share * (second - first))
        });
        weighted.sum()
    }
}

/// What is heard over the engine's sound: one thing at a time.
pub(crate) enum Previewer {
    Sides(Comparer),
    Take(Playhead),
}

impl Previewer {
    pub(super) fn stop(&self) {
        match self {
            Self::Sides(sides) => sides.preview.choose(None),
            Self::Take(head) => head.stop(),
        }
    }

    pub(super) fn add_to(&mut self, frames: &mut [Frame], rate: u32) {
        match self {
            Self::Sides(sides) => sides.add_to(frames, rate),
            Self::Take(head) => head.add_to(frames, rate),
        }
    }
}

impl From<Arc<Preview>> for Previewer {
    fn from(preview: Arc<Preview>) -> Self {
        Self::Sides(Comparer::new(preview))
    }
}

pub(crate) struct Comparer {
    preview: Arc<Preview>,
    /// In its own samples.
    place: f64,
    gain: f32,
    share: f32,
}

impl Comparer {
    fn new(preview: Arc<Preview>) -> Self {
        Self { preview, place: 0.0, gain: 0.0, share: 0.0 }
    }

    fn add_to(&mut self, frames: &mut [Frame], rate: u32) {
        let (preview, side) = (&*self.preview, self.preview.side());
        if self.gain == 0.0 {
            (self.place, self.share) = (0.0, side.unwrap_or(0) as f32);
        }
        let (step, pace) = (preview.rate / f64::from(rate), 1.0 / (FADE * rate as f32));
        let towards = |value: f32, goal: f32| goal.clamp(value - pace, value + pace);
        for frame in frames {
            self.gain = towards(self.gain, side.is_some().into());
            if self.gain == 0.0 {
                break;
            }
            self.share = side.map_or(self.share, |side| towards(self.share, side as f32));
            let sample = self.gain * preview.at(self.place, self.share, step);
            *frame = frame.map(|own| own + sample);
            self.place = (self.place + step) % (preview.len() as f64 + GAP * preview.rate);
        }
        preview.position.store((1e3 * self.place / preview.rate) as u32, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn sine(hz: f64, rate: f64, count: usize) -> Vec<f32> {
        (0..count).map(|index| (TAU * hz * index as f64 / rate).sin() as f32).collect()
    }

    fn play(player: &mut Comparer, side: Option<usize>, count: usize) -> Vec<f32> {
        let mut frames = vec![[0.0; 2]; count];
        player.preview.choose(side);
        frames.chunks_mut(100).for_each(|piece| player.add_to(piece, 48_000));
        frames.iter().map(|frame| frame[0]).collect()
    }

    fn miss(heard: &[f32], wanted: &[f32]) -> f32 {
        heard.iter().zip(wanted).skip(600).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
    }

    #[test]
    fn either_side_is_heard_at_its_pitch_from_the_same_moment_and_a_stop_goes_back_to_the_start() {
        for rate in [22_050.0, 44_100.0, 48_000.0, 80_000.0] {
            let mut player =
                Comparer::new(Preview::new(rate, [440.0, 7000.0].map(|hz| sine(hz, rate, 20_000))));
            let [first, second] = [440.0, 7000.0].map(|hz| sine(hz, 48_000.0, 8000));
            assert!(miss(&play(&mut player, Some(0), 4000), &first) < 1e-4, "{rate}");
            assert!(miss(&play(&mut player, Some(1), 4000), &second[4000..]) < 1e-4, "{rate}");
            assert_eq!(miss(&play(&mut player, None, 1000), &[0.0; 1000]), 0.0);
            assert!(miss(&play(&mut player, Some(1), 4000), &second) < 1e-4, "{rate}");
        }
    }

    #[test]
    fn what_the_device_cannot_play_is_left_out() {
        let mut player =
            Comparer::new(Preview::new(80_000.0, [0; 2].map(|_| sine(30_000.0, 80_000.0, 9000))));
        assert!(miss(&play(&mut player, Some(0), 4000), &[0.0; 4000]) < 1e-4);
    }
}
