//! Changes to the modulation matrix.

use syncline_engine::{Edit, ModSource, Param, Patch, Route};

/// A change to the route at some place in the matrix.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    Source(ModSource),
    Target(Param),
    Via(Option<ModSource>),
    Remove,
}

pub(crate) fn change(patch: &Patch, index: usize, change: Change) -> Option<Edit> {
    let mut routes = patch.routes.clone();
    let route = routes.get_mut(index)?;
    match change {
        Change::Source(source) => route.source = source,
        Change::Target(target) => route.target = target,
        Change::Via(via) => route.via = via,
        Change::Remove => drop(routes.remove(index)),
    }
    Some(Edit::Routes(routes))
}

/// Adds a last route, with an amount that is heard at once, unless the matrix is full.
pub(crate) fn add(patch: &Patch, source: ModSource, target: Param) -> Option<Edit> {
    let (min, max) = target.range().into_inner();
    let amount = match target {
        Param::VOICE_PITCH => 1.0 / (max - min),
        _ if !source.is_bipolar() && target.to_normal(patch.values[target]) > 0.85 => -0.25,
        _ => 0.25,
    };
    let routes = [&patch.routes[..], &[Route::new(source, target, amount)]].concat();
    (routes.len() <= Route::MAX).then_some(Edit::Routes(routes))
}
