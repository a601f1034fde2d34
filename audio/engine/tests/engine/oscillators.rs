//! The oscillators in a voice and as a `Tone`. Their methods are tested in `syncline-dsp`.

use assert_no_alloc::{assert_no_alloc, violation_count};
use syncline_engine::{
    Choice, Cycle, Engine, Method, ModSource, Param, Route, SimdLevel, SyncMode, Tone, ToneSpec, Values,
    Wave, stand_ins,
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
    for (patch, source, target, amount, is_named) in [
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
