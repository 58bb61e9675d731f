"""Writes the manual's tables that come from the code: the configuration's keys, and the register map.

python model/studies/manual_tables.py
"""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from pntrack.config import Config
from pntrack.config.grants import GrantKeys
from pntrack.config.section import Section
from pntrack.hardware.registers import REGISTERS
from pntrack.hardware.user_word import USER_FIELDS

DOCS = Path(__file__).parents[2] / "docs"


def _table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    head = list(header)
    cells = ([cell.replace("|", r"\|") for cell in row] for row in (head, ["---"] * len(head), *rows))
    return "".join(f"| {' | '.join(row)} |\n" for row in cells)


def _values(field: FieldInfo) -> str:
    if get_origin(field.annotation) is Literal:
        return ", ".join(map(str, get_args(field.annotation)))
    bounds: dict[str, Any] = {
        name: getattr(rule, name) for rule in field.metadata for name in ("ge", "gt", "le", "lt") if hasattr(rule, name)
    }
    if field.annotation is int and "lt" in bounds:
        bounds["le"] = bounds.pop("lt") - 1
    words = {
        "ge": "{:,}" if len(bounds) > 1 else "{:,} or more",
        "gt": "over {:,}",
        "le": "to {:,}",
        "lt": "to under {:,}",
    }
    return " ".join(words[name].format(bound) for name, bound in bounds.items())


def _key_rows(section: type[Section], names: Iterable[str]) -> str:
    def row(name: str, field: FieldInfo) -> list[str]:
        default = "" if field.default is None or field.is_required() else json.dumps(field.default)
        return [f"`{name}`", default, _values(field), field.description or ""]

    return _table(["Key", "Default", "Values", "Meaning"], (row(name, section.model_fields[name]) for name in names))


def keys() -> str:
    parts = [_key_rows(Config, ["seed"])]
    for name, field in Config.model_fields.items():
        if isinstance(field.default, Section):
            section = type(field.default)
            parts.append(f"### [{name}]\n\n{_key_rows(section, section.model_fields)}")
    return "\n".join([*parts, f"### [[grants]]\n\n{_key_rows(GrantKeys, GrantKeys.model_fields)}"])


def registers() -> str:
    rows = []
    for name, register in REGISTERS.items():
        fields = (f" Bits {f.lsb + f.bits - 1}:{f.lsb}: {f.meaning}." for f in register.fields)
        rows.append([f"0x{register.address:02X}", f"`{name}`", register.access, register.meaning + "".join(fields)])
    return _table(["Address", "Name", "Access", "Meaning"], rows)


def user_fields() -> str:
    rows = ([f"{f.lsb + f.bits - 1}:{f.lsb}", f"`{f.name}`", f.meaning] for f in USER_FIELDS)
    return _table(["Bits", "Field", "Meaning"], rows)


def pages() -> dict[Path, str]:
    """Each page as it should be."""
    marked = re.compile(r"(<!-- make tables -->\n).*(<!-- end -->)", re.DOTALL)
    tables = {DOCS / "configuration.md": keys(), DOCS / "core.md": registers(), DOCS / "grants.md": user_fields()}
    return {
        page: "{0}{1}{table}{2}{3}".format(*marked.split(page.read_text(encoding="utf-8")), table=f"\n{table}\n")
        for page, table in tables.items()
    }


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8")
