"""The path from samples at any level to soft bits: its twin against the reference, and a coded sweep through it."""

from functools import partial
from itertools import count

import numpy as np
from timing import best_seconds

from pntrack import sweep
from pntrack.config import Config
from pntrack.engines import FixedTracker, GrantTracker, fixed_tracker
from pntrack.fixed.fast.converter import quantise
from pntrack.fixed.plan.formats import Words
from pntrack.io.configfile import load_config
from pntrack.link.simulate import simulate
from pntrack.measure.stretch import whole_slots

SOFT = {"tracker.refine": 1, "tracker.level": "auto", "tracker.output": "llr", "link.level_range_db": 6}
FLOAT_DEMAPPER = {"tracker.level": "nominal", "tracker.output": "samples", "link.level_range_db": 0}
SLOTS = (1, 4, 16)
"""In a call; with grants, rounds. Each side gets the size that suits it best, so neither loses to a cache."""
SWEEPS = {"paper-300ghz-l64": ((17, 17.5, 18), 1120), "nr-2ghz": ((16, 16.5), 1000)}
"""SNRs on the waterfall, and the symbols at each."""


def _path(preset: str) -> tuple[str, float, float, str]:
    config, rates = load_config(preset).replace(SOFT), []
    twin, reference = fixed_tracker(config), fixed_tracker(config, "reference")
    for symbols in (slots * whole_slots(config, coded=False) for slots in SLOTS):
        samples, _ = quantise(twin.plan, simulate(config, symbols).received(config.link.snr_db))
        ours, baseline = (partial(_soft_bits, one, samples, np.zeros(symbols, np.intp)) for one in (twin, reference))
        if not np.array_equal(ours(), baseline()):
            raise RuntimeError("the twin and the reference give different bits")
        rates.append([samples[0].size / best_seconds(*job) / 1e6 for job in ((ours, 30), (baseline, 4))])
    ours_msps, baseline_msps = np.max(rates, axis=0)
    return f"path to soft bits with one pass, {preset}, against the reference", ours_msps, baseline_msps, "MS/s"


def _soft_bits(tracker: FixedTracker, samples: Words, banks: Words) -> Words:
    if isinstance(tracker, GrantTracker):
        return tracker.trace_packets(samples, tracker.schedule.packets(0, len(banks)), banks, ["llr"]).taps["llr"]
    return tracker.trace_words(samples, 0, banks).taps["llr"]


def _sweep(preset: str) -> tuple[str, float, float, str]:
    """Each run has a seed of its own, so that it designs its tables or fits its demapper anew, as a user's does."""
    (snr_db, symbols), seeds, soft = SWEEPS[preset], count(1), load_config(preset).replace(SOFT)
    options = {"estimators": ["fixed"], "snr_db": snr_db, "errors": 10**9, "max_symbols": symbols, "workers": 1}

    def rate(config: Config) -> float:
        done: list[int] = []

        def job() -> None:
            done.append(sum(row["symbols"] for row in sweep(config.replace({"seed": next(seeds)}), **options).points))

        seconds = best_seconds(job, 3)
        return min(done) / seconds

    label = f"coded sweep with soft bits, {preset}, against the float demapper"
    return label, rate(soft), rate(soft.replace(FLOAT_DEMAPPER)), "sym/s"


def measure() -> list[tuple[str, float, float, str]]:
    return [*map(_path, ("paper-300ghz-l64", "line-rate", "nr-2ghz")), *map(_sweep, SWEEPS)]
