//! The user's own shapes.

use std::fs;

use syncline_engine::{Layer, SpectralEnvelope};
use syncline_files::{Library, OwnShape};

use crate::{Scratch, assert_says, fixture_text, names_in, saved_forms};

fn shape(name: &str, layer: Option<Layer>, value: f32) -> OwnShape {
    OwnShape { name: name.into(), layer, envelope: SpectralEnvelope::new([(100.0, 0.0), (999.9, value)]) }
}

#[test]
fn the_sample_loads_however_it_was_saved_and_is_written_the_same() {
    let text = fixture_text("shape-v1.toml");
    let envelope = SpectralEnvelope::new([(150.0, -60.0), (300.0, 0.0), (3400.0, 0.0), (6800.0, -60.0)]);
    let sample = OwnShape { name: "Telephone".into(), layer: None, envelope };
    for (form, bytes) in saved_forms(&text) {
        let scratch = Scratch::new();
        scratch.write(".shapes/any.toml", bytes);
        assert_eq!(Library::new(&[], scratch.root()).shapes(), std::slice::from_ref(&sample), "{form}");
    }
    let scratch = Scratch::new();
    Library::new(&[], scratch.root()).save_shape(sample).unwrap();
    assert_eq!(fs::read_to_string(scratch.root().join(".shapes/telephone.toml")).unwrap(), text);
}

#[test]
fn any_name_is_kept_as_text_and_no_shape_is_listed_as_a_patch() {
    let scratch = Scratch::new();
    let folder = scratch.root().join("patches");
    let (mut library, long) = (Library::new(&[], &folder), "音".repeat(300));
    let names = ["", "../../up", "a \"b\"\n\\", "CON", "up", "Up", &long];
    let shapes = names.map(|name| shape(name, Some(Layer::Deviation), -700.5));
    shapes.iter().rev().for_each(|shape| library.save_shape(shape.clone()).unwrap());
    let again = Library::new(&[], &folder);
    assert_eq!(again.shapes(), library.shapes());
    assert!(shapes.iter().all(|shape| again.shapes().contains(shape)));
    assert!(again.shapes().is_sorted_by_key(|shape| shape.name.to_lowercase()));
    assert_eq!((again.shapes().len(), again.entries().len(), again.problems()), (7, 1, &[][..]));
    assert_eq!(names_in(scratch.root()), ["patches"]);
}

#[test]
fn a_name_that_is_taken_is_numbered_even_if_another_copy_took_it() {
    let scratch = Scratch::new();
    let [mut one, mut other] = [(); 2].map(|()| Library::new(&[], scratch.root()));
    one.save_shape(shape("Dip", None, -1.0)).unwrap();
    for (layer, value) in [(None, -2.0), (None, -1.0), (None, -3.0)] {
        other.save_shape(shape("Dip", layer, value)).unwrap();
    }
    assert_eq!(
        other.shapes(),
        [shape("Dip", None, -1.0), shape("Dip 2", None, -2.0), shape("Dip 3", None, -3.0)]
    );
    other.save_shape(shape("Dip", Some(Layer::Noise), -4.0)).unwrap();
    assert!(other.shapes().contains(&shape("Dip", Some(Layer::Noise), -4.0)));
}

#[test]
fn a_deleted_shape_is_set_aside() {
    let scratch = Scratch::new();
    let mut library = Library::new(&[], scratch.root());
    library.save_shape(shape("Dip", Some(Layer::Noise), -9.0)).unwrap();
    for value in [-1.0, -2.0] {
        library.save_shape(shape("Dip", None, value)).unwrap();
        library.delete_shape("Dip", None).unwrap();
    }
    assert_eq!(library.shapes(), [shape("Dip", Some(Layer::Noise), -9.0)]);
    assert_says(library.delete_shape("Dip", None).unwrap_err(), &["no shape", "Dip"]);
    let folder = scratch.root().join(".shapes");
    assert_eq!(names_in(&folder.join("deleted")), ["dip-2.toml", "dip.toml"]);
    fs::rename(folder.join("deleted/dip.toml"), folder.join("back.toml")).unwrap();
    library.refresh();
    assert!(library.shapes().contains(&shape("Dip", None, -1.0)));
}

#[test]
fn a_damaged_or_newer_file_is_reported_and_left_and_an_unreadable_one_is_never_written() {
    for (text, words) in
        [("version = 2", "newer Syncline"), ("points = [", "not valid TOML"), ("", "not a shape")]
    {
        let scratch = Scratch::new();
        let file = scratch.write(".shapes/dip.toml", text);
        let mut library = Library::new(&[], scratch.root());
        library.save_shape(shape("Dip", None, -1.0)).unwrap();
        let mut crowded = shape("Crowded", None, 0.0);
        crowded.envelope = SpectralEnvelope::new([(100.0, 0.0); 4097]);
        assert_says(library.save_shape(crowded).unwrap_err(), &["4096", "not saved"]);
        assert_eq!((library.shapes().len(), library.problems().len()), (1, 1));
        assert_says(&library.problems()[0], &["dip.toml", words]);
        assert_eq!(fs::read_to_string(file).unwrap(), text);
    }
    assert_says(Library::built_in(&[]).save_shape(shape("Dip", None, 0.0)).unwrap_err(), &["no folder"]);
}
