"""The release's patches and fixtures, played by the released program and by today's.

Both play in one run, since the last bits of a sample depend on the processor.

The release's ladder aliased, and today's does not, so the two cannot give the same samples. A sound that
goes through it is held to its level and its spectrum, and to its samples with a linear filter in its place.
"""

import json
import math
import struct
import tempfile
from array import array
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from itertools import starmap, zip_longest
from operator import sub
from pathlib import Path

import released
import smf
from likeness import changes_db
from manual import ROOT
from program import Program, Refusal

# The largest difference in any sample, against the peak of the released sound.
LIMIT_DB = -120
# The most that a sound may change through the ladder. Voices that sing by themselves beat at other moments,
# which moves the level by 0.9 dB. Weak treble, where the aliases and the distortion lay, moves by 2.1 dB.
LADDER_LIMITS_DB = {"level": 1.0, "strong bands": 0.5, "all bands": 2.5}
# A tick is then a millisecond, which is a block and a half, so events fall inside blocks too.
TICKS_A_QUARTER = 500
WHEEL, PEDAL = 1, 64

Event = tuple[int, list[int]]
Arguments = list[str | Path]


def note(start: int, length: int, key: int, velocity: int) -> list[Event]:
    return [(start, [0x90, key, velocity]), (start + length, [0x80, key, 64])]


def phrase() -> list[Event]:
    """A line, and then a chord under each control. No key overlaps itself, since that has a new meaning."""
    line = [(0, 300, 36, 127), (251, 300, 55, 20), (603, 90, 91, 80), (801, 150, 36, 64)]
    chord = [(1001, 1500, 48, 100), (1001, 1400, 64, 45), (1038, 1700, 71, 115), (2901, 60, 79, 1)]
    events = [event for played in line + chord for event in note(*played)]
    for step in range(32):
        events += [
            (1201 + 11 * step, [0xB0, WHEEL, 4 * step + 3]),
            (1601 + 9 * step, [0xD0, 4 * step]),
            (1801 + 7 * step, [0xA0, 64, 127 - 4 * step]),
            (2001 + 13 * step, [0xE0, 5 * step % 128, 64 + round(63 * math.sin(step / 5))]),
        ]
    return [*events, (2301, [0xB0, PEDAL, 127]), (3301, [0xB0, PEDAL, 0])]


def crowd() -> list[Event]:
    """More keys than any released patch has voices, some released, some held and some under the pedal."""
    events = [(301, [0xB0, PEDAL, 127]), (801, [0xB0, PEDAL, 0])]
    for n in range(80):
        events += note(7 * n, 700 if n % 3 else 90, 24 + 37 * n % 80, 20 + 11 * n % 50)
    return events


def write_song(path: Path, events: list[Event]) -> Path:
    track, now = b"", 0
    for tick, message in sorted(events):
        track += smf.wait(tick - now) + bytes(message)
        now = tick
    path.write_bytes(smf.song(track, 100, TICKS_A_QUARTER))
    return path


@dataclass
class Case:
    name: str
    arguments: Arguments


def cases(old: Program) -> Iterator[Case]:
    source = released.source()
    fixtures = source / "tests/fixtures"
    played = write_song(old.home / "phrase.mid", phrase())
    crowded = write_song(old.home / "crowd.mid", crowd())
    names = [patch["name"] for patch in json.loads(old.run("patches", "--json"))]
    # A user may have a copy of a factory patch's file, whatever has become of the factory's own.
    files = [*fixtures.glob("patch-*.toml"), *changed_files(source, "resources/patches")]
    for patch in [*names, *files]:
        name = Path(patch).name
        yield Case(f"{name}, a phrase and its whole tail", [played, "--patch", patch])
        yield Case(f"{name}, stolen voices", [crowded, "--patch", patch, "--tail", "1"])
    yield Case("the start-up patch at 44.1 kHz", [played, "--rate", "44100"])
    yield Case("the tuning", [crowded, "--scl", fixtures / "just.scl", "--kbm", fixtures / "white-keys.kbm"])
    yield from (Case(song.name, [song, "--channels", "all"]) for song in fixtures.glob("*.mid"))


def changed_files(source: Path, folder: str) -> Iterator[Path]:
    for file in sorted((source / folder).rglob("*.*")):
        today = ROOT / file.relative_to(source)
        if file.suffix != ".md" and not (today.is_file() and today.read_bytes() == file.read_bytes()):
            yield file


def render(program: Program, arguments: Arguments) -> "array[float]":
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.wav")
        program.run("render", *arguments, "--format", "f32", "--output", output)
        wav = output.read_bytes()
    start = len(b"RIFFsizeWAVE")
    while True:
        name, size = struct.unpack_from("<4sI", wav, start)
        start += 8
        if name == b"data":
            return array("f", wav[start : start + size])
        start += size + size % 2


def difference_db(old: "array[float]", new: "array[float]") -> float:
    """The shorter sound goes on in silence."""
    if not any(old) or not math.isfinite(sum(new)):
        return math.inf
    error = 0 if old == new else max(map(abs, starmap(sub, zip_longest(old, new, fillvalue=0.0))))
    return 20 * math.log10(error / max(map(abs, old))) if error else -math.inf


@dataclass
class Change:
    """In dB. If the sound has the ladder, its samples are those with a linear filter instead."""

    samples: float
    ladder: dict[str, float] = field(default_factory=dict)

    def faults(self) -> Iterator[str]:
        if self.samples > LIMIT_DB:
            yield f"differs by {self.samples:.1f} dB"
        for what, change in self.ladder.items():
            if change > LADDER_LIMITS_DB[what]:
                yield f"through the ladder, differs by {change:.2f} dB in {what}"


def compare(old: Program, new: Program, case: Case) -> Change | str:
    """What has changed, or what a program said as it refused."""
    try:
        before, after = render(old, case.arguments), render(new, case.arguments)
        difference = difference_db(before, after)
        # A patch has the ladder if choosing the ladder changes nothing in the release.
        if difference <= LIMIT_DB or before != render(old, [*case.arguments, "--set", "filter.type=ladder"]):
            return Change(difference)
        linear: Arguments = [*case.arguments, "--set", "filter.type=lowpass"]
        difference = difference_db(render(old, linear), render(new, linear))
        return Change(difference, changes_db(before, after))
    except Refusal as refusal:
        return str(refusal)


def check(old: Program, new: Program) -> Iterator[str]:
    # Today's tests load the settings, the take and the sounds, so these must still be the released ones.
    for file in changed_files(released.source(), "tests/fixtures"):
        yield f"the fixture {file.name} has been changed or removed"
    all_cases = list(cases(old))
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(partial(compare, old, new), all_cases))
    for case, result in zip(all_cases, results, strict=True):
        for fault in [result] if isinstance(result, str) else result.faults():
            yield f"{case.name}: {fault}"
    changes = [result for result in results if isinstance(result, Change)]
    samples = [change.samples for change in changes]
    ladders = [change.ladder for change in changes if change.ladder]
    worst = max(samples, default=math.nan)
    print(f"{samples.count(-math.inf)} of {len(results)} renders are identical; the worst is {worst:.1f} dB")
    print(f"{len(ladders)} of them had a linear filter in place of the ladder. Through the ladder:")
    for what in LADDER_LIMITS_DB:
        print(f"    {what} within {max((ladder[what] for ladder in ladders), default=0):.2f} dB")
