"""How often `track` takes right pilots for wrong, and wrong ones for right."""

import argparse
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from pntrack.captures.pilot_check import PilotCheck, PilotFit
from pntrack.config import Config
from pntrack.io.configfile import PRESETS, load_config
from pntrack.link.simulate import simulate

LENGTHS = (1, 14, 56)
FEW = {"link.dft_size": 120, "pilots.groups": 2, "pilots.per_group": 2}
EIGHT = {"link.dft_size": 240, "pilots.groups": 4, "pilots.per_group": 2}


def links() -> Iterator[tuple[str, Config, Config]]:
    """A name, the link as configured, and as it is."""
    for preset in PRESETS:
        yield f"`{preset}`", load_config(preset), load_config(preset)
    usual, sparse = Config(), load_config("paper-300ghz-l64")
    for name, config in {
        "SNR 0 dB": usual.replace({"link.snr_db": 0}),
        "SNR -10 dB": usual.replace({"link.snr_db": -10}),
        "1 THz": usual.replace({"link.carrier_ghz": 1000}),
        "1 THz, every 64th": sparse.replace({"link.carrier_ghz": 1000}),
        "OFDM": usual.replace({"link.waveform": "ofdm"}),
        "8 pilots": usual.replace(EIGHT),
        "4 pilots": usual.replace(FEW),
        "4 pilots, 5 dB, 600 GHz": usual.replace(FEW | {"link.snr_db": 5, "link.carrier_ghz": 600}),
    }.items():
        yield name, config, config
    yield "SNR 15 dB below the configured", usual, usual.replace({"link.snr_db": 5})
    yield "Phase noise 10 dB above it", usual, usual.replace({"link.carrier_ghz": 443})
    yield "4 pilots, SNR 10 dB below it", usual.replace(FEW), usual.replace(FEW | {"link.snr_db": 10})


def judged(config: Config, rows: np.ndarray, first_symbol: int) -> PilotFit:
    check = PilotCheck(config, first_symbol, "")
    check.add(rows)
    fit = check.result()
    assert fit is not None
    return fit


def faults(
    config: Config, run: np.ndarray, first: int, count: int, rng: np.random.Generator
) -> Iterator[tuple[Config, np.ndarray, int, dict[str, Any]]]:
    """A configuration, samples and a first symbol of which one is wrong; and the cure."""
    rows, pattern = run[first : first + count], config.pattern
    yield config.replace({"pilots.n_id": int(rng.integers(1, 1008))}), rows, first, {"pilots.n_id": 0}
    yield config, rows, first + 14 * int(rng.integers(1, 640)), {"first_symbol": first}
    skip = int(rng.integers(1, pattern.dft_size))
    early = run.ravel()[first * pattern.dft_size - skip :][: rows.size].reshape(rows.shape)
    yield config, early, first, {"skip": skip}
    keys = {
        f"pilots.{key}": value
        for key, value in config.pilots.model_dump(include={"groups", "spacing"}).items()
        if value
    }
    yield config.replace({"pilots.groups": 4, "pilots.per_group": 4}), rows, first, keys
    if pattern.per_group > 1:
        yield config.replace({"pilots.rnti": int(rng.integers(1, pattern.per_group))}), rows, first, {"pilots.rnti": 0}
        yield config, rows.conj(), first, {"conjugate": True}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--symbols", type=int, default=2240, help="of each link, for the false alarms")
    parser.add_argument("--trials", type=int, default=2, help="of each fault and length")
    parser.add_argument("--noisier", action="store_true", help="the links that are noisier than configured")
    options, rng = parser.parse_args(), np.random.default_rng(1)
    print("| Link | Predicted | Fit | False alarms | Missed | Named rightly | Named wrongly |\n" + "|---" * 7 + "|")
    for name, config, true in links():
        if (true != config) != options.noisier:
            continue
        run = simulate(true, options.symbols).received(true.link.snr_db)
        tallies: dict[int, Counter[str]] = {count: Counter() for count in LENGTHS}
        for count, tally in tallies.items():
            for first in range(0, len(run) - count + 1, count):
                tally["alarms"] += not judged(config, run[first : first + count], first).fits
            for first in (14 * rng.integers(1, (len(run) - count) // 14, options.trials)).tolist():
                for wrong, rows, number, cure in faults(config, run, first, count, rng):
                    fit = judged(wrong, rows, number)
                    right = any(cure.items() <= settings.items() for settings in fit.likely)
                    tally.update(faults=1, missed=fit.fits, right=right, wrong=bool(fit.likely) and not right)
        whole = judged(config, run, 0)
        alarms = " / ".join(str(tally["alarms"]) for tally in tallies.values()) + f" / {int(not whole.fits)}"
        shares = (
            " / ".join(f"{100 * tally[key] / tally['faults']:.0f}" for tally in tallies.values())
            for key in ("missed", "right", "wrong")
        )
        print(f"| {name} | {whole.predicted:.2f} | {whole.fit:.2f} | {alarms} | {' | '.join(shares)} |", flush=True)


if __name__ == "__main__":
    main()
