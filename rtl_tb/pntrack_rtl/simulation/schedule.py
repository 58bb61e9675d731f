"""Which tests a simulation must run, and how much each of the stored ones must compare."""

from dataclasses import dataclass

from pntrack.fixed.catalogue import blocks_of
from pntrack.hardware.core import Core
from pntrack.nr.ptrs import SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack.vectors.stored import TOP
from pntrack_rtl.benches.job import WALK_SYMBOLS

SIGNOFF_TEST, WALK_TEST = "signoff", "frame_walk"
STREAM_TESTS = (
    *("back_to_back", SIGNOFF_TEST, "idle_and_stall"),
    *("sink_waits_for_valid", "long_stall_on_last_beat", "reset_in_mid_symbol"),
)
REGISTER_TESTS = ("registers_and_counters", "bus_masters", "sequence_at_run_time", "framing_errors")


@dataclass(frozen=True)
class Schedule:
    modules: tuple[str, ...]
    tests: tuple[str, ...]
    """The first replays the vector set."""
    samples: dict[str, int]
    """For the tests whose length is known, the words that each must compare."""
    skippable: tuple[str, ...] = ()
    """The tests of ports that the user's core may lack."""
    not_reached: tuple[str, ...] = ()


def schedule(core: Core, block: str, symbols: int, signoff_symbols: int, foreign: bool, full: bool) -> Schedule:
    plan = core.plan
    if block == "pilot_sequence":
        slots = SLOTS_PER_FRAME if full else symbols
        gap = (
            (f"{SLOTS_PER_FRAME - slots} of the frame's slots (`sim --full` does)",) if slots < SLOTS_PER_FRAME else ()
        )
        return Schedule(("blocks",), (block,), {block: slots * plan.taps["pilot"].length}, not_reached=gap)
    if block != TOP:
        length = plan.taps[blocks_of(plan)[block].outputs[-1]].length
        samples = {block: symbols * length, SIGNOFF_TEST: signoff_symbols * length}
        return Schedule(("blocks",), tuple(samples), samples)

    options = {"reload_under_traffic": core.reloadable, "scale_under_traffic": plan.refine.passes}
    registers = (*REGISTER_TESTS, *(test for test, present in options.items() if present))
    counts = {STREAM_TESTS[0]: symbols, SIGNOFF_TEST: signoff_symbols} | ({WALK_TEST: WALK_SYMBOLS} if full else {})
    slots = -(-max(counts.values()) // SYMBOLS_PER_SLOT)
    gap = (
        (f"counting on from slot {slots - 1} to the frame's wrap (`sim --full` does)",)
        if slots <= SLOTS_PER_FRAME
        else ()
    )
    return Schedule(
        modules=("top", "registers", "control", *([] if foreign else ["library"])),
        tests=(*STREAM_TESTS, *[WALK_TEST] * full, *registers, *([] if foreign else ["library_peers"])),
        samples={test: count * plan.pattern.dft_size for test, count in counts.items()},
        skippable=("sink_waits_for_valid", *registers) if foreign else (),
        not_reached=gap,
    )
