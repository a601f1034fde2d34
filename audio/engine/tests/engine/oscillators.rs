//! The oscillators in a voice and as a `Tone`. Their methods are tested in `syncline-dsp`.

use assert_no_alloc::{assert_no_alloc, violation_count};
use syncline_engine::{
    Choice, Cycle, DrawnWave, Edit, Engine, Method, ModSource, Param, PreparedEdits, Route, SimdLevel,
    SyncMode, Tone, ToneSpec, Values, Wave, stand_ins,
};
use syncline_testing::assert_says;
use syncline_testing::signal::{self, Spectrum, error_db};

use crate::rig::{RATE, Rig, assert_near, hz, patch, routed};

/// Plays every method with every sync mode, the waves in turn, and hands `check` each sound.
fn tour(level: SimdLevel, mut check: impl FnMut(&Values, &[f32])) {
    let routes = [(Param::SLAVE_RATIO, 0.05), (Param::SLAVE_WIDTH, 0.2), (Param::VOICE_PITCH, 0.003)];
    let routes = routes.map(|(target, amount)| Route::new(ModSource::Lfo1, target, amount));
    let mut patch = routed(patch("master.level=0.5 slave.ratio=2.37 output.volume=-24"), &routes);
    let (mut engine, mut frames) = (Engine::with_simd(RATE, &patch, level), [[0.0; 2]; 1200]);
    let shapes = Method::ALL.iter().flat_map(|&method| SyncMode::ALL.iter().map(move |&sync| (method, sync)));
    for (index, (method, sync)) in shapes.enumerate() {
        let values = &mut patch.values;
        values.set_choice(Param::OSCILLATORS_ANTIALIAS, method);
        values.set_choice(Param::SLAVE_SYNC, sync);
        values.set_choice(Param::MASTER_WAVE, Wave::from_index(index % 5 + 1));
        values.set_choice(
            Param::SLAVE_WAVE,
            Wave::from_index(index % 7 % if sync == SyncMode::Comb { 2 } else { 6 }),
        );
        values.set(Param::OSCILLATORS_UNISON, [1.0, 1.0, 3.0][index % 3]);
        assert_no_alloc(|| {
            engine.set_values(values);
            engine.play_key(48 + (index % 2) as u8 * 19, 100);
            engine.process(&mut frames);
            engine.play_key(48 + ((index + 1) % 2) as u8 * 19, 0);
        });
        check(values, frames.as_flattened());
    }
}

#[test]
fn no_method_allocates_and_each_sounds_the_same_at_every_simd_level() {
    let (levels, mut sounds) = (SimdLevel::available(), Vec::new());
    tour(levels[0], |_, sound| sounds.push(sound.to_vec()));
    for &level in &levels[1..] {
        let mut sounds = sounds.iter();
        tour(level, |values, sound| {
            let error = error_db(sound, sounds.next().unwrap());
            assert!(error < -120.0, "{}: {error:.1} dB with {values:?}", level.name());
        });
    }
    assert_eq!(violation_count(), 0);
}

#[test]
fn a_held_synced_note_of_init_is_clean() {
    for rate in [44_100, 48_000] {
        let mut rig = Rig(Engine::new(rate, &patch("slave.sync=reset slave.ratio=3.3475")));
        let alias = Spectrum::of(&rig.on(81).wait(0.5).play(1.0), rate).alias_db(hz(81.0));
        assert!(alias <= -115.0, "{alias:.1} dB at {rate} Hz");
    }
}

#[test]
fn a_voice_has_no_dc_from_its_first_cycles_on() {
    for settings in [
        "slave.wave=pulse slave.width=0.05",
        "slave.sync=reset slave.ratio=0.3",
        "slave.wave=sine slave.sync=reset slave.ratio=0.5",
    ] {
        // Eleven cycles of 110 Hz are 4,800 samples.
        let sound = Rig::new(&patch(settings)).on(45).wait(0.005).play(0.3);
        for cycles in sound.chunks(4800) {
            assert!(signal::mean(cycles).abs() < 0.002 * signal::rms(cycles), "{settings}");
        }
    }
}

#[test]
fn a_tone_has_the_asked_pitch_and_level_however_it_is_cut_up() {
    let mut spec = ToneSpec::new(441.3);
    spec.wave = Wave::Sine;
    let [whole, pieces] = [24_000, 7].map(|size| {
        let (mut tone, mut samples) = (Tone::new(RATE, &spec).unwrap(), vec![0.0; 24_000]);
        samples.chunks_mut(size).for_each(|chunk| tone.fill(chunk));
        samples
    });
    assert_eq!(whole, pieces);
    let spectrum = Spectrum::of(&whole, RATE);
    assert_near(spectrum.strongest(20.0, 20_000.0), 441.3, 0.001);
    assert_near(spectrum.amplitude(441.3), 1.0, 0.006);
}

#[test]
fn a_tone_out_of_range_is_refused_with_the_cause() {
    let refusal = |change: fn(&mut ToneSpec)| {
        let mut spec = ToneSpec::new(440.0);
        change(&mut spec);
        Tone::new(RATE, &spec).err().expect("it is refused")
    };
    assert_says(refusal(|spec| spec.hz = 30_000.0), &["frequency", "24000 Hz", "30000"]);
    assert_says(refusal(|spec| spec.hz = f64::NAN), &["frequency", "NaN"]);
    assert_says(refusal(|spec| spec.sync_hz = Some(0.0)), &["sync frequency"]);
    assert_says(refusal(|spec| spec.width = 1.5), &["width", "0.98", "1.5"]);
}

#[test]
fn stand_ins_are_named_for_the_oscillators_that_are_heard() {
    let notes =
        |settings| stand_ins(&patch(settings).values).iter().map(ToString::to_string).collect::<Vec<_>>();
    assert!(notes("oscillators.antialias=dpw4 master.wave=sine slave.sync=reset").is_empty());
    for (settings, words) in [
        ("oscillators.antialias=dpw4 slave.wave=sine slave.sync=reset", ["dpw4", "sine", "exact"]),
        (
            "oscillators.antialias=fdl master.wave=triangle master.level=1",
            ["fdl", "master's triangle", "exact"],
        ),
        ("slave.wave=triangle slave.sync=comb", ["comb", "triangle", "exact"]),
        ("oscillators.antialias=naive slave.sync=fourier", ["fourier", "naive", "exact"]),
        ("oscillators.antialias=polyblep slave.fm=0.1", ["polyblep", "FM, ring or fold", "exact"]),
        ("oscillators.antialias=naive slave.sync=fourier slave.fold=1", ["fourier", "fold", "reset"]),
        ("oscillators.antialias=dpw2 slave.wave=drawn", ["dpw2", "a drawn wave", "exact"]),
        ("oscillators.antialias=naive slave.sync=reverse", ["naive", "reverse sync", "exact"]),
        ("slave.wave=drawn additive.source=sync additive.level=1", ["additive", "drawn", "saw"]),
        ("oscillators.unison=16 slave.sync=comb", ["delay lines", "60.0 Hz", "exact"]),
    ] {
        let notes = notes(settings);
        assert_eq!(notes.len(), 1, "{notes:?}");
        assert_says(&notes[0], &words);
    }
}

#[test]
fn the_drawn_cycle_shows_the_slave_restarting() {
    let cycle = Cycle::of(&patch("master.wave=pulse master.width=0.3 slave.ratio=2.5").values, 440.0, 4);
    assert_eq!(cycle.master, [1.0, 1.0, -1.0, -1.0]);
    assert_eq!(cycle.slave, [-1.0, 0.25, -0.5, 0.75]);
    assert_eq!(cycle.restarts, [0.0, 0.4, 0.8]);
}

#[test]
fn a_stand_in_is_named_if_modulation_can_bring_it_about() {
    let silent_master = patch("oscillators.antialias=fdl master.wave=triangle");
    let low_slave = patch("oscillators.antialias=fdl oscillators.unison=2");
    let plain = patch("oscillators.antialias=polyblep");
    for (patch, source, target, amount, is_named) in [
        (&plain, ModSource::Wheel, Param::SLAVE_RING, 0.5, true),
        (&silent_master, ModSource::Wheel, Param::MASTER_LEVEL, 0.5, true),
        (&silent_master, ModSource::Wheel, Param::MASTER_LEVEL, -0.5, false),
        (&silent_master, ModSource::Lfo1, Param::MASTER_LEVEL, -0.5, true),
        (&low_slave, ModSource::Env2, Param::SLAVE_RATIO, -0.5, true),
        (&low_slave, ModSource::Env2, Param::SLAVE_RATIO, 0.5, false),
        (&low_slave, ModSource::Lfo1, Param::VOICE_PITCH, 0.25, true),
    ] {
        assert_eq!(patch.stand_ins(), []);
        let routed = routed(patch.clone(), &[Route::new(source, target, amount)]);
        assert_eq!(!routed.stand_ins().is_empty(), is_named, "{source} on {target:?} by {amount}");
    }
}

#[test]
fn with_no_scatter_every_strike_is_alike_and_the_fundamentals_add() {
    let strikes = |scatter: f32| {
        let settings = "oscillators.unison=4 oscillators.detune=0 oscillators.spread=0 output.volume=-20";
        let mut rig = Rig::new(&patch(&format!("{settings} oscillators.scatter={scatter}")));
        let fundamental = |_| rig.off(45).wait(0.4).on(45).spectrum().amplitude(110.0);
        let levels: Vec<_> = (0..12).map(fundamental).collect();
        (levels.iter().copied().fold(1.0, f64::min), levels.iter().copied().fold(0.0, f64::max))
    };
    // Four copies at half the level each, of a saw whose fundamental is 2/π.
    let (least, most) = strikes(0.0);
    assert_near(least, 0.1 * 2.0 * std::f64::consts::FRAC_2_PI, 1e-3);
    assert_near(most, least, 1e-6);
    let (least, most) = strikes(1.0);
    assert!(signal::db(most / least) > 6.0, "{least} to {most}");
}

#[test]
fn the_drawn_cycle_shows_fm_ring_fold_and_reversing_sync() {
    let slave = |settings| Cycle::of(&patch(&format!("master.wave=pulse {settings}")).values, 440.0, 4).slave;
    assert_eq!(slave("slave.fm=0.125"), [-0.75, -0.25, -0.25, 0.25]);
    assert_eq!(slave("slave.ring=0.75"), [-1.0, -0.5, 0.0, -0.25]);
    assert_eq!(slave("slave.fold=0.5"), [-0.5, 0.25, 0.0, -0.25]);
    assert_eq!(slave("slave.sync=reverse slave.ratio=1.5"), [-1.0, -0.25, 0.5, -0.25]);
}

#[test]
fn shaping_never_allocates_and_sounds_the_same_at_every_simd_level() {
    let sound = |level| {
        let routes =
            [Param::SLAVE_FM, Param::SLAVE_FOLD].map(|target| Route::new(ModSource::Lfo1, target, 0.2));
        let mut patch =
            routed(patch("master.level=0.5 slave.ratio=2.37 slave.ring=0.4 output.volume=-24"), &routes);
        let (mut engine, mut frames) = (Engine::with_simd(RATE, &patch, level), vec![[0.0; 2]; 21 * 1200]);
        engine.play_key(70, 100);
        for (index, frames) in frames.chunks_mut(1200).enumerate() {
            patch.values.set_choice(Param::SLAVE_WAVE, Wave::from_index(index % 7));
            patch.values.set_choice(Param::MASTER_WAVE, Wave::from_index(index / 3));
            patch.values.set_choice(Param::SLAVE_SYNC, SyncMode::from_index(index % 5));
            patch.values.set(Param::OSCILLATORS_UNISON, [1.0, 3.0][index % 2]);
            assert_no_alloc(|| {
                engine.set_values(&patch.values);
                engine.process(frames);
            });
        }
        frames.concat()
    };
    let sounds: Vec<_> = SimdLevel::available().into_iter().map(sound).collect();
    for sound in &sounds[1..] {
        assert!(error_db(sound, &sounds[0]) < -110.0, "{:.1} dB", error_db(sound, &sounds[0]));
    }
    assert_eq!(violation_count(), 0);
}

#[test]
fn a_wave_redrawn_under_a_held_note_glides_to_its_new_shape_with_no_allocation() {
    let triangle = |peak: f32| DrawnWave::new(&[[0.0, -peak], [0.5, peak]]).unwrap();
    let mut patch = patch("slave.wave=drawn");
    patch.drawn = triangle(1.0);
    let mut rig = Rig::new(&patch);
    let before = rig.on(45).wait(0.1).play(0.1);
    let edit = Edit::Drawn(triangle(-0.5).into());
    assert_eq!(patch.apply(edit.clone()), Edit::Drawn(triangle(1.0).into()));
    let (mut edits, mut frames) = (PreparedEdits::new(&[edit], &patch), vec![[0.0; 2]; 9600]);
    assert_no_alloc(|| {
        rig.0.apply(&mut edits);
        rig.0.process(&mut frames);
    });
    assert_eq!(violation_count(), 0);
    let after = signal::channel(&frames, 0);
    // A leap would be 1.5 times the peak.
    assert!(signal::sharpest_bend(&after) < 0.06 * signal::peak(&before));
    assert!(error_db(&after[4800..], &Vec::from_iter(before.iter().map(|x| -0.5 * x))) < -40.0);
}
