"""Which symbol, sample and LLR each output word of a block is, so that its testbench can say where a mismatch lies."""

from collections.abc import Iterator
from itertools import groupby

from pntrack.fixed.plan.datapath import Plan
from pntrack.hardware.user_word import describe_user
from pntrack.vectors.llr_lanes import kept_bytes
from pntrack.vectors.stored import SIGNOFF, VectorSet, layout

PLACE_FILES = ("tb/places.txt", f"tb/{SIGNOFF}/places.txt")
"""A line is a run of words: their count, their symbol, their first sample, the LLRs of a sample or 0, and any tuser."""


def place_files(kit: VectorSet) -> dict[str, str]:
    assert kit.signoff
    return {name: "".join(_lines(one)) for name, one in zip(PLACE_FILES, (kit, kit.signoff), strict=True)}


def _lines(stored: VectorSet) -> Iterator[str]:
    plan, tap = Plan.of(stored.config), stored.manifest.outputs[-1]
    for chunk in stored.chunks([tap]):
        symbols = len(chunk.banks)
        sizes = layout(plan, "output" if tap == "llr" else tap, symbols, chunk.packets)
        llrs = kept_bytes(plan, symbols, chunk.packets).sum(axis=1) if tap == "llr" else None
        for row, user in enumerate(chunk.tuser.tolist()):
            symbol, text = chunk.first_symbol + row, f" {describe_user(user)}" if chunk.packets else ""
            if llrs is None:
                yield f"{sizes.lengths[row]} {symbol} 0 0{text}\n"
                continue
            sample = 0
            for count, run in groupby(llrs[sizes.starts[row] : sizes.starts[row + 1]].tolist()):
                length = len(list(run))
                yield f"{count * length} {symbol} {sample} {count}{text}\n" * bool(count)
                sample += length
