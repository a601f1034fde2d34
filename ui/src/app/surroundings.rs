//! What a [`Scene`] holds beside the patch: what the instrument said last, and how the window stands.

use std::path::PathBuf;

use iced::Point;
use syncline_engine::{Bindings, ModSource, Param};
use syncline_files::{Metronome, Written};
use syncline_live::{Meters, Status};

use super::Sizing;
use crate::instrument::Instrument;
use crate::job::Run;
use crate::output::Output;
use crate::scene::{Scene, Staging};
use crate::theme::Theme;
use crate::timing::Timing;

pub(crate) struct Surroundings {
    pub(crate) meters: Meters,
    output: Output,
    timing: Timing,
    rate: u32,
    status: Option<Status>,
    pub(super) takes: Option<PathBuf>,
    pub(super) export: Option<(PathBuf, Run)>,
    pub(super) exported: Option<(PathBuf, Written)>,
    bindings: Bindings,
    pub(super) learning: Option<Param>,
    /// The key struck last.
    pub(super) key: u8,
    pub(super) carried: Option<(ModSource, Point)>,
    pub(super) sizing: Sizing,
    pub(super) theme: Theme,
    pub(super) fills_part: bool,
    pub(super) set_list: Staging,
    metronome: Metronome,
    is_first_run: bool,
}

impl Surroundings {
    pub(super) fn new(instrument: &dyn Instrument) -> Self {
        let settings = instrument.settings();
        let mut around = Self {
            meters: Meters::default(),
            output: Output::default(),
            timing: Timing::default(),
            rate: 0,
            status: None,
            takes: None,
            export: None,
            exported: None,
            bindings: Bindings::default(),
            learning: None,
            key: 60,
            carried: None,
            sizing: Sizing::new(settings.scale, settings.maximized),
            theme: settings.theme,
            fills_part: false,
            set_list: Staging::default(),
            metronome: settings.metronome,
            is_first_run: !settings.hint_seen,
        };
        around.read(instrument);
        around
    }

    /// Reads what changes now and then.
    pub(super) fn read(&mut self, instrument: &dyn Instrument) {
        self.rate = instrument.recent_output(&mut []);
        let settings = instrument.settings();
        self.theme = settings.theme;
        self.metronome = settings.metronome;
        (self.set_list.list, self.set_list.rings_on) = (settings.set_list, settings.ring_on);
        if let Some(host) = instrument.host() {
            self.takes = Some(host.takes_folder());
            (self.status, self.bindings, self.learning) =
                (Some(host.status()), host.bindings(), host.learning());
        }
    }

    /// Reads that, and what moves with the sound.
    pub(super) fn measure(&mut self, instrument: &dyn Instrument) {
        self.read(instrument);
        self.meters = instrument.meters();
        self.output.listen(instrument, self.meters.active);
        self.timing.follow(&self.meters);
    }

    pub(super) fn scene<'a>(&'a self, instrument: &'a dyn Instrument) -> Scene<'a> {
        Scene {
            patch: instrument.patch().sound(instrument.part()),
            whole: instrument.patch(),
            part: instrument.part(),
            fills_part: self.fills_part,
            set_list: &self.set_list,
            metronome: self.metronome,
            library: instrument.library(),
            shapes: instrument.library().shapes(),
            timing: &self.timing,
            meters: &self.meters,
            output: &self.output,
            rate: self.rate,
            status: self.status.as_ref(),
            takes: self.takes.as_deref(),
            export: self.export.as_ref().map(|(path, run)| (path.as_path(), run.percent())),
            exported: self.exported.as_ref(),
            bindings: &self.bindings,
            learning: self.learning,
            carried: self.carried.map(|(source, _)| source),
            key: self.key,
            size: self.sizing.size(),
            scale: self.sizing.scale(),
            is_first_run: self.is_first_run,
        }
    }
}
