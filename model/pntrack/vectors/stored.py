"""A stored vector set: verified when it is opened, and read a few symbols at a time."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.config.arguments import path_of
from pntrack.errors import InputError, suggest
from pntrack.fixed.catalogue import blocks_of
from pntrack.fixed.packets import tap_layout
from pntrack.fixed.plan.datapath import Plan, Tap
from pntrack.fixed.plan.formats import Format, Words
from pntrack.fixed.plan.refine import RefineRom
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware import user_word
from pntrack.hardware.sv_package import ROM_FILE, memory_shapes
from pntrack.hardware.tables import LLR_FILE, TABLE_FILE, WINDOW_FILE
from pntrack.io.text import check_file
from pntrack.nr.packets import HELD, Packets, Ragged
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack.vectors.llr_lanes import LANES_FILE, lane_word_bits
from pntrack.vectors.manifest import MANIFEST_FILE, Manifest, read_manifest
from pntrack.vectors.words import as_tap, hex_digits, parse_mem_lines, word_bits

TOP = "top"
BANKS_FILE = "banks.mem"
SYMBOLS_FILE = "symbols.txt"
SIGNOFF = "signoff"
"""The sign-off's folder in a kit, and the name of its stimulus."""
COVERAGE_FILE = "coverage.txt"
BANKS = Tap(Format(8, 0), 1, False, "the filter bank of each symbol")
USER_FILE, SIZES_FILE = "tuser.mem", "sizes.mem"
"""With grants, these take the place of BANKS_FILE."""
USER = Tap(Format(user_word.USER_BITS, 0), 1, False, "the tuser of each packet")
SIZES = Tap(Format(16, 0), 1, False, "the samples of each packet")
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
    packets: Packets | None = None
    """With grants. The taps are then flat, and no held phase or level comes from an earlier chunk."""

    @property
    def tuser(self) -> NDArray[np.integer]:
        return user_word.pack(self.packets, self.banks) if self.packets else self.banks

    @staticmethod
    def joined(chunks: Sequence["Chunk"]) -> "Chunk":
        parts = [chunk.packets for chunk in chunks if chunk.packets]
        taps = {
            name: np.concatenate([one.taps[name] for one in chunks], -1 if parts else -2) for name in chunks[0].taps
        }
        banks = np.concatenate([chunk.banks for chunk in chunks])
        return Chunk(chunks[0].first_symbol, taps, banks, packets=Packets.joined(parts) if parts else None)


def layout(plan: Plan, tap: str, symbols: int, packets: Packets | None) -> Ragged:
    """Where each symbol's words lie among all of a tap."""
    return tap_layout(plan, tap, packets) if packets else Ragged(np.full(symbols, plan.taps[tap].length))


def ports(plan: Plan, block: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The taps that go into the block, and those that come out."""
    if block == TOP:
        return ("input",), ("llr" if plan.demap else "output",)
    present = blocks_of(plan)
    if block not in present:
        raise InputError(f"this configuration has no block {block}; {suggest(block, [TOP, *present])}")
    return present[block].inputs, present[block].outputs


def stored_taps(plan: Plan, block: str) -> dict[str, Tap]:
    inputs, outputs = ports(plan, block)
    return {name: plan.taps[name] for name in (plan.taps if block == TOP else inputs + outputs)}


def has_lanes(plan: Plan, block: str) -> bool:
    """Whether the set holds LANES_FILE."""
    return "llr" in ports(plan, block)[1]


def side_files(plan: Plan) -> dict[str, Tap]:
    """The files with one word for each symbol."""
    return {USER_FILE: USER, SIZES_FILE: SIZES} if plan.grants else {BANKS_FILE: BANKS}


def chunk_spans(symbols: int, dft_size: int) -> Iterator[tuple[int, int]]:
    """The first symbol and the length of each chunk. Chunks are whole slots."""
    step = SYMBOLS_PER_SLOT * max(1, _CHUNK_SAMPLES // (SYMBOLS_PER_SLOT * dft_size))
    return ((first, min(step, symbols - first)) for first in range(0, symbols, step))


def spans(config: Config) -> Iterator[tuple[int, int, Packets | None]]:
    """`chunk_spans` of a configuration's set. With grants the chunks are whole grants, and have their packets."""
    if not config.grants:
        return ((first, count, None) for first, count in chunk_spans(config.vectors.symbols, config.link.dft_size))
    pieces = config.schedule.spans(0, config.vectors.symbols, _CHUNK_SAMPLES)
    return ((first, count, config.schedule.packets(first, count)) for first, count in pieces)


def _packet_spans(plan: Plan, packets: Packets) -> Iterator[tuple[int, int]]:
    """For packets in any order: cut only where no later one goes on from an earlier one's phase or level."""
    # A level goes on wherever the phase of a packet without PT-RS would.
    ones = np.ones_like(packets.first)
    holding = replace(packets, source=HELD * ones, pattern=ones) if plan.level else packets
    needed = np.minimum.accumulate(holding.started_from()[::-1])[::-1]
    cuts = np.flatnonzero(needed >= np.arange(len(packets)))
    firsts = cuts[np.unique(packets.samples.starts[cuts] // _CHUNK_SAMPLES, return_index=True)[1]].tolist()
    return ((first, stop - first) for first, stop in pairwise([*firsts, len(packets)]))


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
        if plan.demap:
            rom = replace(rom, llr_table=plan.demap.from_image(self._image(LLR_FILE)))
        if not plan.refine.passes:
            return rom
        return replace(rom, refine=RefineRom.from_words(plan.refine, self._image(TABLE_FILE), self._image(WINDOW_FILE)))

    def _image(self, name: str) -> list[int]:
        try:
            return [int(line, 16) for line in (self.folder / name).read_bytes().split()]
        except ValueError:
            raise InputError(f"{self.folder / name} holds a line that is not hex; {_AGAIN}") from None

    @cached_property
    def _sidebands(self) -> tuple[Packets | None, NDArray[np.integer]]:
        grants = Plan.of(self.config).grants
        file, tap = (USER_FILE, USER) if grants else (BANKS_FILE, BANKS)
        words = _parse(self.folder / file, tap, (self.folder / file).read_text(encoding="latin-1"), self.symbols)[0]
        packets, banks = user_word.unpack(words) if grants else (None, words.astype(np.int32))
        if banks.min() < 0 or banks.max() >= self.config.tracker.bank_count:
            raise InputError(f"{self.folder / file} names a bank that the ROM lacks; {_AGAIN}")
        if grants and packets and not user_word.is_legal(grants, packets).all():
            raise InputError(f"{self.folder / file} holds a word that the core drops; {_AGAIN}")
        return packets, banks

    @property
    def packets(self) -> Packets | None:
        """With grants: what each symbol is."""
        return self._sidebands[0] if self.config.grants else None

    @cached_property
    def tuser(self) -> NDArray[np.integer]:
        """Of each symbol."""
        packets, banks = self._sidebands
        return user_word.pack(packets, banks) if packets else banks

    def layout(self, tap: str) -> Ragged:
        """Where each symbol's words lie in the tap's file."""
        if tap not in self._layouts:
            self._layouts[tap] = layout(Plan.of(self.config), tap, self.symbols, self.packets)
        return self._layouts[tap]

    @cached_property
    def _layouts(self) -> dict[str, Ragged]:
        return {}

    def chunks(self, taps: Iterable[str] | None = None) -> Iterator[Chunk]:
        """The whole set, or only the named taps."""
        paths, (packets, banks) = {name: self.folder / f"{name}.mem" for name in taps or self.taps}, self._sidebands
        with ExitStack() as stack:
            # Text mode turns the line ends of a Windows checkout back into LF.
            readers = {name: stack.enter_context(path.open(encoding="latin-1")) for name, path in paths.items()}
            plan, dft_size = Plan.of(self.config), self.config.link.dft_size
            pieces = _packet_spans(plan, packets) if packets else chunk_spans(self.symbols, dft_size)
            for first, count in pieces:
                rows, words = slice(first, first + count), {}
                for name, reader in readers.items():
                    tap = self.taps[name]
                    size = int(self.layout(name).lengths[rows].sum()) if packets else count * tap.length
                    parts = _parse(paths[name], tap, reader.read(size * _line_bytes(tap)), size)
                    words[name] = as_tap(tap, parts, flat=bool(packets))
                yield Chunk(first, words, banks[rows], packets=packets[rows] if packets else None)


def _line_bytes(tap: Tap) -> int:
    return hex_digits(word_bits(tap)) + 1


def _parse(path: Path, tap: Tap, text: str, words: int) -> NDArray[np.int64]:
    try:
        if len(text) != words * _line_bytes(tap):
            raise ValueError
        return parse_mem_lines(tap, text.encode("latin-1"))
    except ValueError:
        raise InputError(f"{path} does not hold one {word_bits(tap)}-bit hex word a line; {_AGAIN}") from None


def open_set(folder: Path | str) -> VectorSet:
    """Raises InputError unless each file has its checksum and its length, and the formats are the configuration's."""
    folder = path_of("folder", folder)
    manifest, source = read_manifest(folder), folder / MANIFEST_FILE
    stored = VectorSet(folder, manifest, Config.validated(manifest.config, str(source)))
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

    sizes = {name: depth * (hex_digits(bits) + 1) for name, (bits, depth) in memory_shapes(plan).items()}
    sizes |= {name: manifest.symbols * _line_bytes(tap) for name, tap in side_files(plan).items()}
    lanes = [LANES_FILE] * has_lanes(plan, manifest.block)
    if unlisted := {*sizes, *lanes, *(entry.file for entry in manifest.formats.values())} - manifest.checksums.keys():
        raise InputError(f"{source} has no checksum for {min(unlisted)}; {_AGAIN}")
    found = {name: _checksum(folder / name) for name in manifest.checksums}
    for name, checksum in manifest.checksums.items():
        if found[name][0] != checksum:
            raise InputError(f"{folder / name} fails its checksum; {_AGAIN}")
    for name, tap in stored.taps.items():
        words = stored.layout(name).total if plan.grants else manifest.symbols * tap.length
        sizes[f"{name}.mem"] = words * _line_bytes(tap)
    sizes |= {name: stored.layout("output").total * (hex_digits(lane_word_bits(plan)) + 1) for name in lanes}
    for name, size in sizes.items():
        if found[name][1] != size:
            raise InputError(
                f"{folder / name} has {found[name][1]:,} bytes, and the manifest implies {size:,}; {_AGAIN}"
            )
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
