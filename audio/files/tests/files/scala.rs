//! Scala tunings.

use syncline_engine::Tuning;
use syncline_files::read_tuning;
use syncline_testing::fixture;
use syncline_testing::signal::cents;

use crate::{Scratch, assert_says, expectations, fixture_text, saved_forms};

fn read(scl: impl AsRef<[u8]>, kbm: impl AsRef<[u8]>) -> syncline_files::Result<Tuning> {
    let scratch = Scratch::new();
    read_tuning(Some(&scratch.write("échelle.SCL", scl)), Some(&scratch.write("keys.KBM", kbm)))
}

#[track_caller]
fn assert_key(tuning: &Tuning, key: u8, expected: Option<f64>, name: &str) {
    match (tuning.hz(key), expected) {
        (Some(hz), Some(expected)) => assert!(cents(hz, expected).abs() < 0.01, "{name}, key {key}: {hz}"),
        (hz, expected) => assert_eq!(hz, expected, "{name}, key {key}"),
    }
}

#[crate::corpus::test]
fn every_tuning_of_the_corpus_has_its_frequencies_by_the_direct_reading() {
    let (folder, expected) = expectations("tuning");
    for (name, expected) in expected {
        let [scl, kbm] = ["scl", "kbm"].map(|key| expected[key].as_str().map(|file| folder.join(file)));
        let tuning = read_tuning(scl.as_deref(), kbm.as_deref());
        match expected[if expected["direct_agrees"] == true { "hz" } else { "hz_direct" }].as_array() {
            Some(keys) => {
                let tuning = tuning.unwrap();
                (0..128).for_each(|key| assert_key(&tuning, key, keys[usize::from(key)].as_f64(), &name));
            }
            None => assert_says(tuning.unwrap_err(), &["reference key 69 is not mapped"]),
        }
    }
}

#[test]
fn a_just_scale_on_the_white_keys_has_its_ratios() {
    let tuning = read_tuning(Some(&fixture("just.scl")), Some(&fixture("white-keys.kbm"))).unwrap();
    for (key, hz) in [(69, Some(440.0)), (60, Some(264.0)), (64, Some(330.0)), (43, Some(99.0)), (61, None)] {
        assert_key(&tuning, key, hz, "just");
    }
}

#[test]
fn a_mapping_alone_moves_equal_temperament() {
    let scratch = Scratch::new();
    let tuning = read_tuning(None, Some(&scratch.write("415.kbm", "0\n0\n127\n60\n69\n415\n0\n"))).unwrap();
    assert_key(&tuning, 63, Some(415.0 / 2f64.sqrt()), "415");
    assert_key(&read_tuning(None, None).unwrap(), 69, Some(440.0), "default");
}

#[test]
fn ordinary_variants_give_the_same_tuning() {
    let (scl, kbm) = (fixture_text("just.scl"), fixture_text("white-keys.kbm"));
    let clean = read(&scl, &kbm).unwrap();
    for ((form, scl), (_, kbm)) in saved_forms(&scl).into_iter().zip(saved_forms(&kbm)) {
        assert_eq!(read(scl, kbm).as_ref(), Ok(&clean), "{form}");
    }
    let edits =
        [("701.955", "701,955"), ("701.955", "701.955cents 3/2"), ("5/4", "5 / 4 ! E"), (" 2\n", " 2/1\n")];
    let labels =
        ["5/4;third", "5/4;3rd", "5/4#E4", "5/4(3rd)", "5/4,major-third", "5/4=E"].map(|to| ("5/4", to));
    for (from, to) in edits.into_iter().chain(labels) {
        assert_eq!(read(scl.replace(from, to), kbm.replace('x', "X")).as_ref(), Ok(&clean), "{to}");
    }
}

#[test]
fn what_would_be_misread_is_refused_with_its_line() {
    let (scl, kbm) = (fixture_text("just.scl"), fixture_text("white-keys.kbm"));
    for pitch in ["7\\12", "5/0", "-5/4", "0", "5/4/3", "1e3", "2^(1/3)", "5:4", "1.2.3", "major third"] {
        assert_says(read(scl.replace("5/4", pitch), &kbm).unwrap_err(), &["échelle.SCL", "line 6", pitch]);
    }
    assert_says(read(scl.replace(" 7\n", " 8\n"), &kbm).unwrap_err(), &["ends before pitch 8 of 8"]);
    assert_says(read("huge\n99999999999\n", &kbm).unwrap_err(), &["line 2", "10000"]);
    assert_says(read(&scl, kbm.replace("440.0", "0")).unwrap_err(), &["keys.KBM", "reference frequency"]);
}
