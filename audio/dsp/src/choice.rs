//! Enums whose variants have a name in files and a label on screen.

/// The names of one variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Named {
    /// As written in a patch or on the command line.
    pub name: &'static str,
    /// As shown in the window.
    pub label: &'static str,
    /// One line that says what it is.
    pub help: &'static str,
    /// The first version of the patch format that has it.
    #[doc(hidden)]
    pub since: u32,
}

impl Named {
    #[doc(hidden)]
    pub const fn new(name: &'static str, label: &'static str, help: &'static str) -> Self {
        Self { name, label, help, since: 1 }
    }

    #[doc(hidden)]
    pub const fn since(self, since: u32) -> Self {
        Self { since, ..self }
    }
}

/// An enum that a selector chooses from.
pub trait Choice: Copy + Eq + 'static {
    /// Every variant, in menu order.
    const ALL: &'static [Self];
    /// The names of [`Self::ALL`], in the same order.
    const OPTIONS: &'static [Named];

    /// This variant's place in [`Self::ALL`].
    fn index(self) -> usize;

    /// The variant at `index`, or the last one if there is none.
    fn from_index(index: usize) -> Self {
        Self::ALL[index.min(Self::ALL.len() - 1)]
    }

    /// The variant called `name`, whatever its case.
    fn from_name(name: &str) -> Option<Self> {
        let index = Self::OPTIONS.iter().position(|option| option.name.eq_ignore_ascii_case(name))?;
        Some(Self::ALL[index])
    }

    /// The name in files.
    fn name(self) -> &'static str {
        Self::OPTIONS[self.index()].name
    }

    /// The label on screen.
    fn label(self) -> &'static str {
        Self::OPTIONS[self.index()].label
    }

    /// One line that says what it is.
    fn help(self) -> &'static str {
        Self::OPTIONS[self.index()].help
    }
}

/// Declares a [`Choice`] enum from rows of `Variant = "name", "Label", "help";`.
/// The first row is the default. One that came with a later patch format ends in `, since 2;`.
#[macro_export]
macro_rules! choice {
    ($(#[$meta:meta])* $vis:vis enum $ty:ident {
        $($variant:ident = $name:literal, $label:literal, $help:literal $(, since $since:literal)?;)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $vis enum $ty {
            $(#[doc = $help] $variant,)+
        }

        impl $crate::choice::Choice for $ty {
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            const OPTIONS: &'static [$crate::choice::Named] =
                &[$($crate::choice::Named::new($name, $label, $help)$(.since($since))?),+];

            fn index(self) -> usize {
                self as usize
            }
        }

        impl Default for $ty {
            fn default() -> Self {
                <Self as $crate::choice::Choice>::ALL[0]
            }
        }

        impl ::std::fmt::Display for $ty {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.pad($crate::choice::Choice::name(*self))
            }
        }
    };
}
