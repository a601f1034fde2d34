//! Controllers bound to parameters.

use syncline_engine::{Bindings, Encoding, Notice, Param};

use crate::rig::{Rig, assert_near, sine};

fn bound(controller: u8, param: Param) -> Rig {
    let (mut rig, mut bindings) = (Rig::new(&sine("")), Bindings::default());
    bindings.bind(controller, param);
    rig.0.set_bindings(&bindings);
    rig
}

fn moved(rig: &mut Rig) -> Option<f32> {
    let notices: Vec<_> = std::iter::from_fn(|| rig.0.next_notice()).collect();
    notices
        .into_iter()
        .find_map(|notice| if let Notice::Moved(_, plain) = notice { Some(plain) } else { None })
}

#[test]
fn a_controller_takes_over_only_once_it_reaches_the_knob() {
    let mut rig = bound(20, Param::FILTER_RESONANCE);
    assert_eq!(moved(rig.cc(20, 0).cc(20, 30)), None);
    assert_eq!(moved(rig.cc(20, 127)), Some(1.0));
    assert_eq!(moved(rig.cc(20, 100).cc(20, 32)), Some(0.25));
    rig.set(Param::FILTER_RESONANCE, "0.9");
    assert_eq!(moved(rig.cc(20, 33)), None, "the mouse has moved the knob away");
    assert_near(rig.wait(0.1).0.snapshot().modulated[Param::FILTER_RESONANCE].into(), 0.9, 1e-6);
}

#[test]
fn a_controller_reaches_every_value_of_a_selector_and_keeps_hold_of_any_parameter() {
    for param in Param::all() {
        let mut rig = bound(20, param);
        moved(rig.cc(20, 127).cc(20, 0));
        let values: Vec<_> = (0..128).map(|value| moved(rig.cc(20, value)).unwrap()).collect();
        assert_eq!(values[0]..=values[127], param.range(), "{param:?}");
        if let syncline_engine::Kind::Choice(options) = param.kind() {
            assert!((0..options.len()).all(|option| values.contains(&(option as f32))));
        }
    }
}

#[test]
fn a_volume_slider_that_is_taught_a_parameter_no_longer_sets_the_volume() {
    let (mut rig, mut bindings) = (Rig::new(&sine("")), Bindings::default());
    rig.on(69).cc(7, 3);
    assert_eq!(rig.0.next_notice(), Some(Notice::Controller(7)));
    bindings.bind(7, Param::FILTER_CUTOFF);
    rig.0.set_bindings(&bindings);
    assert_near(rig.cc(7, 0).spectrum().amplitude(440.0), 0.1, 1e-3);
}

#[test]
fn pedals_and_mode_messages_cannot_be_bound_and_a_parameter_has_one_controller() {
    let mut bindings = Bindings::default();
    for controller in [21, 22, 0, 6, 64, 101, 123, 200] {
        bindings.bind(controller, Param::FILTER_CUTOFF);
    }
    assert_eq!(bindings.iter().collect::<Vec<_>>(), [(22, Param::FILTER_CUTOFF)]);
}

/// The encoding that was recognised last, and each value that the parameter took.
fn turn(rig: &mut Rig, messages: &[(u8, u8)]) -> (Option<(u8, Encoding)>, Vec<f32>) {
    let (mut recognised, mut values) = (None, Vec::new());
    for &(controller, value) in messages {
        rig.cc(controller, value);
        while let Some(notice) = rig.0.next_notice() {
            match notice {
                Notice::Moved(_, plain) => values.push(plain),
                Notice::Recognised(controller, encoding) => recognised = Some((controller, encoding)),
                _ => {}
            }
        }
    }
    (recognised, values)
}

#[test]
fn an_endless_encoder_is_recognised_whichever_way_it_is_first_turned_and_never_makes_a_knob_jump() {
    for (encoding, up, down) in [
        (Encoding::TwosComplement, [1, 3], [127, 125]),
        (Encoding::BinaryOffset, [65, 67], [63, 61]),
        (Encoding::SignMagnitude, [1, 3], [65, 67]),
    ] {
        for ([first, second], start) in [[up, down], [down, up]]
            .into_iter()
            .flat_map(|ways| [-50.0, -24.0, -6.0].map(|start| (ways, start)))
        {
            for clicks in [1, 4] {
                let mut rig = bound(20, Param::OUTPUT_VOLUME);
                rig.0.set(Param::OUTPUT_VOLUME, start);
                let to_and_fro = [first, second, first].map(|way| vec![(20, way[0]); clicks]).concat();
                let (recognised, values) = turn(&mut rig, &to_and_fro);
                assert_eq!(recognised, Some((20, encoding)));
                assert!(values.iter().all(|value| (value - start).abs() < 5.0), "{encoding}: {values:?}");

                // A step is a 128th of the volume's 72 dB.
                let before = *values.last().unwrap();
                let (_, values) = turn(&mut rig, &[(20, up[0]), (20, up[1]), (20, down[1]), (20, down[0])]);
                for (value, steps) in values.into_iter().zip([1.0, 4.0, 1.0, 0.0]) {
                    assert_near((value - before).into(), steps * 72.0 / 128.0, 1e-3);
                }
            }
        }
    }
}

#[test]
fn a_click_of_an_encoder_moves_a_selector_by_one() {
    let (mut rig, mut bindings) = (Rig::new(&sine("")), Bindings::default());
    bindings.bind(20, Param::MASTER_WAVE);
    bindings.set_encoding(20, Encoding::BinaryOffset);
    rig.0.set_bindings(&bindings);
    assert_eq!(turn(&mut rig, &[(20, 65), (20, 65), (20, 63)]).1, [1.0, 2.0, 1.0]);
}

#[test]
fn faders_and_buttons_are_not_taken_for_encoders() {
    let sweeps: [Vec<u8>; 4] = [
        (0..128).collect(),
        (0..128).rev().step_by(9).chain([127, 127, 127]).collect(),
        vec![127, 0, 127, 0, 127],
        vec![66, 65, 64, 65, 63, 65, 65],
    ];
    for sweep in sweeps {
        let messages: Vec<_> = sweep.iter().map(|&value| (20, value)).collect();
        let (recognised, _) = turn(&mut bound(20, Param::MACRO1_VALUE), &messages);
        assert!(matches!(recognised, None | Some((20, Encoding::Absolute))), "{sweep:?}: {recognised:?}");
    }
}

#[test]
fn a_pair_gives_fourteen_bits_whichever_half_was_learnt_and_whichever_comes_first() {
    for (learnt, is_coarse_first) in [(12, true), (44, true), (12, false), (44, false)] {
        let mut rig = bound(learnt, Param::MACRO1_VALUE);
        let pair = |value: u16| {
            let [coarse, fine] = [(12, (value >> 7) as u8), (44, value as u8 & 127)];
            if is_coarse_first { [coarse, fine] } else { [fine, coarse] }
        };
        let (recognised, values) = turn(&mut rig, &(0..=200).flat_map(pair).collect::<Vec<_>>());
        assert_eq!(recognised, Some((12, Encoding::Fine)));
        assert!(values.iter().all(|&value| value < 0.02), "{values:?}");
        for (value, expected) in [(4097, 4097.0 / 16_384.0), (8192, 0.5), (16_383, 1.0)] {
            assert_near((*turn(&mut rig, &pair(value)).1.last().unwrap()).into(), expected, 1e-6);
        }
    }
}

#[test]
fn an_encoding_that_was_chosen_is_never_revised() {
    let (mut rig, mut bindings) = (Rig::new(&sine("")), Bindings::default());
    bindings.bind(20, Param::MACRO1_VALUE);
    bindings.set_encoding(20, Encoding::BinaryOffset);
    rig.0.set_bindings(&bindings);
    assert_eq!(turn(&mut rig, &[(20, 1), (20, 65), (20, 1)]).0, None);
}
