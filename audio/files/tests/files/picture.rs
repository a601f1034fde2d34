//! Pictures, as they are read and as they sound.

use std::fs;
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType as Colour, ImageEncoder};
use syncline_engine::{Engine, Layer, Patch, Spectrum as Keyframes};
use syncline_files::{read_patch, read_picture, write_patch};
use syncline_testing::fixture;
use syncline_testing::signal::{Spectrum, channel, db, peak, rms};

use crate::{Scratch, assert_says};

const RATE: u32 = 48_000;

/// The bytes that `pixel` gives for each place, from (0, 0) at the top left to (1, 1).
fn samples((width, height): (u32, u32), pixel: &dyn Fn(f32, f32) -> Vec<u8>) -> Vec<u8> {
    let middle = |at: u32, of: u32| (at as f32 + 0.5) / of as f32;
    (0..width * height).flat_map(|n| pixel(middle(n % width, width), middle(n / width, height))).collect()
}

fn png(size: (u32, u32), colour: Colour, pixel: &dyn Fn(f32, f32) -> Vec<u8>) -> Vec<u8> {
    let mut file = Vec::new();
    PngEncoder::new(&mut file).write_image(&samples(size, pixel), size.0, size.1, colour).unwrap();
    file
}

fn grey(size: (u32, u32), shade: impl Fn(f32, f32) -> f32) -> Vec<u8> {
    png(size, Colour::L8, &|x, y| vec![(255.0 * shade(x, y)) as u8])
}

fn jpeg(orientation: u8, is_white: &dyn Fn(f32, f32) -> bool) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut file, 95);
    let exif = [b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0", &[orientation, 0, 0, 0, 0, 0, 0, 0][..]];
    encoder.set_exif_metadata(exif.concat()).unwrap();
    let pixels = samples((64, 64), &|x, y| vec![255 * u8::from(is_white(x, y)); 3]);
    encoder.write_image(&pixels, 64, 64, Colour::Rgb8).unwrap();
    file
}

fn read(bytes: impl AsRef<[u8]>) -> syncline_files::Result<Patch> {
    read_picture(&Scratch::new().write("Größe 絵.jpg", bytes))
}

/// The picture spans six octaves from 200 Hz.
fn hz(y: f32) -> f32 {
    200.0 * (6.0 * (1.0 - y)).exp2()
}

/// In dB, at a place in a picture of four seconds.
fn level(patch: &Patch, x: f32, y: f32) -> f32 {
    let keyframes = &patch.spectrum.keyframes;
    let after = keyframes.partition_point(|keyframe| keyframe.time <= 4.0 * x);
    let [(start, from), (end, to)] =
        [after - 1, after].map(|at| (keyframes[at].time, keyframes[at].value_at(Layer::Amplitude, hz(y))));
    from + (to - from) * (4.0 * x - start) / (end - start)
}

fn play(patch: &Patch, key: u8) -> Vec<f32> {
    let (mut engine, mut frames) = (Engine::new(RATE, patch), vec![[0.0; 2]; 4 * RATE as usize]);
    engine.play_key(key, 127);
    engine.process(&mut frames);
    channel(&frames, 0)
}

/// A block that no turn or flip leaves in its place. The fixtures have the same.
fn block(x: f32, y: f32) -> bool {
    (0.125..0.375).contains(&x) && (0.5..0.625).contains(&y)
}

#[track_caller]
fn assert_is_the_block(patch: &Patch, what: &str) {
    for (x, y) in (0..64).map(|n| (((n % 8) as f32 + 0.5) / 8.0, ((n / 8) as f32 + 0.5) / 8.0)) {
        let level = level(patch, x, y);
        assert!(if block(x, y) { level > -20.0 } else { level < -100.0 }, "{what}: {level} at {x}, {y}");
    }
}

#[test]
fn every_kind_of_picture_sounds_as_its_mark_and_not_as_its_background() {
    let deep = |samples: &[u16]| samples.iter().flat_map(|sample| sample.to_ne_bytes()).collect::<Vec<_>>();
    let kinds = [
        ("white on black", Colour::L8, vec![255], vec![0]),
        ("ink on paper", Colour::L8, vec![20], vec![245]),
        ("dim on dark grey", Colour::L8, vec![70], vec![40]),
        ("blue on black", Colour::Rgb8, vec![0, 0, 255], vec![0; 3]),
        ("yellow on white", Colour::Rgb8, vec![255, 255, 0], vec![255; 3]),
        ("black on nothing", Colour::Rgba8, vec![0, 0, 0, 255], vec![0; 4]),
        ("white on nothing", Colour::La8, vec![255, 255], vec![255, 0]),
        ("16 bits", Colour::L16, deep(&[0xFF00]), deep(&[0x00FF])),
        ("16 bits on nothing", Colour::Rgba16, deep(&[9000, 0, 0, 0xFF00]), deep(&[65_535, 9, 9, 0])),
    ];
    for (what, colour, mark, background) in kinds {
        let file =
            png((304, 40), colour, &|x, y| if block(x, y) { mark.clone() } else { background.clone() });
        assert_is_the_block(&read(file).unwrap(), what);
    }
    for name in ["block-palette.png", "block-interlaced.png", "block-progressive.jpg", "block-cmyk.jpg"] {
        assert_is_the_block(&read_picture(&fixture(name)).unwrap(), name);
    }
    let shaded = grey((64, 64), |x, y| if block(x, y) { 0.2 } else { 0.65 + 0.2 * x });
    assert_is_the_block(&read(shaded).unwrap(), "unevenly lit paper");
}

#[test]
fn a_photograph_is_turned_as_its_camera_says() {
    // Where the stored top row and left column are shown, for each of Exif's orientations.
    let shown: [fn(f32, f32) -> [f32; 2]; 8] = [
        |x, y| [x, y],
        |x, y| [1.0 - x, y],
        |x, y| [1.0 - x, 1.0 - y],
        |x, y| [x, 1.0 - y],
        |x, y| [y, x],
        |x, y| [1.0 - y, x],
        |x, y| [1.0 - y, 1.0 - x],
        |x, y| [y, 1.0 - x],
    ];
    for (orientation, shown) in (1..).zip(shown) {
        let file = jpeg(orientation, &|x, y| block(shown(x, y)[0], shown(x, y)[1]));
        assert_is_the_block(&read(file).unwrap(), &orientation.to_string());
    }
}

#[test]
fn amplitude_is_the_square_of_brightness_and_each_octave_is_3_db_lower() {
    let patch = read(grey((256, 16), |x, _| (1.25 * x - 0.25).max(0.0))).unwrap();
    let drawn = |x: f32| 40.0 * (0.063 + 0.937 * (1.25 * x - 0.25)).log10();
    for (x, y, expected) in
        [(0.6, 0.9, drawn(0.6) - drawn(0.9)), (0.3, 0.9, drawn(0.3) - drawn(0.9)), (0.9, 0.4, -9.0)]
    {
        assert!((level(&patch, x, y) - level(&patch, 0.9, 0.9) - expected).abs() < 2.0, "{x}, {y}");
    }
    assert!(patch.spectrum.keyframes.len() < 12);
}

#[test]
fn a_thin_diagonal_is_a_glide_and_a_wash_has_the_pitch_of_its_key() {
    let line = read(grey((1000, 1000), |x, y| f32::from((x + y - 1.0).abs() > 0.0005))).unwrap();
    for key in [36, 60] {
        let sound = play(&line, key);
        for x in [0.1, 0.3, 0.5, 0.7, 0.9_f32] {
            let spectrum = Spectrum::of(&sound[(4.0 * x * RATE as f32) as usize - 4096..][..8192], RATE);
            let near = spectrum.band_rms(f64::from(hz(1.0 - x)) / 1.2, f64::from(hz(1.0 - x)) * 1.2);
            assert!(
                near > 0.9 * spectrum.band_rms(20.0, 20_000.0) && db(near) > -60.0,
                "{key} at {x}: {} of {}",
                db(near),
                db(spectrum.band_rms(20.0, 20_000.0))
            );
        }
    }
    let wash = read(png((1, 1), Colour::Rgb8, &|_, _| vec![200, 100, 0])).unwrap();
    assert!(Spectrum::of(&play(&wash, 57), RATE).alias_db(220.0) < -5.0);
}

#[test]
fn any_picture_is_loud_enough_stays_under_the_guard_and_can_be_saved() {
    let random = std::cell::RefCell::new(fastrand::Rng::with_seed(1));
    let pictures = [
        ("grain", grey((256, 256), |_, _| random.borrow_mut().f32())),
        ("wash", grey((1, 1), |_, _| 0.5)),
        ("top", grey((9, 90), |_, y| f32::from(y < 0.1))),
        ("level line", grey((9, 200), |_, y| f32::from((y - 0.84).abs() < 0.004))),
        ("upright line", grey((200, 9), |x, _| f32::from((x - 0.5).abs() < 0.004))),
    ];
    for (what, file) in pictures {
        let (patch, scratch) = (read(file).unwrap(), Scratch::new());
        let highest =
            [21, 28, 43, 55, 69, 96].map(|key| peak(&play(&patch, key))).into_iter().fold(0.0, f64::max);
        let loudest = play(&patch, 60).chunks(4800).map(rms).fold(0.0, f64::max);
        println!("{what}: peak {:.1} dBFS, middle C {:.1} dBFS", db(highest), db(loudest));
        assert!(db(highest) < -1.0 && (-36.0..-20.0).contains(&db(loudest)), "{what}");
        assert!(patch.spectrum.keyframes.len() <= Keyframes::MAX_KEYFRAMES);
        let path = scratch.root().join("out.toml");
        write_patch(&path, &patch).unwrap();
        assert!(read_patch(&path).unwrap() == patch);
    }
}

#[test]
fn what_is_blank_or_no_picture_or_too_large_is_refused_with_the_reason() {
    let (png_file, jpeg_file) = (grey((64, 64), |x, y| x * y), jpeg(1, &block));
    let mut vast_png = png_file.clone();
    vast_png[16..24].copy_from_slice(&[0, 1, 0, 0, 0, 1, 0, 0]);
    let mut vast_jpeg = jpeg_file.clone();
    let frame = vast_jpeg.windows(2).position(|pair| pair == [0xFF, 0xC0]).unwrap();
    vast_jpeg[frame + 5..frame + 9].fill(0xEE);
    let cases: [(&[u8], &[&str]); 11] = [
        (&grey((9, 9), |_, _| 0.0), &["blank", "black"]),
        (&grey((1, 1), |_, _| 1.0), &["blank", "white"]),
        (&png((9, 9), Colour::La8, &|x, _| vec![(255.0 * x) as u8, 0]), &["blank", "transparent"]),
        (b"", &["not a picture"]),
        (b"<html>Not found</html>", &["not a picture"]),
        (b"GIF89a\x01\0\x01\0\0\0", &["GIF", "PNG or JPEG"]),
        (&png_file[..png_file.len() / 2], &["cut short"]),
        (&jpeg_file[..jpeg_file.len() - 20], &["cut short"]),
        (&jpeg_file[..30], &["cut short"]),
        (&vast_png, &["65536 × 65536", "110 megapixels"]),
        (&vast_jpeg, &["61166 × 61166", "110 megapixels"]),
    ];
    for (bytes, words) in cases {
        assert_says(read(bytes).unwrap_err(), &[&["Größe 絵.jpg"], words].concat());
    }
    let scratch = Scratch::new();
    let heavy = scratch.write("heavy.png", png_file);
    fs::File::options().write(true).open(&heavy).unwrap().set_len((128 << 20) + 1).unwrap();
    assert_says(read_picture(&heavy).unwrap_err(), &["heavy.png", "128 MiB"]);
    assert_says(read_picture(Path::new("missing.png")).unwrap_err(), &["missing.png"]);
}
