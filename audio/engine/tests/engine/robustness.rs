//! Whatever is played or set: no stuck note, no pop, nothing that is not finite, and no allocation.

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use fastrand::Rng;
use syncline_engine::internal::Tracks;
use syncline_engine::{
    Bindings, Choice, Edit, EffectKind, Engine, Kind, Layer, MidiConfig, ModSource, Param, Patch,
    PreparedEdits, PreparedSpectrum, RackOrder, Route, SpectralEnvelope, Tuning,
};
use syncline_testing::signal::{self, db};

use crate::additive::morph::random_zones;
use crate::additive::tracks::random_score;
use crate::rig::{RATE, Rig, patch, routed, sine};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

/// Any value of every parameter, often at an end of its range, with any routes and any spectrum.
pub(crate) fn random_patch(random: &mut Rng) -> Patch {
    let mut patch = Patch::default();
    for param in Param::all() {
        patch.values.set(param, param.to_plain(random.f32() * 1.5 - 0.25));
    }
    let source = |random: &mut Rng| *random.choice(ModSource::ALL).unwrap();
    for _ in 0..random.usize(..=Route::MAX) {
        let mut route =
            Route::new(source(random), random.choice(Param::all()).unwrap(), random.f32() * 2.0 - 1.0);
        route.via = random.bool().then(|| source(random));
        patch.routes.push(route);
    }
    for &layer in Layer::ALL {
        let (min, max) = layer.range().into_inner();
        let points =
            (0..random.usize(..8)).map(|_| ((random.f32() * 15.0).exp2(), min + (max - min) * random.f32()));
        patch.spectrum.keyframes[0][layer] = SpectralEnvelope::new(points);
    }
    patch.contour = patch.spectrum.keyframes[0][Layer::Phase].clone();
    for lfo in &mut patch.lfos {
        let mut points: Vec<_> = (0..random.usize(2..=128))
            .map(|_| [f32::from(random.u8(..=32)) / 32.0, random.f32() * 2.0 - 1.0, random.f32() * 2.0 - 1.0])
            .collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        *lfo = lfo.with_points(&points).unwrap();
    }
    let mut effects = EffectKind::ALL.to_vec();
    random.shuffle(&mut effects);
    patch.rack = RackOrder::new(&effects).unwrap();
    patch
}

fn load(patch: &Patch) -> PreparedEdits {
    PreparedEdits::new(&[Edit::Load(patch.clone().into())], patch)
}

/// Mostly keys and pedals on a few channels, so that they meet, but anything at all now and then.
fn random_message(random: &mut Rng) -> [u8; 3] {
    let channel = *random.choice(&[0, 0, 0, 1, 2, 15]).unwrap();
    match random.u8(..20) {
        0..8 => [0x90 | channel, random.u8(55..67), random.u8(..128)],
        8..12 => [0x80 | channel, random.u8(55..67), 0],
        14 if random.bool() => [0xb0 | channel, 84, random.u8(55..67)],
        12..15 => [0xb0 | channel, *random.choice(&[64, 64, 66, 67, 65]).unwrap(), random.u8(..128)],
        15 => {
            [0xb0 | channel, *random.choice(&[101, 100, 6]).unwrap(), *random.choice(&[0, 0, 2, 6]).unwrap()]
        }
        16 => [0xb0 | channel, random.u8(..128), random.u8(..128)],
        17 => [random.u8(0x90..0xf0), random.u8(..128), random.u8(..128)],
        _ => [random.u8(..), random.u8(..), random.u8(..)],
    }
}

#[test]
fn any_midi_stream_ends_in_silence_once_its_keys_and_pedals_are_up() {
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let mut rig = Rig::new(&sine(&format!(
            "voice.polyphony={} voice.glide=0.01",
            random.choice([1, 3, 8, 256]).unwrap()
        )));
        let mut down = Vec::new();
        for _ in 0..1500 {
            let message @ [status, note, velocity] = random_message(&mut random);
            if (0x80..0xa0).contains(&status) && note < 128 && velocity < 128 {
                down.retain(|&key| key != (status & 15, note));
                down.extend((status >= 0x90 && velocity > 0).then_some((status & 15, note)));
            }
            rig.send(&message).frames(*random.choice(&[0, 0, 1, 20, 70]).unwrap());
            if random.u8(..) == 0 {
                rig.0.set(Param::VOICE_MODE, random.u8(..3).into());
            }
        }
        let mut ups: Vec<_> = down.into_iter().map(|(channel, note)| [0x80 | channel, note, 0]).collect();
        ups.extend((0..16).flat_map(|channel| [64, 66].map(|pedal| [0xb0 | channel, pedal, 0])));
        random.shuffle(&mut ups);
        ups.iter().for_each(|up| _ = rig.send(up));
        assert!(rig.wait(0.02).0.is_silent(), "seed {seed}: {:?}", rig.0.snapshot().voices());
    }
}

#[test]
fn any_patch_sounds_finite_within_full_scale_and_never_allocates() {
    for (seed, rate) in (0..).zip([8_000, 22_050, 44_100, 48_000, 96_000, 192_000]) {
        let mut random = Rng::with_seed(seed);
        let mut engine = Engine::new(rate, &Patch::default());
        let (mut frames, mut bindings) = ([[0.0; 2]; 200], Bindings::default());
        for round in 0..40 {
            let mut patch = random_patch(&mut random);
            if round % 4 > 1 {
                patch.spectrum.tracks = Some(Tracks::new(&random_score(&mut random), |_, _| 30.0).unwrap());
                patch.spectrum.loop_start = Some(0.01 * random.f32());
                patch.spectrum.release = random.bool().then(|| 0.02 * random.f32());
            }
            patch.spectrum.zones = (round % 5 == 4).then(|| random_zones(&mut random));
            if round % 3 == 2 {
                let mut second = random_patch(&mut random);
                second.spectrum.tracks = Tracks::new(&random_score(&mut random), |_, _| 30.0).ok();
                second.spectrum.tracks.take_if(|_| random.bool());
                second.spectrum.zones = (round % 9 == 2).then(|| random_zones(&mut random));
                patch.spectrum.second = Some(second.as_second(&patch).into());
            }
            let (mut edits, mut spectrum) = (load(&patch), PreparedSpectrum::new(&patch.spectrum));
            let tuning = Tuning::from_fn(|key| Some((f64::from(key) - 60.0).exp2() * 300.0));
            bindings.bind(random.u8(..128), random.choice(Param::all()).unwrap());
            let peak = assert_no_alloc(|| {
                if round % 2 == 0 {
                    engine.apply(&mut edits);
                } else {
                    engine.set_values(&patch.values);
                    engine.set_routes(&patch.routes);
                    engine.swap_spectrum(&mut spectrum);
                }
                engine.set_bindings(&bindings);
                engine.set_midi_config(MidiConfig { channels: random.u16(..) | 1, mpe: random.bool() });
                engine.set_tuning(&if round % 8 == 7 { tuning } else { Tuning::default() });
                engine.set_tempo(random.choice([None, Some(0.0), Some(1e9), Some(f64::NAN)]).unwrap());
                engine.set(
                    random.choice(Param::all()).unwrap(),
                    random.choice([f32::NAN, f32::INFINITY, -1e30]).unwrap(),
                );
                let mut peak = 0.0_f64;
                for _ in 0..6 {
                    engine.play_key(random.u8(..128), 127);
                    (0..3).for_each(|_| engine.midi(&random_message(&mut random)));
                    engine.midi(&[
                        0xF0,
                        0x7F,
                        0,
                        8,
                        2,
                        0,
                        1,
                        random.u8(55..67),
                        random.u8(..128),
                        9,
                        9,
                        0xF7,
                    ]);
                    engine.process(&mut frames);
                    peak = peak.max(signal::peak(frames.as_flattened()));
                    while engine.next_notice().is_some() {}
                    std::hint::black_box(engine.snapshot());
                }
                if round % 3 == 2 {
                    engine.panic();
                }
                peak
            });
            assert!(peak < 1.0, "seed {seed}, round {round}: {peak}");
            // The engine silences what is not finite, so the peak alone would never show it.
            assert_eq!(engine.snapshot().recoveries, 0, "seed {seed}, round {round}");
            assert_eq!(violation_count(), 0, "seed {seed}, round {round}");
        }
    }
}

/// The peak and the sharpest bend of a low chord while `change` happens, each over the greater of
/// its values before and after.
pub(crate) fn disturbance(patch: &Patch, change: impl FnOnce(&mut Engine)) -> [f64; 2] {
    let mut rig = Rig::new(patch);
    let before = rig.on(45).on(52).on(61).wait(0.1).play(0.1537);
    change(&mut rig.0);
    let (during, after) = (rig.play(0.1), rig.play(0.3));
    let during = [&before[before.len() - 2..], &during].concat();
    [signal::peak, signal::sharpest_bend]
        .map(|measure| measure(&during) / measure(&before).max(measure(&after)))
}

#[test]
fn no_selector_pops_under_a_held_chord() {
    // The sound is dull, so that a click would stand far out of it.
    let settings =
        "master.wave=sine master.level=0.5 slave.ratio=2 additive.level=0.3 additive.partials=4 lfo1.rate=1
        filter.type=lowpass filter.cutoff=800 delay.mix=0.3 delay.time=0.04 oscillators.spread=1";
    let patch = routed(sine(settings), &[Route::new(ModSource::Lfo1, Param::FILTER_CUTOFF, 0.05)]);
    // The arpeggiator strikes new notes, whose attacks are no pops.
    for param in Param::all().filter(|&param| !param.is_continuous() && param != Param::ARP_MODE) {
        let steps = if let Kind::Choice(options) = param.kind() { options.len() - 1 } else { 2 };
        for plain in (0..=steps).map(|step| param.to_plain(step as f32 / steps as f32)) {
            let [peak, bend] = disturbance(&patch, |engine| engine.set(param, plain));
            assert!(db(peak) < 3.0 && db(bend) < 8.0, "{param:?} = {plain}: peak {peak}, bend {bend}");
        }
    }
}

#[test]
fn no_patch_change_pops_or_blasts_under_a_held_chord() {
    let patches = [
        sine(""),
        sine("slave.level=0.05 output.volume=0 voice.pan=-1 reverb.mix=0.5"),
        sine(
            "slave.wave=triangle filter.type=ladder filter.cutoff=300 filter.drive=0.8 chorus.mix=1 voice.pitch=7",
        ),
        sine(
            "slave.level=0 additive.level=1 additive.partials=3 additive.spread=1 delay.mix=0.5 delay.time=0.03",
        ),
        routed(
            patch("filter.type=lowpass filter.cutoff=200 oscillators.unison=5 env1.sustain=0.4"),
            &[Route::new(ModSource::Velocity, Param::VOICE_LEVEL, -0.5)],
        ),
    ];
    for (first, from) in patches.iter().enumerate() {
        for (second, to) in patches.iter().enumerate() {
            let [peak, bend] = disturbance(from, |engine| engine.apply(&mut load(to)));
            assert!(db(peak) < 3.0 && db(bend) < 12.0, "from {first} to {second}: peak {peak}, bend {bend}");
        }
    }
}

#[test]
fn a_tail_has_no_denormal_numbers_in_it() {
    let mut rig = Rig::new(&sine(
        "filter.type=ladder env1.release=2 env1.release_curve=1 reverb.mix=0.5 reverb.decay=0.2 delay.mix=0.5 delay.time=0.01",
    ));
    let sound = rig.on(60).wait(0.1).set(Param::SLAVE_LEVEL, "0").frames(4 * RATE as usize);
    assert!(sound.as_flattened().iter().all(|sample| !sample.is_subnormal()));
    assert!(
        signal::peak(sound[3 * RATE as usize..].as_flattened()) < 1e-30,
        "the tail must have got that low"
    );
}
