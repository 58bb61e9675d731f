"""The multiplier that the ECP5's clock rate rests on, against the vectors, with a model of the DSP block."""

from pathlib import Path

import pytest

from pntrack.engines import build_rom
from pntrack.hardware.core import Core
from pntrack.vectors.stimulus.generate import generate
from pntrack.vectors.stored import TOP, open_set
from pntrack_rtl import tools
from pntrack_rtl.campaigns.configs import SMALL
from pntrack_rtl.simulation.engine import open_bench
from pntrack_rtl.synthesis.synth import ECP5_FOLDER, ECP5_MULTIPLIER_MODEL

MULTIPLIER = ECP5_FOLDER / "pnt_multiply.sv"
SETS = sorted(file.parent for file in (Path(__file__).parents[3] / "vectors").glob("*/manifest.json"))
CONFIG = SMALL["one tap"].replace({"fixed.taps": 2, "vectors.stimulus": "random", "vectors.symbols": 16})


@pytest.fixture
def check(need, tmp_path):
    def run(config, rom=None, chunks=None, change=("", "")):
        need("iverilog")
        assert change[0] in MULTIPLIER.read_text()
        (multiplier := tmp_path / MULTIPLIER.name).write_text(MULTIPLIER.read_text().replace(*change))
        sources = [multiplier if source.name == multiplier.name else source for source in tools.hdl_sources()]
        with open_bench(
            Core.of(config), rom or build_rom(config), "icarus", [*sources, ECP5_MULTIPLIER_MODEL]
        ) as bench:
            return bench.check(chunks or generate(config, TOP))

    return run


def test_it_gives_a_stored_sets_output(check):
    stored = min(map(open_set, SETS), key=lambda stored: stored.symbols * stored.config.link.dft_size)
    outcome = check(stored.config, stored.rom, stored.chunks())
    assert (outcome.failure, outcome.samples) == ("", stored.symbols * stored.config.link.dft_size)


@pytest.mark.parametrize("bits", [(4, 10), (16, 18), (17, 19)], ids=["narrow", "the whole block", "too wide for it"])
def test_it_is_exact_at_every_width(bits, check):
    outcome = check(CONFIG.replace({"fixed.input_bits": bits[0], "fixed.coef_bits": bits[1], "fixed.output_bits": 18}))
    assert (outcome.failure, outcome.samples) == ("", 16 * 12)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        (', .REG_OUTPUT_CLK("CLK0")', ""),
        ('.REG_INPUTA_CLK("CLK0")', '.REG_PIPELINE_CLK("CLK0")'),
        (".SIGNEDA(1'b1)", ".SIGNEDA(1'b0)"),
        (".CE0(1'b1)", ".CE0(1'b0)"),
        (".A2(a[2]), .A3(a[3])", ".A2(a[3]), .A3(a[2])"),
    ],
)
def test_a_wrongly_used_block_fails(change, check):
    config = CONFIG.replace({"fixed.input_bits": 16, "fixed.coef_bits": 18, "fixed.output_bits": 18})
    outcome = check(config, change=change)
    assert outcome.failure and "not modelled" not in outcome.log


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (('.REG_OUTPUT_CLK("CLK0")', '.REG_OUTPUT_CLK("CLK1")'), "REG_OUTPUT_CLK"),
        (("MULT18X18D #(", 'MULT18X18D #(.RESETMODE("ASYNC"), '), "RESETMODE"),
        (("MULT18X18D #(", 'MULT18X18D #(.REG_INPUTB_CE("CE1"), '), "REG_*_CE"),
        ((".SOURCEA(1'b0)", ".SOURCEA(1'b1)"), "SOURCEA or SOURCEB"),
    ],
)
def test_the_model_refuses_what_it_does_not_model(change, named, check):
    outcome = check(CONFIG, change=change)
    assert outcome.failure and f"this {named} is not modelled" in outcome.log
