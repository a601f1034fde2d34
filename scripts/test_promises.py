"""The comparisons behind `./dev promises` notice what they are there to notice."""

import math
import unittest
from array import array

from likeness import changes_db
from promised_commands import changed_list, changed_page, subcommands
from promised_sounds import difference_db

PAGE = """Usage: syncline render [OPTIONS] --output <OUT.wav> <SONG.mid>

Options:
  -o, --output <OUT.wav>
          The WAV file to write

      --format <FORMAT>
          Possible values:
          - i16: 16-bit
          - i24: 24-bit

          [default: i24]

      --audio <HOST>  The host [possible values: jack,
                      none]
      --mpe           Read the song as MPE
"""
PARAM = {"name": "a.b", "default": 1, "min": 0, "max": 2, "choices": ["x"], "label": "B"}


class Commands(unittest.TestCase):
    def test_commands_are_found(self) -> None:
        page = (
            "A synthesizer\n\nCommands:\n  render  Play a\n          file\n  tone    One\n  help    Help\n\n"
        )
        self.assertEqual(subcommands(page + PAGE), ["render", "tone"])

    def test_a_page_may_gain_options_and_be_reworded(self) -> None:
        grown = (
            PAGE.replace("The host", "Where to play").replace("jack,", "jack, alsa,") + "      --new <N>\n"
        )
        self.assertEqual(list(changed_page(PAGE, grown)), [])

    def test_a_page_may_lose_nothing(self) -> None:
        for old, new, fault in [
            ("--mpe", "--zones", "no longer has --mpe with no value"),
            ("--mpe", "--mpe <ZONE>", "no longer has --mpe with no value"),
            ("-o, ", "    ", "no longer has -o for --output"),
            ("default: i24", "default: i16", "no longer has --format with the default i24"),
            ("- i16", "- s16", "no longer has --format with the value i16"),
            ("none]", "null]", "no longer has --audio with the value none"),
            ("[OPTIONS]", "--format <FORMAT>", "demands more arguments than it did"),
        ]:
            with self.subTest(new):
                self.assertEqual(list(changed_page(PAGE, PAGE.replace(old, new))), [fault])

    def test_a_list_may_only_grow(self) -> None:
        grown = PARAM | {"min": -1, "max": 3, "choices": ["y", "x"], "label": "Bee", "new": 0}
        self.assertEqual(list(changed_list([PARAM], [{"name": "c"}, grown])), [])
        self.assertEqual(list(changed_list([PARAM], [])), ["a.b is gone"])
        for field, value in {"default": 2, "min": 1, "max": 1, "choices": ["y"]}.items():
            faults = list(changed_list([PARAM], [PARAM | {field: value}]))
            self.assertEqual(faults, [f"the {field} of a.b was {PARAM[field]}, and is {value}"])


class Sounds(unittest.TestCase):
    def test_the_difference_is_the_worst_sample_against_the_peak(self) -> None:
        for new, expected in [
            ([0, -0.5, 0.25], -math.inf),
            ([0, -0.5, 0.25, 0], -math.inf),
            ([5e-6, -0.5, 0.25], -100),
            ([0, -0.5, 0.25, 0.05], -20),
            ([0, -0.5], -6.02),
            ([0, -0.5, math.nan], math.inf),
        ]:
            with self.subTest(new):
                difference = difference_db(array("f", [0, -0.5, 0.25]), array("f", new))
                self.assertAlmostEqual(difference, expected, places=2)

    def test_silence_proves_nothing(self) -> None:
        self.assertEqual(difference_db(array("f", [0]), array("f", [0])), math.inf)


def chord(treble: float = 0.1, late: int = 0, swell: float = 1) -> list[float]:
    """Half a second at 48 kHz, with 200 Hz on the left and 6 kHz on the right. Its last fifth may swell."""
    samples = []
    for n in range(24_000):
        turns = math.tau * (n - late) / 48_000
        gain = math.sin(math.pi * n / 24_000) * (swell if n > 19_200 else 1)
        samples += [gain * math.sin(200 * turns), gain * treble * math.sin(6000 * turns)]
    return samples


class Likeness(unittest.TestCase):
    def test_phase_does_not_count(self) -> None:
        self.assertLess(max(changes_db(chord(), chord(late=6)).values()), 0.2)

    def test_a_weak_band_counts_only_among_all_bands(self) -> None:
        changes = changes_db(chord(treble=0.04), chord(treble=0.02))
        self.assertLess(max(changes["level"], changes["strong bands"]), 0.05)
        self.assertAlmostEqual(changes["all bands"], 6.02, delta=0.05)

    def test_a_strong_band_counts_as_such(self) -> None:
        changes = changes_db(chord(treble=0.4), chord(treble=0.2))
        self.assertAlmostEqual(changes["strong bands"], 6.02, delta=0.05)

    def test_a_short_change_counts_in_the_level(self) -> None:
        self.assertAlmostEqual(changes_db(chord(), chord(swell=2))["level"], 6.02, delta=0.05)

    def test_silence_and_what_is_no_number_are_like_nothing(self) -> None:
        for old, new in [([0.0, 0.0], [0.0, 0.0]), (chord(), [math.nan, 0.0])]:
            self.assertEqual(set(changes_db(old, new).values()), {math.inf})
