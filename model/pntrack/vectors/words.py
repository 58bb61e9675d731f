"""The words of a tap as lines of text, a whole array at a time. A complex word is {Q, I}, with I lowest."""

import binascii
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.plan.datapath import Tap
from pntrack.fixed.plan.formats import Words

Text = NDArray[np.uint8]
"""ASCII codes, one row a line. A zero stands for no character."""


def word_bits(tap: Tap) -> int:
    return tap.format.bits * (2 if tap.is_complex else 1)


def hex_digits(bits: int) -> int:
    return -(-bits // 4)


def hex_text(tap: Tap, words: NDArray[np.integer]) -> Text:
    """Two's complement, with zeros above the word."""
    bits, digits = tap.format.bits, hex_digits(word_bits(tap))
    parts = words.reshape(2 if tap.is_complex else 1, -1).astype(np.int64).view(np.uint64) & np.uint64((1 << bits) - 1)
    halves = [parts[0] | parts[1] << np.uint64(bits) if tap.is_complex else parts[0]]
    if digits > 16:
        halves.insert(0, parts[1] >> np.uint64(64 - bits))
    text = binascii.hexlify(np.stack(halves, axis=1).astype(">u8").tobytes())
    return np.frombuffer(text, np.uint8).reshape(parts.shape[1], -1)[:, -digits:]


def decimal_text(values: NDArray[np.integer]) -> Text:
    rest = np.abs(values.reshape(-1).astype(np.int64))
    text = np.zeros((rest.size, len(str(rest.max(initial=0))) + 1), np.uint8)
    text[:, 0] = (values.reshape(-1) < 0) * ord("-")
    for column in range(text.shape[1] - 1, 0, -1):
        shown = (rest > 0) | (column == text.shape[1] - 1)
        rest, digit = np.divmod(rest, 10)
        text[:, column] = (digit + ord("0")) * shown
    return text


def joined(columns: Sequence[Text | bytes]) -> bytes:
    """The columns side by side. Plain bytes are repeated on every line."""
    lines = next(len(column) for column in columns if not isinstance(column, bytes))
    arrays = [np.frombuffer(column, np.uint8) if isinstance(column, bytes) else column for column in columns]
    text = np.concatenate([np.broadcast_to(array, (lines, array.shape[-1])) for array in arrays], axis=1)
    return text.tobytes().replace(b"\0", b"")


def mem_lines(tap: Tap, words: NDArray[np.integer]) -> bytes:
    """One word a line in hex, for $readmemh."""
    return joined([hex_text(tap, words), b"\n"]) if words.size else b""


def signed_fields(tap: Tap, high: NDArray[np.uint64], low: NDArray[np.uint64]) -> NDArray[np.int64]:
    """Words of up to 128 bits, given in halves, as (2, n) if the tap is complex and else as (1, n)."""
    bits, spare = np.uint64(tap.format.bits), 64 - tap.format.bits
    parts = [low, low >> bits | high << np.uint64(spare)] if tap.is_complex else [low]
    return np.stack(parts).view(np.int64) << spare >> spare


def parse_mem_lines(tap: Tap, data: bytes) -> NDArray[np.int64]:
    """The inverse of `mem_lines`, shaped as by `signed_fields`. Raises ValueError for any other text."""
    bits, digits = word_bits(tap), hex_digits(word_bits(tap))
    lines = np.frombuffer(data, np.uint8).reshape(-1, digits + 1)
    if np.any(lines[:, -1] != ord("\n")):
        raise ValueError("a line has another length")
    padded = np.full((len(lines), 32 if digits > 16 else 16), ord("0"), np.uint8)
    padded[:, -digits:] = lines[:, :-1]
    halves = np.frombuffer(binascii.unhexlify(padded.tobytes()), ">u8").astype(np.uint64)
    halves = halves.reshape(len(lines), padded.shape[1] // 16)
    if bits % 64 and np.any(halves[:, 0] >> np.uint64(bits % 64)):
        raise ValueError("a word is too wide")
    return signed_fields(tap, halves[:, 0], halves[:, -1])


def as_tap(tap: Tap, parts: NDArray[np.int64], flat: bool = False) -> Words:
    """Whole symbols from `signed_fields`, in the shape and type that the model gives them."""
    kind: type[np.signedinteger] = np.int64 if tap.format.bits > 32 else np.int32
    words = parts.astype(kind) if flat else parts.astype(kind).reshape(len(parts), -1, tap.length)
    return words if tap.is_complex else words[0]
