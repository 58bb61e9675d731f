"""The walk through a whole frame."""

import numpy as np

from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.core import Core
from pntrack.nr.packets import OWN
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack.vectors.walk import CHECKPOINT_SLOTS, PERIOD, walk
from pntrack_rtl.kit.parts.script import Script
from pntrack_rtl.kit.parts.tape import Symbols


def frame_part(core: Core, rom: Rom, seed: int) -> dict[str, str]:
    script = Script("frame", "a whole frame", core, rom, seed)
    if grants := core.plan.grants:
        # Such a core counts nothing, so the shortest packet will do for each slot.
        slots = np.arange(grants.slots_per_frame)
        script.send(script.tape.noise(len(slots), prbs=1, source=OWN, slot=slots))
        script.step("drain")
        return script.files()

    frame = walk(core.plan, rom, seed)
    script.tape.record(Symbols(frame.samples.reshape(2, -1), frame.banks, None))
    script.step("cycle", PERIOD)
    script.step("crc", 1)
    script.step("send", frame.symbols)
    for symbols, crc in frame.signatures.items():
        end = symbols // SYMBOLS_PER_SLOT
        script.part(f"slots {end - CHECKPOINT_SLOTS} to {end - 1} since the reset")
        script.step("signature", symbols, 1, f"{crc:08x}")
    script.step("drain")
    script.step("cycle", 0)
    script.step("crc", 0)
    return script.files()
