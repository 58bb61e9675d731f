"""A cocotb test of your own, with the model as its scoreboard.

    pntrack vectors rtl_tb/examples/my_tracker.toml --out out/kit
    python rtl_tb/examples/scoreboard.py out/kit rtl_tb/examples/my_tracker.sv

The kit gives the core its package and its ROM. The stimulus is made here, and `pntrack.trace` says what must come out.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotb_tools.runner import get_results, get_runner

import pntrack

SYMBOLS = 20


async def send(dut: Any, words: np.ndarray, banks: np.ndarray) -> None:
    for symbol, bank in zip(words.tolist(), banks.tolist(), strict=True):
        for re, im in symbol:
            dut.in_i.value, dut.in_q.value, dut.in_bank.value, dut.in_valid.value = re, im, bank, 1
            await RisingEdge(dut.aclk)
            while not dut.in_ready.value:
                await RisingEdge(dut.aclk)
    dut.in_valid.value = 0


@cocotb.test(timeout_time=10, timeout_unit="ms")
async def random_words_give_the_model_s_output(dut: Any) -> None:
    config, rng = pntrack.load_config("config.toml"), np.random.default_rng(1)
    limit = 1 << (config.fixed.input_bits - 1)
    words = rng.integers(-limit, limit, (SYMBOLS, config.link.dft_size, 2))
    banks = np.zeros(SYMBOLS, int)
    expected = pntrack.trace(config, words, banks=banks)

    Clock(dut.aclk, 10, unit="ns").start()
    dut.aresetn.value, dut.in_valid.value, dut.out_ready.value = 0, 0, 1
    await ClockCycles(dut.aclk, 4)
    dut.aresetn.value = 1
    cocotb.start_soon(send(dut, words, banks))

    for place in np.ndindex(words.shape[:2]):
        await RisingEdge(dut.aclk)
        while not dut.out_valid.value:
            await RisingEdge(dut.aclk)
        got = [dut.out_i.value.to_signed(), dut.out_q.value.to_signed()]
        assert got == expected["output"][place].tolist(), f"at {place}, where the phase is {expected['phase'][place]}"


def main(kit: Path, source: Path) -> int:
    with tempfile.TemporaryDirectory() as build:
        runner = get_runner("icarus")
        runner.build(
            sources=[kit / "pnt_pkg.sv", source], hdl_toplevel="my_tracker", build_dir=build, timescale=("1ns", "1ps")
        )
        results = runner.test(
            Path(__file__).stem, "my_tracker", test_dir=kit, results_xml=str(Path(build) / "results.xml")
        )
        tests, failures = get_results(results)
    # The runner itself exits with 0 after a failed test, and after none.
    return 0 if tests and not failures else 1


if __name__ == "__main__":
    sys.exit(main(*(Path(name).resolve() for name in sys.argv[1:])))
