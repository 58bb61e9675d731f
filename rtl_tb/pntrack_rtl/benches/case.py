"""What all benches share: the job's vectors, the comparison, and the record of each test."""

import os
import time
from collections.abc import Awaitable, Callable, Sequence
from typing import Any

import cocotb
import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.fixed.plan.formats import Words
from pntrack.hardware.core import Core
from pntrack.hardware.user_word import describe_user
from pntrack.nr.packets import Ragged
from pntrack.vectors.llr_lanes import kept_bytes
from pntrack.vectors.stored import Chunk, layout, open_set
from pntrack_rtl.benches.job import Job

JOB = Job.load()
VECTORS = open_set(JOB.vectors)
CONFIG = Config.validated(JOB.config)
CORE = Core.of(CONFIG)
PLAN = CORE.plan
TIMEOUT = JOB.timeout or (64 * PLAN.taps["input"].length + 20_000 if JOB.foreign else 20 * CORE.latency + 2000)
"""HDL that has all it needs for so many cycles, and moves no word, has hung. The user's may well be serial."""

JOB.note(alive=True)  # The driver takes a run without any note for a failure of the tools.
_DRIVER = os.getppid()
_WEAK_LEVELS = str.maketrans("LH", "01")


class NoSuchPortError(Exception):
    """The test is about a port that the user's HDL does without. The text names what goes unchecked."""


class Case:
    """One test's tally. A test that compared nothing fails."""

    def __init__(self, dut: Any, name: str) -> None:
        self.dut = dut
        self.name = name
        self.rng = np.random.default_rng([CONFIG.seed, *name.encode()])
        self.samples = 0
        self.mismatches = 0
        self.first_mismatch = ""
        self.latency: int | None = None
        self.not_reached: list[str] = []
        self._heard = time.monotonic()

    def heartbeat(self) -> None:
        """Tells the driver, every few seconds, that a slow simulation still moves. Ends it if the driver was killed."""
        if time.monotonic() - self._heard > 5:
            if os.getppid() != _DRIVER:
                os._exit(1)
            self._heard = time.monotonic()
            JOB.note(alive=True)

    def compare(
        self,
        tap: str,
        got: Words,
        expected: Words,
        first_symbol: int,
        layout: Ragged,
        users: Sequence[int] = (),
        kept: NDArray[np.bool_] | None = None,
    ) -> None:
        """Both hold the words of `layout`, after an axis for I and Q, or for a lane's bytes and tkeep.

        `users` has each symbol's tuser. For flat LLRs, `layout` counts samples and `kept` is their `kept_bytes`.
        """
        assert got.size == expected.size, f"{tap}: got {got.size} values for {expected.size}"
        if not layout.total:
            return
        got, expected = (words.reshape(-1, layout.total if kept is None else got.size) for words in (got, expected))
        wrong = (got != expected).any(axis=0)
        if wrong.any() and not self.mismatches:
            place = int(wrong.argmax())
            due, came = expected[:, place].squeeze().tolist(), got[:, place].squeeze().tolist()
            if kept is not None:
                place, llr = np.argwhere(kept)[place]
            elif tap == "llr":
                llr = next(k for k in range(len(due) - 1) if due[k] != came[k] or (due[-1] ^ came[-1]) >> k & 1)
            symbol = int(np.searchsorted(layout.starts, place, "right")) - 1
            where = [tap, f"symbol {first_symbol + symbol}", f"sample {place - layout.starts[symbol]}"]
            where += [f"LLR {llr}"] if tap == "llr" else []
            where += [describe_user(users[symbol])] if PLAN.grants and users else []
            self.first_mismatch = f"{', '.join(where)}: expected {due}, got {came}"
        self.samples += wrong.size
        self.mismatches += int(wrong.sum())
        JOB.note(compared=self.samples, by=self.name)

    def compare_tap(self, tap: str, got: Words, chunk: Chunk) -> None:
        kept = kept_bytes(PLAN, len(chunk.banks), chunk.packets) if tap == "llr" else None
        sizes = layout_of(chunk, "output" if tap == "llr" else tap)
        self.compare(tap, got, chunk.taps[tap], chunk.first_symbol, sizes, chunk.tuser.tolist(), kept)


def layout_of(chunk: Chunk, tap: str) -> Ragged:
    return layout(PLAN, tap, len(chunk.banks), chunk.packets)


def bench_test(body: Callable[[Case], Awaitable[None]], name: str | None = None) -> Any:
    """Makes `body` a cocotb test whose outcome goes to the job's report."""
    title = name or body.__name__

    async def test(dut: Any) -> None:
        case, problem, skipped = Case(dut, title), "it was cut short", False
        try:
            await body(case)
            assert not case.mismatches, f"{case.mismatches} mismatches, first at {case.first_mismatch}"
            assert case.samples, "it compared nothing"
            problem = ""
        except NoSuchPortError as unchecked:
            problem, skipped = "", True
            case.not_reached.append(str(unchecked))
        except InputError as error:
            JOB.note(input_error=str(error))
            raise
        except Exception as error:
            problem = str(error).splitlines()[0] if str(error) else repr(error)
            problem = problem if case.first_mismatch in problem else case.first_mismatch
            raise
        finally:
            tally = {key: getattr(case, key) for key in ("samples", "mismatches", "latency", "not_reached")}
            JOB.note(test=title, problem=problem, skipped=skipped, **tally)

    test.__module__, test.__name__, test.__qualname__ = body.__module__, title, title
    return cocotb.test()(test)


def pack(fields: Sequence[int], bits: int) -> int:
    """Signed fields side by side, the first lowest."""
    return sum((field & ((1 << bits) - 1)) << k * bits for k, field in enumerate(fields))


def unpack(word: int, bits: int, count: int) -> list[int]:
    half = 1 << (bits - 1)
    return [((word >> k * bits) + half) % (1 << bits) - half for k in range(count)]


def known(handle: Any, mask: int = -1) -> int:
    """A signal's value, in which no bit under `mask` may be X, Z or U."""
    text = str(handle.value)
    try:
        return int(text, 2) & mask
    except ValueError:
        text = text.translate(_WEAK_LEVELS)
        unknown = int("".join("0" if bit in "01" else "1" for bit in text), 2)
        assert not unknown & mask, f"X or Z on {handle._name}"
        return int("".join("1" if bit == "1" else "0" for bit in text), 2) & mask
