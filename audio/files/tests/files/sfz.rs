//! SFZ files as people write them, and as damage leaves them.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use syncline_files::{Samples, parse_sfz};

use crate::fixture_text;

const PIANO: &str = "piano.sfz";

fn refusal(text: &str) -> String {
    parse_sfz("a.sfz".as_ref(), text).unwrap_err().to_string()
}

#[test]
fn regions_inherit_and_only_those_of_a_plain_key_press_are_kept() {
    let regions = parse_sfz("a.sfz".as_ref(), &fixture_text(PIANO)).unwrap();
    let found: Vec<_> =
        regions.iter().map(|it| (&*it.sample, it.key, it.velocity, it.offset, it.end, it.loops)).collect();
    let expected = [
        (r"Samples\Grand piano\soft C4 one.wav", Some(60), 20, 0, None, false),
        (r"Samples\Grand piano\soft_20.wav", Some(63), 20, 100, Some(900), false),
        (r"Samples\Grand piano\loud.wav", Some(72), 84, 0, None, true),
    ];
    assert_eq!(found, expected);
}

#[test]
fn what_is_wrong_is_said_with_its_line() {
    for (text, cause) in [
        ("", "a.sfz: not an SFZ: it has no <region> with a sample"),
        ("<region> sample=a.wav\nkey=h4", "a.sfz, line 2: key takes a key, such as 60 or c#4, not `h4`"),
        ("\n\n<region sample=a.wav", "a.sfz, line 3: a header has no closing >"),
        ("<region> sample=a.wav hivel=$LOUD", "a.sfz, line 1: hivel takes a number, not `$LOUD`"),
        ("<region> sample=a.wav trigger=release", "a.sfz: no key plays any of its samples"),
        ("#include \"b.sfz\"", "a.sfz, line 1: the included `b.sfz` is missing"),
    ] {
        assert_eq!(refusal(text), cause);
    }
}

#[test]
fn whatever_grows_without_end_meets_a_limit() {
    assert!(refusal(&"<region> sample=a.wav\n".repeat(70_000)).contains("65536 regions"));
    assert!(refusal(&format!("#define $A aa\n{}", "#define $A $A$A\n".repeat(40))).contains("1024 bytes"));
    assert!(refusal(&format!("#define $A {}\n{}", "a".repeat(1000), "$A".repeat(20_000))).contains("16 MiB"));
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.sfz"), "#include \"a.sfz\"\n#include \"a.sfz\"").unwrap();
    let error = Samples::at(&folder.path().join("a.sfz")).err().unwrap().to_string();
    assert!(error.contains("includes itself"), "{error}");
}

#[test]
fn files_are_found_as_they_would_be_on_windows() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &[u8]| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(&path, text)).unwrap();
        path
    };
    let sample = write("samples/Café 1.WAV", b"");
    write("Programs/data/keys.sfzh", b"<region> sample=caf\xe9 $N.wav key=60\r\n");
    let text = b"\xef\xbb\xbf<control> default_path=..\\Samples\r\n#define $N 1\r\n<group> #include \"Data\\Keys.sfzh\"";
    let sfz = write("Programs/a.SFZ", text);
    for path in [&sfz, sfz.parent().unwrap()] {
        let paths: Vec<_> = Samples::at(path).unwrap().paths().flat_map(Path::canonicalize).collect();
        assert_eq!(paths, [sample.canonicalize().unwrap()]);
    }
    fs::remove_file(sample).unwrap();
    let error = Samples::at(&sfz).err().unwrap().to_string();
    assert!(error.ends_with("keys.sfzh, line 1: the sample `..\\Samples/café 1.wav` is missing"), "{error}");
}

#[test]
fn any_damage_gives_regions_in_range_or_a_refusal_of_one_line() {
    let words = [
        "<", ">", "=", "$", "#define", "#include", "/*", "//", "\n", " ", "é", "-", "1e30", "nan", "<region>",
    ];
    let (mut random, mut read, whole) = (Rng::with_seed(1), 0, fixture_text(PIANO));
    for _ in 0..3000 {
        let mut text = whole.clone();
        for _ in 0..random.usize(1..6) {
            let [start, end] = [0, random.usize(..12)].map({
                let at = random.usize(..text.len());
                move |more| at + more
            });
            let range = text.floor_char_boundary(start)..text.floor_char_boundary(end);
            text.replace_range(range, random.choice(words).unwrap());
        }
        match parse_sfz("a.sfz".as_ref(), &text) {
            Ok(regions) => {
                assert!(!regions.is_empty() && regions.iter().all(|it| (1..=127).contains(&it.velocity)));
                read += 1;
            }
            Err(error) => {
                assert!(error.to_string().starts_with("a.sfz") && !error.to_string().contains('\n'))
            }
        }
    }
    assert!((500..2900).contains(&read), "{read}");
}
