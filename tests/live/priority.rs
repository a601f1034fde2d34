//! Real-time priority for an ordinary user, from mocks of RealtimeKit and the portal.
//!
//! A mock can promote a thread only if the tests have that right themselves. Otherwise they check the request alone.

use syncline_files::MidiWriter;
use syncline_testing::servers::{
    Answer, Broker, Process, Pulse, Service, wait_for, wait_until, without_priority,
};

use crate::rig::*;

const GRANTED: &str = "has real-time priority";
const DENIED: &str = "has no real-time priority";

fn play(rig: &Rig, options: &[&[&str]]) -> Process {
    settled(without_priority(rig.headless(options).args(["--audio", "pulseaudio"])))
}

#[test]
fn with_nobody_to_ask_it_says_that_it_has_none() {
    let rig = Rig::new();
    let Some(_pulse) = Pulse::start(&rig) else { return };
    play(&rig, &[]).wait_to_say(DENIED, 1);
}

#[test]
fn realtimekit_is_asked_for_the_audio_thread_and_the_portal_if_it_refuses_or_is_absent() {
    for kit in [Some(Answer::Grant), Some(Answer::Refuse), None] {
        let rig = Rig::new();
        let (Some(_pulse), Some(portal)) =
            (Pulse::start(&rig), Broker::start(&rig, Service::Portal, Answer::Grant))
        else {
            return;
        };
        let realtimekit = kit.and_then(|answer| Broker::start(&rig, Service::RealtimeKit, answer));
        let mut syncline = play(&rig, &[]);
        let granter = realtimekit.as_ref().filter(|_| kit == Some(Answer::Grant)).unwrap_or(&portal);
        let request = wait_for("a request", || granter.requests().pop());
        assert_eq!(request.thread, "pulseaudio");
        syncline.wait_to_say(if request.is_granted { GRANTED } else { DENIED }, 1);
        syncline.quit();
        assert!(realtimekit.is_none_or(|kit| kit.requests().len() == 1));
        assert_eq!(portal.requests().is_empty(), kit == Some(Answer::Grant) && request.is_granted);
        assert_eq!(syncline.said().matches(PLAYING).count(), 1);
    }
}

#[test]
fn a_broker_that_never_answers_holds_up_neither_the_sound_nor_the_exit() {
    let rig = Rig::new();
    let (Some(pulse), Some(kit)) =
        (Pulse::start(&rig), Broker::start(&rig, Service::RealtimeKit, Answer::Never))
    else {
        return;
    };
    let mut syncline = play(&rig, &[&SINE, &held_note(&rig)]);
    wait_until("a request", || !kit.requests().is_empty());
    wait_for_held_note(&pulse, Pulse::SINK);
    syncline.quit();
    assert!(syncline.said().contains(DENIED));
}

#[test]
fn an_overload_costs_the_priority_and_not_the_program() {
    let rig = Rig::new();
    let (Some(_pulse), Some(kit)) =
        (Pulse::start(&rig), Broker::start(&rig, Service::RealtimeKit, Answer::Grant))
    else {
        return;
    };
    let mut song = MidiWriter::new(std::fs::File::create(rig.path("chord.mid")).unwrap(), 120.0).unwrap();
    (30..90).for_each(|key| song.push(1.0, &[0x90, key, 100]));
    song.finish(600.0).unwrap();
    // Each of these buffers takes far longer to make than the broker allows.
    let heavy = "--patch init --set oscillators.unison=8 --set slave.sync=reset --set slave.ratio=15.3 \
                 --rate 192000 --buffer 65536 --play chord.mid";
    let mut syncline = play(&rig, &[&Vec::from_iter(heavy.split_whitespace())]);
    let request = wait_for("a request", || kit.requests().pop());
    wait_until("it to step down", || {
        assert!(syncline.is_running());
        let said = syncline.said();
        said.rfind(DENIED) > said.rfind(GRANTED) && said.contains(GRANTED) == request.is_granted
    });
    syncline.quit();
}
