//! The script beside a take.

use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use syncline_engine::{Edit, Keyframe, Layer, Param, Patch, SpectralEnvelope};
use syncline_files::{Change, Cue, ErrorKind, Folders, Metronome, Script, ScriptWriter, SettingsFile};
use syncline_testing::{assert_says, fixture};

use crate::{Scratch, fixture_text};

/// The patch after each change, and the script at its end.
fn patches(take: &Path) -> (Vec<Patch>, Script) {
    let mut script = Script::open(take).unwrap();
    let mut all = vec![(*script.patch).clone()];
    for (_, cue) in &mut script {
        if let Cue::Changes { changes, .. } = cue {
            let mut patch = all[all.len() - 1].clone();
            changes.iter().for_each(|change| _ = change.make(&mut patch));
            all.push(patch);
        }
    }
    (all, script)
}

#[test]
fn version_1_is_read_whole_also_after_an_editor_on_windows_has_saved_it() {
    let scratch = Scratch::new();
    let saved = scratch
        .write("a.replay", format!("\u{feff}{}", fixture_text("script-v1.replay").replace('\n', "\r\n")));
    for path in [fixture("script-v1.replay"), saved] {
        let (all, script) = patches(&path.with_extension("wav"));
        assert_eq!((script.seconds, script.rate(), &script.damage), (1.0, Some(48_000), &None));
        let names = Vec::from_iter(all.iter().map(|patch| &*patch.name));
        assert_eq!(names, ["Sine", "Sine", "Drawn", "Whole", "Set", "Set"]);
        let drawn = &all[2];
        assert_eq!((drawn.values[Param::VOICE_PITCH], drawn.contour.value_at(4000.0)), (12.0, Some(-20.0)));
        assert_eq!(drawn.spectrum.keyframes[1].value_at(Layer::Amplitude, 1000.0), -30.0);
        assert_eq!(drawn.spectrum.release, Some(0.25));
        let [left] = &all[5].parts[..] else { panic!("one of two was removed") };
        assert_eq!(
            (&*left.patch.name, left.placement.pan, left.patch.values[Param::SLAVE_RATIO]),
            ("Second", 0.5, 2.0)
        );
    }
}

#[test]
fn a_script_that_is_cut_anywhere_is_whole_up_to_there() {
    let (scratch, text) = (Scratch::new(), fixture_text("script-v1.replay"));
    let whole = Vec::from_iter(Script::open(&fixture("script-v1.replay")).unwrap());
    for end in text.find("-4800 tuning").unwrap()..text.len() {
        let mut script = Script::open(&scratch.write("cut.replay", &text[..end])).unwrap();
        assert!(whole.starts_with(&Vec::from_iter(&mut script)) && script.damage.is_none(), "{end}");
    }
}

#[test]
fn damage_is_named_by_its_line_and_a_newer_script_or_none_is_refused() {
    let (scratch, text) = (Scratch::new(), fixture_text("script-v1.replay"));
    let (all, script) = patches(&scratch.write("a.replay", text.replace("times 0 0.5", "times 0 nan")));
    assert_eq!((all.len(), script.seconds), (2, 0.5));
    assert_says(script.damage.unwrap(), &["a.replay, line 25", "damaged"]);
    let open = |name: &str, text: &str| Script::open(&scratch.write(name, text)).err().unwrap();
    assert_eq!(open("b.replay", &text.replace("replay 1", "replay 2")).kind(), ErrorKind::Newer);
    assert_says(open("c.replay", "RIFF"), &["c.replay", "not the script"]);
    assert_says(open("d.wav", "RIFF"), &["d.wav", "no .replay or .mid"]);
}

#[test]
fn random_drawing_comes_back_point_for_point_and_a_stroke_is_stored_as_what_it_changed() {
    let (scratch, mut rng) = (Scratch::new(), Rng::with_seed(19));
    let mut patch = Patch::default();
    patch.description = "Two\nlines, \"quoted\"".into();
    patch.spectrum.keyframes[0][Layer::Amplitude] =
        SpectralEnvelope::new((1..500).map(|n| (40.0 * n as f32, -20.0)));
    let (mut patch, mut writer) = (Arc::new(patch), ScriptWriter::new(Vec::new(), 44_100));
    let cue = |changes: Vec<Change>| Cue::Changes { changes: changes.into(), rings_on: false };
    writer.push(0, &cue(vec![Change::load(patch.clone())]));
    let mut expected = vec![(*patch).clone()];
    for frame in 0..300 {
        let (mut spectrum, hz) = (patch.spectrum.clone(), 20.0 + 20_000.0 * rng.f32());
        let keyframe = rng.usize(..spectrum.keyframes.len());
        let kept = spectrum.keyframes[keyframe][Layer::Amplitude]
            .points()
            .iter()
            .filter(|it| (it.hz - hz).abs() > 50.0);
        let envelope =
            SpectralEnvelope::new(kept.map(|it| (it.hz, it.value)).chain([(hz, -90.0 * rng.f32())]));
        let edit = match rng.u8(..20) {
            0 => {
                let mut added: Keyframe = spectrum.keyframes[spectrum.keyframes.len() - 1].clone();
                (added.time, spectrum.loop_start) = (added.time + rng.f32(), Some(rng.f32()));
                spectrum.keyframes.push(added);
                Edit::Spectrum(spectrum)
            }
            1 if keyframe > 0 => {
                spectrum.keyframes.remove(keyframe);
                Edit::Spectrum(spectrum)
            }
            2 => Edit::Set(Param::FILTER_CUTOFF, hz),
            _ => Edit::Stroke { keyframe, layer: Layer::Amplitude, envelope },
        };
        writer.push(frame, &cue(Change::of(edit, &mut patch)));
        expected.push((*patch).clone());
    }
    let bytes = writer.finish(44_100).unwrap();
    assert!(bytes.len() < 300 * 200, "{} bytes", bytes.len());
    assert!(patches(&scratch.write("a.replay", bytes)).0 == expected);
}

#[test]
fn the_metronomes_settings_are_read() {
    let scratch = Scratch::new();
    scratch.write("config/settings.toml", fixture_text("settings-v2-metronome.toml"));
    let read = SettingsFile::open(&Folders::under(scratch.root())).0.settings().metronome;
    assert_eq!(read, Metronome { beats: 3, count_in: 2, level: -18.0, loop_bars: 8 });
}
