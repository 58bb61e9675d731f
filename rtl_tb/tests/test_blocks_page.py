"""The table in docs/blocks.md says which blocks the commands take."""

import re
from contextlib import suppress
from pathlib import Path

import pytest
from kit_runs import TINY

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.fixed.catalogue import BLOCKS, GRANT_BLOCKS, SOFT_BLOCKS
from pntrack_rtl import tools
from pntrack_rtl.kit.write import kit_names
from pntrack_rtl.simulation import sim
from pntrack_rtl.synthesis import synth

PAGE = (Path(__file__).parents[2] / "docs/blocks.md").read_text()
ROWS = {
    name: cells.split(" | ")
    for names, cells in re.findall(r"^\| (`.*?`) \| ((?:yes|no) \|.*) \|$", PAGE, re.MULTILINE)
    for name in re.findall(r"\w+", names)
}
OPTIONS = {"tracker.refine": 1, "tracker.level": "auto", "tracker.output": "llr"}


class AcceptedError(Exception):
    """The command has checked its arguments, and would start its work."""


def accepted(*_):
    raise AcceptedError


def takes(command, *args, **options):
    with suppress(InputError):
        with suppress(AcceptedError):
            command(*args, **options)
        return True
    return False


def test_the_table_has_every_block():
    assert set(ROWS) == {*re.findall(r"^## ([a-z_]+)$", PAGE, re.MULTILINE), *BLOCKS, *GRANT_BLOCKS, *SOFT_BLOCKS}


@pytest.mark.parametrize("grants", [False, True])
@pytest.mark.parametrize("key", [None, *OPTIONS])
def test_the_commands_take_the_blocks_that_the_table_gives(grants, key, monkeypatch):
    monkeypatch.setattr(tools, "require", lambda *_, **__: None)
    monkeypatch.setattr(sim, "new_set", accepted)
    monkeypatch.setattr(synth, "workspace", accepted)
    config = Config().replace({"grants": [{"prbs": 8}]}) if grants else TINY
    keys = {key: OPTIONS[key]} if key else {}
    # A measured level needs a block that uses it.
    keys |= {"tracker.refine": 1} if key == "tracker.level" else {}
    config = config.replace(keys)
    for block, (*marks, needs) in ROWS.items():
        in_vectors, in_sim, in_synth, runs_with_grants = (mark == "yes" for mark in marks)
        present = all(name in keys for name in re.findall(r"tracker\.\w+", needs))
        present &= ("without grants" if grants else "with grants") not in needs
        assert takes(kit_names, config, block) == (in_vectors and present), block
        assert takes(sim.simulate, config, block=block) == (in_sim and present), block
        assert takes(synth.synthesise, config, block=block) == in_synth, block
        if in_vectors and present:
            assert (f"tb/pnt_{block}_words.sv" in kit_names(config, block)) == (runs_with_grants or not grants), block
