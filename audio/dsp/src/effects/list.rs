//! From the list of effects to their names, their parameters and their makers.

macro_rules! effects {
    ($($module:ident::$ty:ident = $help:literal,)+) => {
        $(mod $module;)+

        /// One of the rack's effects.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum EffectKind {
            $(#[doc = $help] $ty,)+
        }

        /// Each effect's parameters, of which the last is its bypass.
        pub const GROUPS: &[Group] = &[$({
            const OWN: Group = <$module::$ty as Effect>::Controls::GROUP;
            const KEY: &str = concat!(stringify!($module), ".bypass");
            Group { rows: &const { with_bypass::<{ OWN.rows.len() + 1 }>(OWN.rows, KEY) }, ..OWN }
        }),+];

        const MAKERS: [Maker; COUNT] = [$(|rate| Box::new(slot::Mounted::<$module::$ty>::new(rate))),+];

        impl Choice for EffectKind {
            const ALL: &'static [Self] = &[$(Self::$ty),+];
            const OPTIONS: &'static [Named] =
                &[$(Named::new(stringify!($module), GROUPS[Self::$ty as usize].label, $help)),+];

            fn index(self) -> usize {
                self as usize
            }
        }

        impl EffectKind {
            /// Replaces each of `points` with what the effect makes of it, given the values of all the
            /// rows of [`GROUPS`]. A distortion maps samples, and a compressor levels in dB. The equaliser,
            /// the phaser and the flanger map Hz to gains. The others change nothing.
            #[doc(hidden)]
            pub fn plot(self, values: &[f32], reading: Reading, rate: u32, points: &mut [f32]) {
                let own = &mut self.own(values).iter().copied();
                match self {
                    $(Self::$ty => $module::$ty::plot(&Controls::read(own), reading, rate as f32, points),)+
                }
            }
        }
    };
}

pub(super) use effects;
