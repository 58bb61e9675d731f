"""Whether a trace says that it is something else than phase noise in dBc/Hz."""

import re
from collections.abc import Sequence

from pntrack.io.text import excerpt

_UNITS = (
    r"db(?:m|w|fs|[mu\u00b5\u03bc]?[va]|hz)|(?:db ?)?rad|deg(?:rees?)?(?![ .]*[cf])"
    r"|[mun]?v ?/ ?(?:sqrt|rt|\u221a)|hz(?:\^2|\u00b2)"
)
_OTHER_UNIT = re.compile(rf"(?<![a-z])(?:{_UNITS})(?![a-z])", re.IGNORECASE)
_QUANTITIES = (
    r"(?:am|amplitude|baseband|voltage|intensity|frequency|fm)[ _-]*noise|allan|swept sa"
    r"|(?:result|type|measurement|mode|trace|window)[\W\d]*am(?=\W*$)"
)
_OTHER_QUANTITY = re.compile(rf"(?<![a-z])(?:{_QUANTITIES})(?![a-z])", re.IGNORECASE)
_OTHER_COLUMN = re.compile(
    r"(?<![a-z])(?:am|rin|s[12][12]|gain|(?:return|insertion) loss|noise figure|s_?y|s_?(?:phi|\u03c6)|m\(f\)|dsb"
    r"|spur\w*(?!.*hz))(?![a-z])",
    re.IGNORECASE,
)
_PHASE_NOISE = re.compile(r"(?<![a-z])(?:phase[ _-]*noise(?!\W*(?:analy|test))|p[nm](?![a-z\d])|l\(f\))", re.IGNORECASE)
_SETTING = re.compile(
    rf"\d\W*(?:{_UNITS})|(?:{_UNITS})\W*\d|carrier|signal|\bref|input|atten|thresh|integr|residual|rms|jitter",
    re.IGNORECASE,
)
"""A line that gives one value, such as the carrier's power, says nothing about the unit of the trace."""
_TURNED_OFF = re.compile(r"\b(?:off|no|false|disabled|reject\w*|suppress\w*)\b", re.IGNORECASE)
_TIME = re.compile(r"(?<![a-z])(?:time|tau)(?![a-z])|^[mun]?s$|[(\[][mun]?s[)\]]", re.IGNORECASE)


def names_other_quantity(text: str) -> bool:
    return bool(_OTHER_QUANTITY.search(text)) and not (_PHASE_NOISE.search(text) or _TURNED_OFF.search(text))


def objection(offset_label: str, level_label: str, texts: Sequence[str]) -> str | None:
    """Why a trace is no phase noise, and the cure. `texts` are the lines above it, without the header.

    The column's own label counts first, and then the nearest line that speaks of the matter.
    """
    convert = "convert them to single-sideband dBc/Hz"
    if unit := _OTHER_UNIT.search(level_label):
        return f"the levels are in {unit[0]}; {convert}"
    if _TIME.search(offset_label):
        return f"the levels stand against {excerpt(offset_label)}, not an offset; export phase noise against frequency"
    for text in () if "dbc" in level_label.lower() else reversed(texts):
        if "dbc" in text.lower() and not re.search(r"\d\W*dbc", text, re.IGNORECASE):
            break
        if (unit := _OTHER_UNIT.search(text)) and not _SETTING.search(text):
            return f"{excerpt(text)} says that the levels are in {unit[0]}; {convert}"
    for at, text in enumerate((level_label, *reversed(texts))):
        if _PHASE_NOISE.search(text):
            break
        if names_other_quantity(text) or (at == 0 and _OTHER_COLUMN.search(text)):
            return (
                f"{excerpt(text)} says that the trace is not single-sideband phase noise; export that, "
                "or if it is, name the column Phase noise (dBc/Hz)"
            )
    return None
