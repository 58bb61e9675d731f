"""TOML as people type it, and as pntrack writes it.

Valid TOML means what it says, except that keys ignore letter case and a Windows path keeps its backslashes.
Beyond that a title, other comment marks, unquoted words and exact repeats are taken. Errors name the line.
"""

import difflib
import re
import textwrap
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pntrack.errors import InputError, warn
from pntrack.io.text import excerpt, is_comment, plain, read_lines

MAX_BYTES = 16 << 20
"""Room for two inlined noise tables of the largest size."""
_NAME = r"""[\w"'][\w"'. \t-]*"""
_OPENERS = "\"'\u201c\u201d\u201e\u2018\u2019\u201a\u00ab"
_QUOTED = re.compile(rf"[{_OPENERS}](.*?)[{_OPENERS}\u00bb]\s*[,;]?\s*(?:(?:[#;%]|//).*)?")
_COMMENT = re.compile(r"(?:^|\s)(?:[#;%]|//).*|(?<=\d)#.*")
_LABELLED = re.compile(
    r"""(?:[-*] )?([a-z"'][\w"'. -]*?) *(?:([:,;|\t]|->|<-)\s*\S.*| \S+(?: ?[kmg]?hz| ?db)?)""", re.IGNORECASE
)
_TITLE_LABELS = ("title", "name", "author", "date", "note", "notes", "project", "version", "description", "comment")
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|#.*""")


@dataclass(frozen=True)
class Entry:
    value: Any
    line: int
    text: str = ""


def dotted_key(text: str) -> str:
    """`link.snr_db` from `Link."SNR-dB"`, and `grants.0.prbs` from `grants[0].prbs`."""
    parts = re.sub(r"\[(\d+)\]", r".\1", plain(text).lower()).split(".")
    return ".".join(re.sub(r"[\s-]+", "_", part.strip().strip("\"'")) for part in parts)


def _strict(text: str) -> Any:
    """The TOML value, or None, which TOML does not have."""
    try:
        parsed = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return None
    return parsed["value"] if len(parsed) == 1 else None


def parse_value(text: str) -> Any:
    """A TOML value, or else the text itself: a string needs no quotes."""
    text = text.strip()
    value, quoted = _strict(text), _QUOTED.fullmatch(text)
    # In "data\new\trace.csv" nobody means a newline and a tab.
    if quoted and (value is None or (isinstance(value, str) and re.search(r"[\0-\x1f]", value))):
        return quoted[1]
    if value is None:
        value = _strict(plain(text).lower())
    return text if value is None else value


def _whole_value(first: str, lines: Iterator[tuple[int, str]]) -> Any:
    """The value that starts with `first`; an array or a long string takes the lines that it needs."""
    if (fence := first[:3]) in ('"""', "'''"):
        parts = [first]
        while fence not in (parts[-1] if len(parts) > 1 else first[3:]) and (line := next(lines, None)):
            parts.append(line[1])
        value = _strict("\n".join(parts))
    elif first.startswith(("[", "{")):
        parts, depth, line = [], 0, (0, first)
        while line:
            parts.append(line[1])
            code = _STRING_OR_COMMENT.sub("", line[1])
            depth += sum(map(code.count, "[{")) - sum(map(code.count, "]}"))
            line = next(lines, None) if depth > 0 else None
        value = _strict("\n".join(parts))
        value = _strict(plain("\n".join(parts))) if value is None else value
    elif first and first[0] in _OPENERS:
        value = parse_value(first) if _QUOTED.fullmatch(first) else None
    elif bare := _COMMENT.sub("", first).rstrip(",; \t"):
        value = parse_value(bare)
    else:
        raise ValueError("the value is missing")
    if value is None:
        raise ValueError("check the quotes, commas and brackets of the value")
    return value


def flatten(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    """An inline table as dotted keys."""
    if isinstance(value, Mapping) and value:
        for name, inner in value.items():
            yield from flatten(f"{key}.{dotted_key(name)}", inner)
    else:
        yield key, value


def _check_title(place: str, line: str, keys: Collection[str]) -> None:
    """A line on top that has the form of a setting is refused if its label is near a key, and else remarked on."""
    if not (labelled := _LABELLED.fullmatch(re.sub(r"\s+#.*", "", line))):
        return
    label = dotted_key(labelled[1])
    if label in _TITLE_LABELS:
        return
    spellings = {name: key for key in keys for name in (key, key.rpartition(".")[2])}
    near = difflib.get_close_matches(label, spellings, n=1, cutoff=0.7)
    if near := near or [name for name in spellings if len(label) > 2 and name.startswith(label)]:
        raise InputError(
            f"{place}: cannot read {excerpt(line)}; did you mean {spellings[near[0]]}? "
            "Write key = value, or put # before a title"
        )
    if labelled[2] == ":" or (" " not in labelled[1] and labelled[2] is None and re.search(r" [+-]?\d", line)):
        warn(f"{place}: {excerpt(line)} is taken for a title and sets nothing; write key = value, or put # before it")


def read_entries(path: Path, keys: Collection[str], listed: str) -> dict[str, Entry]:
    """Every dotted key of a file. A line on top is a title, unless it looks like a setting of one of the `keys`.

    The section `listed` is a list of tables, whose keys get their table's number: `listed`.0.key.
    """
    names = {part for key in keys for part in key.split(".")}
    entries: dict[str, Entry] = {}
    section, title, tables = "", None, 0
    lines = read_lines(path, MAX_BYTES, verbatim=True)
    for number, typed in lines:
        line = plain(typed).strip()
        if not line or is_comment(line):
            continue
        problem = InputError(f"{path}, line {number}: cannot read {excerpt(line)}; write key = value or [section]")
        key = line.partition("=")[0]
        if (second := re.search(r";\s*([\w.]+)\s*=", line.partition("#")[0])) and dotted_key(second[1]) in {
            *names,
            *keys,
        }:
            warn(f"{path}, line {number}: {second[1]} stands in a comment and sets nothing; give each key its own line")
        header = re.fullmatch(rf"\[\s*(\[)?\s*({_NAME})(?(1)\]\s*)\][\s,;]*(?:(?:[#;%]|//).*)?", line)
        if header and (header[1] or dotted_key(header[2]) == listed):
            if not header[1] or dotted_key(header[2]) != listed:
                raise InputError(
                    f"{path}, line {number}: {excerpt(line)}: write [[{listed}]] above each of the {listed}, "
                    "and single brackets around every other section"
                )
            section, tables = f"{listed}.{tables}.", tables + 1
            if listed in entries:
                raise InputError(
                    f"{path}, line {number}: line {entries[listed].line} gives all {listed}; keep one form"
                )
            entries[section[:-1]] = Entry({}, number)
        elif header:
            section = dotted_key(header[2]) + "."
            if section.partition(".")[0] not in names:
                entries.setdefault(section[:-1], Entry({}, number))
        elif "=" in line and re.fullmatch(_NAME, key):
            try:
                value = _whole_value(re.split("[=\uff1d]", typed, maxsplit=1)[1].strip(), lines)
            except ValueError as error:
                raise InputError(f"{path}, line {number}: {excerpt(line)}: {error}") from None
            for name, item in flatten(section + dotted_key(key), value):
                first = entries.setdefault(name, Entry(item, number, line))
                if first.value is not item and first.value != item:
                    raise InputError(f"{path}, line {number}: {name} has another value on line {first.line}; keep one")
        elif entries or section or re.search(r"[=\[\]{}]", line) or re.split(r"\W", line.lower())[0] in names:
            raise problem
        else:
            _check_title(f"{path}, line {number}", line, [key for key in keys if not key.startswith(f"{listed}.")])
            title = title or problem
    if title and not entries:
        raise title
    return entries


def _literal(value: Any) -> str:
    if isinstance(value, str):
        escaped = (char if " " <= char <= "~" and char not in '"\\' else _escape(char) for char in value)
        return f'"{"".join(escaped)}"'
    if isinstance(value, list):
        items = ", ".join(map(_literal, value))
        if len(items) > 100 and '"' not in items:
            lines = textwrap.wrap(items, 116, break_long_words=False, break_on_hyphens=False)
            return "[\n" + "".join(f"    {line}\n" for line in lines) + "]"
        return f"[{items}]"
    return str(value).lower()


def _escape(char: str) -> str:
    return f"\\{char}" if char in '"\\' else f"\\u{ord(char):04x}" if ord(char) < 1 << 16 else f"\\U{ord(char):08x}"


def to_toml(data: Mapping[str, Any], remarks: Mapping[str, str], section: str = "") -> str:
    """Strict TOML in ASCII. `remarks` are comments for the first line of a dotted key."""
    text, inner = "", ""
    for key, value in data.items():
        if isinstance(value, Mapping):
            inner += to_toml(value, remarks, f"{section}{key}.")
        elif isinstance(value, list) and value and isinstance(value[0], Mapping):
            inner += "".join(f"\n[[{section}{key}]]\n{to_toml(table, {})}" for table in value)
        else:
            remark = f"  {remarks[section + key]}" if section + key in remarks else ""
            text += f"{key} = {_literal(value)}\n".replace("\n", f"{remark}\n", 1)
    header = f"\n[{section[:-1]}]\n" if section and text else ""
    return header + text + inner
