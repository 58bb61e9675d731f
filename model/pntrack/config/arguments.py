"""Checks of what a caller in Python passes to a public function. Each raises InputError."""

import math
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

from pntrack.config.root import Config
from pntrack.errors import InputError
from pntrack.progress import silent


def refusal(name: str, value: Any, wanted: str) -> InputError:
    return InputError(f"{name} = {value!r:.60}; give {wanted}")


def check_job(config: Any, progress: Any = silent) -> None:
    if not isinstance(config, Config):
        raise refusal("config", config, "a Config, as load_config returns it")
    if not callable(progress):
        raise refusal("progress", progress, "a function of the step's name, the work done and the work in all")


def number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise refusal(name, value, "a number")
    return float(value)


def listed(name: str, values: Any) -> list[Any]:
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        raise refusal(name, values, "a list")
    return list(values)


def numbers(name: str, values: Any) -> list[float]:
    return [number(name, value) for value in listed(name, values)]


def key_values(name: str, table: Any) -> dict[Any, list[Any]]:
    """Dotted keys, or tuples of them, each with a list of values."""
    if not isinstance(table, Mapping):
        raise refusal(name, table, 'dotted keys with their values, as in {"fixed.input_bits": [8, 10]}')
    for keys in table:
        if not all(isinstance(key, str) for key in (keys if isinstance(keys, tuple) and keys else [keys])):
            raise refusal(f"a key of {name}", keys, "a dotted key")
    return {keys: listed(f"{name}[{keys!r}]", values) for keys, values in table.items()}


def path_of(name: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise refusal(name, value, "the path of a file or folder")
    return Path(value)
