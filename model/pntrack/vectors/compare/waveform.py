"""A VCD or FST file, through pywellen: its signals' values just before each rising edge of a clock."""

import ctypes
import mmap
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from pntrack.errors import InputError
from pntrack.io.text import check_file, excerpt

Value = int | str | None
"""Text if a bit is neither 0 nor 1, and None ahead of a signal's first value."""
Cycles = list[tuple[Value, ...]]
_FST_HEAD = b"\0" + (329).to_bytes(8)
MAX_CYCLES = 4_000_000
"""Each cycle passes through Python, at up to 10 microseconds."""
_BATCH_CYCLES = 1 << 12


def is_waveform(path: Path) -> bool:
    check_file(path)
    with path.open("rb") as file:
        head = file.read(256)
    # An FST file starts with its header block of 329 bytes, or is wrapped whole in a gzip block.
    is_fst = head.startswith(_FST_HEAD) or (head[:1] == b"\xfe" and head[17:19] == b"\x1f\x8b")
    is_vcd = re.match(rb"\s*\$(date|version|timescale|comment|scope|var)\s", head)
    return bool(is_fst or is_vcd) or path.suffix.lower() in (".vcd", ".fst")


def key(name: str) -> str:
    """Simulators write g_lane[0].x, g_lane(0).x or /G_LANE(0)/X."""
    return ".".join(re.findall(r"[\w$]+", name.lower()))


@dataclass(frozen=True)
class Signal:
    name: str
    bits: int
    var: Any


class Waveform:
    """Streamed, and so good for one call of `sample`."""

    def __init__(self, path: Path) -> None:
        import pywellen

        self.path, self._times = path, list[int]()
        with _guarded(path):
            self._file = pywellen.Waveform(str(path), stream_only=True)
            found = (Signal(var.full_name, var.bitwidth, var) for var in self._file.all_vars() if var.is_bit_vector)
            self.signals = {key(signal.name): signal for signal in found}

    def sample(self, clock: Signal, signals: Sequence[Signal], take: Callable[[Cycles], None]) -> None:
        """Hands `take` the cycles in batches. What changes at the time of an edge comes after that edge."""
        clock_id, read = clock.var.signal_id, itemgetter(*(signal.var.signal_id for signal in signals))
        cycles: Cycles = []
        before: tuple[Value, ...] | None = None

        def step(time: int, values: Any, _changed: object) -> None:
            nonlocal before, cycles
            level = values[clock_id]
            if level == 0 or level == "l":
                before = read(values)
            elif before and (level == 1 or level == "h"):
                cycles.append(before)
                before = None
                if len(cycles) == _BATCH_CYCLES:
                    self._check_length(time)
                    take(cycles)
                    cycles = []
                    _drop_mapped_pages(self.path)
            else:
                before = None

        with _guarded(self.path):
            self._file.stream_time_steps(step, [signal.var for signal in (clock, *signals)])
        if cycles:
            take(cycles)

    def _check_length(self, time: int) -> None:
        """After each batch. The clock's rate in the second tells how many cycles the whole file has."""
        self._times.append(time)
        cycles = len(self._times) * _BATCH_CYCLES
        if len(self._times) == 2:
            cycles += (_end_time(self.path) - time) * _BATCH_CYCLES // max(1, time - self._times[0])
        if cycles > MAX_CYCLES:
            raise InputError(
                f"{self.path} has some {cycles:,} clock cycles, over the limit of {MAX_CYCLES:,}; "
                "dump a shorter stretch and give --window, or write the words as text"
            )


def _end_time(path: Path) -> int:
    """From an FST file's header, or a VCD file's last lines; 0 if neither tells."""
    with path.open("rb") as file:
        if (head := file.read(25)).startswith(_FST_HEAD):
            return int.from_bytes(head[17:])
        file.seek(max(0, path.stat().st_size - (1 << 20)))
        return max(map(int, re.findall(rb"\n#(\d{1,30})\s", file.read())), default=0)


@contextmanager
def _guarded(path: Path) -> Iterator[None]:
    """The library panics at some damage, with a trace on stderr, and skips some with a word on stdout."""
    with TemporaryFile() as said:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        saved = {number: os.dup(number) for number in (1, 2)}
        try:
            for number in saved:
                os.dup2(said.fileno(), number)
            yield
            said.seek(0)
            problem = next((line.decode(errors="replace") for line in said if line.startswith(b"WARN")), "")
        except BaseException as error:
            if type(error).__name__ not in ("PanicException", "RuntimeError"):
                raise
            problem = str(error) or "no reason given"
        finally:
            for number, copy in saved.items():
                os.dup2(copy, number)
                os.close(copy)
    if problem:
        raise InputError(f"{path} is no whole VCD or FST file ({excerpt(problem)}); let the simulator close it")


def _drop_mapped_pages(path: Path) -> None:
    """The library maps a VCD file, and Linux counts each page that was read as ours until we give it back."""
    ending = f" {path.resolve()}\n"
    with suppress(OSError), Path("/proc/self/maps").open(errors="replace") as maps:
        for line in maps:
            if line.endswith(ending):
                start, end = (int(address, 16) for address in line.split()[0].split("-"))
                ctypes.CDLL(None).madvise(ctypes.c_void_p(start), ctypes.c_size_t(end - start), mmap.MADV_DONTNEED)
