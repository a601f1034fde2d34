//! Proof that the real callbacks neither allocate nor free, on every kind of stream.

use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use assert_no_alloc::{AllocDisabler, assert_no_alloc, reset_violation_count, violation_count};
use syncline_engine::internal::{PartEdit, Placement, SetPart};
use syncline_engine::{Edit, Layer, Param, Patch, SpectralEnvelope};
use syncline_files::{Folders, Library, read_patch};
use syncline_testing::fixture;
use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::{Jack, Process, Pulse, alone, wait_until};

use crate::{AudioState, Instrument, Order, Setup};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

static CALLBACKS: AtomicU32 = AtomicU32::new(0);
static ALLOCATIONS: AtomicU32 = AtomicU32::new(0);

/// Names the host to a test that runs itself again, in a sandbox with that host's server.
const HOST: &str = "SYNCLINE_TEST_HOST";

fn allocations_in(work: impl FnOnce()) -> u32 {
    reset_violation_count();
    assert_no_alloc(work);
    violation_count()
}

pub(crate) fn watch(work: impl FnOnce()) {
    ALLOCATIONS.fetch_add(allocations_in(work), Relaxed);
    CALLBACKS.fetch_add(1, Relaxed);
}

/// Plays, draws, retunes, records, loops, listens and goes through every factory patch, on the given host.
fn perform(host: &str) {
    assert_eq!(allocations_in(|| drop(std::hint::black_box(vec![0u8; 9]))), 2, "the watch is blind");
    let folder = tempfile::tempdir().unwrap();
    let library = Library::new(&[], &Path::new(env!("CARGO_MANIFEST_DIR")).join("../../resources/patches"));
    let mut patches: Vec<_> = library.entries().iter().map(|entry| entry.patch.clone()).collect();
    assert!(patches.len() > 40);
    patches.insert(5, read_patch(&fixture("patch-v2-tracks.toml")).unwrap());
    let mut setup = Setup::offline(library, Folders::under(folder.path()), patches[0].clone());
    setup.settings.host = Some(host.into());
    (setup.settings.metronome.beats, setup.settings.metronome.loop_bars) = (1, 1);
    setup.settings.bindings.insert(21, Param::FILTER_CUTOFF);
    let mut instrument = Instrument::start(setup);
    wait_until("the device", || {
        matches!(instrument.status().audio.state, AudioState::Playing | AudioState::Silent)
    });
    instrument.record();
    instrument.order(Order::Record);
    instrument.play_file(&fixture("take-v1.mid"), true);

    let preview = crate::Preview::new(44_100.0, [vec![0.01; 9000], vec![-0.01; 9000]]);
    let microphone = instrument.listen(None);
    let mut random = fastrand::Rng::with_seed(2);
    let (mut loudest, mut passes) = (0f32, 0);
    for (index, patch) in patches.into_iter().enumerate() {
        instrument.edit(Edit::Load(patch.into()));
        let key = random.u8(40..80);
        instrument.play_key(key, 100);
        let (playback, head) = crate::Playback::new();
        if index % 3 == 0 {
            instrument.play_take(head);
            playback.cue(&fixture("take-v1.wav"), Default::default(), 0.0);
            wait_until("the take's end", || playback.has_ended() || playback.is_stopped());
            playback.cue(&fixture("sweep-adpcm.wav"), Default::default(), 0.5);
        } else {
            instrument.preview(preview.clone());
            preview.choose(Some(index % 2));
        }
        instrument.play_control([0xB0, 1, random.u8(..128)]);
        instrument.play_midi(&[0xB0, 21, random.u8(..128)]);
        instrument.change_settings(|settings| {
            (settings.scl, settings.mpe) = ((index % 8 == 1).then(|| fixture("just.scl")), index % 9 == 2);
        });
        for _ in 0..3 {
            let stroke = (1..200).map(|point| (point as f32 * 50.0, -60.0 * random.f32()));
            let envelope = SpectralEnvelope::new(stroke);
            instrument.edit(Edit::Contour(if index % 4 == 0 {
                Default::default()
            } else {
                envelope.clone()
            }));
            let peak = [[0.0, -1.0], [random.f32(), random.f32()]];
            instrument.edit(Edit::Drawn(syncline_engine::DrawnWave::new(&peak).unwrap().into()));
            let lines = syncline_engine::DrawnLfo::default().with_points(&peak.map(|[x, y]| [x, y, 0.5]));
            instrument.edit(Edit::Lfo(index % 3, lines.unwrap()));
            let mut effects = <syncline_engine::EffectKind as syncline_engine::Choice>::ALL.to_vec();
            random.shuffle(&mut effects);
            instrument.edit(Edit::Rack(syncline_engine::RackOrder::new(&effects).unwrap()));
            instrument.edit(Edit::Stroke { keyframe: 0, layer: Layer::Amplitude, envelope });
            let before = CALLBACKS.load(Relaxed);
            wait_until("callbacks", || CALLBACKS.load(Relaxed) > before + 1);
        }
        instrument.play_key(key, 0);
        match index {
            20 => instrument.play_midi(&[0xC0, 0]),
            25 => instrument.play_midi(&[0xF0, 0x7F, 0, 8, 2, 0, 1, key, 70, 0, 0, 0xF7]),
            30 => instrument.stop_file(),
            40 => instrument.panic(),
            41 | 60 => instrument.order(Order::Record),
            42 => instrument.order(Order::Click(true)),
            90 => instrument.order(Order::Undo),
            93 => instrument.order(Order::Redo),
            96 => instrument.order(Order::Clear),
            _ => {}
        }
        instrument.poll();
        loudest = loudest.max(instrument.meters().peak[0]);
        passes = passes.max(instrument.meters().transport.passes);
    }
    assert_eq!(microphone.heard().peaks.is_empty(), host == "none", "{:?}", microphone.heard().outcome);
    drop(microphone);
    perform_sets(&mut instrument);
    instrument.close();
    assert!(loudest > 0.01 && passes > 0, "nothing sounded, or nothing was looped");
    assert_eq!(ALLOCATIONS.load(Relaxed), 0);
}

/// Changes whole sets and their parts under held keys, with the old sounds ringing on and not.
fn perform_sets(instrument: &mut Instrument) {
    let part = |index: usize| SetPart {
        patch: instrument.library().entries()[index].patch.clone().into(),
        placement: Placement { keys: [40 + index as u8, 44 + index as u8], ..Placement::default() },
    };
    let (extra, plain) = (part(3), Patch::default());
    let sets = [0..16, 8..11, 2..18].map(|range| Patch::set_of("set", range.map(part).collect()));
    for ring_on in [true, false] {
        instrument.change_settings(|settings| settings.ring_on = ring_on);
        for (key, set) in (48..).zip(sets.iter().chain([&plain])) {
            let edits = [
                Edit::Load(set.clone().into()),
                Edit::Part(1, PartEdit::Remove),
                Edit::Part(0, PartEdit::Insert(extra.clone())),
                Edit::Part(0, PartEdit::Place(Placement { transpose: 7, pan: 0.5, ..Placement::default() })),
                Edit::Part(0, PartEdit::Sound(Edit::Load(plain.clone().into()).into())),
            ];
            for (place, edit) in edits.into_iter().enumerate() {
                instrument.play_key(key, 100);
                instrument.choose_part(place);
                instrument.edit(edit);
                let before = CALLBACKS.load(Relaxed);
                wait_until("callbacks", || CALLBACKS.load(Relaxed) > before + 4);
            }
        }
    }
}

fn perform_in(sandbox: &Sandbox, host: &str) -> Process {
    let mut command = sandbox.syncline(&["--exact", "allocation_tests::the_clock_never_allocates"]);
    Process::start(command.env(HOST, host))
}

fn expect_success(mut performance: Process) {
    assert!(performance.wait().success() && performance.said().contains("1 passed"));
}

#[test]
fn the_clock_never_allocates() {
    perform(&std::env::var(HOST).unwrap_or("none".into()));
}

#[test]
fn the_jack_callbacks_never_allocate() {
    let (_alone, sandbox) = (alone(), Sandbox::new(std::env::current_exe().unwrap()));
    let Some(jack) = Jack::start(&sandbox, 48_000, 256) else { return };
    let mut performance = perform_in(&sandbox, "jack");
    let keyboard = jack.keyboard(Some("syncline:midi_in"));
    while performance.is_running() {
        keyboard.play([(0, vec![0x91, 50, 90]), (700, vec![0xE1, 0, 80]), (3000, vec![0x81, 50, 0])]);
    }
    expect_success(performance);
}

#[test]
fn the_pulseaudio_callback_never_allocates() {
    let (_alone, sandbox) = (alone(), Sandbox::new(std::env::current_exe().unwrap()));
    let Some(_pulse) = Pulse::start(&sandbox) else { return };
    expect_success(perform_in(&sandbox, "pulseaudio"));
}
