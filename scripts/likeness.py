"""How alike two stereo sounds are in level and in spectrum, whatever their phases."""

import cmath
import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise, zip_longest
from operator import add, mul, sub

# The frames in a stretch, which is 85 ms at 48 kHz.
STRETCH = 4096
# Thirds of an octave, in bins, from 0 Hz to a third of the rate. The lowest are joined, to hold a sinusoid.
BAND_EDGES = [0, 6, 11, *(round(STRETCH / 3 / 2 ** (third / 3)) for third in range(19, -1, -1))]
# Whatever lies this far under the loudest stretch or band is raised to there. The second is for the strong bands.
FLOOR_DB, STRONG_DB = -50, -20


@cache
def twiddles(size: int) -> list[complex]:
    return [cmath.rect(1, -math.tau * k / size) for k in range(size // 2)]


def transform(signal: list[complex]) -> list[complex]:
    if len(signal) == 4:
        a, b, c, d = signal
        return [a + b + c + d, a - c - 1j * (b - d), a - b + c - d, a - c + 1j * (b - d)]
    even = transform(signal[::2])
    odd = list(map(mul, transform(signal[1::2]), twiddles(len(signal))))
    return [*map(add, even, odd), *map(sub, even, odd)]


def stretches(samples: Sequence[float]) -> list[list[complex]]:
    """Each under a Hann window, with the left channel as the real part and the right as the imaginary."""
    window = [math.sin(math.pi * n / STRETCH) ** 2 for n in range(STRETCH)]
    frames = [*[0j] * (STRETCH // 2), *map(complex, samples[::2], samples[1::2]), *[0j] * STRETCH]
    starts = range(0, len(frames) - STRETCH, STRETCH // 2)
    return [list(map(mul, frames[start : start + STRETCH], window)) for start in starts]


def powers(samples: Sequence[float]) -> tuple[list[float], list[float]]:
    """The power in each stretch, and in each band over the whole sound."""
    levels, bins = [], [0.0] * STRETCH
    for stretch in stretches(samples):
        spectrum = [abs(value) ** 2 for value in transform(stretch)]
        levels.append(sum(spectrum))
        bins = list(map(add, bins, spectrum))
    bands = pairwise(BAND_EDGES)
    return levels, [sum(bins[k] + bins[-k] for k in range(low, high)) for low, high in bands]


def worst_db(old: list[float], new: list[float], floor_db: float) -> float:
    if not any(old) or not math.isfinite(sum(new)):
        return math.inf
    floor = max(old) * 10 ** (floor_db / 10)
    pairs = zip_longest(old, new, fillvalue=0.0)
    return max(abs(10 * math.log10(max(b, floor) / max(a, floor))) for a, b in pairs)


def changes_db(old: Sequence[float], new: Sequence[float]) -> dict[str, float]:
    """The most that the level has changed in any stretch, in any strong band, and in any band."""
    (old_levels, old_bands), (new_levels, new_bands) = powers(old), powers(new)
    return {
        "level": worst_db(old_levels, new_levels, FLOOR_DB),
        "strong bands": worst_db(old_bands, new_bands, STRONG_DB),
        "all bands": worst_db(old_bands, new_bands, FLOOR_DB),
    }
