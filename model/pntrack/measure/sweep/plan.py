"""What a sweep is to measure, checked in full before any work starts."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pntrack.config import Config
from pntrack.errors import InputError, suggest
from pntrack.fixed.plan.datapath import Plan
from pntrack.io.configfile import override
from pntrack.io.loose_toml import dotted_key
from pntrack.link.coded import block_sizes, peak_mbit_s, warn_if_undecodable
from pntrack.measure.designs import as_text
from pntrack.measure.kinds import abridged

YARDSTICKS = ("ideal", "genie")
"""No phase noise at all, and derotation by the true angle of alpha_k."""
ESTIMATORS = ("if", "fixed", "cpe", "ci", "li", "dct-N", *YARDSTICKS)
MAX_POINTS = 20_000
USUAL_SNRS = 25
"""About as many as `default_snr_db` gives."""
OWN_OPTIONS = {
    "link.snr_db": "--snr",
    "tracker.estimator": "--estimators",
    "loss.target_ber": "--target-ber",
    "loss.target_tbler": "--target-tbler",
}

Vary = Mapping[Any, Sequence[Any]]
"""Dotted keys and their values. Keys in a tuple move together, and take tuples of values."""


@dataclass(frozen=True)
class Curve:
    estimator: str
    settings: tuple[tuple[str, Any], ...]
    """The varied keys, with this curve's values."""
    config: Config
    """With a long schedule cut down."""
    tbs: float | None = None
    """The mean transport block size of the whole schedule, if the link is coded."""
    peak_mbit_s: float | None = None

    @property
    def label(self) -> str:
        return ", ".join([self.estimator, *(f"{key}={as_text(value)}" for key, value in self.settings)])


def curves(config: Config, estimators: Sequence[str] | None, vary: Vary, coded: bool, snrs: int) -> list[Curve]:
    """Each estimator under each combination of the varied keys."""
    if estimators is None:
        estimators = (config.tracker.estimator, "li", "ideal")
    names = list(dict.fromkeys(str(name).strip().lower() for name in estimators))
    if not names:
        raise InputError(f"no estimator was given; choose from {', '.join(ESTIMATORS)}")
    for name in names:
        if name not in ESTIMATORS and not name.startswith("dct-"):
            raise InputError(f"there is no estimator {name!r}; {suggest(name, ESTIMATORS)}")
    axes = [_axis(keys, values) for keys, values in vary.items()]
    keys = [key for axis in axes for key, _ in axis[0]]
    if repeated := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"{repeated[0]} is varied twice; give all its values at once")
    if (points := math.prod(map(len, axes)) * len(names) * snrs) > MAX_POINTS:
        raise InputError(f"the sweep has {points} points, and the limit is {MAX_POINTS}; cut it into several")
    combinations = [sum(choice, ()) for choice in itertools.product(*axes)]
    return [_curve(config, name, settings, coded) for settings in combinations for name in names]


def axis_keys(keys: str | Sequence[str]) -> list[str]:
    return [dotted_key(key) for key in ([keys] if isinstance(keys, str) else keys)]


def _axis(keys: str | Sequence[str], values: Sequence[Any]) -> list[tuple[tuple[str, Any], ...]]:
    names = axis_keys(keys)
    rows = [(value,) if isinstance(keys, str) else value for value in values]
    for name in {"link.snr_db", "tracker.estimator"} & set(names):
        raise InputError(f"{name} is varied by {OWN_OPTIONS[name]}")
    if not rows or any(not isinstance(row, tuple | list) or len(row) != len(names) for row in rows):
        raise InputError(f"to vary {' and '.join(names)}, give one or more steps with one value for each key")
    plain = [[value.item() if hasattr(value, "item") else value for value in row] for row in rows]
    return list({repr(row): tuple(zip(names, row, strict=True)) for row in plain}.values())


def _curve(config: Config, name: str, settings: tuple[tuple[str, Any], ...], coded: bool) -> Curve:
    estimator = "if" if name == "fixed" else "cpe" if name in YARDSTICKS else name
    try:
        config = override(config, {**dict(settings), "tracker.estimator": estimator})
        if name == "fixed":
            Plan.of(config)
        tbs = float(block_sizes(config)[0].mean()) if coded else None
    except InputError as error:
        reason = str(error).removeprefix("configuration: ")
        raise InputError(f"{Curve(name, settings, config).label}: {reason}") from None
    if tbs is None:
        return Curve(name, settings, abridged(config))
    warn_if_undecodable(config)
    return Curve(name, settings, abridged(config), int(tbs) if tbs.is_integer() else tbs, peak_mbit_s(config))


def snr_grid(config: Config, snr_db: Iterable[float]) -> list[float]:
    """Rising, without repeats, and within the range of `link.snr_db`."""
    grid = sorted({round(snr, 6) + 0.0 for snr in snr_db})
    if not grid:
        raise InputError("the sweep has no SNR; give one or more")
    for snr in (grid[0], grid[-1]):
        config.replace({"link.snr_db": snr})
    return grid


def default_snr_db(configs: Iterable[Config]) -> list[float]:
    """From the capacity limit to well past the waterfall of the raw bits; half steps where the code's is steep."""
    links = {
        (qm, config.code.rate, round(-config.link.snr_offset_db(qm)) if config.grants else 0)
        for config in configs
        for qm in ([kind.qm for kind in config.schedule.allocations] if config.grants else [config.link.qm])
    }
    limits = [math.floor(10 * math.log10(2 ** (qm * rate) - 1)) + shift_db for qm, rate, shift_db in links]
    halves = [limit + step + 0.5 for limit in limits for step in range(1, 6)]
    return [*range(min(limits), max(3 * qm + shift_db for qm, _, shift_db in links) + 13), *halves]
