"""Where jobs run: in this process, on local processes, or on a Dask cluster. All three look alike."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import types
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple
from unittest import mock

from pntrack.errors import InputError, ToolError, whole_number

MAX_WORKERS = 1024
CONNECT_SECONDS = 10
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
_RESUME = "the finished work is kept, so run the same sweep again"


class Workers(NamedTuple):
    submit: Callable[..., Future[Any]]
    slots: Callable[[], int]
    """How many jobs to keep under way. It is 0 while a cluster has no workers."""


@contextmanager
def open_workers(count: int | None, scheduler: str | None) -> Iterator[Workers]:
    """`count` local processes, by default one for each core; or else the cluster at `scheduler`."""
    if scheduler is not None and count is not None:
        raise InputError("--workers counts local processes and --scheduler names a cluster; give one of them")
    if count is None:
        count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    elif not 1 <= whole_number("--workers", count, 1) <= MAX_WORKERS:
        raise InputError(f"--workers {count} must lie between 1 and {MAX_WORKERS}")
    if scheduler is None and count == 1:
        yield Workers(_at_once, lambda: 1)
    else:
        with _processes(count) if scheduler is None else _cluster(scheduler) as workers:
            yield workers


def _at_once(job: Callable[..., Any], *args: Any) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_result(job(*args))
    return future


@contextmanager
def _processes(count: int) -> Iterator[Workers]:
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)

    def submit(job: Callable[..., Any], *args: Any) -> Future[Any]:
        # Workers start here. Each gets one thread, and does not run the caller's script again, which needs no guard.
        main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
        try:
            with mock.patch.dict(os.environ, _ONE_THREAD):
                return pool.submit(job, *args)
        finally:
            sys.modules["__main__"] = main

    try:
        yield Workers(submit, lambda: count + 1)
    except BrokenExecutor:
        raise ToolError(f"a worker process died, perhaps for lack of memory; {_RESUME} with fewer --workers") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leaves interrupts to the parent, and ends this worker if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise ToolError("--scheduler needs Dask; install pntrack with its extra `cluster`") from None
    if not (isinstance(address, str) and address.strip()):
        raise InputError("--scheduler needs an address, as in tcp://host:8786")
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ToolError(f"no Dask scheduler at {address} ({error}); check the address, as in tcp://host:8786") from None

    def slots() -> int:
        with suppress(OSError, RuntimeError):
            if client.status == "running":
                return 2 * sum(client.nthreads().values())
        raise ConnectionError

    # Dask logs a lost scheduler with tracebacks of its own; the error below says all that a user needs.
    with mock.patch.object(logging.getLogger("distributed.client"), "disabled", True), client:
        try:
            yield Workers(client.get_executor(pure=False).submit, slots)
        except (CancelledError, KilledWorker, ConnectionError, TimeoutError) as error:
            raise ToolError(f"the cluster at {address} was lost ({type(error).__name__}); {_RESUME}") from None
        except ImportError as error:
            raise ToolError(f"the cluster lacks a package ({error}); install pntrack on all its machines") from None
