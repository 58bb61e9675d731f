"""How often the register WEAK_ESTIMATE counts, on right links and on wrong ones. It prints the table of hardware.md."""

from dataclasses import replace

import pntrack
from pntrack.engines import FixedTracker, fixed_tracker
from pntrack.io.configfile import load_config
from pntrack.link.waveform import Samples
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT

SYMBOLS = 160 * SYMBOLS_PER_SLOT
DENSE = ["fixed.taps=0", "fixed.row_step=1", "fixed.sum_groups=false"]
LINKS: dict[str, tuple[str, list[str]]] = {
    **{f"`{name}`": (name, []) for name in ("paper-140ghz", "nr-80prb", "line-rate")},
    **{f"`{name}`": (name, []) for name in ("paper-300ghz-l8", "paper-300ghz-l64")},
    "`paper-140ghz`, dense Z for 40 dB": ("paper-140ghz", [*DENSE, "link.snr_db=40"]),
    "`paper-140ghz`, 2 groups of 2": ("paper-140ghz", ["pilots.groups=2", "pilots.per_group=2"]),
}
COLUMNS = ("Link", "Its own SNR", "30 dB weaker", "10 dB", "5 dB", "0 dB", "Wrong n_id", "A slot late", "Empty ROM")


def percent(tracker: FixedTracker, received: Samples, first_symbol: int = 0) -> str:
    tracker = replace(tracker, weak_symbols=0)
    tracker(received, first_symbol)
    return f"{100 * tracker.weak_symbols / len(received):.1f}"


def row(preset: str, overrides: list[str]) -> list[str]:
    config = load_config(preset, overrides)
    batch, right = pntrack.simulate(config, SYMBOLS), fixed_tracker(config)
    received = batch.received(config.link.snr_db)
    return [
        percent(right, received),
        percent(right, received * 10 ** (-30 / 20)),
        *(percent(right, batch.received(snr_db)) for snr_db in (10, 5, 0)),
        percent(fixed_tracker(config.replace({"pilots.n_id": 77})), received),
        percent(right, received, SYMBOLS_PER_SLOT),
        percent(replace(right, rom=replace(right.rom, coefs=0 * right.rom.coefs)), received),
    ]


if __name__ == "__main__":
    for cells in (COLUMNS, ["---"] * len(COLUMNS), *([name, *row(*link)] for name, link in LINKS.items())):
        print("| " + " | ".join(cells) + " |")
