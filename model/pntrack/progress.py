"""How long jobs report progress without knowing who listens."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Progress = Callable[[str, int, int], None]
"""Called with the name of a step, the work done and the work in all."""
_Item = TypeVar("_Item")


def silent(step: str, done: int, total: int) -> None:
    """The listener that shows nothing."""


_listener: ContextVar[Progress] = ContextVar("listener", default=silent)


@contextmanager
def listening(progress: Progress) -> Iterator[None]:
    """Within this, `reported` tells `progress`. It reaches cached functions, whose arguments must not hold it."""
    token = _listener.set(_listener.get() if progress is silent else progress)
    try:
        yield
    finally:
        _listener.reset(token)


def reported(step: str, items: Sequence[_Item]) -> Iterator[_Item]:
    """The items, one unit of work each."""
    progress = _listener.get()
    for done, item in enumerate(items):
        progress(step, done, len(items))
        yield item
    progress(step, len(items), len(items))
