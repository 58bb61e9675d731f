"""Faults to plant in the HDL. Rules find the places and a seed picks among them; none is chosen by hand."""

import hashlib
import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

RULES = (
    (r" \+ ", " - "),
    (r" - ", " + "),
    (r" \* ", " + "),
    (r" && ", " || "),
    (r" \|\| ", " && "),
    (r" & ", " | "),
    (r" \^ ", " | "),
    (r" == ", " != "),
    (r" != ", " == "),
    (r" >= ", " > "),
    (r" > ", " >= "),
    (r" < ", " <= "),
    (r" <<<? ", " >> "),
    (r" >> ", " << "),
    (r" >>> ", " >> "),
    (r"!(?!=)", ""),
    (r"(?<![\w'])'0\b", "'1"),
    (r"(?<![\w'])'1\b", "'0"),
    (r"\b1'b1\b", "1'b0"),
    (r"(?<!rst_i\()\b1'b0\b", "1'b1"),
    (r"(?<![\w'.])0(?![\w'])", "1"),
    (r"(?<![\w'.])1(?![\w'])", "2"),
    (r"(?<![\w'.])2(?![\w'])", "3"),
    (r"(?<![\w'.])3(?![\w'])", "2"),
    # Lost resets and enables.
    (r"(?<![\w.])(rst_i|clear_i)\b", "1'b0"),
    (r"\.rst_i(?=,)", ".rst_i(1'b0)"),
    (r"\bif \((?!rst_i\))(?=.*<= )", "if (1 || "),
    # I for Q, and a lost sign.
    (r"(?<=[a-z])_re(?=\b|_)", "_im"),
    (r"(?<=[a-z])_im(?=\b|_)", "_re"),
    (r"\$signed", "$unsigned"),
)
"""Each is a pattern, and what replaces it."""

_NO_BEHAVIOUR = re.compile(
    r"//.*"
    r"|^\s*(?:input|output|parameter|localparam|function|wire unused_|for \().*"
    r"|^\s*(?:\(\*.*\*\) )?(?:wire|logic)\b(?: signed)?(?: \[.*?:0\])?"
    r"|(?<=memory)\[0:.*"
    r"|.*begin : g_.*"
    r"|\([^()]*\)'|\.\w*BITS ?\([^()]*\)|\{\([^()]*\) \{"
)
"""Comments, declarations, generate conditions and widths. A change there mostly widens a word, or does not compile."""


@dataclass(frozen=True)
class Mutant:
    file: str
    line: int
    before: str
    after: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.after.strip()}"

    def planted_in(self, text: str) -> str:
        lines = text.split("\n")
        lines[self.line - 1] = self.after
        return "\n".join(lines)


def mutants_of(source: Path) -> Iterator[Mutant]:
    for number, line in enumerate(source.read_text(encoding="utf-8").split("\n"), start=1):
        code = _NO_BEHAVIOUR.sub(lambda match: "#" * len(match[0]), line)
        for pattern, replacement in RULES:
            for match in re.finditer(pattern, code):
                yield Mutant(source.name, number, line, line[: match.start()] + replacement + line[match.end() :])


def shuffled(sources: Sequence[Path], seed: int) -> list[Mutant]:
    """All mutants. An edit of one line changes the order of no other's mutants."""

    def rank(mutant: Mutant) -> bytes:
        return hashlib.sha256(f"{seed} {mutant.file} {' '.join(mutant.after.split())}".encode()).digest()

    return sorted((mutant for source in sources for mutant in mutants_of(source)), key=rank)


def take_next(waiting: list[Mutant], files_done: Container[str]) -> Mutant:
    """Removes the first mutant of a file that has had none, or else the first of all."""
    return waiting.pop(next((k for k, mutant in enumerate(waiting) if mutant.file not in files_done), 0))
