//! From the list of processors to their parameters, each with a bypass, and to one voice's chain of them.

use crate::control::{Group, Kind};

/// How many rows a processor has with its bypass. One that a selector turns on needs none.
pub(super) const fn row_count(own: Group) -> usize {
    own.rows.len() + !matches!(own.rows[0].kind, Kind::Choice(_)) as usize
}

macro_rules! processors {
    ($($module:ident::$ty:ident,)+) => {
        $(mod $module;)+

        use $crate::control::{Controls, Duty, Group};

        /// Each processor's place in the list.
        #[derive(Clone, Copy)]
        enum Place {
            $($ty,)+
        }

        /// Each processor's parameters.
        pub const GROUPS: &[Group] = &[$({
            const OWN: Group = <$module::$ty as Processor>::Controls::GROUP;
            const KEY: &str = concat!("additive.", stringify!($module), "_bypass");
            Group { rows: &const { $crate::control::with_bypass::<{ chain::row_count(OWN) }>(OWN.rows, KEY) }, ..OWN }
        }),+];

        /// One voice's processors. Those that are off cost a look at their amounts, and no more.
        #[derive(Default)]
        pub struct Processors {
            /// Bit n is set while the processor in place n is on.
            on: u32,
            /// The note's, at the last frame.
            age: f64,
            $($module: $module::$ty,)+
        }

        impl Processors {
            /// The columns of memory that they need.
            pub const COLUMNS: usize = 0 $(+ <$module::$ty>::REMEMBERS as usize)+;

            /// Forgets the last note.
            pub fn start(&mut self) {
                (self.on, self.age) = (0, 0.0);
            }

            /// Gets ready for a frame. `value` gives that of a row by its place among all those of [`GROUPS`].
            #[inline(always)]
            pub fn prepare(&mut self, value: impl Fn(usize) -> f32, note: &Note) {
                let step = (note.age - std::mem::replace(&mut self.age, note.age)) as f32;
                let (mut stir, mut rows) = (self.on, 0..0);
                $(
                    let group = const { &GROUPS[Place::$ty as usize] };
                    rows = rows.end..rows.end + group.rows.len();
                    stir |= group.stir(|place| value(rows.start + place));
                )+
                if stir != 0 {
                    self.prepare_each(value, note, step);
                }
            }

            #[inline(never)]
            fn prepare_each(&mut self, value: impl Fn(usize) -> f32, note: &Note, step: f32) {
                let (mut on, mut rows) = (0, 0..0);
                $(
                    let (group, was_on) = (const { &GROUPS[Place::$ty as usize] }, self.is_on(Place::$ty));
                    rows = rows.end..rows.end + group.rows.len();
                    let own = |place| value(rows.start + place);
                    if group.acts(own) || <$module::$ty>::LINGERS && was_on && !group.is_moved(Duty::Bypass, own) {
                        if !was_on {
                            self.$module = Default::default();
                        }
                        self.$module.prepare(Controls::read(&mut rows.clone().map(&value)), note, step);
                        on |= 1 << Place::$ty as u32;
                    }
                )+
                self.on = on;
            }

            #[inline(always)]
            fn is_on(&self, place: Place) -> bool {
                self.on >> place as u32 & 1 == 1
            }

            /// Whether any that acts at `stage` is on.
            #[inline(always)]
            pub fn acts_at(&self, stage: Stage) -> bool {
                self.on & (0 $(| u32::from(<$module::$ty>::STAGE == stage) << Place::$ty as u32)+) != 0
            }

            /// The most octaves by which they move any partial.
            #[inline]
            pub fn reach(&self) -> f32 {
                if !self.acts_at(Stage::Shape) {
                    return 0.0;
                }
                0.0 $(+ if self.is_on(Place::$ty) { self.$module.reach() } else { 0.0 })+
            }

            /// The octaves above the fundamental from which they can move a partial into `band`.
            #[inline]
            pub fn origins(&self, mut band: std::ops::Range<f32>) -> std::ops::Range<f32> {
                if self.acts_at(Stage::Shape) {
                    for place in [$(Place::$ty),+].into_iter().rev().filter(|&place| self.is_on(place)) {
                        band = match place {
                            $(Place::$ty => self.$module.origins(band),)+
                        };
                    }
                }
                band
            }

            /// The frequency above which they leave nothing.
            #[inline]
            pub fn top_hz(&self) -> f32 {
                f32::INFINITY $(.min(if self.is_on(Place::$ty) { self.$module.top_hz() } else { f32::INFINITY }))+
            }

            /// How many vectors of partials they may keep sounding, though those are drawn silent.
            #[inline]
            pub fn ringing(&self) -> Option<usize> {
                None $(.max(self.$module.ringing().filter(|_| self.is_on(Place::$ty))))+
            }

            /// The width of the band that they make of a partial, both in Hz.
            #[inline]
            pub fn width(&self, hz: f32) -> f32 {
                0.0 $(+ if self.is_on(Place::$ty) { self.$module.width(hz) } else { 0.0 })+
            }

            /// [`Stage::Shape`].
            pub fn shape(&mut self, run: Run, shapes: &mut Shapes) {
                fearless_simd::dispatch!(run.level, simd => {
                    $(if self.is_on(Place::$ty) {
                        self.$module.shape(simd, run, shapes);
                    })+
                });
            }

            /// [`Stage::Blend`] and [`Stage::Turn`], with the voice's [`Self::COLUMNS`] of `memory`.
            pub fn colour(&mut self, run: Run, colours: &mut Colours, memory: &mut [Column]) {
                let mut columns = memory.iter_mut();
                fearless_simd::dispatch!(run.level, simd => {
                    $(
                        let column = if <$module::$ty>::REMEMBERS { columns.next() } else { None };
                        if self.is_on(Place::$ty) {
                            self.$module.colour(simd, run, colours, column.map_or(&mut [], |column| column));
                        }
                    )+
                });
            }

            /// [`Stage::Voice`].
            #[inline]
            pub fn voicing(&self) -> Voicing {
                let mut voicing = Voicing::default();
                if self.on != 0 {
                    $(if self.is_on(Place::$ty) {
                        self.$module.voice(&mut voicing);
                    })+
                }
                voicing
            }

            /// [`Stage::Filter`].
            pub fn filter(
                &self,
                level: $crate::Level,
                hz: &[$crate::lanes::Lanes],
                amplitudes: &mut [$crate::lanes::Lanes],
            ) {
                fearless_simd::dispatch!(level, simd => {
                    $(if self.is_on(Place::$ty) {
                        self.$module.filter(simd, hz, amplitudes);
                    })+
                });
            }
        }
    };
}

pub(super) use processors;
