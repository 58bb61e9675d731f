"""Packets that break the framing, as the datasheet says that a core treats them. It needs only the stream ports."""

from pntrack.fixed.plan.formats import index_bits
from pntrack.fixed.plan.rom import Rom
from pntrack.hardware.core import Core
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack_rtl.kit.parts.script import Script


def framing_part(core: Core, rom: Rom, seed: int) -> dict[str, str]:
    script = Script("framing", "short packets", core, rom, seed)
    script.step("nulls", 1)
    script.step("junk", 1)
    script.peers(idle=10, stall=20, burst=4)
    script.send_runt(core.beats - 1)
    _into_next_slot(script)
    script.send_runt(core.beats // 2)
    _into_next_slot(script)

    script.part("a symbol without tlast, then one with a wrong tkeep and the highest tuser")
    script.send_flawed(no_tlast=True)
    script.send_flawed(bad_tkeep=True, tuser=(1 << index_bits(core.plan.banks)) - 1)
    _into_next_slot(script)

    script.part("a packet that is too long, with the lowest tuser that may name no bank")
    script.send_flawed(no_tlast=True, tuser=core.plan.banks % (1 << index_bits(core.plan.banks)))
    script.send_runt(1, counts=False)
    _into_next_slot(script)

    script.part("short packets behind a reset, which are no tail")
    script.send_flawed(no_tlast=True)
    script.step("drain")
    script.step("reset", 1)
    script.tape.symbol = 0
    _into_next_slot(script)
    script.step("nulls", 0)
    return script.files()


def _into_next_slot(script: Script) -> None:
    """Only a change of the pilots shows how the core has counted. Packets of one beat get there soonest."""
    while (script.tape.symbol + 1) % SYMBOLS_PER_SLOT:
        script.send_runt(1)
    script.send_noise(2)
    script.step("drain")
