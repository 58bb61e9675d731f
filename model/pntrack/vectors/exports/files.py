"""What a kit holds beside its .mem files: other memory formats, and constants in other languages."""

from collections.abc import Iterator, Mapping

import numpy as np

from pntrack.fixed.plan.datapath import Plan, Tap
from pntrack.fixed.plan.formats import Format, index_bits
from pntrack.fixed.plan.rom import Rom, RomLayout
from pntrack.hardware.constant_files import constant_files
from pntrack.hardware.core import Core
from pntrack.hardware.sv_package import memory_shapes, memory_texts
from pntrack.vectors.exports.memories import MAX_MEMORY_WORDS, Memory, csv_rows
from pntrack.vectors.llr_lanes import LANES, lane_text, lane_word_bits
from pntrack.vectors.stimulus.flat import by_shape
from pntrack.vectors.stored import Chunk, layout
from pntrack.vectors.words import Text, hex_digits, hex_text, joined, mem_lines, word_bits

Piece = tuple[str, bytes | str]
"""The name of a file, and what to append to it."""
SIGNS_FILE = "signs.mem"
SIGNS = Tap(Format(1, 0), 1, True, "the signs of each pilot; 1 is negative")


def _vendor_files(name: str, memory: Memory, first: int, words: Text) -> Iterator[Piece]:
    yield f"memories/{name}.coe", memory.coe(first, words)
    yield f"memories/{name}.mif", memory.mif(first, words)


def filter_files(core: Core, rom: Rom) -> Iterator[Piece]:
    plan, columns = core.plan, RomLayout.of(core.plan).columns
    yield from constant_files(core, rom).items()
    for file, lines in memory_texts(plan, rom).items():
        bits, depth = memory_shapes(plan)[file]
        image = np.frombuffer(lines.encode(), np.uint8).reshape(depth, hex_digits(bits) + 1)
        yield from _vendor_files(file.removesuffix(".mem"), Memory(bits, depth), 0, image[:, :-1])
    if rom.refine:
        tables = rom.refine.tables.reshape(plan.refine.passes, -1, *rom.refine.tables.shape[-2:])
        passes, table, *cells = np.indices(tables.shape)
        yield "memories/refine_table.csv", f"pass,{'table,' if plan.grants else ''}cell_i,cell_q,error\n"
        yield "memories/refine_table.csv", csv_rows(passes + 1, *[table] * bool(plan.grants), *cells, tables)
    if rom.llr_table is not None:
        header = "modulation,table," * bool(plan.grants) + "cell,cross_cell,bit,llr"
        yield "memories/llr_table.csv", f"{header}\n"
        yield "memories/llr_table.csv", csv_rows(*np.indices(rom.llr_table.shape), rom.llr_table)
    start = Format(index_bits(plan.taps["group"].length), 0)
    for name, format, words in (("starts", start, rom.starts), ("coefs", plan.coef, rom.coefs)):
        text = hex_text(Tap(format, words.size, False, name), words)
        yield f"memories/{name}.mem", joined([text, b"\n"])
        yield from _vendor_files(name, Memory(format.bits, words.size), 0, text)
    header = ",".join(["bank", "row", "start", *(f"c{k}" for k in range(columns))])
    yield "memories/rom.csv", f"{header}\n"
    bank, row = np.indices(rom.starts.shape)
    yield "memories/rom.csv", csv_rows(bank, row, rom.starts, *np.moveaxis(rom.coefs, 2, 0))


def sign_lines(plan: Plan, chunk: Chunk) -> bytes:
    if packets := chunk.packets:
        signs = by_shape(plan, packets, ["pilot"], lambda shape, rows: {"pilot": packets.signs(shape, rows)})["pilot"]
    else:
        signs = plan.pattern.signs(chunk.first_symbol, len(chunk.banks))
    return mem_lines(SIGNS, (signs < 0).astype(np.int8))


def port_files(plan: Plan, chunk: Chunk, firsts: Mapping[str, int], depths: Mapping[str, int]) -> Iterator[Piece]:
    """This chunk's piece of each file of the block's ports: from word `firsts` on, of `depths` in all."""
    yield SIGNS_FILE, sign_lines(plan, chunk)
    for name, depth in depths.items():
        if name == LANES:
            continue
        tap, rows = plan.taps[name], layout(plan, name, len(chunk.banks), chunk.packets)
        if not chunk.first_symbol:
            yield f"memories/{name}.csv", f"symbol,index,{'i,q' if tap.is_complex else 'value'}\n"
        if not rows.total:
            continue
        words = chunk.taps[name].reshape(-1, rows.total)
        if name == "llr":
            # A checker in hardware needs the stream's lanes, with their null bytes.
            if (samples := depths[LANES]) <= MAX_MEMORY_WORDS:
                text = lane_text(plan, words, chunk.packets)
                yield from _vendor_files(LANES, Memory(lane_word_bits(plan), samples), firsts[LANES], text)
        elif depth <= MAX_MEMORY_WORDS:
            yield from _vendor_files(name, Memory(word_bits(tap), depth), firsts[name], hex_text(tap, words))
        symbol = np.repeat(np.arange(len(chunk.banks)), rows.lengths)
        index = np.arange(rows.total) - rows.starts[symbol]
        yield f"memories/{name}.csv", csv_rows(chunk.first_symbol + symbol, index, *words)
