"""The tests of the register port itself: the map, the counters, and every kind of master."""

from dataclasses import replace
from itertools import product

import numpy as np

from pntrack.fixed.plan.refine import SCALE_BITS
from pntrack.hardware.constants import layout_id
from pntrack.hardware.registers import ADDRESS_BITS, REGISTERS, sequence_word
from pntrack.nr.ptrs import MAX_N_ID, SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack_rtl.benches.bus import WHOLE_WORD, Host, Manner
from pntrack_rtl.benches.case import CORE, PLAN, Case, bench_test
from pntrack_rtl.benches.scoreboard import exchange, noise
from pntrack_rtl.benches.stream import Stream

INPUT = PLAN.taps["input"].format
AT_RESET = {
    "SEQUENCE": None if PLAN.grants else sequence_word(0, PLAN.pattern.n_id, PLAN.pattern.rnti),
    "DECISION_SCALE": None if "DECISION_SCALE" in CORE.absent_registers else PLAN.scale,
    "CLEAR": None,
}
"""What a read gives; None for SLVERR."""
SCRATCH = next((name for name, value in AT_RESET.items() if value is not None), "CLEAR")
"""A register that this core lets us write, and if possible read back."""
LONG = 12
"""Cycles: far longer than an access takes."""


async def started(case: Case) -> tuple[Stream, Host]:
    stream = Stream(case)
    host = Host(stream)
    await stream.reset()
    return stream, host


async def expect_refusals(host: Host) -> None:
    """Each access that the map does not allow."""
    legal = {"slot": 0, "symbol": 0, "n_id": 0, "rnti": 0}
    for field in ({"slot": SLOTS_PER_FRAME}, {"symbol": SYMBOLS_PER_SLOT}, {"n_id": MAX_N_ID + 1}):
        assert not await host.write("SEQUENCE", REGISTERS["SEQUENCE"].pack(**legal | field)), f"{field} was taken"
    for name, strobes in product(dict.fromkeys((SCRATCH, "CLEAR")), range(WHOLE_WORD if host.w.payload[1] else 0)):
        assert not await host.write(name, 1, strobes), f"a write to {name} with wstrb {strobes:04b} was taken"
    addresses = range(0, 1 << min(ADDRESS_BITS, host.aw.payload[0].bits, host.ar.payload[0].bits), 4)
    for address in sorted({*addresses} - {register.address for register in REGISTERS.values()}):
        refused = not await host.write(address, 1) and await host.read(address) is None
        assert refused, f"the unknown address {address:#x} was answered OKAY"
    for name, register in REGISTERS.items():
        readable = "r" in register.access and name not in CORE.absent_registers
        assert readable or await host.read(name) is None, f"{name} could be read"
        writable = "w" in register.access and name not in CORE.absent_registers
        assert writable or not await host.write(name, 0), f"{name} could be written"


@bench_test
async def registers_and_counters(case: Case) -> None:
    stream, host = await started(case)
    assert await host.read("LAYOUT") == layout_id(PLAN), "LAYOUT is wrong"
    for name, value in AT_RESET.items():
        assert await host.read(name) == value, f"{name} is wrong after reset"

    symbols = noise(case, 3)
    if not PLAN.grants:
        # With all pilots of a symbol in the lowest corner, the estimate is as large as it gets. With none, it is weak.
        _, strongest, empty = symbols.split()
        strongest[:, PLAN.pattern.positions] = np.where(PLAN.pattern.signs(1, 1)[:, 0] < 0, INPUT.low, 0)
        empty[:, PLAN.pattern.positions] = 0
    trace = await exchange(stream, symbols)

    await expect_refusals(host)
    assert await host.read(SCRATCH) == AT_RESET[SCRATCH], "a refused write had effect"
    for _ in range(2):  # A read must not clear a counter.
        await host.expect_counts(trace)
    assert await host.write("CLEAR", 0), "CLEAR was refused"
    await host.expect_counts()

    # Samples in the corners saturate in most cycles. A reset must also drop the events on their way to a counter.
    symbols = noise(case, CORE.latency // CORE.beats + 2)
    replace(symbols, samples=np.where(symbols.samples < 0, INPUT.low, INPUT.high)).send(stream)
    await stream.until(lambda: stream.beats_out)
    await stream.reset(1)
    await host.expect_counts()


def scratch_word(case: Case) -> int:
    symbol = int(case.rng.integers(SLOTS_PER_FRAME * SYMBOLS_PER_SLOT))
    return sequence_word(symbol, symbol % MAX_N_ID, symbol) if SCRATCH == "SEQUENCE" else symbol % (1 << SCALE_BITS)


@bench_test
async def bus_masters(case: Case) -> None:
    """The address before the data and behind it, and each way to take a response. Several writes and reads are under
    way at once, so that the next request stands at the port while a response is held. Then resets in mid-access."""
    stream, host = await started(case)
    delays = ((0, 0), (0, 1), (1, 0), (0, LONG), (LONG, 0))
    values = [AT_RESET[SCRATCH]]
    for (address_delay, data_delay), hold in product(delays, (0, 1, LONG, None)):
        host.manner = manner = Manner(address_delay, data_delay, hold)
        words = [scratch_word(case) for _ in range(3)]
        values = [values[-1], *(None if SCRATCH == "CLEAR" else word for word in words[:2])]
        for name, word in ((SCRATCH, words[0]), ("LAYOUT", 0), (SCRATCH, words[1])):
            host.post_write(name, word)
        host.post_write("SEQUENCE", words[2] | 0xFFFF)
        for name in (SCRATCH, "LAYOUT", "CLEAR", "SYMBOLS"):
            host.post_read(name)
        written, read = await host.responses()
        assert written == [True, False, True, False], f"four writes in a row were answered {written}, for {manner}"
        assert read[0] in values and read[1:] == [layout_id(PLAN), None, 0], f"four reads gave {read}, for {manner}"
        assert await host.read(SCRATCH) == values[-1], f"{SCRATCH} reads back wrong, for {manner}"

    for manner in (Manner(0, 4 * LONG, 4 * LONG), Manner(4 * LONG, 0, 4 * LONG), Manner(hold=4 * LONG)):
        host.manner = manner
        host.post_write(SCRATCH, scratch_word(case))
        host.post_read("LAYOUT")
        await stream.wait(2 * LONG)
        await stream.reset(1)
        # Half of this write must not pair with half of the one before the reset.
        host.manner = Manner(manner.data_delay, manner.address_delay)
        assert await host.write("CLEAR", 0), f"CLEAR was refused behind a reset, for {manner}"
        assert await host.read(SCRATCH) == AT_RESET[SCRATCH], f"a write outlived a reset, for {manner}"
    await exchange(stream, noise(case, 1))
