"""Programs that end when we do: on Ctrl-C, SIGTERM or an error, with all that they started, and from any thread."""

import os
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any, TypeVar

T = TypeVar("T")
POLL_S = 0.05
_GRACE_S = 2

_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


@contextmanager
def started(
    command: Sequence[str | Path], folder: Path | None, env: Mapping[str, str], output: IO[bytes] | int
) -> Iterator[subprocess.Popen[bytes]]:
    """Runs without a shell, in a process group of its own. Whatever still runs when the block ends is killed."""
    process = subprocess.Popen(
        command, cwd=folder, env=env, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.STDOUT, process_group=0
    )
    try:
        yield process
    finally:
        if process.returncode is None:
            _end(process)


def _end(process: subprocess.Popen[bytes]) -> None:
    """Asks first, since a program such as SymbiYosys has process groups of its own to end."""
    for number in (signal.SIGTERM, getattr(signal, "SIGKILL", signal.SIGTERM)):
        with suppress(ProcessLookupError):
            os.killpg(process.pid, number) if os.name == "posix" else process.kill()
        # A pipe closes only when the last of the group has gone, so that none writes to a folder that we remove.
        with suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=_GRACE_S)
            return


def check_stop() -> None:
    """Signals reach only the main thread. So whoever waits for a program calls this every POLL_S."""
    if (stop := _stop.get()) and stop.is_set():
        raise CancelledError


@contextmanager
def beside(work: Callable[..., T], *args: Any, **options: Any) -> Iterator[Future[T]]:
    """Does the work in a side thread. Leaving the block ends its programs, and waits until it has tidied up."""
    stop = threading.Event()
    with ThreadPoolExecutor(1, initializer=_stop.set, initargs=(stop,)) as thread:
        try:
            yield thread.submit(work, *args, **options)
        finally:
            stop.set()
