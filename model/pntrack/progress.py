"""How long jobs report progress without knowing who listens."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with the name of a step, the work done and the work in all."""


def silent(step: str, done: int, total: int) -> None:
    """The listener that shows nothing."""
