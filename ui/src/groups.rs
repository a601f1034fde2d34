//! The parameter table as the panels ask for it, so that a new row gets a control with no line here.

use syncline_engine::internal::Role;
use syncline_engine::{Choice, ModSource, Param, Patch};

/// Whether it belongs to the additive source, or to one of the processors of its partials.
pub(crate) fn is_additive(param: Param) -> bool {
    param.section() == "additive" || param.group().role == Role::Processor
}

/// The envelope, LFO or macro that it is a setting of.
pub(crate) fn source_of(param: Param) -> Option<ModSource> {
    let mut sources = ModSource::ALL.iter().copied();
    sources.find(|source| param.group().role == Role::Modulator && source.name() == param.section())
}

/// What the patch calls this knob, if it is a macro with a name.
pub(crate) fn macro_name(patch: &Patch, knob: Param) -> Option<&str> {
    let place = Param::MACROS.iter().position(|&other| other == knob)?;
    Some(&*patch.macro_names[place]).filter(|name| !name.is_empty())
}

/// A source's label, or the name that the patch gives it.
pub(crate) fn source_name(patch: &Patch, source: ModSource) -> &str {
    let knob = Param::MACROS.into_iter().find(|&knob| source_of(knob) == Some(source));
    knob.and_then(|knob| macro_name(patch, knob)).unwrap_or(source.label())
}

/// Whether the additive source takes its partials from the slave's wave.
pub(crate) fn partials_follow_slave(patch: &Patch) -> bool {
    patch.values.acts(Param::ADDITIVE_SOURCE)
}

/// The note value that takes the place of this rate or time, unless it is off.
pub(crate) fn sync(param: Param) -> Option<Param> {
    let is_timing = [".rate", ".time"].iter().any(|name| param.key().ends_with(name));
    is_timing.then(|| section(param).find(|other| other.key().ends_with(".sync")))?
}

/// All that share `member`'s section.
pub(crate) fn section(member: Param) -> impl Iterator<Item = Param> {
    let name = member.section();
    Param::all().filter(move |param| param.section() == name)
}

/// `first`, and then the rest of the sections that they are in, but for those that have a place `elsewhere`.
pub(crate) fn completed(first: &[Param], elsewhere: &[Param]) -> Vec<Param> {
    let is_kin = |param: Param| first.iter().chain(elsewhere).any(|known| known.section() == param.section());
    followed_by(first, is_kin, elsewhere)
}

/// `first`, and then all others that belong, but for those that have a place `elsewhere`.
pub(crate) fn followed_by(
    first: &[Param],
    belongs: impl Fn(Param) -> bool,
    elsewhere: &[Param],
) -> Vec<Param> {
    let rest = Param::all().filter(|param| !first.contains(param) && !elsewhere.contains(param));
    first.iter().copied().chain(rest.filter(|&param| belongs(param))).collect()
}
