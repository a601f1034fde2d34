//! The thread that keeps the current sound and the settings on disk.

use std::sync::Arc;
use std::time::Duration;

use syncline_engine::{Choice, Layer, Patch, Spectrum};
use syncline_files::{Autosave, Library, Settings, SettingsFile};

use crate::hub::{Hub, Stage};
use crate::status::Severity;

/// The most work that a crash can cost, unless the patch is large.
const INTERVAL: Duration = Duration::from_millis(500);
/// A patch waits one more interval for each time that it has this many points.
const POINTS_AN_INTERVAL: usize = 50_000;

/// Runs until the instrument closes, and saves once more then. `began_with` is what the instrument began with.
pub(crate) fn run(hub: &Hub, mut file: SettingsFile, mut autosave: Autosave, began_with: (Patch, Settings)) {
    let (first, mut in_use) = began_with;
    let mut to_store = file.settings().clone();
    let mut failing = [false; 3];
    // The last run's sound gives way to `--patch` or `--set`, and later ones to a program change.
    let mut last_run = autosave.saved().filter(|&old| *old != first).cloned().map(Arc::new);
    let mut interval = INTERVAL;
    loop {
        let running = hub.pause(Stage::Finishing, interval);
        let (patch, left, settings, library) = {
            let mut state = hub.lock();
            (state.sound.to_keep(), state.sound.take_left(), state.settings.clone(), state.library.clone())
        };
        to_store = without_overrides(&settings, &in_use, to_store);
        in_use = settings;
        interval = if autosave.saved() == Some(&patch) { INTERVAL } else { rest_after_saving(&patch) };

        let mut left =
            last_run.take().into_iter().chain(left).filter(|old| is_only_copy(old, &patch, &library));
        let kept = library.recovery().map_or(Ok(()), |recovery| left.try_for_each(|old| recovery.keep(&old)));

        let results = [
            ("sound that was left unsaved", kept),
            ("current sound", autosave.save(&patch)),
            ("settings", file.save(&to_store)),
        ];
        for ((what, result), failing) in results.into_iter().zip(&mut failing) {
            if !std::mem::replace(failing, result.is_err())
                && let Err(error) = result
            {
                hub.tell(Severity::Warning, format!("The {what} cannot be saved for next time: {error}."));
            }
        }
        if !running {
            return;
        }
    }
}

/// Keeps the share of the time that goes on writing small, however much is drawn.
fn rest_after_saving(patch: &Patch) -> Duration {
    let points = |sound: &Spectrum| {
        let envelopes = sound.keyframes.iter().flat_map(|each| Layer::ALL.iter().map(|&layer| &each[layer]));
        let zones = sound.zones.iter().flat_map(|zones| zones.all()).map(|zone| zone.bytes().len());
        let bytes: usize = zones.chain(sound.tracks.as_ref().map(|tracks| tracks.bytes().len())).sum();
        // A point takes about as long to write as ten bytes of tracks.
        envelopes.map(|envelope| envelope.points().len()).sum::<usize>() + bytes / 10
    };
    let points: usize = patch.sounds().flat_map(|sound| sound.spectrum.sounds()).map(points).sum();
    INTERVAL * (1 + points / POINTS_AN_INTERVAL) as u32
}

/// Whether `old` sounds like neither `new`, nor a factory patch, nor one of the user's that has its name.
fn is_only_copy(old: &Patch, new: &Patch, library: &Library) -> bool {
    let likely =
        library.listings().iter().filter(|listing| listing.file().is_none() || listing.name() == old.name);
    let mut others = likely.filter_map(|listing| Some(&library.entry(listing).ok()?.patch)).chain([new]);
    !others.any(|other| {
        (&other.values, &other.spectrum, &other.routes) == (&old.values, &old.spectrum, &old.routes)
            && (&other.contour, &other.drawn, other.rack) == (&old.contour, &old.drawn, old.rack)
            && other.lfos == old.lfos
            && other.parts == old.parts
    })
}

/// `now`, except that what the command line can override stays as `stored` until the user changes it.
fn without_overrides(now: &Settings, before: &Settings, stored: Settings) -> Settings {
    let mut settings = now.clone();
    if (&now.host, &now.device) == (&before.host, &before.device) {
        (settings.host, settings.device) = (stored.host, stored.device);
    }
    if (&now.scl, &now.kbm) == (&before.scl, &before.kbm) {
        (settings.scl, settings.kbm) = (stored.scl, stored.kbm);
    }
    if now.mpe_bend_range == before.mpe_bend_range {
        settings.mpe_bend_range = stored.mpe_bend_range;
    }
    if now.rate == before.rate {
        settings.rate = stored.rate;
    }
    if now.buffer == before.buffer {
        settings.buffer = stored.buffer;
    }
    settings
}
