//! Putting whole sections of one patch into another.

use syncline_dsp::random::Random;
use syncline_engine::internal::Role;
use syncline_engine::{Choice, ModSource, Param, Patch, Route};

/// What is inherited as one. A route goes with its target.
#[derive(Clone, Copy, PartialEq)]
enum Section {
    Oscillators,
    Partials,
    Filter,
    Envelope,
    Modulators,
    Effects,
}

impl Section {
    const ALL: [Self; 6] =
        [Self::Oscillators, Self::Partials, Self::Filter, Self::Envelope, Self::Modulators, Self::Effects];

    fn name(self) -> &'static str {
        ["oscillators", "partials", "filter", "loudness envelope", "modulators", "effects"][self as usize]
    }

    /// How the keys are played, the tuning and the level belong to none, and so stay.
    fn of(param: Param) -> Option<Self> {
        Some(match (param.section(), param.group().role) {
            (_, Role::Effect) => Self::Effects,
            ("additive", _) | (_, Role::Processor) => Self::Partials,
            ("oscillators" | "master" | "slave" | "noise", _) => Self::Oscillators,
            ("filter" | "env2", _) => Self::Filter,
            ("env1", _) => Self::Envelope,
            (_, Role::Modulator) if !Param::MACROS.contains(&param) => Self::Modulators,
            _ => return None,
        })
    }
}

/// Every way to take some but not all of the sections in which they differ, in random order, with their names.
pub(super) fn children<'a>(
    patch: &'a Patch,
    mate: &'a Patch,
    mut random: Random,
) -> impl Iterator<Item = (Patch, Vec<&'static str>)> + 'a {
    let differing: Vec<_> =
        Section::ALL.into_iter().filter(|&section| spliced(patch, mate, &[section]) != *patch).collect();
    let mut choices: Vec<u32> = (1..(1 << differing.len()) - 1).collect();
    choices.sort_by_cached_key(|_| random.bits());
    choices.into_iter().filter_map(move |choice| {
        let taken = differing.iter().enumerate().filter(|(place, _)| choice >> place & 1 == 1);
        let taken: Vec<_> = taken.map(|(_, &section)| section).collect();
        let child = spliced(patch, mate, &taken);
        let has_source = [Param::MASTER_LEVEL, Param::SLAVE_LEVEL, Param::NOISE_LEVEL, Param::ADDITIVE_LEVEL];
        let has_source = has_source.into_iter().any(|level| child.values[level] > 0.0);
        (has_source && child.routes.len() <= Route::MAX)
            .then(|| (child, taken.into_iter().map(Section::name).collect()))
    })
}

fn spliced(patch: &Patch, mate: &Patch, taken: &[Section]) -> Patch {
    let is_taken = |param| Section::of(param).is_some_and(|section| taken.contains(&section));
    let mut child = patch.clone();
    Param::all()
        .filter(|&param| is_taken(param))
        .for_each(|param| child.values.set(param, mate.values[param]));
    for section in taken {
        match section {
            Section::Oscillators => child.drawn = mate.drawn,
            Section::Partials => child.spectrum.clone_from(&mate.spectrum),
            Section::Filter => child.contour.clone_from(&mate.contour),
            Section::Effects => child.rack = mate.rack,
            Section::Modulators => child.lfos.clone_from(&mate.lfos),
            Section::Envelope => {}
        }
    }
    child.routes.retain(|route| !is_taken(route.target));
    let mut brought: Vec<_> = mate.routes.iter().copied().filter(|route| is_taken(route.target)).collect();
    // A macro does what its name says, so it has the routes of one parent alone.
    for (place, knob) in Param::MACROS.into_iter().enumerate() {
        let source = ModSource::from_name(knob.section());
        let reads = |route: &Route| Some(route.source) == source || route.via == source;
        if child.routes.iter().any(|route| reads(route) && route.target != Param::OUTPUT_VOLUME) {
            brought.retain(|route| !reads(route));
        } else if patch.routes.iter().chain(&brought).any(reads) {
            let is_used = brought.iter().any(reads);
            child.routes.retain(|route| !reads(route));
            child.macro_names[place] = if is_used { mate.macro_names[place].clone() } else { String::new() };
            child.values.set(knob, if is_used { mate.values[knob] } else { 0.0 });
        }
    }
    child.routes.extend(brought);
    child
}
