"""What a kit holds beside its .mem files: other memory formats, and constants in other languages."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.plan.datapath import Plan, Tap
from pntrack.fixed.plan.formats import Format, index_bits
from pntrack.fixed.plan.rom import Rom, RomLayout
from pntrack.hardware.constant_files import constant_files
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import memory_shapes, memory_texts
from pntrack.vectors.exports.memories import MAX_MEMORY_WORDS, Memory, csv_rows
from pntrack.vectors.stored import Chunk
from pntrack.vectors.words import Text, hex_digits, hex_text, joined, mem_lines, word_bits

Piece = tuple[str, bytes | str]
"""The name of a file, and what to append to it."""
SIGNS = Tap(Format(1, 0), 1, True, "the signs of each pilot; 1 is negative")


def _vendor_files(name: str, memory: Memory, first: int, words: Text) -> Iterator[Piece]:
    yield f"memories/{name}.coe", memory.coe(first, words)
    yield f"memories/{name}.mif", memory.mif(first, words)


def filter_files(core: Core, rom: Rom) -> Iterator[Piece]:
    plan, layout = core.plan, RomLayout.of(core.plan)
    yield from constant_files(core, rom).items()
    for file, lines in memory_texts(plan, rom).items():
        bits, depth = memory_shapes(plan)[file]
        image = np.frombuffer(lines.encode(), np.uint8).reshape(depth, hex_digits(bits) + 1)
        yield from _vendor_files(file.removesuffix(".mem"), Memory(bits, depth), 0, image[:, :-1])
    if rom.refine:
        passes, cell_i, cell_q = np.indices(rom.refine.tables.shape)
        yield "memories/refine_table.csv", "pass,cell_i,cell_q,error\n"
        yield "memories/refine_table.csv", csv_rows(passes + 1, cell_i, cell_q, rom.refine.tables)
    start = Format(index_bits(plan.taps["group"].length), 0)
    for name, format, words in (("starts", start, rom.starts), ("coefs", plan.coef, rom.coefs)):
        text = hex_text(Tap(format, words.size, False, name), words)
        yield f"memories/{name}.mem", joined([text, b"\n"])
        yield from _vendor_files(name, Memory(format.bits, words.size), 0, text)
    header = ",".join(["bank", "row", "start", *(f"c{k}" for k in range(layout.columns))])
    yield "memories/rom.csv", f"{header}\n"
    bank, row = np.indices(rom.starts.shape)
    yield "memories/rom.csv", csv_rows(bank, row, rom.starts, *np.moveaxis(rom.coefs, 2, 0))


def port_files(plan: Plan, ports: list[str], symbols: int, chunk: Chunk) -> Iterator[Piece]:
    """This chunk's piece of each file of the block's ports."""
    signs: NDArray[np.integer] = (plan.pattern.signs(chunk.first_symbol, len(chunk.banks)) < 0).astype(np.int8)
    yield "signs.mem", mem_lines(SIGNS, signs)
    for name in ports:
        tap, words = plan.taps[name], chunk.taps[name]
        memory = Memory(word_bits(tap), symbols * tap.length)
        if memory.depth <= MAX_MEMORY_WORDS:
            yield from _vendor_files(name, memory, chunk.first_symbol * tap.length, hex_text(tap, words))
        if not chunk.first_symbol:
            yield f"memories/{name}.csv", f"symbol,index,{'i,q' if tap.is_complex else 'value'}\n"
        symbol, index = np.indices(words.shape[-2:])
        yield (
            f"memories/{name}.csv",
            csv_rows(chunk.first_symbol + symbol, index, *(words if tap.is_complex else [words])),
        )
