"""Standard MIDI files in which a tick is a quarter note, or half a second."""

import struct

TICKS_A_SECOND = 2


def wait(ticks: int) -> bytes:
    """Up to 16,383 ticks."""
    return bytes([0x80 | ticks >> 7, ticks & 0x7F])


def song(events: bytes, last_wait: int) -> bytes:
    """A file of one track, which ends `last_wait` ticks after its events."""
    track = events + wait(last_wait) + b"\xff\x2f\0"
    return b"MThd" + struct.pack(">IHHH", 6, 0, 1, 1) + b"MTrk" + struct.pack(">I", len(track)) + track
