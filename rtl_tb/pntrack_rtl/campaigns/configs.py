"""Configurations for the campaigns: random ones, and a few small ones that together reach all of the HDL."""

import json
import random
import shlex
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from types import NoneType
from typing import Any

from pydantic.fields import FieldInfo

from pntrack.config import Config
from pntrack.config.grants import GRANT_KEYS
from pntrack.config.section import alternatives
from pntrack.errors import InputError, InputWarning
from pntrack.fixed.plan.datapath import Plan
from pntrack.hardware.core import Core
from pntrack.io.configfile import PRESETS, load_config
from pntrack.nr.grant import MODULATIONS, PATTERNS, PRB_COUNTS, SPACINGS_KHZ, SUBCARRIERS, least_prbs
from pntrack.nr.ptrs import GROUP_PATTERNS, MAX_N_ID, SYMBOLS_PER_SLOT
from pntrack.nr.qam import BITS_PER_SAMPLE

HARDWARE_SECTIONS = ("fixed", "rtl", "refine", "llr")
"""Every key of these but a name is drawn from its declared range, so a new key is drawn too."""
MOST_PRODUCTS = 96
"""Larger filters only take longer to compile."""
_MOST_DRAWS = 1000
_LANES = (16, 8, 4, 2, 1)
_NOT_WITH_GRANTS = (
    *("link.dft_size", "link.cp_length", "link.modulation", "fixed.row_step", "fixed.sum_groups"),
    *("pilots.spacing", "pilots.groups", "pilots.per_group"),
)

_SMALL: dict[str, dict[str, Any]] = {
    "one tap": {
        **{"link.dft_size": 12, "pilots.spacing": 4, "rtl.lanes": 2, "fixed.taps": 1, "fixed.row_step": 8},
        **{"fixed.input_bits": 4, "fixed.output_bits": 4, "fixed.angle_bits": 6, "fixed.estimate_bits": 5},
        **{"fixed.arg_iterations": 3, "fixed.rotate_iterations": 3, "fixed.arg_guard_bits": 0, "fixed.gain_bits": 2},
        **{"rtl.reloadable": True, "tracker.refine": 1, "refine.window": 4, "refine.cell_bits": 2},
    },
    "banks": {
        **{"link.dft_size": 27, "pilots.spacing": 3, "pilots.n_id": 677, "rtl.lanes": 4, "rtl.reloadable": True},
        **{"tracker.filter": "bank", "tracker.banks": 3, "fixed.taps": 3, "fixed.row_step": 2, "fixed.gain_bits": 18},
        **{"fixed.input_bits": 7, "fixed.estimate_bits": 8, "fixed.coef_bits": 12, "fixed.rounding": "half-even"},
    },
    "one lane": {
        **{"link.dft_size": 18, "pilots.groups": 4, "pilots.per_group": 2, "pilots.rnti": 1, "fixed.sum_groups": False},
        **{"tracker.filter": "bank", "tracker.banks": 3, "fixed.taps": 0, "fixed.row_step": 1},
        **{"fixed.input_bits": 6, "fixed.coef_bits": 4, "fixed.estimate_bits": 14, "fixed.rounding": "floor"},
    },
    # Only behind 31 pilots does the feedback of the Gold sequence show.
    "many pilots": {
        **{"link.dft_size": 103, "pilots.spacing": 2, "rtl.lanes": 4, "fixed.taps": 2, "fixed.row_step": 32},
        **{"fixed.input_bits": 5, "fixed.output_bits": 5, "fixed.arg_iterations": 5, "fixed.rotate_iterations": 4},
    },
    "groups": {
        **{"link.dft_size": 45, "pilots.groups": 4, "pilots.per_group": 4, "pilots.rnti": 3, "rtl.lanes": 8},
        **{"tracker.refine": 2, "refine.window": 16, "refine.cell_bits": 4, "link.modulation": "16qam"},
        **{"link.carrier_ghz": 300, "fixed.row_step": 16, "fixed.taps": 2, "fixed.output_bits": 9},
    },
}


def _numerology(dft_size: int) -> dict[str, Any]:
    """A symbol lasts as long as the paper's at any size. In a shorter one there would be no phase noise to track."""
    fft_size = 1 << dft_size.bit_length()
    return {"link.fft_size": fft_size, "link.cp_length": fft_size // 16, "link.sample_rate_mhz": 0.96 * fft_size}


SMALL = {name: Config().replace(keys | _numerology(keys["link.dft_size"])) for name, keys in _SMALL.items()}


def small_presets() -> dict[str, Config]:
    """Each preset with a short symbol, which if it can still has more pilots than a row of the filter spans."""
    presets = {}
    for name in PRESETS:
        if (config := load_config(name)).grants:
            # The fourth power takes part only from 8 PRB on.
            sizes = [8 if grant.time_density == 2 else 3 + n % 4 for n, grant in enumerate(config.grants)]
            presets[name] = config.replace({f"grants.{n}.prbs": prbs for n, prbs in enumerate(sizes)})
            continue
        spacing = config.pattern.dft_size // config.pattern.count
        size = 48 if config.pattern.per_group > 1 else min(config.row_coefs + 1, max(2, 128 // spacing)) * spacing - 4
        presets[name] = config.replace({"link.dft_size": size, **_numerology(size)})
    return presets


@dataclass(frozen=True)
class Draw:
    config: Config
    keys: dict[str, Any]
    refused: int
    """How many draws ahead of this one were refused, with a reason."""

    def __str__(self) -> str:
        config = self.config
        pilots = f"{len(config.grants)} grants" if config.grants else f"{config.pattern.count} pilots"
        return (
            f"DFT size {config.link.dft_size}, {config.rtl.lanes} lanes, {pilots}, "
            f"{config.row_coefs} taps, {config.fixed.input_bits} to {config.fixed.output_bits} bits, "
            f"{config.tracker.bank_count} banks, {config.tracker.refine} passes"
            + ", measured level" * (Plan.of(config).level is not None)
            + ", soft bits" * config.gives_soft_bits
        )


def as_options(keys: Mapping[str, Any]) -> str:
    """For the command line, behind the default preset."""

    def text(value: Any) -> str:
        return json.dumps(value, separators=(",", "=")) if isinstance(value, list) else str(value).lower()

    return shlex.join(word for key, value in keys.items() for word in ("--set", f"{key}={text(value)}"))


def draw(seed: int, number: int, largest_dft: int, grants: bool = False) -> Draw:
    """The first random configuration that the core accepts. It does not depend on the other numbers of a seed."""
    rng = random.Random(f"{seed} {number}")
    refused = 0
    for _ in range(_MOST_DRAWS):
        keys = random_keys(rng, largest_dft)
        if grants:
            keys = _with_grants(rng, keys, largest_dft, number)
        try:
            with warnings.catch_warnings():  # The core takes DM-RS in any symbol, so any is drawn.
                warnings.simplefilter("ignore", InputWarning)
                config = Config().replace(keys)
            core = Core.of(config)
        except InputError:
            refused += 1
            continue
        if core.rows_per_beat * config.row_coefs <= MOST_PRODUCTS:
            return Draw(config, keys, refused)
    raise RuntimeError(f"the core took none of {_MOST_DRAWS} configurations; the last was {as_options(keys)}")


def random_keys(rng: random.Random, largest_dft: int) -> dict[str, Any]:
    """A value for each key that changes the hardware. The values need not fit each other."""
    keys = {
        f"{section}.{key}": _value(rng, field)
        for section in HARDWARE_SECTIONS
        for key, field in type(getattr(Config(), section)).model_fields.items()
        if field.annotation is not str and f"{section}.{key}" not in GRANT_KEYS
    }
    size = round(4 * (largest_dft / 4) ** rng.random() ** 0.7)
    if rng.random() < 0.5:
        keys["pilots.groups"], keys["pilots.per_group"] = rng.choice(GROUP_PATTERNS)
    else:
        keys["pilots.spacing"] = max(round(2 * (size / 2) ** rng.random() ** 2), size // 256)
    if rng.random() < 0.35:
        keys |= {"tracker.filter": "bank", "tracker.banks": rng.choice((2, 3, 4, 5, 7, 16))}
    return keys | {
        "seed": rng.randrange(10**6),
        "link.dft_size": size,
        **_numerology(size),
        "link.modulation": rng.choice(list(BITS_PER_SAMPLE)),
        "link.carrier_ghz": rng.choice((140, 300)),
        "pilots.boost": rng.random() < 0.5,
        "pilots.n_id": rng.randint(0, MAX_N_ID),
        "pilots.rnti": rng.randrange(1 << 16),
        "tracker.refine": rng.choice((0, 0, 0, 0, 1, 1, 2, 2, 3, 4)),
        "tracker.level": rng.choice(("nominal", "auto")),
        "tracker.output": rng.choice(("samples", "samples", "llr")),
        "llr.cross_bits": rng.randint(0, keys["llr.cell_bits"]),
        "fixed.taps": rng.choice((0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 17)),
        "fixed.backoff_db": rng.choice((-3, 3, 9, 20)),
    }


def _with_grants(rng: random.Random, keys: dict[str, Any], largest_dft: int, number: int) -> dict[str, Any]:
    """The lane counts take turns; the first build of each takes every size and modulation, in words of 8 bits or more.

    Every other build gives soft bits, so each lane count has both kinds of output within two rounds. Most of those
    measure the level.
    """
    counts = [count for count in PRB_COUNTS if SUBCARRIERS * count <= largest_dft]
    modulations = [name for name in MODULATIONS if number <= len(_LANES) or rng.random() < 0.6] or ["16qam"]
    if number > len(_LANES):
        counts = counts[: rng.randint(1, len(counts))]
    else:
        keys = keys | {key: max(keys[key], 8) for key in ("fixed.input_bits", "fixed.output_bits")}

    def grant() -> dict[str, Any]:
        prbs = rng.choice(counts)
        groups, per_group = rng.choice([one for code, one in enumerate(PATTERNS) if least_prbs(code) <= prbs])
        start = rng.randint(0, 8)
        length = rng.randint(3, SYMBOLS_PER_SLOT - start)
        pilots = {"per_group": per_group, "time_density": rng.choice((1, 2))} if groups else {}
        place = {"start_symbol": start, "length": length, "dmrs_symbols": [start + rng.randrange(length)]}
        terminal = {"n_id": rng.randint(0, MAX_N_ID), "rnti": rng.randrange(1 << 16)}
        return {"prbs": prbs, "groups": groups, **pilots, "modulation": rng.choice(modulations), **place, **terminal}

    return {key: value for key, value in keys.items() if not key.startswith(_NOT_WITH_GRANTS)} | {
        "grants": [grant() for _ in range(rng.randint(2, 6))],
        "link.fft_size": 4096,
        "link.sample_rate_mhz": 4096 * rng.choice(SPACINGS_KHZ) / 1000,
        "link.window_advance": rng.choice((0, 144, rng.randint(1, 288))),
        "tracker.refine": min(keys["tracker.refine"], 2),
        "refine.cell_bits": min(keys["refine.cell_bits"], 5),
        "tracker.output": "llr" if number % 2 else "samples",
        "tracker.level": "auto" if number % 2 and number % 3 else keys["tracker.level"],
        "llr.cell_bits": min(keys["llr.cell_bits"], 6),
        "llr.cross_bits": min(keys["llr.cross_bits"], 3),
        "rtl.lanes": _LANES[number % len(_LANES)],
        "rtl.max_prbs": counts[-1],
        "rtl.modulations": modulations,
        "rtl.terminals": rng.choice((1, 3, 4, 16)),
    }


def _value(rng: random.Random, field: FieldInfo) -> Any:
    """Any of a choice. A number is its default, one of its limits, or anything between them."""
    choices = [choice for choice in alternatives(field.annotation) if choice is not NoneType]
    if choices == [bool]:
        return rng.random() < 0.5
    if choices not in ([int], [float]):
        return rng.choice(choices)
    low, high = (next(getattr(rule, end) for rule in field.metadata if hasattr(rule, end)) for end in ("ge", "le"))
    usual = rng.randint(low, high) if field.default is None else field.default
    return rng.choice((usual, usual, low, high, *(rng.randint(low, high) for _ in range(3))))
