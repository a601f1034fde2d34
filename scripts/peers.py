"""The benchmark workloads as Csound and SuperCollider play them, offline, at 48 kHz.

Each function writes a peer's input into a folder and returns the command that renders it to out.wav.
Both peers get control periods of 64 samples and mono output, which favours them slightly.
"""

import random
import re
import struct
import subprocess
from pathlib import Path

RATE = 48_000
NOTES = range(30, 94)
CHORD = range(48, 80)
ADDITIVE_NOTES = {"partials": range(16), "chords": CHORD, "chords-ladder": CHORD, "unison": range(48, 64)}
PARTIALS = 16 * 1024
RATIO = 2.37
DETUNE = 2 ** (7 / 1200)

CSOUND_TABLES = "giNext vco2init 1, 1000"


def csound_sync(ratio: float) -> str:
    """Csound has no antialiased sync. A table that is band-limited for the slave is its best."""
    return f"aSource = 0.2 * tablei:a(phasor:a(p4) * {ratio}, vco2ift(p4 * {ratio}, 0), 1, 0, 1)"


CSOUND_SAWS = f"aSource = vco2(0.2, p4) + vco2(0.2, p4 * {DETUNE})"
CSOUND_LADDER = "moogvcf2(aSource, 2000, 0.5)"
# A source and its filter. `moogladder` is Csound's oversampled ladder.
CSOUND_VOICES = {
    "poly": (CSOUND_SAWS, CSOUND_LADDER),
    "driven": (CSOUND_SAWS, "moogladder(aSource, 12000, 0.5)"),
    "sync": (csound_sync(RATIO), CSOUND_LADDER),
}


def version(*command: str) -> str:
    """The first version number that a command prints."""
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    found = re.search(r"\d+\.\d+(\.\d+)?", run.stdout + run.stderr)
    return found[0] if found else "(version unknown)"


def hertz(note: int) -> float:
    return float(440 * 2 ** ((note - 69) / 12))


def csound(folder: Path, workload: str, seconds: int, partials: int = PARTIALS) -> list[str]:
    if workload in ADDITIVE_NOTES:
        spread = random.Random(1)
        lines = (f"tableiw {spread.uniform(50, 16_000):.3f}, {n}, giPitches" for n in range(partials))
        tables = [
            "giSine = ftgen(0, 0, 4096, 10, 1)",
            f"giPitches = ftgen(0, 0, {partials}, -2, 0)",
            f"giLevels = ftgen(0, 0, {partials}, -2, 0)",
            f"giSwell = ftgen(0, 0, {2 * partials}, -19, 100, 0.4, 0, 0.6)",
            *lines,
        ]
        # With no filter, one bank of them all is Csound's quickest. With one, each note has a bank of its own.
        count, pitches, output = str(partials), [0.0], "aSource"
        if workload == "chords-ladder":
            pitches, output = [hertz(note) for note in CHORD], CSOUND_LADDER
            count = f"round({partials / sum(1 / pitch for pitch in pitches)} / p4)"
        voice = [
            f"iCount = {count}",
            f"vcopy giLevels, giSwell, iCount, 0, timeinstk() % {partials}",
            "aSource = adsynt2(0.001, 1, giSine, giPitches, giLevels, iCount, 2)",
            f"out {output}",
        ]
    else:
        tables = [CSOUND_TABLES]
        source, filtered = CSOUND_VOICES[workload]
        voice = [source, f"out {filtered} * madsr:a(0.01, 0.1, 0.7, 0.2) * 0.02"]
        pitches = [hertz(note) for note in NOTES]
    return csound_command(folder, tables, voice, pitches, seconds)


def csound_command(
    folder: Path, tables: list[str], voice: list[str], pitches: list[float], seconds: int
) -> list[str]:
    """Plays `voice` at each pitch, which is its p4."""
    header = [f"sr = {RATE}", "ksmps = 64", "nchnls = 1", "0dbfs = 1"]
    (folder / "peer.orc").write_text("\n".join([*header, *tables, "instr 1", *voice, "endin", ""]))
    (folder / "peer.sco").write_text("".join(f"i1 0 {seconds} {pitch}\n" for pitch in pitches))
    return [
        "csound",
        "--nodisplays",
        "-m0",
        "--wave",
        "--format=float",
        "-o",
        "out.wav",
        "peer.orc",
        "peer.sco",
    ]


Wire = tuple[int, int]
"""An input of a unit: another unit and its output, or -1 and a constant's place."""


class SynthDef:
    """A graph in version 2 of SuperCollider's synth definition format, with one control."""

    CONTROL, AUDIO = 1, 2
    ADD, MULTIPLY = 0, 2

    def __init__(self) -> None:
        self.constants: list[float] = []
        self.units: list[bytes] = []
        self.control = self.unit("Control", self.CONTROL)

    def unit(self, name: str, rate: int, *inputs: Wire | float, operator: int = 0, outputs: int = 1) -> Wire:
        record = self.text(name) + struct.pack(">biih", rate, len(inputs), outputs, operator)
        for source in inputs:
            if not isinstance(source, tuple):
                self.constants.append(source)
            record += struct.pack(
                ">ii", *(source if isinstance(source, tuple) else (-1, len(self.constants) - 1))
            )
        self.units.append(record + bytes([rate] * outputs))
        return len(self.units) - 1, 0

    def combine(self, operator: int, rate: int, first: Wire, second: Wire | float) -> Wire:
        return self.unit("BinaryOpUGen", rate, first, second, operator=operator)

    @staticmethod
    def text(name: str) -> bytes:
        return bytes([len(name)]) + name.encode()

    def encode(self, name: str) -> bytes:
        constants = struct.pack(f">i{len(self.constants)}f", len(self.constants), *self.constants)
        controls = struct.pack(">ifi", 1, 440, 1) + self.text("hz") + struct.pack(">i", 0)
        units = struct.pack(">i", len(self.units)) + b"".join(self.units)
        return b"SCgf" + struct.pack(">ih", 2, 1) + self.text(name) + constants + controls + units + bytes(2)


def sized(data: bytes) -> bytes:
    return struct.pack(">i", len(data)) + data


def osc_message(address: str, *arguments: str | bytes | float) -> bytes:
    def string(text: str) -> bytes:
        return text.encode() + bytes(4 - len(text) % 4)

    tags, body = ",", b""
    for argument in arguments:
        if isinstance(argument, str):
            tags, body = tags + "s", body + string(argument)
        elif isinstance(argument, bytes):
            tags, body = tags + "b", body + sized(argument) + bytes(-len(argument) % 4)
        else:
            tag = "i" if isinstance(argument, int) else "f"
            tags, body = tags + tag, body + struct.pack(f">{tag}", argument)
    return string(address) + string(tags) + body


def supercollider(folder: Path, workload: str, seconds: int) -> list[str]:
    graph = SynthDef()
    audio, control, hz = graph.AUDIO, graph.CONTROL, graph.control
    if workload == "sync":
        source = graph.unit("SyncSaw", audio, hz, graph.combine(graph.MULTIPLY, control, hz, RATIO))
    else:
        detuned = graph.unit("Saw", audio, graph.combine(graph.MULTIPLY, control, hz, DETUNE))
        source = graph.combine(graph.ADD, audio, graph.unit("Saw", audio, hz), detuned)
    # Gate, scale, bias, time scale, action; first level, stages, sustain and loop nodes; then
    # the level, time, shape and curve of each stage.
    stages = [1, 0.01, 5, -4, 0.7, 0.1, 5, -4, 0, 0.2, 5, -4]
    envelope = graph.unit("EnvGen", control, 1, 0.02, 0, 1, 0, 0, 3, 2, -99, *stages)
    filtered = graph.unit("MoogFF", audio, source, 2000, 2, 0)
    graph.unit("Out", audio, 0, graph.combine(graph.MULTIPLY, audio, filtered, envelope), outputs=0)
    return supercollider_command(folder, graph, [hertz(note) for note in NOTES], seconds)


def supercollider_command(folder: Path, graph: SynthDef, pitches: list[float], seconds: int) -> list[str]:
    """Plays `graph` at each pitch, which is its control."""
    score = [(0, osc_message("/d_recv", graph.encode("voice")))]
    score += [(0, osc_message("/s_new", "voice", -1, 0, 0, "hz", pitch)) for pitch in pitches]
    score += [(seconds, osc_message("/g_freeAll", 0))]
    bundles = (sized(b"#bundle\0" + struct.pack(">II", time, 0) + sized(message)) for time, message in score)
    (folder / "peer.osc").write_bytes(b"".join(bundles))
    return [
        "scsynth",
        "-i",
        "0",
        "-o",
        "1",
        "-D",
        "0",
        "-N",
        "peer.osc",
        "_",
        "out.wav",
        str(RATE),
        "WAV",
        "float",
    ]
