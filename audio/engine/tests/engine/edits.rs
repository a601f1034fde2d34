//! Typed edits: to a patch, back again, and into the engine.

use fastrand::Rng;
use syncline_engine::{Edit, Keyframe, Layer, Param, Patch, PreparedEdits, SpectralEnvelope};
use syncline_testing::signal::{peak, rms};

use crate::rig::{Rig, assert_near, patch, sine};
use crate::robustness::random_patch;

fn make_heard(rig: &mut Rig, patch: &mut Patch, edits: &[Edit]) {
    edits.iter().for_each(|edit| _ = patch.apply(edit.clone()));
    rig.0.apply(&mut PreparedEdits::new(edits, patch));
}

#[test]
fn the_edits_between_any_two_patches_lead_there_and_their_inverses_lead_back() {
    for seed in 0..50 {
        let mut random = Rng::with_seed(seed);
        let (from, mut to) = (random_patch(&mut random), random_patch(&mut random));
        to.name = format!("Patch {}", seed % 2);
        to.spectrum.keyframes.extend((seed % 3 == 0).then(|| Keyframe::at(1.0)));
        for edits in [from.edits_to(&to), vec![Edit::Load(to.clone().into())]] {
            let mut patch = from.clone();
            let inverses: Vec<_> = edits.into_iter().map(|edit| patch.apply(edit)).collect();
            assert_eq!(patch, to);
            inverses.into_iter().rev().for_each(|edit| _ = patch.apply(edit));
            assert_eq!(patch, from);
        }
        assert_eq!(to.edits_to(&to), []);
    }
}

#[test]
fn leaving_out_superseded_edits_changes_nothing() {
    let mut random = Rng::with_seed(1);
    let mut steps: Vec<_> = (0..6).map(|_| random_patch(&mut random)).collect();
    steps[2].spectrum.release = Some(1.0);
    let mut kept = Vec::<Edit>::new();
    for edit in steps.windows(2).flat_map(|pair| pair[0].edits_to(&pair[1])) {
        kept.retain(|earlier| !edit.supersedes(earlier));
        kept.push(edit);
    }
    assert!(kept.len() <= Param::all().len() + 11);
    let mut patch = steps[0].clone();
    kept.into_iter().for_each(|edit| _ = patch.apply(edit));
    assert_eq!(patch, steps[5]);
}

#[test]
fn only_a_load_makes_the_sound_dip_however_much_or_little_changes() {
    let quietest = |edits: &[Edit]| {
        let (mut patch, mut rig) = (sine(""), Rig::new(&sine("")));
        make_heard(rig.on(81).wait(0.1), &mut patch, edits);
        rig.play(0.05).chunks(96).map(peak).fold(1.0, f64::min)
    };
    let morph =
        sine("").edits_to(&sine("env2.attack=1 env3.decay=2 lfo1.rate=1 filter.cutoff=99 macro1.value=1"));
    assert_near(quietest(&morph), 0.1, 1e-3);
    assert_eq!(quietest(&[Edit::Load(sine("").into())]), 0.0);
}

#[test]
fn a_stroke_is_heard_under_a_held_key() {
    let mut patch = sine("slave.level=0 additive.level=1");
    let mut rig = Rig::new(&patch);
    assert!(rms(&rig.on(57).play(0.2)) > 0.01);
    let envelope = SpectralEnvelope::new([(600.0, -120.0), (660.0, 0.0), (720.0, -120.0)]);
    make_heard(&mut rig, &mut patch, &[Edit::Stroke { keyframe: 0, layer: Layer::Amplitude, envelope }]);
    assert_near(rig.pitch(), 57.0 + 12.0 * 3f64.log2(), 0.01);
}

#[test]
fn an_edit_brings_the_delay_lines_that_it_calls_for_and_ended_notes_give_theirs_back() {
    let settings = "oscillators.antialias=fdl voice.polyphony=256 output.volume=-50";
    let perform = |rig: &mut Rig| {
        let mut sound = Vec::new();
        for _ in 0..4 {
            (0..200).for_each(|note| _ = rig.send(&[0x90 | (note % 4), 40 + note / 4, 90]));
            sound.extend(rig.play(0.03));
            rig.0.release_all();
            sound.extend(rig.play(0.3));
        }
        sound
    };
    // The delay loop begins a note unlike `exact`, which would stand in for it.
    let expected = perform(&mut Rig::new(&patch(settings)));
    let (mut rig, mut begun) = (Rig::new(&Patch::default()), Patch::default());
    let edits = begun.edits_to(&patch(settings));
    make_heard(&mut rig, &mut begun, &edits);
    assert_eq!(perform(&mut rig), expected);

    let mut rig = Rig::new(&Patch::default());
    rig.0.set_values(&patch(settings).values);
    assert_ne!(perform(&mut rig), expected);
    assert_eq!(rig.0.snapshot().recoveries, 0);
}
