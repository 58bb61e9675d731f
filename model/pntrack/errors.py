"""The errors that a user can cure. The command line prints them without a traceback and exits with status 2."""

import difflib
import warnings
from collections.abc import Iterable
from numbers import Integral
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the file, key or line, and the cure."""


class ToolError(InputError):
    """A simulator, compiler or optional package is missing or unusable. The message says how to get it."""


class InputWarning(UserWarning):
    """The work goes on, but the user should know. The command line prints it on stderr."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def whole_number(name: str, value: Any, least: int = 0) -> int:
    """An argument that counts something, checked."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} = {value!r}; give a whole number from {least} up")
    return int(value)


def suggest(name: str, known: Iterable[str]) -> str:
    """The cure for a misspelt name: the nearest known one, or else all of them."""
    choices = list(known)
    nearest = difflib.get_close_matches(name.lower(), choices, n=1, cutoff=0.6)
    return f"did you mean {nearest[0]}?" if nearest else f"choose from {', '.join(choices)}"
