//! Sets: patches that play together, each as a part with its own keys, channel and level.
//!
//! A set is a [`Patch`] that has parts, so whatever stores, lists, loads or undoes a patch does the same for a set.

use std::mem::replace;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Edit, Patch};

/// Which notes a part plays, and how it is mixed. The default plays them all, and changes nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// The lowest and the highest key, as played.
    pub keys: [u8; 2],
    /// The softest and the hardest velocity.
    pub velocities: [u8; 2],
    /// From 0. With none it plays every channel.
    pub channel: Option<u8>,
    /// The keys by which its notes are moved.
    pub transpose: i8,
    /// In dB.
    pub level: f32,
    /// From −1, the left, to 1.
    pub pan: f32,
    /// Whether it is silent.
    pub is_muted: bool,
    /// Whether it silences the parts that are not.
    pub is_solo: bool,
}

impl Placement {
    /// The transpositions.
    pub const TRANSPOSE: RangeInclusive<i8> = -48..=48;
    /// The levels.
    pub const LEVEL: RangeInclusive<f32> = -60.0..=12.0;
}

impl Default for Placement {
    fn default() -> Self {
        Self {
            keys: [0, 127],
            velocities: [1, 127],
            channel: None,
            transpose: 0,
            level: 0.0,
            pan: 0.0,
            is_muted: false,
            is_solo: false,
        }
    }
}

/// A part, as a set holds it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SetPart {
    /// Never a set.
    pub patch: Arc<Patch>,
    /// Its notes and its mix.
    pub placement: Placement,
}

/// What [`Edit::Part`] does at one place among the parts.
#[derive(Clone, Debug, PartialEq)]
pub enum PartEdit {
    /// Edits the part's patch.
    Sound(Box<Edit>),
    /// Changes its notes or its mix.
    Place(Placement),
    /// Puts a part here, before the one that was.
    Insert(SetPart),
    /// Takes the part out.
    Remove,
}

impl PartEdit {
    pub(super) fn supersedes(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Sound(edit), Self::Sound(earlier)) => edit.supersedes(earlier),
            (Self::Place(_), Self::Place(_)) => true,
            _ => false,
        }
    }
}

#[doc(hidden)]
impl Edit {
    /// Whether parts change places at it. No edit to a part supersedes one on the other side of it.
    pub fn moves_parts(&self) -> bool {
        matches!(self, Self::Part(_, PartEdit::Insert(_) | PartEdit::Remove))
    }

    /// The edit that it makes to a part's patch, or else itself.
    pub fn within_part(&self) -> &Self {
        if let Self::Part(_, PartEdit::Sound(edit)) = self { edit } else { self }
    }
}

#[doc(hidden)]
impl Patch {
    /// The most parts in a set.
    pub const MOST_PARTS: usize = 16;

    /// A set of these parts.
    pub fn set_of(name: &str, parts: Vec<SetPart>) -> Self {
        Self { name: name.into(), parts, ..Self::default() }
    }

    pub fn is_set(&self) -> bool {
        !self.parts.is_empty()
    }

    /// The patch of a set's part, or of its last if it has no such part. A plain patch is its own.
    pub fn sound(&self, part: usize) -> &Self {
        self.parts.get(part).or(self.parts.last()).map_or(self, |part| &part.patch)
    }

    /// The patches that are played: those of a set's parts, or this one. Never empty.
    pub fn sounds(&self) -> impl ExactSizeIterator<Item = &Self> + Clone {
        (0..self.parts.len().clamp(1, Self::MOST_PARTS)).map(|part| self.sound(part))
    }

    /// `edit`, addressed to [`Self::sound`].
    pub fn address(&self, part: usize, edit: Edit) -> Edit {
        match self.parts.len().checked_sub(1) {
            Some(last) => Edit::Part(part.min(last), PartEdit::Sound(edit.into())),
            None => edit,
        }
    }

    /// Whether mute and solo let a part be heard.
    pub fn is_heard(&self, part: usize) -> bool {
        let has_solo = self.parts.iter().any(|part| part.placement.is_solo);
        self.parts.get(part).is_none_or(
            |SetPart { placement, .. }| {
                if has_solo { placement.is_solo } else { !placement.is_muted }
            },
        )
    }

    /// The channels of a song to play, if a part asks for the one that has drums and is usually left out.
    pub fn song_channels(&self) -> Option<u16> {
        self.parts.iter().any(|part| part.placement.channel == Some(9)).then_some(u16::MAX)
    }

    /// As [`Self::apply`]. An edit to a part that is not there, or that there is no room for, does nothing.
    pub(super) fn apply_to_part(&mut self, index: usize, edit: PartEdit) -> Edit {
        let count = self.parts.len();
        let undo = match edit {
            PartEdit::Insert(part) if index <= count && count < Self::MOST_PARTS => {
                self.parts.insert(index, part);
                PartEdit::Remove
            }
            PartEdit::Remove if index < count => PartEdit::Insert(self.parts.remove(index)),
            PartEdit::Place(placement) if index < count => {
                PartEdit::Place(replace(&mut self.parts[index].placement, placement))
            }
            PartEdit::Sound(edit) if index < count => {
                let patch = &mut self.parts[index].patch;
                PartEdit::Sound(Box::new(match *edit {
                    Edit::Load(other) => Edit::Load(replace(patch, other)),
                    edit => Arc::make_mut(patch).apply(edit),
                }))
            }
            _ => return Edit::Part(Self::MOST_PARTS, PartEdit::Place(Placement::default())),
        };
        Edit::Part(index, undo)
    }

    /// As [`Self::edits_to`], for the parts.
    pub(super) fn edits_to_parts(&self, other: &[SetPart]) -> Vec<Edit> {
        let mut edits = Vec::new();
        for (index, (old, new)) in self.parts.iter().zip(other).enumerate() {
            if old.placement != new.placement {
                edits.push(Edit::Part(index, PartEdit::Place(new.placement)));
            }
            if !Arc::ptr_eq(&old.patch, &new.patch) {
                edits
                    .extend(old.patch.edits_to(&new.patch).into_iter().map(|edit| self.address(index, edit)));
            }
        }
        edits.extend((other.len()..self.parts.len()).rev().map(|index| Edit::Part(index, PartEdit::Remove)));
        let added = other.iter().enumerate().skip(self.parts.len());
        edits.extend(added.map(|(index, part)| Edit::Part(index, PartEdit::Insert(part.clone()))));
        edits
    }
}
