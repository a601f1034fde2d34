//! The wave that a player draws as straight lines.

use std::fmt;

use super::Wave;

/// One cycle of the wave `drawn`: points joined by straight lines, the last to the first of the next cycle.
/// Two points at one position make a jump. The default is a saw.
#[derive(Clone, Copy, PartialEq)]
pub struct DrawnWave {
    points: [[f32; 2]; Self::MAX_POINTS],
    count: usize,
}

/// Points that make no [`DrawnWave`]. It displays as a clause, in which points count from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DrawnWaveError(Fault);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    Count(usize),
    Position(usize, f32),
    Value(usize, f32),
    Order(usize),
}

impl DrawnWave {
    /// The fewest points.
    pub const MIN_POINTS: usize = 2;
    /// The most points.
    pub const MAX_POINTS: usize = 32;

    /// From points that are each a position from 0 to 1 and a value from −1 to 1, in order of position.
    pub fn new(points: &[[f32; 2]]) -> Result<Self, DrawnWaveError> {
        if !(Self::MIN_POINTS..=Self::MAX_POINTS).contains(&points.len()) {
            return Err(DrawnWaveError(Fault::Count(points.len())));
        }
        for (index, &[position, value]) in points.iter().enumerate() {
            let faults = [
                (!(0.0..=1.0).contains(&position)).then_some(Fault::Position(index + 1, position)),
                (!(-1.0..=1.0).contains(&value)).then_some(Fault::Value(index + 1, value)),
                (position < points[index.saturating_sub(1)][0]).then_some(Fault::Order(index + 1)),
            ];
            if let Some(fault) = faults.into_iter().flatten().next() {
                return Err(DrawnWaveError(fault));
            }
        }
        Ok(Self::of(points))
    }

    fn of(points: &[[f32; 2]]) -> Self {
        let mut wave = Self { points: [[0.0; 2]; Self::MAX_POINTS], count: points.len() };
        wave.points[..points.len()].copy_from_slice(points);
        wave
    }

    /// Each is a position in the cycle and a value.
    pub fn points(&self) -> &[[f32; 2]] {
        &self.points[..self.count]
    }

    /// The lines that follow `wave`: exactly, unless it is curved. For `drawn` they are its own.
    #[doc(hidden)]
    pub fn tracing(&self, wave: Wave, width: f32) -> Self {
        match wave {
            Wave::Drawn => *self,
            Wave::Saw | Wave::MoogEq => Self::default(),
            Wave::Pulse => Self::of(&[[0.0, 1.0], [width, 1.0], [width, -1.0], [1.0, -1.0]]),
            Wave::Triangle => Self::of(&[[0.0, -1.0], [0.5, 1.0], [1.0, -1.0]]),
            Wave::Sine | Wave::MoogPd => Self::of(&std::array::from_fn::<_, 17, _>(|point| {
                let position = if (wave, point) == (Wave::MoogPd, 15) { 0.98 } else { point as f32 / 16.0 };
                [position, (wave.value(position.into(), 0.5, 440.0) * 1e3).round() as f32 / 1e3]
            })),
        }
    }
}

impl Default for DrawnWave {
    fn default() -> Self {
        Self::of(&[[0.0, -1.0], [1.0, 1.0]])
    }
}

impl fmt::Debug for DrawnWave {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.points().fmt(f)
    }
}

impl fmt::Display for DrawnWaveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [least, most] = [DrawnWave::MIN_POINTS, DrawnWave::MAX_POINTS];
        match self.0 {
            Fault::Count(count) => write!(f, "a drawn wave has from {least} to {most} points, not {count}"),
            Fault::Position(point, at) => write!(f, "point {point}'s position must be from 0 to 1, not {at}"),
            Fault::Value(point, value) => {
                write!(f, "point {point}'s value must be from -1 to 1, not {value}")
            }
            Fault::Order(point) => write!(f, "point {point} lies before point {}", point - 1),
        }
    }
}

impl std::error::Error for DrawnWaveError {}
