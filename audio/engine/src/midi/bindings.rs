//! MIDI learn: which controller moves which parameter.

use super::{Encoding, cc};
use crate::Param;

/// The parameter, if any, that each MIDI controller moves. A bound controller loses its usual meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bindings {
    params: [Option<Param>; 128],
    encodings: [Option<Encoding>; 128],
}

impl Default for Bindings {
    fn default() -> Self {
        Self { params: [None; 128], encodings: [None; 128] }
    }
}

impl Bindings {
    /// Whether `controller` may be bound. Pedals, bank select, data entry and mode messages may not.
    pub(crate) fn is_learnable(controller: u8) -> bool {
        let reserved =
            [cc::BANK, cc::BANK_FINE, cc::DATA, cc::DATA_FINE, cc::SUSTAIN, cc::SOSTENUTO, cc::SOFT];
        controller < cc::ALL_SOUND_OFF
            && !reserved.contains(&controller)
            && !(cc::DATA_UP..=cc::RPN).contains(&controller)
    }

    /// Makes `controller`, if it is learnable, the only one that moves `param`.
    pub fn bind(&mut self, controller: u8, param: Param) {
        if Self::is_learnable(controller) {
            self.unbind(param);
            self.params[usize::from(controller)] = Some(param);
        }
    }

    /// Frees `param` from its controller.
    pub fn unbind(&mut self, param: Param) {
        self.params.iter_mut().filter(|bound| **bound == Some(param)).for_each(|bound| *bound = None);
    }

    /// The controller that moves `param`.
    pub fn controller(&self, param: Param) -> Option<u8> {
        self.iter().find(|&(_, bound)| bound == param).map(|(controller, _)| controller)
    }

    /// Each bound controller with its parameter.
    pub fn iter(&self) -> impl Iterator<Item = (u8, Param)> + '_ {
        (0..128).zip(self.params).filter_map(|(controller, param)| Some((controller, param?)))
    }

    /// Says how `controller`'s values are meant. Until that is said, the engine works it out from them.
    pub fn set_encoding(&mut self, controller: u8, encoding: Encoding) {
        if let Some(known) = self.encodings.get_mut(usize::from(controller)) {
            *known = Some(encoding);
        }
    }

    pub(super) fn encoding(&self, controller: u8) -> Option<Encoding> {
        self.encodings[usize::from(controller)]
    }

    pub(super) fn param(&self, controller: u8) -> Option<Param> {
        self.params[usize::from(controller)]
    }
}
