"""A VCD, FST or GHW file, through pywellen: its signals' values just before each rising edge of a clock."""

import ctypes
import gzip
import heapq
import mmap
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import groupby, repeat
from operator import itemgetter
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from pntrack.errors import InputError
from pntrack.io.text import check_file

Value = int | str | None
"""Text if a bit is neither 0 nor 1, and None before a signal's first value."""
Cycles = list[tuple[Value, ...]]
MAX_CYCLES = 4_000_000
"""Each cycle passes through Python, at up to 10 microseconds."""
_BATCH_CYCLES, _BLOCK_BYTES, _TIME_SCALE = 1 << 12, 1 << 20, 10**6
_FST_HEAD, _GZIP_HEAD = b"\0" + (329).to_bytes(8), b"\x1f\x8b"
# An FST file starts with its header block of 329 bytes, or is wrapped whole in a gzip block.
_HEAD = re.compile(rb"(?s)\s*\$(date|version|timescale|comment|scope|var)\s|GHDLwave|\xfe.{16}\x1f\x8b|" + _FST_HEAD)
_NAME = re.compile(r"(?i)\.(e?vcd|fst|ghw|wlf|wdb|fsdb|vpd|lxt2?|vzt)(\.(gz|bz2|xz|zst|zip))?$")
_TIME = re.compile(rb"\n#(\d{1,30}(?:\.\d*)?(?:e[+-]?\d\d?)?)(?=\s)")


def is_waveform(path: Path) -> bool:
    check_file(path)
    with path.open("rb") as file, suppress(zlib.error):
        head = file.read(4096)
        head = zlib.decompressobj(31).decompress(head, 256)
    return bool(_HEAD.match(head) or _NAME.search(path.name))


def key(name: str) -> str:
    """Simulators write g_lane[0].x, g_lane(0).x or /G_LANE(0)/X."""
    return ".".join(re.findall(r"[\w$]+", name.lower()))


@dataclass(frozen=True)
class Signal:
    name: str
    bits: int
    var: Any


class Waveform:
    """Streamed, and so good for one call of `sample`. A file that the library cannot take is copied to `scratch`."""

    def __init__(self, path: Path, scratch: Path) -> None:
        import pywellen

        self.path, self._plain, self._times, self._scale = path, path, list[int](), 1
        with self._guarded():
            if self._ends()[0].startswith(_GZIP_HEAD):
                self._copy(gzip.open, scratch / "unpacked", bytes)
            if not all(map(bytes.isdigit, _TIME.findall(self._ends()[1]))):
                self._scale = _TIME_SCALE
                self._copy(open, scratch / "whole-times", lambda text: _TIME.sub(_whole_time, b"\n" + text))
            if re.search(rb"\$var\s+port\s+\S+\s+<", self._ends()[0]):
                raise InputError(f"{path} is an extended VCD; write a plain one, with $dumpvars instead of $dumpports")
            self._streamed = not self._ends()[0].startswith(b"GHDLwave")
            self._file = pywellen.Waveform(str(self._plain), stream_only=self._streamed)
            found = (Signal(var.full_name, var.bitwidth, var) for var in self._file.all_vars() if var.is_bit_vector)
            self.signals = {key(signal.name): signal for signal in found}

    def _copy(self, opener: Callable[[Path, str], Any], target: Path, change: Callable[[bytes], bytes]) -> None:
        with opener(self._plain, "rb") as source, target.open("wb") as copy:
            while block := source.read(_BLOCK_BYTES) + source.readline(_BLOCK_BYTES):
                copy.write(change(block))
        self._plain = target

    def _ends(self) -> tuple[bytes, bytes]:
        """The file's first block, and its last if it is a VCD."""
        with self._plain.open("rb") as file:
            head = file.read(_BLOCK_BYTES)
            file.seek(max(0, self._plain.stat().st_size - _BLOCK_BYTES))
            return head, file.read() if head.lstrip().startswith(b"$") else b""

    def sample(self, clock: Signal, signals: Sequence[Signal], take: Callable[[Cycles, str], None]) -> None:
        """Hands `take` the cycles in batches, each with the time at which the clock turns unknown after it, if it does.

        What changes at the time of an edge comes after that edge.
        """
        variables = [signal.var for signal in (clock, *signals)]
        clock_id, *ids = (var.signal_id for var in variables)
        cycles: Cycles = []
        before: tuple[Value, ...] | None = None
        read, known = itemgetter(*ids), False

        def step(time: int, values: Any, _changed: object = None) -> None:
            nonlocal before, cycles, known
            level = values[clock_id]
            if level == 0 or level == "l":
                before, known = read(values), True
            elif level != 1 and level != "h":
                if known:
                    take(cycles, f"{time / self._scale:.15g}")
                before, cycles, known = None, [], False
            elif before:
                cycles.append(before)
                before = None
                if len(cycles) == _BATCH_CYCLES:
                    self._check_length(time)
                    take(cycles, "")
                    cycles = []
                    _drop_mapped_pages(self._plain)

        with self._guarded():
            if self._streamed:
                self._file.stream_time_steps(step, variables)
            else:
                now = dict.fromkeys([clock_id, *ids])
                changes = (zip(var.signal, repeat(each)) for var, each in zip(variables, now, strict=True))
                for time, group in groupby(heapq.merge(*changes, key=lambda c: c[0][0]), lambda c: c[0][0]):
                    now.update((each, value) for (_, value), each in group)
                    step(time, now)
        take(cycles, "")

    def _check_length(self, time: int) -> None:
        """After each batch. The clock's rate in the second tells how many cycles the whole file has."""
        self._times.append(time)
        cycles = len(self._times) * _BATCH_CYCLES
        if len(self._times) == 2:
            head, tail = self._ends()
            end = int.from_bytes(head[17:25]) * head.startswith(_FST_HEAD)
            end = max(map(int, map(float, _TIME.findall(tail))), default=end)
            cycles += (end - time) * _BATCH_CYCLES // max(1, time - self._times[0])
        if cycles > MAX_CYCLES:
            raise InputError(
                f"{self.path} has some {cycles:,} clock cycles, over the limit of {MAX_CYCLES:,}; "
                "dump a shorter stretch and give --window, or write the words as text"
            )

    @contextmanager
    def _guarded(self) -> Iterator[None]:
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
            except (OSError, EOFError, zlib.error) as error:
                raise InputError(f"cannot unpack {self.path} ({error}); check the file, and TMPDIR's room") from None
            except BaseException as error:
                if type(error).__name__ not in ("PanicException", "RuntimeError"):
                    raise
                problem = str(error) or "no reason given"
            finally:
                for number, copy in saved.items():
                    os.dup2(copy, number)
                    os.close(copy)
        if problem and not _HEAD.match(self._ends()[0]):
            raise InputError(f"{self.path} is no VCD, FST or GHW file; unpack it, or let the simulator write a VCD")
        if problem:
            reason = problem.strip().splitlines()[-1][:100]
            raise InputError(f"{self.path} is no whole VCD, FST or GHW file ({reason}); let the simulator close it")


def _whole_time(time: re.Match[bytes]) -> bytes:
    return b"\n#%d" % round(float(time[1]) * _TIME_SCALE)


def _drop_mapped_pages(path: Path) -> None:
    """The library maps a VCD file, and Linux counts each page that was read as ours until we give it back."""
    ending = f" {path.resolve()}\n"
    with suppress(OSError), Path("/proc/self/maps").open(errors="replace") as maps:
        for line in maps:
            if line.endswith(ending):
                start, end = (int(address, 16) for address in line.split()[0].split("-"))
                ctypes.CDLL(None).madvise(ctypes.c_void_p(start), ctypes.c_size_t(end - start), mmap.MADV_DONTNEED)
