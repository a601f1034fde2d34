//! The Sound Description Interchange Format: frames of matrices, all big-endian and padded to 8 bytes.

use std::collections::HashMap;

use syncline_analysis::{AnalysisOptions, Breakpoint};

use super::Gatherer;

pub(super) const SIGNATURE: &[u8] = b"SDIF";
/// A resonance is followed until it has lost this many nepers (80 dB), in steps of so many.
const RINGING: f64 = 9.2;
const RINGING_STEP: f64 = 0.1;

type Result<T> = std::result::Result<T, String>;

struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(|| "it is cut short, or a size in it is wrong".into())
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.take(N).map(|bytes| std::array::from_fn(|at| bytes[at]))
    }

    fn count(&mut self) -> Result<usize> {
        self.array().map(|bytes| u32::from_be_bytes(bytes) as usize)
    }
}

struct Matrix<'a> {
    kind: [u8; 4],
    /// The code of its type of number, of which the low byte is the size.
    code: usize,
    columns: usize,
    data: &'a [u8],
}

impl<'a> Matrix<'a> {
    fn read(bytes: &mut Bytes<'a>) -> Result<Self> {
        let (kind, code, rows, columns) = (bytes.array()?, bytes.count()?, bytes.count()?, bytes.count()?);
        // The first version had other codes for floats.
        let code = match code {
            1 | 32 => 4,
            2 | 64 => 8,
            code => code,
        };
        let data = bytes.take(rows.saturating_mul(columns).saturating_mul(code & 0xff))?;
        bytes.take((data.len().next_multiple_of(8) - data.len()).min(bytes.0.len()))?;
        Ok(Self { kind, code, columns, data })
    }

    /// The first six numbers of each row, with 0 for those that it lacks. It must have `least`.
    fn rows(&self, least: usize) -> Result<impl Iterator<Item = [f64; 6]>> {
        let kind = self.kind.escape_ascii();
        if !self.data.is_empty() && (self.columns < least || !matches!(self.code, 4 | 8)) {
            return Err(format!("a {kind} matrix must have {least} or more columns of floats"));
        }
        let number = |bytes: &[u8]| match bytes.first_chunk() {
            Some(double) => f64::from_be_bytes(*double),
            None => bytes.first_chunk().map_or(0.0, |single| f32::from_be_bytes(*single).into()),
        };
        Ok(self.data.chunks((self.columns * (self.code & 0xff)).max(1)).map(move |row| {
            let mut numbers = row.chunks(self.code).map(number);
            std::array::from_fn(|_| numbers.next().unwrap_or(0.0))
        }))
    }
}

pub(super) fn parse(bytes: &[u8]) -> Result<Vec<Vec<Breakpoint>>> {
    let mut bytes =
        Bytes(bytes.strip_prefix(SIGNATURE).ok_or("not a file of partials: neither SDIF nor SPEAR's text")?);
    // Some writers leave the header's size at −1.
    let header = bytes.count()?;
    bytes.take(if header == u32::MAX as usize { 8 } else { header })?;

    let (mut gatherer, mut streams, mut others) = (Gatherer::default(), HashMap::new(), Vec::new());
    while !bytes.0.iter().all(|&byte| byte == 0) {
        let (kind, size) = (bytes.array::<4>()?, bytes.count()?);
        if !matches!(&kind, b"1TRC" | b"1HRM" | b"RBEP" | b"1RES") {
            bytes.take(size)?;
            if others.len() < 4 && !others.contains(&kind) && !matches!(&kind, b"1NVT" | b"1TYP" | b"1IDS") {
                others.push(kind);
            }
            continue;
        }
        // The matrices give the frame's size too, and more writers get theirs right.
        let (time, stream) = (f64::from_be_bytes(bytes.array()?), bytes.count()? as u32);
        let frame: &mut usize = streams.entry(stream).or_default();
        *frame += 1;
        for _ in 0..bytes.count()? {
            let matrix = Matrix::read(&mut bytes)?;
            match &matrix.kind {
                b"1TRC" | b"1HRM" | b"RBEP" => tracks(&matrix, time, (stream, *frame), &mut gatherer)?,
                // Later frames would change the resonators, and nothing says what strikes them.
                b"1RES" if *frame == 1 => resonances(&matrix, time, stream, &mut gatherer)?,
                _ => {}
            }
        }
    }
    if gatherer.partials.is_empty() && !others.is_empty() {
        let kinds: Vec<_> = others.iter().map(|kind| kind.escape_ascii().to_string()).collect();
        return Err(format!("it has frames of {}, but none of 1TRC, 1HRM, RBEP or 1RES", kinds.join(", ")));
    }
    Ok(gatherer.partials)
}

fn tracks(matrix: &Matrix, time: f64, (stream, frame): (u32, usize), gatherer: &mut Gatherer) -> Result<()> {
    for [index, hz, amplitude, phase, noisiness, later] in matrix.rows(3)? {
        let point = Breakpoint { time, hz, amplitude: amplitude as f32, phase: phase as f32, noisiness: 0.0 };
        // Loris's partials have times of their own, and so need not be in every frame.
        let (frame, point) = match &matrix.kind {
            b"RBEP" => (0, Breakpoint { time: time + later, noisiness: noisiness as f32, ..point }),
            _ => (frame, point),
        };
        gatherer.add((stream, index.to_bits()), frame, point)?;
    }
    Ok(())
}

/// Each is struck once, at `start`.
fn resonances(matrix: &Matrix, start: f64, stream: u32, gatherer: &mut Gatherer) -> Result<()> {
    for [hz, amplitude, decay, phase, ..] in matrix.rows(3)? {
        let name = (stream, gatherer.partials.len() as u64);
        let seconds = (RINGING / decay.abs()).min(AnalysisOptions::MAX_SECONDS);
        let steps = ((seconds * decay.abs() / RINGING_STEP).ceil() as u32).clamp(1, 100);
        for time in (0..=steps).map(|step| seconds * f64::from(step) / f64::from(steps)) {
            let amplitude = (amplitude * (-decay.abs() * time).exp()) as f32;
            // They are sines, which start from nothing.
            let phase = (phase + std::f64::consts::TAU * ((hz * time).fract() - 0.25)) as f32;
            gatherer.add(name, 0, Breakpoint { time: start + time, hz, amplitude, phase, noisiness: 0.0 })?;
        }
    }
    Ok(())
}

/// A 1TRC frame for each time that any of `partials` has. Each is to have every such time within its life.
pub(super) fn bytes(partials: &[Vec<Breakpoint>]) -> Vec<u8> {
    let numbered =
        (1u32..).zip(partials).flat_map(|(index, points)| points.iter().map(move |point| (index, point)));
    let mut points: Vec<_> = numbered.collect();
    points.sort_by(|a, b| a.1.time.total_cmp(&b.1.time));
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>();
    // The header's size, the format's version, and that of its types.
    let mut bytes = [SIGNATURE, &words(&[8, 3, 1])].concat();
    for frame in points.chunk_by(|a, b| a.1.time == b.1.time) {
        let (rows, time) = (frame.len() as u32, frame[0].1.time.to_be_bytes());
        bytes.extend([b"1TRC", &words(&[32 + 16 * rows])[..], &time, &words(&[0, 1])].concat());
        bytes.extend([b"1TRC", &words(&[4, rows, 4])[..]].concat());
        for (index, point) in frame {
            let numbers = [*index as f32, point.hz as f32, point.amplitude, point.phase];
            bytes.extend(numbers.iter().flat_map(|number| number.to_be_bytes()));
        }
    }
    bytes
}
