"""Standard MIDI files in which a quarter note is half a second, and by default one tick."""

import struct

TICKS_A_SECOND = 2


def wait(ticks: int) -> bytes:
    """Up to 16,383 ticks."""
    return bytes([0x80 | ticks >> 7, ticks & 0x7F])


def song(events: bytes, last_wait: int, ticks_a_quarter: int = 1) -> bytes:
    """A file of one track, which ends `last_wait` ticks after its events."""
    track = events + wait(last_wait) + b"\xff\x2f\0"
    header = b"MThd" + struct.pack(">IHHH", 6, 0, 1, ticks_a_quarter)
    return header + b"MTrk" + struct.pack(">I", len(track)) + track
