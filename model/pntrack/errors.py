"""The errors that a user can cure. The command line prints them without a traceback and exits with status 2."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file, key or line, and the cure."""


class ToolError(InputError):
    """A simulator, compiler or optional package is missing or unusable. The message says how to get it."""


def suggest(name: str, known: Iterable[str]) -> str:
    """The cure for a misspelt name: the nearest known one, or else all of them."""
    choices = list(known)
    nearest = difflib.get_close_matches(name.lower(), choices, n=1, cutoff=0.6)
    return f"did you mean {nearest[0]}?" if nearest else f"choose from {', '.join(choices)}"
