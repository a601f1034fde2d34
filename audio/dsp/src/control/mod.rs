//! How a signal process describes its controls. The engine's parameter table is made of these groups.

mod beats;
mod bypass;
mod row;
mod unit;

pub use beats::Beats;
pub(crate) use bypass::with_bypass;
pub use row::{Curve, Duty, Kind, Row};
pub use unit::{Unit, note_name};

/// Parameters that belong together.
#[derive(Clone, Copy)]
pub struct Group {
    /// As shown in the window.
    pub label: &'static str,
    /// Where its parameters act.
    pub role: Role,
    /// Its parameters.
    pub rows: &'static [Row],
}

impl Group {
    /// Whether a processor or an effect does anything, given the `value` of each of its rows by its place among them.
    #[inline(always)]
    pub fn acts(&self, value: impl Fn(usize) -> f32) -> bool {
        self.is_moved(Duty::Amount, &value) && !self.is_moved(Duty::Bypass, &value)
    }

    /// Zero if every amount is its default to the bit, so that it cannot act. It takes no branch.
    #[inline(always)]
    pub(crate) fn stir(&self, value: impl Fn(usize) -> f32) -> u32 {
        let amounts = self.rows.iter().enumerate().filter(|(_, row)| row.duty == Duty::Amount);
        amounts.fold(0, |stir, (place, row)| stir | value(place).to_bits() ^ row.default.to_bits())
    }

    /// Whether any row with this `duty` is off its default.
    #[inline(always)]
    pub(crate) fn is_moved(&self, duty: Duty, value: impl Fn(usize) -> f32) -> bool {
        self.rows.iter().enumerate().any(|(place, row)| row.duty == duty && value(place) != row.default)
    }
}

/// Where the parameters of a [`Group`] act, which decides how they are modulated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// In each voice's sound.
    Voice,
    /// In each voice's envelopes, LFOs and macros, which are worked out before its sound.
    Modulator,
    /// On each voice's partials.
    Processor,
    /// Once for all voices.
    Shared,
    /// Once for all voices, in a slot of the rack.
    Effect,
}

/// The plain values of one [`Group`], by name. [`controls!`](crate::controls) declares such a struct.
pub trait Controls {
    /// What its fields are.
    const GROUP: Group;

    /// Takes one value for each row.
    fn read(values: &mut impl Iterator<Item = f32>) -> Self;
}

/// Declares a [`Controls`] struct from `field: row,` lines. Each parameter's key is `section.field`.
#[macro_export]
macro_rules! controls {
    ($(#[$meta:meta])* $vis:vis struct $ty:ident = $section:literal, $label:literal, $role:ident {
        $($field:ident: $row:expr,)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Default, PartialEq)]
        $vis struct $ty {
            $($field: f32,)+
        }

        impl $crate::control::Controls for $ty {
            const GROUP: $crate::control::Group = $crate::control::Group {
                label: $label,
                role: $crate::control::Role::$role,
                rows: &[$($row.key(concat!($section, ".", stringify!($field)))),+],
            };

            #[inline(always)]
            fn read(values: &mut impl Iterator<Item = f32>) -> Self {
                Self { $($field: values.next().unwrap_or_default(),)+ }
            }
        }
    };
}
