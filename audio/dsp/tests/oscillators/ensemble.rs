//! Sixteen voices together, against each of them alone.

use syncline_dsp::lanes::{LANES, LaneSet, Lanes};
use syncline_dsp::osc::{Ensemble, OscControls, OscShape, OscTables, Oscillators, Score, SyncMode, Wave};
use syncline_dsp::{BLOCK, Level};

const WAVES: [Wave; 4] = [Wave::Saw, Wave::Pulse, Wave::Triangle, Wave::Sine];

/// Gives a control a new goal in every lane.
fn turn(goals: &mut OscControls<Lanes>, control: usize, random: &mut fastrand::Rng) {
    // Its range, and how often it is at 0 instead.
    let (lanes, [least, most], zeros) = match control {
        0 => (&mut goals.frequency, [0.0005, 0.55], 0.0),
        1 => (&mut goals.ratio, [0.25, 32.0], 0.0),
        2 => (&mut goals.master_level, [0.1, 1.0], 0.4),
        3 => (&mut goals.slave_level, [0.1, 1.0], 0.2),
        4 => (&mut goals.master_width, [0.05, 0.95], 0.0),
        5 => (&mut goals.slave_width, [0.05, 0.95], 0.0),
        6 => (&mut goals.noise_level, [0.1, 1.0], 0.8),
        7 => (&mut goals.drift, [1.0, 30.0], 0.8),
        _ => (&mut goals.fm, [0.1, 0.5], 0.97),
    };
    let mut value = || if random.f32() < zeros { 0.0 } else { least * f32::powf(most / least, random.f32()) };
    lanes.0.fill_with(&mut value);
}

/// Moves `controls` a `share` of the way to `goals`, but for those that only jump.
fn glide(controls: &mut OscControls<Lanes>, goals: &OscControls<Lanes>, share: f32) {
    let near = |now: Lanes, goal: Lanes| {
        Lanes(std::array::from_fn(|lane| goal[lane] + (now[lane] - goal[lane]) * (1.0 - share)))
    };
    *controls = OscControls {
        frequency: near(controls.frequency, goals.frequency),
        ratio: near(controls.ratio, goals.ratio),
        master_level: near(controls.master_level, goals.master_level),
        slave_level: near(controls.slave_level, goals.slave_level),
        master_width: near(controls.master_width, goals.master_width),
        slave_width: near(controls.slave_width, goals.slave_width),
        ..*goals
    };
}

/// The greatest difference in any sample, while controls rest, glide and leap, and notes and shapes come and go.
fn greatest_difference(tables: &mut OscTables, mut shape: OscShape, seed: u64) -> f32 {
    let (mut random, mut goals) = (fastrand::Rng::with_seed(seed), OscControls::default());
    (0..7).for_each(|control| turn(&mut goals, control, &mut random));
    let (mut ensemble, mut voices) = (Ensemble::new(tables), [(); LANES].map(|()| Oscillators::new(tables)));
    let (mut controls, mut lanes, mut started) = (goals, LaneSet::ALL, LaneSet::default());
    let (mut blocks, mut alone, mut greatest) = ([[[0.0; BLOCK]; 2]; LANES], [[0.0; BLOCK]; 2], 0.0_f32);
    for block in 0..600 {
        if block % 20 == 19 {
            turn(&mut goals, random.usize(..9), &mut random);
            lanes.set(random.usize(..LANES), random.u8(..3) > 0);
            started.set(random.usize(..LANES), false);
        }
        if block == 450 {
            shape.slave = WAVES[random.usize(..WAVES.len())];
        }
        glide(&mut controls, &goals, if block % 20 == 10 { 1.0 } else { 0.2 });
        for lane in lanes.without(started) {
            ensemble.start(lane, block);
            voices[lane].start(tables, shape, &controls.of(lane), block);
        }
        started = started.with(lanes);

        let score =
            Score { lanes, shape, controls: &controls, scatter: &Lanes::splat(1.0), is_redrawn: false };
        ensemble.render(tables, &score, &mut blocks);
        for lane in lanes {
            voices[lane].aim(tables, shape, controls.of(lane));
            voices[lane].render(tables, &mut alone);
            for (together, alone) in blocks[lane][0].iter().zip(alone[0]) {
                assert!(together.is_finite());
                greatest = greatest.max((together - alone).abs());
            }
        }
    }
    greatest
}

#[test]
fn voices_sound_together_as_they_do_alone_whatever_their_controls_do() {
    let mut seed = 0;
    for rate in [44_100, 96_000] {
        let mut tables = OscTables::new(rate, Level::new());
        for (master, slave) in WAVES.into_iter().flat_map(|master| WAVES.map(|slave| (master, slave))) {
            for sync in [SyncMode::Off, SyncMode::Reset] {
                let shape = OscShape { master, slave, sync, unison: 1, ..OscShape::default() };
                seed += 1;
                let difference = greatest_difference(&mut tables, shape, seed);
                // The fastest triangles' steady responses and ringing reach 16 and cancel, and f32 has steps of 2·10⁻⁶ there.
                assert!(difference < 1e-5, "{difference} for {shape:?} at {rate}");
            }
        }
    }
}
