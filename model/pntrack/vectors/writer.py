"""Writes a vector set as it is generated. The bytes depend on the configuration alone."""

import hashlib
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.rom import Rom, RomLayout
from pntrack.hardware.constant_files import HEADER_FILE, VHDL_FILE
from pntrack.hardware.core import Core
from pntrack.hardware.prefix import prefixed
from pntrack.hardware.sv_package import PACKAGE_FILE, generated_files, memory_shapes
from pntrack.io.configfile import config_toml
from pntrack.nr.packets import Packets
from pntrack.progress import Progress, silent
from pntrack.vectors.exports.datasheet import DATASHEET_FILE, datasheet
from pntrack.vectors.exports.files import SIGNS_FILE, Piece, filter_files, port_files, sign_lines
from pntrack.vectors.exports.memories import MAX_MEMORY_WORDS
from pntrack.vectors.llr_lanes import LANES, LANES_FILE, lane_lines, lane_word_bits
from pntrack.vectors.manifest import MANIFEST_FILE, Latency, Manifest, TapEntry, format_version
from pntrack.vectors.signoff.make import make_signoff
from pntrack.vectors.stored import (
    COVERAGE_FILE,
    SIGNOFF,
    SYMBOLS_FILE,
    TOP,
    Chunk,
    has_lanes,
    layout,
    ports,
    side_files,
    stored_taps,
)
from pntrack.vectors.words import hex_digits, mem_lines, word_bits

MAX_SAMPLES = 1 << 30
CONFIG_FILE = "config.toml"


def check_size(config: Config, block: str, folder: Path, bare: bool) -> None:
    """Refuses at once a set that is over the limit, or that the disk cannot hold."""
    symbols, size = config.vectors.symbols, config.link.dft_size
    if symbols * size > MAX_SAMPLES:
        raise InputError(
            f"vectors.symbols = {symbols} makes {symbols * size:,} samples, over the limit of {MAX_SAMPLES:,}; "
            f"lower it to {MAX_SAMPLES // size}"
        )
    plan = Plan.of(config)
    needed = symbols * sum(tap.length * (hex_digits(word_bits(tap)) + 1) for tap in stored_taps(plan, block).values())
    for tap in () if bare else (plan.taps[name] for side in ports(plan, block) for name in side):
        needed += symbols * tap.length * (len(f"{symbols},{tap.length},") + 2 * len(f"{tap.format.low},"))
    if has_lanes(plan, block):
        needed += symbols * size * (hex_digits(lane_word_bits(plan)) + 1)
    if needed > (free := shutil.disk_usage(folder).free):
        raise InputError(f"the set needs about {needed:,} bytes, and the disk has {free:,} free; lower vectors.symbols")


def set_names(config: Config, block: str, bare: bool) -> list[str]:
    """The files that `write_set` will write."""
    plan, prefix = Plan.of(config), config.rtl.prefix
    names = [MANIFEST_FILE, SYMBOLS_FILE, *side_files(plan), *(f"{tap}.mem" for tap in stored_taps(plan, block))]
    names += [LANES_FILE] * has_lanes(plan, block)
    names += dict.fromkeys(
        [*memory_shapes(plan), *(prefixed(name, prefix) for name in (*memory_shapes(plan), PACKAGE_FILE))]
    )
    if bare:
        return [CONFIG_FILE, *names]
    names += [SIGNS_FILE, *(f"{SIGNOFF}/{name}" for name in (*names, SIGNS_FILE, COVERAGE_FILE))]
    names += [CONFIG_FILE, DATASHEET_FILE, prefixed(VHDL_FILE, prefix), prefixed(HEADER_FILE, prefix)]
    taps = _port_words(config, block)
    memories = ["starts", "coefs", *(name.removesuffix(".mem") for name in memory_shapes(plan))]
    memories += [tap for tap, words in taps.items() if 0 < words <= MAX_MEMORY_WORDS and tap != "llr"]
    tables = [
        "rom",
        *(tap for tap in taps if tap != LANES),
        *["refine_table"] * bool(plan.refine.passes),
        *["llr_table"] * bool(plan.demap),
    ]
    exports = [f"{name}.{kind}" for name in memories for kind in ("coe", "mif")] + [f"{name}.csv" for name in tables]
    return names + [f"memories/{name}" for name in (*exports, "starts.mem", "coefs.mem")]


def _port_words(config: Config, block: str) -> dict[str, int]:
    """How many words the set has at each of the block's ports."""
    symbols = config.vectors.symbols
    return _words_in(Plan.of(config), block, symbols, config.schedule.packets(0, symbols) if config.grants else None)


def _words_in(plan: Plan, block: str, symbols: int, packets: Packets | None) -> dict[str, int]:
    """Soft bits count as LANES too, with a word for each sample."""
    taps = {tap: tap for side in ports(plan, block) for tap in side} | (
        {LANES: "output"} if has_lanes(plan, block) else {}
    )
    return {name: layout(plan, tap, symbols, packets).total for name, tap in taps.items()}


class _Files:
    """Appends to the files of a folder, and keeps their checksums."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._digests: dict[str, hashlib._Hash] = {}

    def append(self, name: str, data: bytes | str) -> None:
        data = data.encode() if isinstance(data, str) else data
        (self._folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (self._folder / name).open("ab" if name in self._digests else "wb") as file:
            file.write(data)
        self._digests.setdefault(name, hashlib.sha256()).update(data)

    def extend(self, pieces: Iterable[Piece]) -> None:
        for name, data in pieces:
            self.append(name, data)

    def checksums(self) -> dict[str, str]:
        return {name: self._digests[name].hexdigest() for name in self._digests}


def write_set(
    folder: Path,
    config: Config,
    block: str,
    rom: Rom,
    chunks: Iterable[Chunk],
    progress: Progress = silent,
    bare: bool = False,
    stimulus: str | None = None,
) -> Manifest:
    """Fills `folder`, which the caller has staged, from chunks that hold config.vectors.symbols in all.

    A `bare` set has only what a replay needs: no sign-off, datasheet, other memory formats or other languages.
    `stimulus` names the class of the chunks, where it is not the configuration's.
    """
    core, files, symbols = Core.of(config), _Files(folder), config.vectors.symbols
    files.append(CONFIG_FILE, config_toml(config))
    if not bare:
        files.extend(filter_files(core, rom))
    depths, saturations = _port_words(config, block), Counter[str]()
    done = dict.fromkeys(depths, 0)
    progress("vectors", 0, symbols)
    for chunk in chunks:
        files.extend(_chunk_files(core.plan, block, chunk))
        if not bare:
            files.extend(port_files(core.plan, chunk, done, depths))
            done = {
                name: done[name] + n for name, n in _words_in(core.plan, block, len(chunk.banks), chunk.packets).items()
            }
        saturations.update(chunk.saturations)
        progress("vectors", chunk.first_symbol + len(chunk.banks), symbols)
    manifest = _manifest(config, block, stimulus or config.vectors.stimulus, saturations)
    manifest.total_samples = config.schedule.first_sample(symbols) if config.grants else None
    if not bare:
        signoff = write_signoff(folder / SIGNOFF, config, block, rom, progress)
        manifest.coverage = signoff.coverage
        inner = signoff.checksums | {MANIFEST_FILE: hashlib.sha256(signoff.text().encode()).hexdigest()}
        manifest.checksums = {f"{SIGNOFF}/{name}": checksum for name, checksum in inner.items()}
        files.append(DATASHEET_FILE, datasheet(config, manifest))
    return _finish(files, core, rom, manifest)


def write_signoff(folder: Path, config: Config, block: str, rom: Rom, progress: Progress = silent) -> Manifest:
    """Fills `folder` with the sign-off, as a bare set. Its manifest has the coverage."""
    signoff = make_signoff(config, rom, block, progress)
    core, files, saturations = Core.of(config), _Files(folder), Counter[str]()
    for chunk in signoff.chunks:
        files.extend(_chunk_files(core.plan, block, chunk))
        files.append(SIGNS_FILE, sign_lines(core.plan, chunk))
        saturations.update(chunk.saturations)
    files.append(COVERAGE_FILE, f"{signoff.coverage.line}\n")
    manifest = _manifest(config.replace({"vectors.symbols": signoff.coverage.symbols}), block, SIGNOFF, saturations)
    manifest.coverage = signoff.coverage
    manifest.total_samples = sum(chunk.packets.samples.total for chunk in signoff.chunks if chunk.packets) or None
    return _finish(files, core, rom, manifest)


def _chunk_files(plan: Plan, block: str, chunk: Chunk) -> Iterator[Piece]:
    for name, tap in stored_taps(plan, block).items():
        yield f"{name}.mem", mem_lines(tap, chunk.taps[name])
    if has_lanes(plan, block):
        yield LANES_FILE, lane_lines(plan, chunk.taps["llr"], chunk.packets)
    sides = [chunk.tuser, *([chunk.packets.samples.lengths] if chunk.packets else [])]
    for (name, tap), words in zip(side_files(plan).items(), sides, strict=True):
        yield name, mem_lines(tap, words)


def _finish(files: _Files, core: Core, rom: Rom, manifest: Manifest) -> Manifest:
    """Adds what every set has beside its words, and last the manifest."""
    files.extend(generated_files(core, rom).items())
    files.append(SYMBOLS_FILE, f"{manifest.symbols}\n")
    manifest.checksums = dict(sorted((manifest.checksums | files.checksums()).items()))
    files.append(MANIFEST_FILE, manifest.text())
    return manifest


def _manifest(config: Config, block: str, stimulus: str, saturations: Counter[str]) -> Manifest:
    core = Core.of(config)
    plan, (inputs, outputs) = core.plan, ports(core.plan, block)
    formats = {
        name: TapEntry(
            file=f"{name}.mem",
            bits=tap.format.bits,
            frac=tap.format.frac,
            complex=tap.is_complex,
            words_per_symbol=tap.length,
            meaning=tap.meaning,
        )
        for name, tap in stored_taps(plan, block).items()
    }
    fields = asdict(RomLayout.of(plan))
    cycles = core.latency if block == TOP else core.latencies[block]
    return Manifest(
        format="pntrack-vectors",
        format_version=format_version(config.to_dict()),
        block=block,
        stimulus=stimulus,
        symbols=config.vectors.symbols,
        inputs=list(inputs),
        outputs=list(outputs),
        rounding=plan.rounding,
        formats=formats,
        rom={"banks": plan.banks, "taps": fields.pop("columns"), **fields},
        latency=Latency(cycles=cycles, lanes=core.lanes, blocks=core.latencies),
        saturations={name: int(saturations[name]) for name in formats if name in saturations},
        config=config.to_dict(),
        checksums={},
    )
