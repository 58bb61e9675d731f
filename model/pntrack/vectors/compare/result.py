"""What `compare` found, as values and as text."""

from dataclasses import asdict, dataclass
from typing import Any

from pntrack.vectors.compare.causes import Cause
from pntrack.vectors.compare.place import Place


@dataclass(frozen=True)
class Mismatch(Place):
    """Raw words in LSBs: [I, Q], or one value. `got` and `error_lsb` are None for X or Z."""

    tap: str
    expected: list[int]
    got: list[int] | None
    error_lsb: list[int] | None

    def __str__(self) -> str:
        got = f"{_shown(self.got)}, off by {_shown(self.error_lsb)} LSB" if self.got else "X or Z"
        return f"{self.where} of {self.tap}: expected {_shown(self.expected)}, got {got}"


@dataclass(frozen=True)
class Span(Place):
    """The part of the set that a window covers, and the place of its first word."""

    first_word: int
    words: int
    set_words: int

    def __str__(self) -> str:
        return (
            f"words {self.first_word} to {self.first_word + self.words - 1}, from {self.where}: "
            f"{self.words} of the set's {self.set_words} words ({100 * self.words / self.set_words:.3g}%)"
        )


@dataclass(frozen=True)
class Comparison:
    tap: str
    reading: str
    samples: int
    """The words that the set has, or the window."""
    dumped: int
    wrong: int
    """Among the words that both have; X and Z included."""
    unknown: int
    max_error_lsb: int
    first_mismatch: Mismatch | None
    """In a waveform with inner signals, that of the first tap that differs."""
    causes: tuple[Cause, ...] = ()
    window: Span | None = None
    signoff: "Comparison | None" = None
    """Of the sign-off's words, if they were there too."""
    judged: str = ""
    """Whose words these are."""
    coverage: str = ""
    """What was not reached."""
    notes: tuple[str, ...] = ()
    testbench_failure: str | None = None
    """The verdict that a failing testbench left in the dump. It fails the comparison even if all words match."""

    @property
    def _own_mismatches(self) -> int:
        return self.wrong + abs(self.samples - self.dumped)

    @property
    def mismatches(self) -> int:
        """Wrong, missing and extra words, with the sign-off's."""
        return self._own_mismatches + (self.signoff.mismatches if self.signoff else 0)

    @property
    def passed(self) -> bool:
        return not (self.mismatches or self.testbench_failure)

    @property
    def block(self) -> str | None:
        """The block of the core that the words point to, if they do. The sign-off's tell more."""
        return next((c.block for part in (self.signoff, self) if part for c in part.causes if c.block), None)

    def to_dict(self) -> dict[str, Any]:
        """Where only the sign-off fails, the first mismatch and the causes are its own."""
        signoff = self.signoff.to_dict() if self.signoff else None
        alone = self.mismatches and not self._own_mismatches
        blamed = {key: signoff[key] for key in ("first_mismatch", "causes")} if signoff and alone else {}
        verdict = {"passed": self.passed, "mismatches": self.mismatches, "block": self.block}
        return {**verdict, **asdict(self), "signoff": signoff, **blamed}

    def summary(self) -> str:
        words = f"{self.samples} words of {self.tap}" + " in the window" * bool(self.window)
        if self.passed:
            lines = [f"PASS: all {words} match (read as {self.reading})."]
        elif self._own_mismatches:
            lines = [f"FAIL: {self._own_mismatches} mismatches in {words} (read as {self.reading}).", *self._details()]
        else:
            what = "the sign-off fails" if self.mismatches else "the testbench failed elsewhere"
            lines = [f"FAIL: {what}, though all {words} match (read as {self.reading})."]
        if self.window:
            lines.insert(1, f"The window is {self.window}.")
        if (signoff := self.signoff) and signoff.passed:
            lines.append(f"Sign-off: all {signoff.samples} words match.")
        elif signoff:
            lines.append(f"Sign-off: {signoff.mismatches} mismatches in {signoff.samples} words.")
            lines += [f"  {line}" for line in signoff._details()]
        return "\n".join([*lines, *self.notes, f"Judged: {self.judged}. {self.coverage}"])

    def _details(self) -> list[str]:
        lines = []
        if self.dumped != self.samples:
            odd = f"{abs(self.samples - self.dumped)} {'missing' if self.dumped < self.samples else 'extra'}"
            lines.append(f"The dump has {self.dumped} words: {odd}, {self.wrong} wrong.")
        lines += [f"First at {self.first_mismatch}."] * bool(self.first_mismatch)
        lines += [f"Largest error: {self.max_error_lsb} LSB."] * bool(self.max_error_lsb)
        hint = "No known pattern. Dump an earlier tap and give it with --tap, to find the first that differs."
        return lines + ([f"Likely cause: {cause.text}" for cause in self.causes] or [hint])


def _shown(parts: list[int] | None) -> str:
    return str(parts[0]) if parts and len(parts) == 1 else str(tuple(parts or ()))
