"""Small sets with a measured level and soft bits, and waveforms written by hand."""

import pntrack
from pntrack.engines import build_rom
from pntrack.vectors.stimulus.generate import generate
from pntrack.vectors.stored import open_set
from pntrack.vectors.writer import write_set

SOFT = {"tracker.level": "auto", "tracker.output": "llr", "llr.cell_bits": 4, "llr.cross_bits": 2}
PASS = {"tracker.refine": 1, "refine.cell_bits": 3, "refine.window": 8}
ONE_SIZE = pntrack.Config().replace(SOFT | PASS | {"link.dft_size": 60, "vectors.symbols": 45})
GRANTS = [
    {"prbs": 5, "groups": 4, "per_group": 2, "time_density": 2, "dmrs_symbols": [2, 11], "modulation": "16qam"},
    {"prbs": 2, "groups": 2, "per_group": 2, "length": 4, "modulation": "qpsk"},
]
GRANTED = pntrack.Config().replace(SOFT | {"grants": GRANTS, "vectors.symbols": 45, "rtl.terminals": 2})
RESET = [{"rst_i": 1, "m_axis_tvalid": "x"}] * 2


def lines(path):
    return [int(line, 16) for line in path.read_text().split()]


def written(folder, config, chunks=None, block="top"):
    write_set(folder, config, block, build_rom(config), chunks or generate(config, block), bare=True)
    return open_set(folder)


def vcd(path, cycles, widths):
    """The signals change at the time of the edge, and are listed ahead of the clock."""
    lines = ["$timescale 1ns $end", "$scope module tb $end", "$scope module dut $end", "$var wire 1 ! clk_i $end"]
    lines += [f"$var wire {bits} v{k} {name} $end" for k, (name, bits) in enumerate(widths.items())]
    lines += ["$upscope $end", "$upscope $end", "$enddefinitions $end"]
    for n, cycle in enumerate([*cycles, {}]):
        values = (({"m_axis_tready": 1} | cycle).get(name, 0) for name in widths)
        changes = (f"b{value if isinstance(value, str) else f'{value:b}'} v{k}" for k, value in enumerate(values))
        lines += [f"#{10 * n}", *changes, "1!", f"#{10 * n + 5}", "0!"]
    path.write_text("\n".join(lines) + "\n")
    return path
