//! The parameter table, and values as text.

use std::collections::HashSet;

use syncline_engine::{Kind, Param, ParamError, Patch};

#[test]
fn every_row_has_a_key_of_its_own_a_label_help_and_a_valid_default() {
    assert_eq!(Param::all().map(Param::key).collect::<HashSet<_>>().len(), Param::all().len());
    for param in Param::all() {
        assert!(!param.label().is_empty() && !param.help().is_empty() && !param.section().is_empty());
        assert_eq!(param.check(param.default_value()), Ok(param.default_value()));
        assert_eq!(Param::from_key(&param.key().to_uppercase()), Ok(param));
    }
}

#[test]
fn the_numbered_sets_name_the_right_rows() {
    for (number, (envelope, lfo)) in (1..).zip(Param::ENVELOPES.iter().zip(Param::LFOS)) {
        let found = [envelope.attack, envelope.decay, envelope.sustain, envelope.release];
        assert_eq!(
            found.map(Param::key),
            ["attack", "decay", "sustain", "release"].map(|name| format!("env{number}.{name}"))
        );
        let found = [envelope.attack_curve, envelope.decay_curve, envelope.release_curve];
        assert_eq!(
            found.map(Param::key),
            ["attack", "decay", "release"].map(|name| format!("env{number}.{name}_curve"))
        );
        let found = [lfo.shape, lfo.rate, lfo.sync, lfo.mode, lfo.fade, lfo.phase];
        assert_eq!(
            found.map(Param::key),
            ["shape", "rate", "sync", "mode", "fade", "phase"].map(|name| format!("lfo{number}.{name}"))
        );
    }
    assert_eq!(Param::MACROS.map(Param::section), ["macro1", "macro2", "macro3", "macro4"]);
}

#[test]
fn what_the_screen_shows_can_be_typed_back() {
    for param in Param::all() {
        for step in 0..=40 {
            let plain = param.to_plain(step as f32 / 40.0);
            let text = param.format(plain);
            let typed = param.parse(&text).unwrap_or_else(|error| panic!("{error}"));
            assert_eq!(param.format(typed), text, "{param:?}");
            if param.kind() == Kind::Continuous {
                assert!((param.to_normal(plain) - step as f32 / 40.0).abs() < 1e-5, "{param:?}");
            } else {
                assert_eq!(typed, plain);
            }
        }
    }
}

#[test]
fn numbers_are_read_as_people_type_them() {
    for text in ["2000", "2k", "2 kHz", "2,0k", " 2000 hz ", "2e3"] {
        assert_eq!(Param::FILTER_CUTOFF.parse(text), Ok(2000.0), "{text}");
    }
    for text in ["0,5", "0.5", ".5", "50%", "50 %"] {
        assert_eq!(Param::FILTER_RESONANCE.parse(text), Ok(0.5), "{text}");
    }
    assert_eq!(Param::ENV1_ATTACK.parse("250 ms"), Ok(0.25));
    assert_eq!(Param::OUTPUT_VOLUME.parse("−6 dB"), Ok(-6.0));
    for text in ["", "loud", "2 s", "nan", "inf", "1e99", "5", "2k2"] {
        assert!(Param::FILTER_CUTOFF.parse(text).is_err(), "{text}");
    }
}

#[test]
fn a_mistake_is_answered_with_the_nearest_name() {
    let message = |key, value| {
        Patch::default().set(key, value).map_err(|error: ParamError| error.to_string()).unwrap_err()
    };
    assert!(message("filter.cutof", "1").contains("`filter.cutoff`"));
    assert!(message("cutoff", "1").contains("`filter.cutoff`"));
    assert!(message("slave.wave", "triangel").contains("`triangle`"));
    assert!(message("voice.polyphony", "2.5").contains("a whole number from 1 to 256"));
}

#[test]
fn no_new_parameter_passes_for_one_of_patch_format_1() {
    let count = Param::all().filter(|param| param.since_version() == 1).count();
    assert_eq!(
        count, 101,
        "a new row needs `.since(…)`, or an older Syncline would call its patches damaged"
    );
    let choices = Param::all().map(|param| match param.kind() {
        Kind::Choice(options) => (0..options.len()).filter(|&at| param.version_with(at as f32) == 1).count(),
        _ => 0,
    });
    // The mode, the methods, two waves, the sync, the motion, the filter, three LFOs and the delay's sync.
    assert_eq!(
        choices.sum::<usize>(),
        3 + 19 + 2 * 6 + 4 + 2 + 6 + 3 * (7 + 17 + 2) + 17,
        "a new choice needs `since`"
    );
}
