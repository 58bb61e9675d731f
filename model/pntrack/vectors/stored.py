"""A stored vector set: verified when it is opened, and read a few symbols at a time."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.errors import InputError, suggest
from pntrack.fixed.catalogue import blocks_of
from pntrack.fixed.plan.datapath import Plan, Tap
from pntrack.fixed.plan.formats import Format, Words
from pntrack.fixed.plan.refine import RefineRom
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.sv_package import ROM_FILE, TABLE_FILE, WINDOW_FILE, memory_shapes
from pntrack.io.text import check_file
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack.vectors.manifest import MANIFEST_FILE, Manifest, read_manifest
from pntrack.vectors.words import as_tap, hex_digits, parse_mem_lines, word_bits

TOP = "top"
BANKS_FILE = "banks.mem"
SYMBOLS_FILE = "symbols.txt"
SIGNOFF = "signoff"
"""The sign-off's folder in a kit, and the name of its stimulus."""
COVERAGE_FILE = "coverage.txt"
BANKS = Tap(Format(8, 0), 1, False, "the filter bank of each symbol")
_CHUNK_SAMPLES = 1 << 17
_AGAIN = "restore the file or write the set again"


@dataclass(frozen=True)
class Chunk:
    """Consecutive symbols of a set: the words of each tap, and each symbol's filter bank."""

    first_symbol: int
    taps: dict[str, Words]
    banks: NDArray[np.integer]
    saturations: Counter[str] = field(default_factory=Counter)
    """By tap. A stored set keeps only the totals, in `VectorSet.saturations`."""


def ports(plan: Plan, block: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The taps that go into the block, and those that come out."""
    if block == TOP:
        return ("input",), ("output",)
    present = blocks_of(plan)
    if block not in present:
        raise InputError(f"this configuration has no block {block}; {suggest(block, [TOP, *present])}")
    return present[block].inputs, present[block].outputs


def stored_taps(plan: Plan, block: str) -> dict[str, Tap]:
    inputs, outputs = ports(plan, block)
    return {name: plan.taps[name] for name in (plan.taps if block == TOP else inputs + outputs)}


def chunk_spans(symbols: int, dft_size: int) -> Iterator[tuple[int, int]]:
    """The first symbol and the length of each chunk. Chunks are whole slots."""
    step = SYMBOLS_PER_SLOT * max(1, _CHUNK_SAMPLES // (SYMBOLS_PER_SLOT * dft_size))
    return ((first, min(step, symbols - first)) for first in range(0, symbols, step))


@dataclass(frozen=True)
class VectorSet:
    """`open_set` makes it. Nothing here uses floating point, so a set replays exactly on any machine."""

    folder: Path
    manifest: Manifest
    config: Config

    @property
    def block(self) -> str:
        return self.manifest.block

    @property
    def symbols(self) -> int:
        return self.manifest.symbols

    @property
    def saturations(self) -> Counter[str]:
        return Counter(self.manifest.saturations)

    @cached_property
    def taps(self) -> dict[str, Tap]:
        """The stored taps, in the order of the path."""
        return {name: Plan.of(self.config).taps[name] for name in self.manifest.formats}

    @cached_property
    def signoff(self) -> "VectorSet | None":
        """A kit's sign-off, as a set of its own. A bare set has none, nor has a kit of the first release."""
        return open_set(self.folder / SIGNOFF) if f"{SIGNOFF}/{MANIFEST_FILE}" in self.manifest.checksums else None

    @cached_property
    def rom(self) -> Rom:
        plan = Plan.of(self.config)
        rom = Rom.from_words(plan, self._image(ROM_FILE))
        if not plan.refine.passes:
            return rom
        return replace(rom, refine=RefineRom.from_words(plan.refine, self._image(TABLE_FILE), self._image(WINDOW_FILE)))

    def _image(self, name: str) -> list[int]:
        try:
            return [int(line, 16) for line in (self.folder / name).read_bytes().split()]
        except ValueError:
            raise InputError(f"{self.folder / name} holds a line that is not hex; {_AGAIN}") from None

    def chunks(self, taps: Iterable[str] | None = None) -> Iterator[Chunk]:
        """The whole set, or only the named taps."""
        sources = {name: (self.manifest.formats[name].file, self.taps[name]) for name in taps or self.taps}
        with ExitStack() as stack:
            readers = {
                # Text mode turns the line ends of a Windows checkout back into LF.
                name: (stack.enter_context((self.folder / file).open(encoding="latin-1")), file, tap)
                for name, (file, tap) in (sources | {"": (BANKS_FILE, BANKS)}).items()
            }
            for first, count in chunk_spans(self.symbols, self.config.link.dft_size):
                words = {
                    name: _parse(self.folder / file, tap, reader.read(count * _symbol_bytes(tap)), count)
                    for name, (reader, file, tap) in readers.items()
                }
                banks = words.pop("")[:, 0]
                if banks.min() < 0 or banks.max() >= self.config.tracker.bank_count:
                    raise InputError(f"{self.folder / BANKS_FILE} names a bank that the ROM lacks; {_AGAIN}")
                yield Chunk(first, words, banks)


def _symbol_bytes(tap: Tap) -> int:
    return tap.length * (hex_digits(word_bits(tap)) + 1)


def _parse(path: Path, tap: Tap, text: str, symbols: int) -> Words:
    try:
        if len(text) != symbols * _symbol_bytes(tap):
            raise ValueError
        return as_tap(tap, parse_mem_lines(tap, text.encode("latin-1")))
    except ValueError:
        raise InputError(f"{path} does not hold one {word_bits(tap)}-bit hex word a line; {_AGAIN}") from None


def open_set(folder: Path | str) -> VectorSet:
    """Raises InputError unless each file has its checksum and its length, and the formats are the configuration's."""
    folder = Path(folder)
    manifest, source = read_manifest(folder), folder / MANIFEST_FILE
    stored = VectorSet(folder, manifest, Config.from_dict(manifest.config, str(source)))
    plan = Plan.of(stored.config)
    if (tuple(manifest.inputs), tuple(manifest.outputs)) != ports(plan, manifest.block):
        raise InputError(f"{source}: inputs and outputs are not the ports of {manifest.block}; {_AGAIN}")
    for name in (*manifest.inputs, *manifest.outputs, *manifest.formats):
        ours, entry = plan.taps.get(name), manifest.formats.get(name)
        if not (ours and entry and replace(entry.tap, meaning=ours.meaning, wraps=ours.wraps) == ours):
            raise InputError(f"{source}: the format of {name} does not follow from the configuration; {_AGAIN}")
        if entry.file != f"{name}.mem":
            raise InputError(f"{source}: the file of {name} is not {entry.file}; {_AGAIN}")
    if manifest.symbols != stored.config.vectors.symbols:
        raise InputError(f"{source}: symbols and config.vectors.symbols differ; {_AGAIN}")

    sizes = {entry.file: manifest.symbols * _symbol_bytes(entry.tap) for entry in manifest.formats.values()}
    sizes[BANKS_FILE] = manifest.symbols * _symbol_bytes(BANKS)
    sizes |= {name: depth * (hex_digits(bits) + 1) for name, (bits, depth) in memory_shapes(plan).items()}
    if unlisted := sizes.keys() - manifest.checksums.keys():
        raise InputError(f"{source} has no checksum for {min(unlisted)}; {_AGAIN}")
    for name, checksum in manifest.checksums.items():
        found, size = _checksum(folder / name)
        if found != checksum:
            raise InputError(f"{folder / name} fails its checksum; {_AGAIN}")
        if size != sizes.get(name, size):
            raise InputError(f"{folder / name} has {size:,} bytes, and the manifest implies {sizes[name]:,}; {_AGAIN}")
    stored.rom.checked(plan)
    return stored


def _checksum(path: Path) -> tuple[str, int]:
    """SHA-256 and size, with CRLF taken as LF."""
    if not path.exists():
        raise InputError(f"{path} is missing; {_AGAIN}")
    check_file(path)
    digest, size = hashlib.sha256(), 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            if b"\r" in block:
                block = (block + file.read(1) if block.endswith(b"\r") else block).replace(b"\r\n", b"\n")
            digest.update(block)
            size += len(block)
    return digest.hexdigest(), size
