"""Reads a list of HDL files in the form that simulators share, such as a kit's files.f."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pntrack.errors import InputError
from pntrack.io.text import excerpt, read_lines

_MAX_BYTES = 1 << 22
_WORD = re.compile(r"""(?:"[^"]*"|'[^'\s]*'(?!\w)|\S)+""")
_COMMENT = re.compile(r'("[^"\n]*")|(?<!\S)(?:/\*.*?\*/|(?://|#|--(?!\S))[^\n]*)', re.DOTALL)
_VARIABLE = re.compile(r"\$(?:\{(\w+)\}|\((\w+)\)|(\w+))")
_WITH_ARGUMENT = ("-f", "-F", "-v", "-y", "-I", "-incdir", "-D", "-define", "-G")
_NO_EFFECT = re.compile(r"--?sv|-sverilog|-g2012|-2008|--std=08|\+libext\+.*|\+systemverilogext\+.*")
"""These ask for what is done anyway."""
_TAKEN = "files, +incdir+, +define+, -I, -D, -G, -v, -y, -f and -F"


@dataclass
class FileList:
    sources: list[Path] = field(default_factory=list)
    includes: list[Path] = field(default_factory=list)
    libraries: list[Path] = field(default_factory=list)
    """Folders in which a module lies in the file of its name."""
    defines: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, str] = field(default_factory=dict)


def read_file_list(path: Path, found: FileList, only_beside: bool = False, outer: tuple[Path, ...] = ()) -> None:
    """Adds to `found`. A relative name starts from the list's folder or, unless `only_beside`, from the current one."""
    if path.resolve() in outer:
        raise InputError(f"{path} lists itself; remove that -f")
    homes = (path.parent,) if only_beside else (Path(), path.parent)
    words = _words(path, homes)
    for place, word in words:
        option, values = _option(place, word, words)
        for value in values:
            if option in ("-D", "-define", "+define", "-G"):
                name, _, text = value.partition("=")
                (found.parameters if option == "-G" else found.defines)[name] = text
                continue
            target = _located(place, homes, value, folder=option in ("-I", "-incdir", "+incdir", "-y"))
            if option in ("-f", "-F"):
                read_file_list(target, found, option == "-F", (*outer, path.resolve()))
            elif target.is_dir():
                (found.libraries if option == "-y" else found.includes).append(target)
            else:
                found.sources.append(target)


def _words(path: Path, homes: Sequence[Path]) -> Iterator[tuple[str, str]]:
    """Each word, with its place for a message."""
    text = "\n".join(line for _, line in read_lines(path, _MAX_BYTES, verbatim=True))
    text = _COMMENT.sub(lambda match: match[1] or "\n" * match[0].count("\n"), text)
    for number, line in enumerate(text.split("\n"), start=1):
        place, line = f"{path}, line {number}", line.strip().removesuffix("\\").strip()
        # One name on a line needs no quotes for its spaces.
        is_name = any(os.path.isfile(home / line.replace("\\", "/")) for home in homes)  # noqa: PTH113
        for word in [line] if is_name else _WORD.findall(line):
            yield place, _expanded(place, word)


def _expanded(place: str, word: str) -> str:
    def value(match: re.Match[str]) -> str:
        name = match[1] or match[2] or match[3]
        if name not in os.environ:
            raise InputError(f"{place}: the variable {name} is not set; export it")
        return os.environ[name]

    return _VARIABLE.sub(value, word)


def _option(place: str, word: str, rest: Iterator[tuple[str, str]]) -> tuple[str, list[str]]:
    """The option, which is empty for a file's name, and its values."""
    if word in _WITH_ARGUMENT:
        if not (following := next(rest, None)):
            raise InputError(f"{place}: nothing follows {word}; add its argument")
        return word, [following[1]]
    if word.startswith(("+incdir+", "+define+")):
        return word[:7], re.findall(r'(?:"[^"]*"|[^+])+', word[8:])
    if word.startswith(("-I", "-D", "-G")):
        return word[:2], [word[2:]]
    if _NO_EFFECT.fullmatch(word):
        return word, []
    if word.startswith(("-", "+")):
        raise InputError(f"{place}: the option {excerpt(word)} is not known; a list may hold {_TAKEN}")
    return "", [word]


def _located(place: str, homes: Sequence[Path], name: str, folder: bool) -> Path:
    relative = Path(os.path.expanduser(name.strip("\"'").replace("\\", "/")))  # noqa: PTH111
    exists = os.path.isdir if folder else os.path.isfile
    found = list({(home / relative).resolve(): home / relative for home in homes if exists(home / relative)}.values())
    if not found:
        raise InputError(f"{place}: there is no {'folder' if folder else 'file'} {excerpt(name)}; check the name")
    if len(found) > 1 and relative != Path():  # A list that names the folder . means its own.
        raise InputError(f"{place}: {name} may be {found[0]} or {found[1]}; run from the list's folder to settle it")
    return found[-1]
