"""The waveform that a simulation writes for the user."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pntrack.errors import InputError, warn
from pntrack.io.atomic import output_file

_OTHER_FORMATS = (".ghw", ".wlf", ".wdb", ".fsdb", ".vpd", ".lxt", ".lxt2", ".saif", ".gz")
_VCD_MARK = b"$comment pntrack $end\n"


def dump_name(file: Path) -> str:
    """What the simulator must write for that file: FST if its name says so, and else VCD."""
    if file.suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"--waves {file}: pntrack cannot write {file.suffix}; name a .vcd or a .fst file")
    return "waves.fst" if file.suffix.lower() == ".fst" else "waves.vcd"


@contextmanager
def waves_file(file: Path, force: bool) -> Iterator[Callable[[Path], None]]:
    """Yields the function that takes the dump from the folder of the run."""
    name = dump_name(file)

    def take(folder: Path) -> None:
        with staged.open("wb") as target:
            target.write(_VCD_MARK * name.endswith(".vcd"))
            if (folder / name).exists():
                with (folder / name).open("rb") as dump:
                    shutil.copyfileobj(dump, target)
            else:
                warn(f"the simulator wrote no waveform, so {file} holds none")

    with output_file(file, "sim", _has_mark, force) as staged:
        yield take


def _has_mark(file: Path) -> bool:
    with file.open("rb") as stream:
        return stream.readline(100) == _VCD_MARK
