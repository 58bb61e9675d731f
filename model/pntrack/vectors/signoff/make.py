"""Makes the sign-off of the top or of one block."""

from dataclasses import dataclass

import numpy as np

from pntrack.config import Config
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.rom import Rom
from pntrack.progress import Progress, silent
from pntrack.vectors.manifest import Coverage
from pntrack.vectors.stimulus.corners import corner_inputs
from pntrack.vectors.stimulus.generate import _random_tap, respond
from pntrack.vectors.stored import TOP, Chunk, ports


@dataclass(frozen=True)
class SignOff:
    """`chunks` are replayed from reset, as symbol 0 of slot 0."""

    chunks: list[Chunk]
    coverage: Coverage


def make_signoff(config: Config, rom: Rom, block: str = TOP, progress: Progress = silent) -> SignOff:
    """The same for the same formats, ROM and block, on every machine."""
    plan = Plan.of(config)
    banks = np.arange(28) % plan.banks
    corners = respond(plan, rom, block, 0, corner_inputs(plan, rom, block, 0, banks), banks)
    symbols = 28 + np.arange(4)
    inputs = {name: _random_tap(plan.taps[name], symbols, (n,)) for n, name in enumerate(ports(plan, block)[0])}
    random = respond(plan, rom, block, 28, inputs, symbols % plan.banks)
    return SignOff([corners, random], Coverage(symbols=32, situations=[]))
