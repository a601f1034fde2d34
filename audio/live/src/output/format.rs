//! What a device is asked for: its rate, its buffer and its type of sample.

use cpal::{SampleFormat, SupportedStreamConfig, SupportedStreamConfigRange};
use syncline_engine::Engine;
use syncline_files::Settings;

use super::hosts::{COREAUDIO, WASAPI};

pub(crate) const DEFAULT_RATE: u32 = 48_000;
const DEFAULT_BUFFER: u32 = 256;

/// The sample formats that `with_sample_type!` knows, best first.
const SAMPLE_FORMATS: [SampleFormat; 7] = {
    use SampleFormat::*;
    [F32, I32, I24, F64, I16, U16, U8]
};

/// Calls a function that is generic over the type of a sample, with the type of a format.
macro_rules! with_sample_type {
    ($format:expr, $function:ident $arguments:tt) => {
        match $format {
            cpal::SampleFormat::I32 => $function::<i32> $arguments,
            cpal::SampleFormat::I24 => $function::<cpal::I24> $arguments,
            cpal::SampleFormat::F64 => $function::<f64> $arguments,
            cpal::SampleFormat::I16 => $function::<i16> $arguments,
            cpal::SampleFormat::U16 => $function::<u16> $arguments,
            cpal::SampleFormat::U8 => $function::<u8> $arguments,
            _ => $function::<f32> $arguments,
        }
    };
}
pub(super) use with_sample_type;

/// What to ask of a device. It gives the nearest that it can.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Format {
    pub(super) rate: u32,
    pub(super) buffer: u32,
    /// Whether the user chose the rate.
    is_rate_chosen: bool,
    /// Whether the user chose the buffer.
    pub(super) is_buffer_chosen: bool,
}

impl Format {
    pub(super) fn of(settings: &Settings) -> Self {
        Self {
            rate: settings.rate.unwrap_or(DEFAULT_RATE).clamp(*Engine::RATES.start(), *Engine::RATES.end()),
            buffer: settings.buffer.unwrap_or(DEFAULT_BUFFER).max(1),
            is_rate_chosen: settings.rate.is_some(),
            is_buffer_chosen: settings.buffer.is_some(),
        }
    }

    /// Of what a device of `host` offers, the nearest to stereo at the rate, in the best sample format.
    ///
    /// Unless the user chose a rate, a device that the system shares stays at its `present_rate`: Core Audio would
    /// change it for every other program, and WASAPI would resample.
    pub(super) fn choose(
        self,
        host: &str,
        offers: impl IntoIterator<Item = SupportedStreamConfigRange>,
        present_rate: impl FnOnce() -> Option<u32>,
    ) -> Option<SupportedStreamConfig> {
        let follows = !self.is_rate_chosen && [COREAUDIO, WASAPI].contains(&host);
        let rate = follows.then(present_rate).flatten().unwrap_or(self.rate);
        let rank = |config: &SupportedStreamConfig| {
            let format = SAMPLE_FORMATS.iter().position(|&format| format == config.sample_format());
            (config.channels() < 2, config.sample_rate().abs_diff(rate), config.channels(), format)
        };
        (offers.into_iter())
            .map(|range| {
                range.with_sample_rate(rate.min(range.max_sample_rate()).max(range.min_sample_rate()))
            })
            .filter(|config| SAMPLE_FORMATS.contains(&config.sample_format()))
            .filter(|config| config.channels() > 0 && Engine::RATES.contains(&config.sample_rate()))
            .min_by_key(rank)
    }
}

#[cfg(test)]
mod tests {
    use cpal::{SizedSample, SupportedBufferSize};

    use super::*;

    /// The rate at which an interface that is running at `present` would be opened.
    fn opened_at(host: &str, chosen: Option<u32>, present: Option<u32>) -> u32 {
        let mut settings = Settings::default();
        settings.rate = chosen;
        let offers = [44_100, 48_000, 96_000].map(|rate| {
            SupportedStreamConfigRange::new(2, rate, rate, SupportedBufferSize::Unknown, SampleFormat::F32)
        });
        Format::of(&settings).choose(host, offers, || present).unwrap().sample_rate()
    }

    #[test]
    fn a_shared_device_keeps_its_rate_unless_the_user_chose_one() {
        for host in [COREAUDIO, WASAPI] {
            assert_eq!(opened_at(host, None, Some(44_100)), 44_100);
            assert_eq!(opened_at(host, None, Some(96_000)), 96_000);
            assert_eq!(opened_at(host, Some(48_000), Some(44_100)), 48_000);
            assert_eq!(opened_at(host, None, None), 48_000);
        }
        assert_eq!(opened_at("alsa", None, Some(44_100)), 48_000);
    }

    #[test]
    fn each_sample_format_has_its_own_type() {
        fn format_of<S: SizedSample>() -> SampleFormat {
            S::FORMAT
        }
        assert_eq!(SAMPLE_FORMATS.map(|format| with_sample_type!(format, format_of())), SAMPLE_FORMATS);
    }
}
