"""One line of a table or of a simulator's log, cut into cells."""

import re
from dataclasses import dataclass, replace
from typing import Self

from pntrack.io.signals import names
from pntrack.io.text import find_separator, is_failed_number, split_cells

NUMBER = re.compile(
    r"(?i)[+-]?(\d*'s?[hbdo]|#|\$|\d+#)?[0-9a-fxzuw?_]+#?|[+-]?[\d.,' ]*\d\.?(e[+-]?\d+)?|[+-]?(nan|inf)|-{2,}|st[01x]"
    r"|true|false"
)
TEXT = re.compile(r"(?<![\w'])[^\W\d_]{3,}|^\d+([-/.])\d+\1\d+")
"""A word or a date: what a title or a message has, and a damaged row has not."""
_PART = r"(?:\d[\d.,]{0,60}?|[.,]\d{1,60})(?:e[+-]?\d{1,3})?"
_COMPLEX = re.compile(rf"(?i)(?:([+-]?{_PART})(?=[+-]))??(?:\+(?=-))?([+-]?{_PART})[ij]")
_COMMENT = re.compile(
    r"/\*.*?\*/|(//|--(\s|$|[a-zA-Z])|\s#\s|(?<=[\s;\]])% *[\w-]|(?<=\d)#(?!\w+#) *[a-zA-Z]).*"
    r"|^\s*(#(?![0-9a-fA-F]+\s*$)|;\s*[a-zA-Z]|%|!|```|[|+ ]*[-=*]{3,}[-=*\s|+]*$).*"
)
# What GHDL, Questa, xsim, NVC, UVM and cocotb put around a message.
_REPORT = re.compile(
    r"^\S+:\((report|assertion) \w+\):|^\s*(\*\* )?(Note|Info):( \d+\w+\+\d+:)?|^\s*Time: .*(Iteration|Scope): .*"
    r"|^UVM_INFO .*?\[\w+\]|^\s*[\d.]+ns +INFO +\S+"
)
_TIME = re.compile(
    r"(?<![\w.])(\d[\d.]*) ?[fpnum]s\b|(?:^\[(?= *\d+ *[a-z]*\] *\S)|\s@|^@(?=\d+:))\s*(\d+)\b(?: ?[fpnum]s\b)?"
)
# The opening of an array in MATLAB, Python, C, JSON or an HDL, up to its bracket; and what follows its last bracket.
_OPENING = re.compile(
    r"""(?m)^(?:(?:[a-zA-Z_][\w.<>]*+|\[[^]\n]*\]|\([^)\n]*\)|[ :*])++=|\W*\w+":)? *(?:[\w.]+\( *)*'?[\[{(]"""
    r"""(?=[\s\[{(]*(?:\.\.\.\s+)?[+-]?(?:\.?\d|'[hdb]))(.*)"""
)
_CLOSING = re.compile(r"""(?<=[\])])(,\s*dtype=[\w.'"]+\)|\.?')|\.\.\.$""")
_QUOTED = re.compile(r"""(?:\b\w+\()?'([-\w]+)'\)?""")
"""A value as VHDL's 'image and cocotb's Logic print it."""
_DAMAGED = re.compile(r"(?i)[+-]?\d|(?=[a-f]*\d)[\da-f]{5}")
"""A token that starts like a number is a value, though it may not be readable. It is never dropped."""
_TOKEN = re.compile(r'([^\s,;|=:@()\[\]{}"]+)(?:\[[\d:. ]+\])?\s*([=:]?)')


@dataclass(frozen=True)
class Dialect:
    separator: str
    transcript: bool
    """Lines start with "# ", as in the log of some simulators."""
    is_complex: bool = False
    """Rows hold complex numbers such as 1+2j, each of which gives two cells."""
    opening: str = ""
    """If the rows are an array in a programming language, the text before its first value, as in `llr = [`."""
    annotated: bool = False
    """Most rows have a comment."""

    @classmethod
    def of(cls, lines: list[str]) -> Self:
        others = [line.replace(",", " ").split()[0] for line in lines if line.strip(" \t,") and line[0] != "#"]
        plain = cls(",", 4 * len(others) < len(lines) and not any(map(NUMBER.fullmatch, others)))
        whole = "\n".join(texts := [text for text in map(plain.bare, lines) if text])
        commented = [line for line in lines if plain.comment(line) and plain.bare(line)]
        plain = replace(plain, annotated=len(commented) > max(4, len(texts) // 2))
        for found in _OPENING.finditer(whole):
            # A title may have brackets too, but closes them, and is not most of the file.
            if sum(map(found[0].count, "[{(")) > sum(map(found[0].count, "]})")) or 2 * len(found[0]) > len(whole):
                is_complex = bool(re.search(r"\d[ij]\b", whole[found.start(1) :]))
                return replace(plain, separator=" ", is_complex=is_complex, opening=found[0].removesuffix(found[1]))
        if any(_COMPLEX.fullmatch(re.split(r"(?<=[ij])", text.strip('("'))[0].strip()) for text in texts):
            between = re.search(r'\d[ij]\)?"? *([;,\t|])', whole)
            return replace(plain, separator=between[1] if between else " ", is_complex=True)
        separator = next((mark for mark in ";\t|" if 2 * sum(mark in text for text in texts) >= len(texts) > 0), ",")
        commas = separator == "," and re.search(r"\d,\d+ +[+-]?\d+,\d", whole)
        return replace(plain, separator=find_separator(texts[-200:]) if commas else separator)

    def comment(self, line: str) -> str:
        line = line.removeprefix("#") if self.transcript else line
        return "" if is_failed_number(line) else " ".join(found[0] for found in _COMMENT.finditer(line))

    def bare(self, line: str) -> str:
        """Without comments, the syntax of an array, and what a simulator adds."""
        line = _REPORT.sub("", line.removeprefix("#") if self.transcript else line)
        line = re.sub(r'\b[xX]"(\w+)"', r"0x\1", line if is_failed_number(line) else _COMMENT.sub("", line))
        line = re.sub(rf"([+-]) ?1?[ij] ?\* ?\(?([+-]?{_PART})(?![\d.e])\)?", r"\1\2j", line)
        line = re.sub(r"(?<=[\d.]) *([+-]) ?(?=[\d.,e+-]+[ijIJ]\b)", r"\1", line).replace("J", "j").strip()
        return _CLOSING.sub("", line.removeprefix(self.opening)).replace(",", " ") if self.opening else line

    def cells(self, line: str) -> list[str]:
        # Brackets around a lone number may stand for its minus sign, so they stay.
        text = re.sub(
            r"(\([\d.]+\))|[()\[\]{}]|:\s|(?<=\d) ?[fpnum]s\b", lambda found: found[1] or " ", self.bare(line)
        )
        if self.separator == " " or self.separator not in text:
            cells = re.sub('[;:"]', " ", text).split()
        else:
            cells = []
            for cell in split_cells(text.strip("| "), self.separator):
                # Blanks between numbers separate too, unless they group thousands.
                apart = all(map(NUMBER.fullmatch, cell.split())) and not re.fullmatch(r"-?\d{1,3}( \d{3})+\S*", cell)
                cells += cell.split() if cell and apart else [cell]
        return [part for cell in cells for part in self._parts(cell)]

    def _parts(self, cell: str) -> tuple[str, ...]:
        if found := _COMPLEX.fullmatch(cell):
            return found.groups("0")
        return (cell, "0") if self.is_complex and NUMBER.fullmatch(cell) else (cell,)

    def labelled(self, line: str) -> tuple[tuple[str, ...], list[str]]:
        """A log's line: the label of each number, and the numbers. "got i=1 q=2" has the labels "got i" and "got q"."""
        labels, cells, said, context, label = list[str](), list[str](), list[str](), list[str](), ""
        for token, mark in _TOKEN.findall(_TIME.sub(r" time=\1\2 ", _QUOTED.sub(r" \1 ", self.bare(line)))):
            parts = self._parts(token)
            is_value = NUMBER.fullmatch(parts[0]) or (_DAMAGED.match(token) and not mark)
            if not is_value or (token[0].isalpha() and mark == "=") or (token.isalpha() and mark):
                said += [token] * bool(re.search(r"\w", token))
                continue
            if said:
                context = said[:-1] or context
                label, said = " ".join(said[-1:] if names.role(said[-1]) else [*context, said[-1]]), []
            elif names.role(label):
                label = " ".join(context)
            labels += [label] * len(parts)
            cells += parts
        return tuple(labels), cells
