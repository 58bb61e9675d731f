"""Many designs of one link: the keys that leave floating point as it is, and two ways to judge a design."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, get_args

from pntrack.config import Config
from pntrack.config.fixed import Fixed
from pntrack.config.refine import Refine
from pntrack.engines import FixedTracker, build_rom
from pntrack.estimators.filter.selection import bank_selector
from pntrack.fixed.plan.datapath import Plan
from pntrack.measure.loss import Penalty, Reference
from pntrack.widths.probe import probe_symbols

Space = dict[str, Sequence[Any]]
"""For each dotted key its values, in the order in which they are neighbours."""

_ROW_COEFS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32, 48, 64, 96, 128, 192, 256)
_BACKOFF_DB = tuple(step / 2 for step in range(-6, 61))
_ROM_KEYS = {"sum_groups", "taps", "row_step", "coef_bits"}
_MOST_THREADS = 8


def value_of(config: Config, key: str) -> Any:
    """`fixed.taps` is given as the number that it comes to."""
    section, name = key.split(".")
    return config.row_coefs if key == "fixed.taps" else getattr(getattr(config, section), name)


def design_space(config: Config) -> Space:
    """Every key of [fixed], and the sizes of the refinement's tables. The given values are among them."""
    fields = {f"fixed.{name}": field for name, field in Fixed.model_fields.items()}
    if config.tracker.refine:
        fields |= {f"refine.{name}": Refine.model_fields[name] for name in ("cell_bits", "error_bits")}
    pilots, per_group = config.pattern.count, config.pattern.per_group
    coefs = {*_ROW_COEFS, config.row_coefs, pilots // per_group, pilots}
    special: Space = {
        "fixed.backoff_db": sorted({*_BACKOFF_DB, config.fixed.backoff_db}),
        "fixed.sum_groups": (True, False) if per_group > 1 else (config.fixed.sum_groups,),
        "fixed.taps": sorted(count for count in coefs if count <= pilots),
    }
    return {key: special.get(key) or get_args(field.annotation) or _integers(field) for key, field in fields.items()}


def _integers(field: Any) -> range:
    limits = {name: getattr(limit, name) for limit in field.metadata for name in ("ge", "le") if hasattr(limit, name)}
    return range(limits["ge"], limits["le"] + 1)


class Trackers:
    """`fixed_tracker` for many designs of one link. Those that differ only outside the ROM share it."""

    def __init__(self, config: Config) -> None:
        self._select, self._rom = bank_selector(config), lru_cache(maxsize=256)(build_rom)

    def __call__(self, design: Config) -> FixedTracker:
        fixed = Fixed(**design.fixed.model_dump(include=_ROM_KEYS))
        return FixedTracker(Plan.of(design), self._rom(design.model_copy(update={"fixed": fixed})), self._select)


class Judge:
    """The loss as `pntrack loss` measures it. With `loss.target_tbler`, that at the target where it is larger."""

    def __init__(self, config: Config, stream: int = 0) -> None:
        kinds = (False, True) if config.loss.target_tbler else (False,)
        self._trackers, self._references = Trackers(config), [Reference(config, coded=x, stream=stream) for x in kinds]
        for reference in self._references:
            # Ahead of any threads, which would each make the same noise.
            _ = reference.snr_db

    def __call__(self, design: Config) -> Penalty:
        penalties = [reference.penalty(self._trackers(design)) for reference in self._references]
        return max(penalties, key=lambda penalty: (penalty.status == "missed", penalty.loss_db.high))


class Screen:
    """The loss in signal-to-error ratio on a few symbols, which hardly scatters and takes milliseconds."""

    def __init__(self, config: Config) -> None:
        # No errors are counted, so any target will do that a few symbols are enough for.
        few = config.replace({"loss.symbols": probe_symbols(config) // 2, "loss.target_ber": 0.19})
        self._trackers, self._reference = Trackers(config), Reference(few)
        _ = self._reference.energies

    def __call__(self, design: Config) -> float:
        energies = self._reference.trials.energies(self._trackers(design), design.link.snr_db)
        # Rounded, so that a search does not chase differences that mean nothing.
        return round(float(self._reference.error_ratio_db(energies)[0]), 5)


@contextmanager
def threads() -> Iterator[Executor]:
    """For judging designs side by side: the kernels and NumPy release the interpreter's lock."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
