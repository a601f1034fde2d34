//! New sounds from old ones. Each candidate is played before it is offered, and is as loud as what it replaces.

mod mutation;
mod splice;
mod trial;

use syncline_dsp::random::Random;
use syncline_engine::Patch;

use trial::Trial;

/// How many candidates are tried before giving up.
const ATTEMPTS: usize = 16;
/// What is left of a mutation's amount after each candidate that fails.
const RETREAT: f32 = 0.85;

/// Why there is no new sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Barren {
    /// There is no loudness to match.
    #[error("this patch makes no sound to begin from")]
    Silent,
    /// Its parts are varied one at a time.
    #[error("a set has no sections of its own")]
    Set,
    /// No candidate passed its trial.
    #[error("nothing that was tried was both new and as even in loudness")]
    Unfit,
}

/// A variation of `patch`, by an `amount` from 0 to 1. It keeps its words, its tuning and what its controls do.
pub fn mutate(patch: &Patch, amount: f32, seed: u64) -> Result<Patch, Barren> {
    if patch.is_set() {
        return Err(Barren::Set);
    }
    let (reference, mut random) = (Trial::of(patch).ok_or(Barren::Silent)?, Random::new(seed));
    let amounts = std::iter::successors(Some(amount.clamp(0.0, 1.0)), |amount| Some(amount * RETREAT));
    let candidates = amounts.take(ATTEMPTS).map(|amount| mutation::varied(patch, amount, &mut random));
    let mut fit = candidates
        .filter(|child| child != patch)
        .filter_map(|child| Trial::of(&child)?.levelled(child, &reference));
    fit.next().ok_or(Barren::Unfit)
}

/// `patch` with some of its sections taken from `mate`, and the names of those. It sounds like neither.
pub fn breed(patch: &Patch, mate: &Patch, seed: u64) -> Result<(Patch, Vec<&'static str>), Barren> {
    if patch.is_set() || mate.is_set() {
        return Err(Barren::Set);
    }
    let (reference, other) = (Trial::of(patch).ok_or(Barren::Silent)?, Trial::of(mate));
    let mut fit =
        splice::children(patch, mate, Random::new(seed)).take(ATTEMPTS).filter_map(|(child, taken)| {
            let trial = Trial::of(&child)?;
            let is_new = other.iter().chain([&reference]).all(|parent| trial.differs_from(parent));
            Some((trial.levelled(child, &reference).filter(|_| is_new)?, taken))
        });
    fit.next().ok_or(Barren::Unfit)
}
