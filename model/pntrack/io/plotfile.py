"""A single plot as a file that a later run may replace."""

from pathlib import Path
from typing import TYPE_CHECKING

from pntrack.errors import InputError
from pntrack.io.atomic import output_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARK = "Plotted by pntrack"
_METADATA_KEYS = {".png": "Software", ".svg": "Creator"}


def _is_our_plot(path: Path) -> bool:
    with path.open("rb") as file:
        return _MARK.encode() in file.read(2048)


def write_plot(figure: "Figure", path: Path, command: str, force: bool = False) -> None:
    if (key := _METADATA_KEYS.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: end the name of a plot with {' or '.join(_METADATA_KEYS)}")
    with output_file(path, command, _is_our_plot, force) as staged:
        figure.savefig(staged, dpi=110, metadata={key: _MARK})
