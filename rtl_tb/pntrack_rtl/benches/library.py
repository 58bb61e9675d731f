"""Our core between the peers of cocotbext-axi, which share no code or reading of the protocols with our benches."""

import logging

import numpy as np
from cocotb.triggers import FallingEdge, with_timeout
from cocotbext import axi

from pntrack.hardware.registers import REGISTERS, sequence_word
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack_rtl.benches.case import PLAN, TIMEOUT, Case, bench_test
from pntrack_rtl.benches.lanes import OUT_BITS, OUT_TAP, decoded
from pntrack_rtl.benches.scoreboard import noise
from pntrack_rtl.benches.stream import IN_LANE, Stream

TIMEOUT_NS = 8 * TIMEOUT


@bench_test
async def library_peers(case: Case) -> None:
    stream, dut = Stream(case), case.dut
    await stream.reset()
    await stream.tick()
    await FallingEdge(dut.clk_i)
    logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.WARNING)
    source = axi.AxiStreamSource(axi.AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk_i)
    sink = axi.AxiStreamSink(axi.AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk_i)
    master = axi.AxiLiteMaster(axi.AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk_i)
    for peer in (source, sink):
        peer.set_pause_generator(iter(lambda: stream.random.random() < 0.2, None))

    symbols = noise(case, 2, 2 * SYMBOLS_PER_SLOT - 1)
    if not PLAN.grants:
        word = sequence_word(int(symbols.numbers[0]), PLAN.pattern.n_id, PLAN.pattern.rnti)
        await with_timeout(master.write_dword(REGISTERS["SEQUENCE"].address, word), TIMEOUT_NS, "ns")
    in_bytes, out_bytes = IN_LANE.bits // 8, OUT_BITS // 8
    for samples, user in zip(symbols.split(), symbols.users, strict=True):
        data = b"".join(IN_LANE.pack(*sample).to_bytes(in_bytes, "little") for sample in samples.T.tolist())
        source.send_nowait(axi.AxiStreamFrame(data, tuser=user))
    expected, got = symbols.answer().taps["output"], []
    # The sink drops the null bytes.
    kept = expected[-1] >> np.arange(out_bytes)[:, None] & 1 if PLAN.demap else np.ones((out_bytes, expected.shape[1]))
    for lanes in np.split(kept.sum(axis=0).astype(int), symbols.sizes.starts[1:-1]):
        data = (await with_timeout(sink.recv(), TIMEOUT_NS, "ns")).tdata
        assert len(data) == lanes.sum(), f"a packet of {len(lanes)} samples came out with {len(data)} bytes"
        for size, end in zip(lanes.tolist(), lanes.cumsum().tolist(), strict=True):
            got.append((int.from_bytes(data[end - size : end], "little"), (1 << size) - 1))
    words = decoded(got)
    assert words is not None, "the padding of tdata is not as the datasheet gives it"
    case.compare(OUT_TAP, words, expected, 0, symbols.sizes, symbols.users)
    count = await with_timeout(master.read_dword(REGISTERS["SYMBOLS"].address), TIMEOUT_NS, "ns")
    assert count == len(symbols), f"SYMBOLS is {count}, not {len(symbols)}"
