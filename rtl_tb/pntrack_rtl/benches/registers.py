"""The tests of the register port itself: the map, the counters, and every kind of master."""

from itertools import product

import numpy as np

from pntrack.hardware.constants import layout_id
from pntrack.hardware.registers import ADDRESS_BITS, REGISTERS, sequence_word
from pntrack.nr.ptrs import MAX_N_ID, SLOTS_PER_FRAME, SYMBOLS_PER_SLOT
from pntrack_rtl.benches.bus import WHOLE_WORD, Host, Manner
from pntrack_rtl.benches.case import CORE, PLAN, Case, bench_test
from pntrack_rtl.benches.scoreboard import BEATS, exchange, noise
from pntrack_rtl.benches.stream import Stream

PATTERN, INPUT = PLAN.pattern, PLAN.taps["input"].format
SEQUENCE_AT_RESET = sequence_word(0, PATTERN.n_id, PATTERN.rnti)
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
    for name, strobes in product(("SEQUENCE", "CLEAR"), range(WHOLE_WORD if host.w.payload[1] else 0)):
        assert not await host.write(name, 1, strobes), f"a write to {name} with wstrb {strobes:04b} was taken"
    addresses = range(0, 1 << min(ADDRESS_BITS, host.aw.payload[0].bits, host.ar.payload[0].bits), 4)
    for address in sorted({*addresses} - {register.address for register in REGISTERS.values()}):
        refused = not await host.write(address, 1) and await host.read(address) is None
        assert refused, f"the unknown address {address:#x} was answered OKAY"
    for name, register in REGISTERS.items():
        assert "r" in register.access or await host.read(name) is None, f"{name} could be read"
        writable = "w" in register.access and (CORE.reloadable or not name.startswith("FILTER"))
        writable &= name != "DECISION_SCALE" or PLAN.refine.passes > 0
        assert writable or not await host.write(name, 0), f"{name} could be written"


@bench_test
async def registers_and_counters(case: Case) -> None:
    stream, host = await started(case)
    assert await host.read("LAYOUT") == layout_id(PLAN), "LAYOUT is wrong"
    assert await host.read("SEQUENCE") == SEQUENCE_AT_RESET, "SEQUENCE is wrong after reset"
    assert await host.read("DECISION_SCALE") == (PLAN.refine.scale or None), "DECISION_SCALE is wrong after reset"

    # With all pilots of a symbol in the lowest corner, the estimate is as large as it gets. With none, it is weak.
    samples, banks = noise(case, 3)
    samples[:, 1, PATTERN.positions] = np.where(PATTERN.signs(1, 1)[:, 0] < 0, INPUT.low, 0)
    samples[:, 2, PATTERN.positions] = 0
    trace = await exchange(stream, samples, banks)

    await expect_refusals(host)
    assert await host.read("SEQUENCE") == SEQUENCE_AT_RESET, "a refused write had effect"
    for _ in range(2):  # A read must not clear a counter.
        await host.expect_counts(trace)
    assert await host.write("CLEAR", 0), "CLEAR was refused"
    await host.expect_counts()

    # Samples in the corners saturate in most cycles. A reset must also drop the events on their way to a counter.
    samples, banks = noise(case, CORE.latency // BEATS + 2)
    stream.send(np.where(samples < 0, INPUT.low, INPUT.high), banks)
    await stream.until(lambda: stream.beats_out)
    await stream.reset(1)
    await host.expect_counts()


@bench_test
async def bus_masters(case: Case) -> None:
    """The address before the data and behind it, and each way to take a response. Several writes and reads are under
    way at once, so that the next request stands at the port while a response is held. Then resets in mid-access."""
    stream, host = await started(case)
    delays = ((0, 0), (0, 1), (1, 0), (0, LONG), (LONG, 0))
    value = SEQUENCE_AT_RESET
    for (address_delay, data_delay), hold in product(delays, (0, 1, LONG, None)):
        host.manner = manner = Manner(address_delay, data_delay, hold)
        symbols = case.rng.integers(SLOTS_PER_FRAME * SYMBOLS_PER_SLOT, size=2).tolist()
        values = [value, *(sequence_word(symbol, symbol % MAX_N_ID, symbol) for symbol in symbols)]
        for name, word in (("SEQUENCE", values[1]), ("LAYOUT", 0), ("SEQUENCE", values[2]), ("SEQUENCE", 0xFFFF)):
            host.post_write(name, word)
        for name in ("SEQUENCE", "LAYOUT", "CLEAR", "SYMBOLS"):
            host.post_read(name)
        written, read = await host.responses()
        assert written == [True, False, True, False], f"four writes in a row were answered {written}, for {manner}"
        assert read[0] in values and read[1:] == [layout_id(PLAN), None, 0], f"four reads gave {read}, for {manner}"
        value = values[2]
        assert await host.read("SEQUENCE") == value, f"SEQUENCE reads back wrong, for {manner}"

    for manner in (Manner(0, 4 * LONG, 4 * LONG), Manner(4 * LONG, 0, 4 * LONG), Manner(hold=4 * LONG)):
        host.manner = manner
        host.post_write("SEQUENCE", value)
        host.post_read("LAYOUT")
        await stream.wait(2 * LONG)
        await stream.reset(1)
        # Half of this write must not pair with half of the one before the reset.
        host.manner = Manner(manner.data_delay, manner.address_delay)
        assert await host.write("CLEAR", 0), f"CLEAR was refused behind a reset, for {manner}"
        assert await host.read("SEQUENCE") == SEQUENCE_AT_RESET, f"a write outlived a reset, for {manner}"
    await exchange(stream, *noise(case, 1))
