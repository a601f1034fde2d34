//! SDIF files and SPEAR's text files.

use syncline_analysis::{AnalysisOptions, Breakpoint, analyze_partials, breakpoints};
use syncline_files::{is_partials, read_partials, write_sdif};
use syncline_testing::signal::{cents, db};
use syncline_testing::{corpus, fixture};

use crate::{Scratch, assert_says, fixture_text, saved_forms};

fn read(bytes: impl AsRef<[u8]>) -> syncline_files::Result<Vec<Vec<Breakpoint>>> {
    read_partials(&Scratch::new().write("in.any", bytes))
}

fn point(time: f64, hz: f64, amplitude: f32) -> Breakpoint {
    Breakpoint { time, hz, amplitude, ..Breakpoint::default() }
}

/// What each of the samples holds.
fn two_partials() -> Vec<Vec<Breakpoint>> {
    vec![
        vec![point(0.0, 440.0, 0.5), point(0.25, 440.0, 0.5), point(0.5, 440.0, 0.25)],
        vec![point(0.25, 1000.0, 0.125), point(0.5, 1100.0, 0.125)],
    ]
}

/// A file whose frames each have a time and one matrix of doubles.
fn sdif(kind: &[u8; 4], frames: &[(f64, &[&[f64]])]) -> Vec<u8> {
    let words =
        |words: &[usize]| words.iter().flat_map(|&word| (word as u32).to_be_bytes()).collect::<Vec<_>>();
    let mut bytes = [&b"SDIF"[..], &words(&[8, 3, 1])].concat();
    for (time, rows) in frames {
        let data: Vec<_> = rows.concat().iter().flat_map(|number| number.to_be_bytes()).collect();
        bytes.extend([kind, &words(&[32 + data.len()])[..], &time.to_be_bytes(), &words(&[0, 1])].concat());
        bytes.extend([kind, &words(&[8, rows.len(), rows[0].len()])[..], &data].concat());
    }
    bytes
}

#[test]
fn the_samples_are_told_by_their_content_and_hold_the_same_partials() {
    for name in ["partials.sdif", "partials-frames.txt", "partials.txt"] {
        assert!(is_partials(&fixture(name)));
        assert_eq!(read_partials(&fixture(name)).unwrap(), two_partials(), "{name}");
    }
    for (form, bytes) in saved_forms(&fixture_text("partials.txt")) {
        assert_eq!(read(bytes).unwrap(), two_partials(), "{form}");
    }
    assert!(!is_partials(&fixture("sweep.flac")) && !is_partials(&fixture("patch-v1.toml")));
}

#[test]
fn harmonics_enhanced_breakpoints_and_resonances_are_read() {
    let harmonics = sdif(b"1HRM", &[(0.0, &[&[1.0, 440.0, 0.5, 0.0]]), (0.5, &[&[1.0, 450.0, 0.25, 0.0]])]);
    assert_eq!(read(harmonics).unwrap(), [[point(0.0, 440.0, 0.5), point(0.5, 450.0, 0.25)]]);
    let enhanced = read(sdif(b"RBEP", &[(1.0, &[&[7.0, 440.0, 0.5, 2.0, 0.25, 0.125]])])).unwrap();
    assert_eq!(enhanced, [[Breakpoint { phase: 2.0, noisiness: 0.25, ..point(1.125, 440.0, 0.5) }]]);
    let ringing = read(sdif(b"1RES", &[(0.0, &[&[440.0, 0.5, 4.0, 0.0]])])).unwrap().concat();
    assert!(ringing.len() > 20 && ringing[ringing.len() - 1].amplitude < 1e-4);
    assert!(
        ringing.iter().all(|at| db(f64::from(at.amplitude) / (0.5 * (-4.0 * at.time).exp())).abs() < 0.01)
    );
}

#[test]
fn a_faulty_file_is_refused_with_the_cause() {
    let whole = sdif(b"1TRC", &[(0.0, &[&[1.0, 440.0, 0.5, 0.0]])]);
    let huge = [&whole[..48], &[0x7f; 4], &whole[52..]].concat();
    let spear = fixture_text("partials.txt");
    for (bytes, cause) in [
        (whole[..whole.len() - 9].to_vec(), "cut short"),
        (huge, "a size in it is wrong"),
        (whole[..16].to_vec(), "no partials"),
        (sdif(b"1FQ0", &[(0.0, &[&[440.0]])]), "frames of 1FQ0"),
        (sdif(b"1TRC", &[(0.0, &[&[1.0, 440.0]])]), "3 or more columns"),
        (sdif(b"1TRC", &[(0.0, &[&[1.0, f64::NAN, 0.5]])]), "not a finite number"),
        (sdif(b"1RES", &[(0.0, &vec![&[440.0, 0.5, 4.0][..]; 40_000])]), "3000000 points"),
        (spear.replace("1100.000000", "loud").into(), "`loud` is not a number"),
        (spear.replace("1 2 0.25", "1 9 0.25").into(), "9 points are announced"),
    ] {
        assert_says(read(bytes).unwrap_err(), &["in.any", cause]);
    }
}

#[test]
fn what_is_written_is_read_back() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(1));
    for _ in 0..50 {
        let mut partial = |first: u32| -> Vec<_> {
            let times = (first..first + random.u32(1..20)).map(|frame| f64::from(frame) / 100.0);
            let at =
                |time| Breakpoint { phase: random.f32(), ..point(time, random.u16(..).into(), random.f32()) };
            times.map(at).collect()
        };
        let partials: Vec<_> = (0..30).map(|index| partial(index / 3)).collect();
        write_sdif(&scratch.root().join("out.sdif"), &partials).unwrap();
        assert_eq!(read_partials(&scratch.root().join("out.sdif")).unwrap(), partials);
    }
}

#[test]
fn partials_go_through_a_patch_and_out_again() {
    let analysis =
        analyze_partials(&two_partials(), 0.0..10.0, &AnalysisOptions::default(), |_| true).unwrap();
    let partials = breakpoints(&analysis.patch.spectrum).unwrap();
    assert_eq!(partials.len(), 2);
    for (partial, (hz, amplitude)) in partials.iter().zip([(440.0, 0.375), (1050.0, 0.125)]) {
        let middle = partial.iter().find(|point| point.time >= 0.3749).unwrap();
        let level = db(f64::from(middle.amplitude) / amplitude) - f64::from(analysis.report.gain_db);
        assert!(cents(middle.hz, hz).abs() < 3.0 && level.abs() < 0.2, "{middle:?}");
    }
}

#[corpus::test]
fn the_corpus_has_the_tracks_that_its_sources_state() {
    let folder = corpus::folder("audio").join("sdif");
    for (name, seconds) in [("bass", 7.38), ("lick5", 1.82), ("ivory.speedy.loud", 1.62)] {
        let partials = read_partials(&folder.join(format!("{name}.sdif"))).unwrap();
        let end = partials.iter().flatten().map(|point| point.time).fold(0.0, f64::max);
        assert!((end - seconds).abs() < 0.01, "{name}: {end} s");
    }
    assert!(read_partials(&folder.join("Cbass.res.sdif")).unwrap().len() > 20);
}
