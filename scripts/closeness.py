"""Measures of how alike two sounds are. Each is one channel at RATE, in an array of numpy's."""

import importlib
from typing import Any

# The checks of types run without these packages.
np: Any = importlib.import_module("numpy")
signal: Any = importlib.import_module("scipy.signal")
Samples = Any

RATE = 44_100
# In samples: the frames for `bands`, for `lines`, and for a pitch, and the step from one pitch to the next.
BAND_FRAMES = (256, 1024, 4096)
LINE_FRAME = 2048
PITCH_FRAME, PITCH_STEP = 1536, 441
BAND_HZ = (30, 16_000)
# The share of the recording's highest power under which a band does not count.
FLOOR = 1e-6


def spectrogram(sound: Samples, frame: int) -> Any:
    """Magnitudes by frequency and time, through Hann windows a quarter of their length apart."""
    return abs(signal.stft(sound, nperseg=frame, noverlap=frame - frame // 4)[2])


def band_error(recording: Samples, copy: Samples, frame: int) -> float:
    corners = np.geomspace(*np.add(BAND_HZ, 700), min(80, frame // 16) + 2)
    places = np.log(np.fft.rfftfreq(frame, 1 / RATE) + 700)
    triangles = np.array([np.interp(places, np.log(corners), peak) for peak in np.eye(len(corners))[1:-1]])
    powers = np.array([triangles @ spectrogram(sound, frame) ** 2 for sound in (recording, copy)])
    least = FLOOR * powers[0].max()
    own, other = 10 * np.log10(powers.clip(least))
    return float(abs(own - other)[powers.max(0) > least].mean())


def errors(recording: Samples, copy: Samples) -> tuple[float, float]:
    """`bands` and `lines` in dB, once the copy has the recording's length and power."""
    copy = np.concatenate([copy, np.zeros(len(recording))])[: len(recording)]
    copy *= np.linalg.norm(recording) / np.linalg.norm(copy)
    own, other = (spectrogram(sound, LINE_FRAME) for sound in (recording, copy))
    lines = 20 * np.log10(np.linalg.norm(own - other) / np.linalg.norm(own))
    return sum(band_error(recording, copy, frame) for frame in BAND_FRAMES) / len(BAND_FRAMES), float(lines)


def pitches(sound: Samples, frame: int = PITCH_FRAME) -> Any:
    """Cents above A4 at each step, from the first clear peak of the normalised square difference, or NaN."""
    padded = np.pad(sound, frame // 2)
    frames = np.lib.stride_tricks.sliding_window_view(padded, frame)[::PITCH_STEP]
    products = np.fft.irfft(abs(np.fft.rfft(frames, 2 * frame)) ** 2)[:, : frame // 2]
    ends = np.cumsum(frames**2 + frames[:, ::-1] ** 2, axis=1)[:, : frame // 2 - 1]
    likenesses = 2 * products / (2 * products[:, :1] - np.pad(ends, ((0, 0), (1, 0))) + 1e-20)
    found = np.full(len(frames), np.nan)
    for at in np.flatnonzero(products[:, 0] > 1e-3 * products[:, 0].max()):
        lags = [lag for lag in signal.find_peaks(likenesses[at], height=0.85)[0] if lag > RATE / 1000]
        if lags:
            before, top, after = likenesses[at, lags[0] - 1 : lags[0] + 2]
            lag = lags[0] + (before - after) / (2 * (before - 2 * top + after))
            found[at] = 1200 * np.log2(RATE / lag / 440)
    return found


def harmonics(sound: Samples, key: int) -> Any:
    """The dB of a note's first 16 harmonics against their sum, over its loudest half second."""
    span = min(RATE // 2, len(sound))
    sums = np.cumsum(np.append(0, sound**2))
    start = np.argmax(sums[span:] - sums[:-span])
    hz, powers = signal.periodogram(sound[start : start + span], RATE, "hann")
    numbers = np.rint(hz / (440 * 2 ** ((key - 69) / 12))).astype(int)
    levels = np.bincount(numbers, powers, 17)[1:17]
    return 10 * np.log10((levels / levels.sum()).clip(1e-5))


def length(sound: Samples) -> float:
    """The seconds in which it has all but the first and the last hundredth of its energy."""
    first, last = np.searchsorted(np.cumsum(sound**2) / np.sum(sound**2), [0.01, 0.99])
    return float(last - first) / RATE
