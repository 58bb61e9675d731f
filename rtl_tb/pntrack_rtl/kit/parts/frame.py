"""The walk through a whole frame."""

from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.core import Core
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack.vectors.walk import CHECKPOINT_SLOTS, PERIOD, walk
from pntrack_rtl.kit.parts.script import Script


def frame_part(core: Core, rom: Rom, seed: int) -> dict[str, str]:
    script, frame = Script("frame", "a whole frame", core, rom, seed), walk(core.plan, rom, seed)
    script.tape.record(frame.samples, frame.banks)
    script.step("cycle", PERIOD)
    script.step("send", frame.symbols * core.beats)
    for symbols, crc in frame.signatures.items():
        end = symbols // SYMBOLS_PER_SLOT
        script.part(f"slots {end - CHECKPOINT_SLOTS} to {end - 1} since the reset")
        script.step("signature", symbols * core.beats, f"{crc:08x}")
    script.step("drain")
    script.step("cycle", 0)
    return script.files()
