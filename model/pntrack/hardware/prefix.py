"""`rtl.prefix`: the names that let several cores live in one design."""

import re

from pntrack.config.fixed import DEFAULT_PREFIX

_OUR_NAME = re.compile(r"pnt(?=_|\.h\b)|PNT(?=_)|(?<![\w.])(?=(?:rom|refine_table|refine_window|llr_table)\.mem\b)")


def prefixed(text: str, prefix: str) -> str:
    """A file's name or its text, with `prefix` in the place of `pnt`. Apply it once, and only to our own text.

    With rx, `pnt_pkg` becomes `rx_pkg`, `PNT_LANES` `RX_LANES`, and `pnt.h` `rx.h`. Tools look for all memory files in
    one folder, so `rom.mem` becomes `rx_rom.mem`, and the tables' files likewise.
    """
    if prefix == DEFAULT_PREFIX:
        return text
    return _OUR_NAME.sub(lambda match: {"pnt": prefix, "PNT": prefix.upper(), "": f"{prefix}_"}[match[0]], text)
