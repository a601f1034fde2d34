//! What people put in the names of recordings: `Piano_C#4_v3_rr1`, `Oboe.ff.Bb3`, `soft/060`.

use std::path::Path;

/// From the softest up, each with its other spellings.
const DYNAMICS: [&[&str]; 8] = [
    &["ppp"],
    &["pp", "pianissimo"],
    &["p", "soft", "quiet"],
    &["mp", "mezzopiano"],
    &["mf", "mezzoforte", "medium", "med"],
    &["f", "forte", "loud", "hard"],
    &["ff", "fortissimo"],
    &["fff"],
];

/// What a name says.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Name {
    /// The notes that it spells, with middle C as C4, and its other numbers. In each the last comes first.
    pub(super) notes: Vec<i32>,
    pub(super) numbers: Vec<i32>,
    /// A velocity, or the number of a layer.
    pub(super) velocity: Option<i32>,
    /// Its place among the marks of dynamics.
    pub(super) dynamic: Option<i32>,
    pub(super) round_robin: i32,
}

impl Name {
    /// A folder's name may give the velocity, if the file's does not.
    pub(super) fn of(path: &Path) -> Self {
        let mut name = Self::parse(&path.file_stem().unwrap_or_default().to_string_lossy());
        if name.velocity.is_none() && name.dynamic.is_none() {
            let folder =
                Self::parse(&path.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy());
            (name.velocity, name.dynamic) = (folder.velocity, folder.dynamic);
        }
        name
    }

    fn parse(text: &str) -> Self {
        let text =
            text.replace('♯', "#").replace('♭', "b").replace("mezzo-", "mezzo").replace("mezzo ", "mezzo");
        let (mut name, mut rest, mut last) = (Self::default(), text.as_str(), ' ');
        while let Some(first) = rest.chars().next() {
            let begins_word = !last.is_alphabetic() || last.is_lowercase() && first.is_uppercase();
            let mut length = first.len_utf8();
            if let Some((note, taken)) = note(rest).filter(|_| begins_word) {
                name.notes.insert(0, note);
                length = taken;
            } else if let Some((number, taken)) = number(rest) {
                name.numbers.insert(0, number);
                length = taken;
            } else if begins_word && first.is_alphabetic() {
                length = name.take_word(rest);
            }
            (last, rest) = (rest[..length].chars().next_back().unwrap_or(' '), &rest[length..]);
        }
        name
    }

    /// Takes the word that `text` begins with, and any number that belongs to it. Returns their length.
    fn take_word(&mut self, text: &str) -> usize {
        let mut was_lower = false;
        let is_end = |c: char| {
            !c.is_alphabetic() || std::mem::replace(&mut was_lower, c.is_lowercase()) && c.is_uppercase()
        };
        let end = text.find(is_end).unwrap_or(text.len());
        let (word, gap) =
            (text[..end].to_lowercase(), usize::from(end > 1 && text[end..].starts_with([' ', '_', '-'])));
        match (&*word, number(&text[end + gap..])) {
            ("v" | "vl" | "vel" | "velocity" | "dyn" | "layer", Some((number, taken))) => {
                self.velocity = Some(number);
                end + gap + taken
            }
            ("rr" | "take" | "seq", Some((number, taken))) => {
                self.round_robin = number;
                end + gap + taken
            }
            _ => {
                let dynamic = (0..).zip(DYNAMICS).find(|(_, spellings)| spellings.contains(&&*word));
                self.dynamic = dynamic.map(|(place, _)| place).or(self.dynamic);
                end
            }
        }
    }
}

/// The number that `text` begins with, and its length.
fn number(text: &str) -> Option<(i32, usize)> {
    let length = text.bytes().take_while(u8::is_ascii_digit).count();
    (length > 0).then(|| (text[..length].parse().unwrap_or(i32::MAX).min(9999), length))
}

/// The note that `text` begins with, as in `C4`, `f#2`, `Bb-1` or `As3`, and its length.
pub(super) fn note(text: &str) -> Option<(i32, usize)> {
    let letter = b"c.d.ef.g.a.b"
        .iter()
        .position(|it| *it != b'.' && *it == text.bytes().next().unwrap_or(0) | 0x20)?;
    let rest = text.get(1..).filter(|_| text.starts_with(|c: char| c.is_ascii_alphabetic()))?;
    let signs = [("sharp", 1), ("flat", -1), ("#", 1), ("s", 1), ("b", -1), ("", 0)];
    let has = |sign: &str| rest.get(..sign.len()).is_some_and(|own| own.eq_ignore_ascii_case(sign));
    let (sign, semitones) = signs.into_iter().find(|(sign, _)| has(sign))?;
    let rest = &rest[sign.len()..];
    let (octave, length) = match (number(rest), rest.strip_prefix('-').and_then(number)) {
        (Some((octave, 1)), _) => (octave, 1),
        // A tracker writes C-4, and no instrument is that low.
        (_, Some((octave, 1))) => (if octave <= 2 && octave > 0 { -octave } else { octave }, 2),
        _ => return None,
    };
    Some((12 * (octave + 1) + letter as i32 + semitones, 1 + sign.len() + length))
}

/// Whether the sound of a key's release is at this `path`.
pub(super) fn is_release(path: &Path) -> bool {
    let text = path.with_extension("").to_string_lossy().to_lowercase();
    text.split(|c: char| !c.is_alphabetic()).any(|word| matches!(word, "rel" | "release" | "releases"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_layers_and_round_robins_are_told_apart() {
        for (path, notes, numbers, velocity, dynamic, round_robin) in [
            ("Upright1_Sus_C3_vl3_rr2.wav", &[48][..], &[1][..], Some(3), None, 2),
            ("A2v16.wav", &[45], &[], Some(16), None, 0),
            ("MartinGM2_040__E2_1.wav", &[40], &[1, 40, 2], None, None, 0),
            ("Oboe.ff.Bb3.stereo.aif", &[58], &[], None, Some(6), 0),
            ("violin_As4_15_mezzo-forte_arco.mp3", &[70], &[15], None, Some(4), 0),
            ("Soft/pianoF♯5.flac", &[78], &[], None, Some(2), 0),
            ("vel 90/note-58.flac", &[], &[58], Some(90), None, 0),
            ("bass c-1 F.wav", &[0], &[], None, Some(5), 0),
            ("tuba2 é€.wav", &[], &[2], None, None, 0),
        ] {
            let expected =
                Name { notes: notes.into(), numbers: numbers.into(), velocity, dynamic, round_robin };
            assert_eq!(Name::of(path.as_ref()), expected, "{path}");
        }
        assert!(is_release("rel12.wav".as_ref()) && is_release("Releases/C4.wav".as_ref()));
        assert!(!is_release("barrel C4.wav".as_ref()));
    }
}
