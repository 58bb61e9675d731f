"""Helpers for the tests that plant a fault in HDL and expect a bench to find it."""

import shutil
from dataclasses import replace

from pntrack.vectors.signoff import make, search
from pntrack_rtl import tools
from pntrack_rtl.simulation import schedule, sim


def change(file, old, new):
    text = file.read_text()
    assert text.count(old) == 1
    file.write_text(text.replace(old, new))


def planted(tmp_path, file, old, new):
    """The sources of our core, with one change."""
    folder = shutil.copytree(tools.HDL_FOLDER, tmp_path / "hdl")
    change(folder / file, old, new)
    return sorted(folder.iterdir())


def only(monkeypatch, *tests):
    """Makes `simulate` run just these tests, which is quick and shows which one finds a fault."""
    monkeypatch.setattr(sim, "schedule", lambda *args: replace(schedule.schedule(*args), tests=tests))
    if "signoff" not in tests:
        monkeypatch.setattr(sim, "signoff_of", lambda *_: None)


def short_signoff(monkeypatch):
    """A few slots, in place of the thousand symbols that a small DFT size gets."""
    monkeypatch.setattr(search, "_MOST_SLOTS", 1)
    monkeypatch.setattr(make, "MOST_SAMPLES", 0)
