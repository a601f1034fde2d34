//! A streaming WAV writer whose file is playable at every moment, and turns to RF64 past 4 GiB
//! (EBU Tech 3306).

use std::io::{self, Seek, SeekFrom, Write};

/// How a WAV file stores each sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SampleFormat {
    /// 16-bit integers, with triangular dither.
    I16,
    /// 24-bit integers.
    #[default]
    I24,
    /// 32-bit floats, which do not clip.
    F32,
}

impl SampleFormat {
    /// Every format, in menu order.
    pub const ALL: &[Self] = &[Self::I16, Self::I24, Self::F32];

    /// The name in settings and on the command line.
    pub fn name(self) -> &'static str {
        ["i16", "i24", "f32"][self as usize]
    }

    /// The label on screen.
    pub fn label(self) -> &'static str {
        ["16-bit", "24-bit", "32-bit float"][self as usize]
    }

    pub(crate) fn bytes(self) -> u16 {
        [2, 3, 4][self as usize]
    }
}

/// Writes a WAV file as the sound comes. It has no buffer of its own, so give it blocks of some
/// thousands of frames.
///
/// After a failed write, the whole frames that reached `W` still count: [`WavWriter::refresh`] and
/// [`WavWriter::finish`] need no new space, and leave a file that plays up to there.
#[derive(Debug)]
pub struct WavWriter<W> {
    out: W,
    rate: u32,
    channels: u16,
    format: SampleFormat,
    /// Bytes of whole frames.
    data_bytes: u64,
    quantiser: Quantiser,
}

impl<W: Write + Seek> WavWriter<W> {
    /// Writes the header of an empty file, at the start of `out`.
    ///
    /// # Panics
    /// If `channels` is not 1 or 2.
    pub fn new(out: W, rate: u32, channels: u16, format: SampleFormat) -> io::Result<Self> {
        assert!(matches!(channels, 1 | 2), "a WAV file of {channels} channels needs a channel mask");
        let mut writer =
            Self { out, rate, channels, format, data_bytes: 0, quantiser: Quantiser::new(format) };
        writer.refresh()?;
        Ok(writer)
    }

    /// Appends whole frames of interleaved samples. Full scale is ±1.
    pub fn write(&mut self, samples: &[f32]) -> io::Result<()> {
        let encoded = self.quantiser.encode(samples);
        let mut written = 0;
        let result = loop {
            if written == encoded.len() {
                break Ok(());
            }
            match self.out.write(&encoded[written..]) {
                Ok(0) => break Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => written += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => break Err(error),
            }
        };
        let part_of_a_frame = written % usize::from(self.frame_bytes());
        self.data_bytes += (written - part_of_a_frame) as u64;
        if part_of_a_frame > 0 {
            self.out.seek(SeekFrom::Start(self.bytes()))?;
        }
        result
    }

    /// Brings the header up to date, so that all that was written plays even if the process is killed.
    pub fn refresh(&mut self) -> io::Result<()> {
        let header = self.header(0);
        self.rewrite_header(&header)
    }

    /// Completes the file.
    pub fn finish(mut self) -> io::Result<W> {
        // A chunk of odd length is followed by a pad byte.
        let padded = self.data_bytes % 2 == 1 && self.out.write_all(&[0]).is_ok();
        let header = self.header(padded.into());
        self.rewrite_header(&header)?;
        Ok(self.out)
    }

    /// The frames written so far.
    pub fn frames(&self) -> u64 {
        self.data_bytes / u64::from(self.frame_bytes())
    }

    /// The size of the file so far.
    pub fn bytes(&self) -> u64 {
        self.header_bytes() + self.data_bytes
    }

    /// What is being written to, so that a file can be synced.
    pub fn get_ref(&self) -> &W {
        &self.out
    }

    fn rewrite_header(&mut self, header: &[u8]) -> io::Result<()> {
        self.out.rewind()?;
        let written = self.out.write_all(header);
        self.out.seek(SeekFrom::Start(self.bytes()))?;
        written.and_then(|()| self.out.flush())
    }

    fn frame_bytes(&self) -> u16 {
        self.channels * self.format.bytes()
    }

    fn header_bytes(&self) -> u64 {
        if self.format == SampleFormat::F32 { 94 } else { 80 }
    }

    fn header(&self, padding: u64) -> Vec<u8> {
        let riff_bytes = self.bytes() + padding - 8;
        let is_rf64 = riff_bytes >= u32::MAX.into();
        let short = |size: u64| if is_rf64 { u32::MAX } else { size as u32 }.to_le_bytes();
        let is_float = self.format == SampleFormat::F32;

        let mut header = [if is_rf64 { *b"RF64" } else { *b"RIFF" }, short(riff_bytes), *b"WAVE"].concat();
        // A JUNK chunk keeps the place of the 64-bit sizes until they are needed.
        let sizes = if is_rf64 { [riff_bytes, self.data_bytes, self.frames()] } else { [0; 3] };
        header.extend(if is_rf64 { b"ds64" } else { b"JUNK" });
        header.extend(28u32.to_le_bytes());
        header.extend(sizes.into_iter().flat_map(u64::to_le_bytes).chain([0; 4]));

        let (length, tag): (u32, u16) = if is_float { (18, 3) } else { (16, 1) };
        header.extend([*b"fmt ", length.to_le_bytes()].concat());
        header.extend([tag, self.channels].into_iter().flat_map(u16::to_le_bytes));
        let bytes_a_second = self.rate.saturating_mul(self.frame_bytes().into());
        header.extend([self.rate, bytes_a_second].into_iter().flat_map(u32::to_le_bytes));
        header.extend([self.frame_bytes(), 8 * self.format.bytes()].into_iter().flat_map(u16::to_le_bytes));
        if is_float {
            header.extend([0, 0]);
            header.extend([*b"fact", 4u32.to_le_bytes(), short(self.frames())].concat());
        }
        header.extend([*b"data", short(self.data_bytes)].concat());
        header
    }
}

/// Turns samples into the little-endian bytes of a format.
#[derive(Debug)]
pub(crate) struct Quantiser {
    format: SampleFormat,
    encoded: Vec<u8>,
    dither: fastrand::Rng,
}

impl Quantiser {
    pub(crate) fn new(format: SampleFormat) -> Self {
        Self { format, encoded: Vec::new(), dither: fastrand::Rng::with_seed(0) }
    }

    pub(crate) fn encode(&mut self, samples: &[f32]) -> &[u8] {
        let Self { encoded, dither, .. } = self;
        match self.format {
            SampleFormat::F32 => fill(encoded, samples, f32::to_le_bytes),
            SampleFormat::I24 => fill(encoded, samples, |sample| quantise::<3>(sample, 0.0)),
            SampleFormat::I16 => fill(encoded, samples, |sample| {
                let bits = dither.u32(..);
                let triangular = (f64::from(bits >> 16) - f64::from(bits & 0xffff)) / 65_536.0;
                // Digital silence has no error to hide, and stays silent.
                quantise::<2>(sample, if sample == 0.0 { 0.0 } else { triangular })
            }),
        }
        encoded
    }
}

fn fill<const N: usize>(encoded: &mut Vec<u8>, samples: &[f32], mut encode: impl FnMut(f32) -> [u8; N]) {
    encoded.resize(samples.len() * N, 0);
    for (bytes, &sample) in encoded.as_chunks_mut().0.iter_mut().zip(samples) {
        *bytes = encode(sample);
    }
}

/// The nearest integer of `N` bytes, after `dither` steps are added. NaN becomes silence.
fn quantise<const N: usize>(sample: f32, dither: f64) -> [u8; N] {
    /// Adding this leaves the rounded integer in the low bits, without a call to the maths library.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let full_scale = f64::from(1u32 << (8 * N - 1));
    let steps = if sample.is_nan() { 0.0 } else { f64::from(sample) * full_scale + dither };
    let bytes = (steps.clamp(-full_scale, full_scale - 1.0) + ROUNDER).to_le_bytes();
    std::array::from_fn(|place| bytes[place])
}
