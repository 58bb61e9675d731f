"""The shape of the project: who may import whom, what is public, and that the manual says what the code does."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import pntrack
import pntrack_rtl
from pntrack.cli import app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_help_imports_nothing_heavy():
    code = "import sys, pntrack.cli; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {"numpy", "numba", "scipy", "matplotlib", "pydantic"}.isdisjoint(modules)


def test_the_manual_lists_exactly_the_public_names():
    listed = set(
        re.findall(r"^\| `(pntrack(?:_rtl)?\.\w+)[(`]", (ROOT / "docs/interface.md").read_text(), re.MULTILINE)
    )
    offered = {(package, name) for package in (pntrack, pntrack_rtl) for name in package.__all__}
    assert listed == {f"{package.__name__}.{name}" for package, name in offered}
    assert all(callable(getattr(package, name)) and name in dir(package) for package, name in offered)


def test_the_manual_lists_every_command_and_flag():
    rows = dict(re.findall(r"^\| `(\w+) (.*)$", (ROOT / "docs/interface.md").read_text(), re.MULTILINE))
    for name, command in typer.main.get_command(app).commands.items():
        flags = {flag for param in command.params for flag in param.opts if flag.startswith("--")}
        assert set(re.findall(r"--[\w-]+", rows[name])) == flags - {"--json", "--set", "--force"}, name
        assert "--json" in flags and ("--set" in flags) == (name != "compare"), name
        assert ("--force" in flags) == bool(flags & {"--out", "--plot", "--waves"}), name


def test_every_page_is_in_an_index():
    for index, folder in ((ROOT / "README.md", "docs"), (ROOT / "docs/studies/README.md", "docs/studies")):
        linked = {index.parent / name for name in re.findall(r"\]\(([^)#]*)", index.read_text(encoding="utf-8"))}
        assert set((ROOT / folder).glob("*.md")) - linked - {index} == set()


def test_the_generated_tables_are_current():
    for page, text in runpy.run_path(str(ROOT / "model/studies/manual_tables.py"))["pages"]().items():
        assert page.read_text(encoding="utf-8") == text, "run `make tables`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_make_targets_exist(page):
    text = page.read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        file = page.parent / target if target else page
        assert file.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    targets = set(re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE))
    assert set(re.findall(r"(?:`|^)make ([\w-]+)", text, re.MULTILINE)) <= targets


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_rows_of_each_table_have_the_same_number_of_cells(page):
    for table in re.findall(r"(?:^\|.*\n)+", page.read_text(encoding="utf-8"), re.MULTILINE):
        assert len({len(re.findall(r"(?<!\\)\|", row)) for row in table.splitlines()}) == 1, table[:200]
