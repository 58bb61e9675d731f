"""Which tests a simulation must run, and how much each of the stored ones must compare."""

from collections.abc import Sequence
from dataclasses import dataclass

from pntrack.fixed.catalogue import blocks_of
from pntrack.fixed.plan.datapath import Plan
from pntrack.hardware.core import Core
from pntrack.nr.grant import SUBCARRIERS
from pntrack.nr.packets import OWN
from pntrack.nr.ptrs import SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack.vectors.stored import TOP, VectorSet
from pntrack_rtl.benches.job import WALK_SYMBOLS

SEQUENCE_BLOCK = "pilot_sequence"
"""The one block that has no taps, and so no vectors of its own."""
SIGNOFF_TEST, WALK_TEST = "signoff", "frame_walk"
STREAM_TESTS = (
    *("back_to_back", SIGNOFF_TEST, "idle_and_stall"),
    *("sink_waits_for_valid", "long_stall_on_last_beat", "reset_in_mid_symbol"),
)
REGISTER_TESTS = ("registers_and_counters", "bus_masters")
TABLES_TEST = "tables_under_traffic"
_FULL = "(`sim --full` does)"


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


def schedule(
    core: Core,
    block: str,
    stored: VectorSet,
    signoff: VectorSet | None,
    foreign: bool,
    full: bool,
    lacks_tables: bool = False,
) -> Schedule:
    """`lacks_tables`: the HDL is that of a kit from before the tables could be reloaded."""
    plan, grants = core.plan, core.plan.grants
    if block == SEQUENCE_BLOCK:
        frame = grants.slots_per_frame if grants else SLOTS_PER_FRAME
        slots = frame if full else stored.symbols
        gaps = [f"{frame - slots} of the frame's slots {_FULL}"] * (slots < frame)
        return Schedule(("blocks",), (block,), {} if grants else {block: slots * plan.pattern.count}, (), tuple(gaps))

    replay, tap = (STREAM_TESTS[0], "output") if block == TOP else (block, blocks_of(plan)[block].outputs[-1])
    samples = {test: one.layout(tap).total for test, one in ((replay, stored), (SIGNOFF_TEST, signoff)) if one}
    if block != TOP:
        return Schedule(("blocks",), tuple(samples), samples)

    if full:
        samples[WALK_TEST] = grants.slots_per_frame * SUBCARRIERS if grants else WALK_SYMBOLS * plan.pattern.dft_size
    options = {"sequence_at_run_time": not grants, "reload_under_traffic": core.reloadable}
    options |= {"scale_under_traffic": "DECISION_SCALE" not in core.absent_registers, "illegal_words": bool(grants)}
    options[TABLES_TEST] = core.reloads_tables
    # A packet of one beat cannot end early.
    options["framing_errors"], framing = (
        core.beats > 1,
        ("framing errors (every packet has one beat)",) * (core.beats < 2),
    )
    ports = (*REGISTER_TESTS, *(test for test, present in options.items() if present))
    others = {WALK_TEST: full, "shortest_packets": bool(grants), "library_peers": not foreign}
    others["level_restarts"] = bool(plan.level)
    return Schedule(
        modules=("top", "registers", "control", *["grants"] * bool(grants), *["library"] * (not foreign)),
        tests=(*STREAM_TESTS, *ports, *(test for test, present in others.items() if present)),
        samples=samples,
        skippable=("sink_waits_for_valid", *ports) if foreign else (TABLES_TEST,) * lacks_tables,
        not_reached=framing + (() if full else _slots_left([one for one in (stored, signoff) if one])),
    )


def _slots_left(sets: Sequence[VectorSet]) -> tuple[str, ...]:
    if grants := Plan.of(sets[0].config).grants:
        seen = {slot for one in sets if one.packets for slot in one.packets.slot[one.packets.source == OWN].tolist()}
        left = grants.slots_per_frame - len(seen)
        return (f"{left} of the frame's slots {_FULL}",) if left else ()
    last = (max(one.symbols for one in sets) - 1) // SYMBOLS_PER_SLOT
    return (f"counting on from slot {last} to the frame's wrap {_FULL}",) if last < SLOTS_PER_FRAME else ()
