//! The spectrum of what is being heard.

use std::time::Instant;

use syncline_analysis::SpectrumAnalyser;

use crate::instrument::Instrument;

/// Empty while nothing sounds.
#[derive(Default)]
pub(crate) struct Output(Option<Running>);

struct Running {
    analyser: SpectrumAnalyser,
    rate: u32,
    updated: Instant,
}

impl Output {
    pub(crate) fn listen(&mut self, instrument: &dyn Instrument, is_active: bool) {
        if !is_active {
            self.0 = None;
            return;
        }
        let mut frames = vec![[0.0; 2]; SpectrumAnalyser::SAMPLES];
        let (rate, now) = (instrument.recent_output(&mut frames), Instant::now());
        let fresh = || Running { analyser: SpectrumAnalyser::new(rate), rate, updated: now };
        let mut running = self.0.take().filter(|running| running.rate == rate).unwrap_or_else(fresh);
        let mono: Vec<_> = frames.iter().map(|&[left, right]| left.midpoint(right)).collect();
        running.analyser.update(&mono, (now - std::mem::replace(&mut running.updated, now)).as_secs_f32());
        self.0 = Some(running);
    }

    pub(crate) fn analyser(&self) -> Option<&SpectrumAnalyser> {
        self.0.as_ref().map(|running| &running.analyser).filter(|analyser| !analyser.is_silent())
    }
}
