"""The one way in which benchmarks take time."""

import resource
import time
from collections.abc import Callable


def _processor_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def best_seconds(job: Callable[[], object], repeats: int) -> float:
    """The processor time of the quickest run, with its threads and child processes. So start-up does not count."""
    seconds = []
    for _ in range(repeats):
        start = _processor_seconds()
        job()
        seconds.append(_processor_seconds() - start)
    return min(seconds)
