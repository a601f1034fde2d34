//! The key and the velocity of each recording.
//!
//! Names follow many conventions, and a pitch that is heard may be an octave out. So a name counts as far as it
//! agrees with what is heard in most of the recordings, give or take one offset.

use std::collections::BTreeMap;

use syncline_analysis::Glance;
use syncline_engine::note_name;

use super::Sample;
use super::names::Name;

/// Recordings of one key that are this many dB apart are layers, and nearer ones are round robins.
const LAYER_DB: f32 = 3.0;
/// Numbers that go higher than this are velocities, and not layers.
const MOST_LAYERS: i32 = 32;
/// Notes or numbers in a name, from its end, that may be its key.
const COLUMNS: usize = 4;

pub(super) struct Placing<'a> {
    /// By key, and then by velocity.
    pub(super) zones: Vec<(&'a Sample, [u8; 2])>,
    /// Semitones by which an SFZ's recordings sound above their keys.
    pub(super) transposition: i8,
    /// How many recordings have a place that another has taken.
    pub(super) alternatives: usize,
}

pub(super) fn place<'a>(heard: &[(&'a Sample, Glance)], remarks: &mut Vec<String>) -> Placing<'a> {
    let names: Vec<_> = heard.iter().map(|(sample, _)| Name::of(&sample.path)).collect();
    let (told, offset) = told_keys(heard, &names);
    let mut by_key: BTreeMap<u8, Vec<usize>> = BTreeMap::new();
    for (at, ((sample, glance), told)) in heard.iter().zip(told).enumerate() {
        let told = told.and_then(|key| u8::try_from(key + offset).ok()).filter(|&key| key < 128);
        let own = glance.key.map(|key| key.round().clamp(0.0, 127.0) as u8);
        let misses = |told: u8| {
            glance.key.is_some_and(|own| {
                ((own - f64::from(told) + 6.0).rem_euclid(12.0) - 6.0).abs() > Glance::SLIP
            })
        };
        let key = match (told, own) {
            (Some(told), Some(own)) if glance.is_sure && sample.region.is_none() && misses(told) => {
                let [own_name, told] = [own, told].map(note_name);
                remarks.push(format!(
                    "{}: it sounds {own_name}, not {told}, so it was put there",
                    sample.path.display()
                ));
                Some(own)
            }
            _ => told.or(own),
        };
        match key {
            Some(key) => by_key.entry(key).or_default().push(at),
            None => remarks.push(format!(
                "{}: it has no pitch, and its name gives none; it was left out",
                sample.path.display()
            )),
        }
    }

    let velocities = told_velocities(heard, &names);
    let (mut zones, mut alternatives) = (Vec::new(), 0);
    for (key, mut all) in by_key {
        let (count, mut layers) = (all.len(), BTreeMap::new());
        all.sort_by_key(|&at| names[at].round_robin);
        for &at in &all {
            velocities[at].into_iter().for_each(|velocity| _ = layers.entry(velocity).or_insert(at));
        }
        if layers.is_empty() {
            let first = names[all[0]].round_robin;
            all.retain(|&at| names[at].round_robin == first);
            all.sort_by(|&a, &b| heard[a].1.db.total_cmp(&heard[b].1.db));
            all.dedup_by(|louder, kept| heard[*louder].1.db - heard[*kept].1.db < LAYER_DB);
            layers.extend(all.iter().enumerate().map(|(place, &at)| (of_layer(place, all.len()), at)));
        }
        alternatives += count - layers.len();
        zones.extend(layers.into_iter().map(|(velocity, at)| (heard[at].0, [key, velocity])));
    }
    let is_sfz = heard.iter().all(|(sample, _)| sample.region.is_some());
    Placing { zones, transposition: if is_sfz { offset as i8 } else { 0 }, alternatives }
}

/// The velocity in the middle of the layer in this `place` of so many.
fn of_layer(place: usize, count: usize) -> u8 {
    ((127 * (2 * place + 1) + count) / (2 * count)).clamp(1, 127) as u8
}

/// The keys that the SFZ or the names give, and the semitones by which the sounds lie above those.
fn told_keys(heard: &[(&Sample, Glance)], names: &[Name]) -> (Vec<Option<i32>>, i32) {
    let sure = heard.iter().filter(|(_, glance)| glance.is_sure).count();
    // The commonest offset, and how many have it.
    let agreement = |keys: &[Option<i32>]| {
        let mut votes: BTreeMap<i32, usize> = BTreeMap::new();
        for ((_, glance), told) in heard.iter().zip(keys).filter(|((_, glance), _)| glance.is_sure) {
            glance
                .key
                .zip(*told)
                .into_iter()
                .for_each(|(own, told)| *votes.entry(own.round() as i32 - told).or_default() += 1);
        }
        votes.into_iter().max_by_key(|&(offset, count)| (count, -offset.abs())).unwrap_or_default()
    };
    if heard.iter().any(|(sample, _)| sample.region.is_some()) {
        let keys: Vec<_> = heard.iter().map(|(sample, _)| sample.region.as_ref()?.key).collect();
        let (offset, count) = agreement(&keys);
        return (keys, if 2 * count > heard.len() && offset.abs() <= 48 { offset } else { 0 });
    }
    let column = |is_note: bool, place: usize| {
        let key = |name: &Name| if is_note { &name.notes } else { &name.numbers }.get(place).copied();
        let keys: Vec<_> = names.iter().map(key).collect();
        let (offset, count) = agreement(&keys);
        let mut distinct: Vec<_> = keys.iter().flatten().collect();
        let is_given = 2 * distinct.len() > heard.len();
        distinct.sort_unstable();
        distinct.dedup();
        // A number that merely counts the files has some offset too.
        let is_usual = offset % 12 == 0 && offset.abs() <= 24;
        if 2 * count > sure && 2 * sure >= heard.len() && (is_usual || count > 2) {
            return Some((count + heard.len(), keys, offset));
        }
        // With few pitches to go by, as of drums or bells, a name is taken at its word.
        let are_keys = is_note || distinct.len() > 1 && distinct.iter().all(|key| (21..=108).contains(*key));
        (is_given && are_keys && 2 * sure < heard.len()).then_some((distinct.len(), keys, 0))
    };
    let columns = [false, true]
        .into_iter()
        .flat_map(|is_note| (0..COLUMNS).filter_map(move |place| column(is_note, place)));
    columns
        .max_by_key(|column| column.0)
        .map_or((vec![None; heard.len()], 0), |(_, keys, offset)| (keys, offset))
}

/// The velocities that the SFZ or the names give. Layers share the range evenly.
fn told_velocities(heard: &[(&Sample, Glance)], names: &[Name]) -> Vec<Option<u8>> {
    let varies = |label: &fn(&Name) -> Option<i32>| names.iter().any(|name| label(name) != label(&names[0]));
    let labels: [fn(&Name) -> Option<i32>; 2] = [|name| name.velocity, |name| name.dynamic];
    let label = labels.into_iter().find(varies).unwrap_or(|_| None);
    let mut layers: Vec<_> = names.iter().filter_map(label).collect();
    layers.sort_unstable();
    layers.dedup();
    let velocity = |((sample, _), name): (&(&Sample, Glance), &Name)| match (&sample.region, label(name)) {
        (Some(region), _) => Some(region.velocity),
        (None, Some(own)) if layers.last() > Some(&MOST_LAYERS) => Some(own.clamp(1, 127) as u8),
        (None, own) => Some(of_layer(layers.binary_search(&own?).ok()?, layers.len())),
    };
    heard.iter().zip(names).map(velocity).collect()
}
