"""Faults to plant in the HDL, at every place that a rule finds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_OPERATORS = (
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
)
_RESETS = (
    (r"(?<![\w.])(rst_i|clear_i)\b", "1'b0"),
    (r"\.rst_i(?=,)", ".rst_i(1'b0)"),
    (r"\bif \((?!rst_i\))(?=.*<= )", "if (1 || "),
)
_SIGNS = (
    (r"(?<=[a-z])_re(?=\b|_)", "_im"),
    (r"(?<=[a-z])_im(?=\b|_)", "_re"),
    (r"\$signed", "$unsigned"),
)
RULES = {"operator or constant": _OPERATORS, "lost reset or enable": _RESETS, "I for Q, or a lost sign": _SIGNS}
"""By kind. Each is a pattern, and what replaces it."""
NARROWED = "narrowed word"
REGISTER_SIDE = "register port"
"""The kind of any fault in what only the registers drive or show. It alone is graded with that port."""

_NO_BEHAVIOUR = re.compile(
    r"//.*"
    r"|^\s*(?:input|output|parameter|localparam|function|wire unused_|for \(|genvar).*"
    r"|^\s*(?:\(\*.*\*\) )?(?:wire|logic)\b(?: signed)?(?: \[.*?:0\])?"
    r"|(?<=memory)\[0:.*"
    r"|.*begin : g_.*"
    r"|\([^()]*\)'|\.\w*BITS ?\([^()]*\)|\{\([^()]*\) \{"
)
"""Comments, declarations, generate conditions and widths. A change there mostly widens a word, or does not compile."""
_DECLARED = re.compile(r"\b(?:logic|wire)( signed)? +\[ *([^\[\]]+):0\] +(\w+(?:, \w+)*)")
_ASSIGNED = re.compile(r"(?:^\s*|\) |\] |assign )(\w+) +<?= ([^;=]+(?:[=!<>]=[^;=]+)*);")


@dataclass(frozen=True)
class Mutant:
    kind: str
    file: str
    line: int
    after: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.after.strip()}"

    def planted_in(self, text: str) -> str:
        lines = text.split("\n")
        lines[self.line - 1] = self.after
        return "\n".join(lines)


def mutants_of(source: Path) -> Iterator[Mutant]:
    declared = dict[str, tuple[bool, str]]()
    for number, line in enumerate(source.read_text(encoding="utf-8").split("\n"), start=1):
        code = _NO_BEHAVIOUR.sub(lambda match: "#" * len(match[0]), line)
        for kind, rules in RULES.items():
            for pattern, replacement in rules:
                for match in re.finditer(pattern, code):
                    yield Mutant(kind, source.name, number, line[: match.start()] + replacement + line[match.end() :])

        if words := _DECLARED.search(line):
            declared |= dict.fromkeys(words[3].split(", "), (bool(words[1]), words[2]))
        if "localparam" not in line and (store := _ASSIGNED.search(line)) and store[1] in declared:
            # A shorter declaration would mostly give X at once. This is the word that is a bit too short, and extended.
            signed, top = declared[store[1]]
            narrowed = f"${'' if signed else 'un'}signed(({top})'({store[2]}))"
            if store[2] not in ("'0", "'1"):
                yield Mutant(NARROWED, source.name, number, line[: store.start(2)] + narrowed + line[store.end(2) :])
