"""Many designs of one link: the keys that leave floating point as it is, and their trackers."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, get_args

from pntrack.config import Config
from pntrack.config.fixed import Fixed
from pntrack.config.llr import Llr
from pntrack.config.refine import Refine
from pntrack.engines import FixedTracker, GrantTracker, build_rom
from pntrack.estimators.filter.selection import bank_selector
from pntrack.estimators.soft import design_tables
from pntrack.fixed.plan.datapath import Plan

Space = dict[str, Sequence[Any]]
"""For each dotted key its values, in the order in which they are neighbours."""

_ROW_COEFS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32, 48, 64, 96, 128, 192, 256)
_BACKOFF_DB = tuple(step / 2 for step in range(-6, 61))
_ROM_KEYS = {"sum_groups", "taps", "row_step", "coef_bits"}


def value_of(config: Config, key: str) -> Any:
    """`fixed.taps` and `llr.fraction_bits` are given as the numbers that they come to."""
    section, name = key.split(".")
    derived = {"fixed.taps": config.row_coefs, "llr.fraction_bits": config.llr.frac}
    return derived.get(key, getattr(getattr(config, section), name))


def as_text(value: Any) -> str:
    """A key's value as a user would type it."""
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return str(value).lower() if isinstance(value, bool) else str(value)


def design_space(config: Config) -> Space:
    """The keys of [fixed] and the sizes of the tables, for the blocks that are built, with the given values."""
    fields = {f"fixed.{name}": field for name, field in Fixed.model_fields.items()}
    if not config.measures_level:
        del fields["fixed.level_bits"]
    if config.tracker.refine:
        fields |= {f"refine.{name}": Refine.model_fields[name] for name in ("cell_bits", "error_bits")}
    if config.gives_soft_bits:
        fields |= {f"llr.{name}": field for name, field in Llr.model_fields.items()}
    pilots, per_group = config.filter_inputs * config.summed_pilots, config.pilots.per_group or 1
    coefs = {*_ROW_COEFS, config.row_coefs, pilots // per_group, pilots}
    special: Space = {
        "fixed.backoff_db": sorted({*_BACKOFF_DB, config.fixed.backoff_db}),
        "fixed.sum_groups": (True, False) if per_group > 1 else (config.fixed.sum_groups,),
        "fixed.taps": sorted(count for count in coefs if count <= pilots),
    }
    if config.grants:
        special |= {key: (value_of(config, key),) for key in ("fixed.sum_groups", "fixed.row_step")}
        special["fixed.taps"] = range(1, config.filter_inputs + 1)
    return {key: special.get(key) or _values(field) for key, field in fields.items()}


def _values(field: Any) -> Sequence[Any]:
    limits = {name: getattr(limit, name) for limit in field.metadata for name in ("ge", "le") if hasattr(limit, name)}
    return range(limits["ge"], limits["le"] + 1) if limits else get_args(field.annotation)


class Trackers:
    """`fixed_tracker` for many designs of one link. Those that differ only outside the ROM share it."""

    def __init__(self) -> None:
        self._selector, self._rom = cache(bank_selector), lru_cache(maxsize=256)(build_rom)
        self._llr_tables = lru_cache(maxsize=32)(design_tables)

    def __call__(self, design: Config, link: Config) -> FixedTracker:
        """The tracker of `design` for the samples of `link`, which may have only some of its grants."""
        plan, fixed = Plan.of(design), Fixed(**design.fixed.model_dump(include=_ROM_KEYS))
        samples = design.tracker.model_copy(update={"output": "samples"})
        rom = self._rom(design.model_copy(update={"fixed": fixed, "tracker": samples, "llr": Llr()}))
        if plan.demap:
            cells = Llr(cell_bits=design.llr.cell_bits, cross_bits=design.llr.cross_bits)
            others = {"fixed": Fixed(), "refine": Refine(window=design.refine.window), "llr": cells}
            rom = replace(rom, llr_table=plan.demap.quantise(self._llr_tables(design.model_copy(update=others))))
        parts = (plan, rom, self._selector(link))
        return GrantTracker(*parts, schedule=link.schedule) if link.grants else FixedTracker(*parts)
