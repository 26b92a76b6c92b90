"""UTF-8 as both back ends read it: each byte that starts no valid character is one U+FFFD."""

from __future__ import annotations

REPLACEMENT = 0xFFFD


def is_character(code: int) -> bool:
    return 0 < code < 0xD800 or 0xDFFF < code <= 0x10FFFF


def sequence_length(first: int) -> int:
    if first < 0xC2:
        return 1
    if first < 0xE0:
        return 2
    return 3 if first < 0xF0 else 4


def decode_one(data: bytes | bytearray, start: int) -> tuple[int, int]:
    """The character at an offset, and its length in bytes."""
    size = sequence_length(data[start])
    try:
        return ord(data[start : start + size].decode()) or REPLACEMENT, size
    except UnicodeDecodeError:
        return REPLACEMENT, 1


def decode(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return "".join(
            c if is_character(ord(c)) else chr(REPLACEMENT) for c in data.decode(errors="surrogateescape")
        )
