"""Imports run one way: down the layers, and with no circle inside any folder."""

import ast
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LAYERS = [
    *("cli", "pntrack_rtl", "report", "widths", "measure", "vectors", "captures", "engines", "hardware", "fixed"),
    *("estimators", "link", "io", "config", "nr", "compiled", "cache", "progress", "lazy", "errors"),
]


def modules():
    for package in (ROOT / "model/pntrack", ROOT / "rtl_tb/pntrack_rtl"):
        for file in package.rglob("*.py"):
            yield file.relative_to(package.parent).with_suffix("").parts, file


FILES = dict(modules())


def module_of(dotted):
    """The file that a dotted name lies in."""
    parts = tuple(dotted.split("."))
    found = (name for n in range(len(parts), 0, -1) for name in (parts[:n], (*parts[:n], "__init__")) if name in FILES)
    return next(found, None)


def imports(file):
    """Wherever in the file, also inside a function."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{file} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from filter(None, (module_of(prefix + alias.name) for alias in node.names))


EDGES = {(name, target) for name, file in FILES.items() for target in imports(file)}


def layer(name):
    return name[1] if name[0] == "pntrack" else name[0]


def circle(edges):
    """Among the files and folders that lie side by side, where a folder imports all that its files do."""
    graph = defaultdict(set)
    for source, target in edges:
        depth = next((n for n, pair in enumerate(zip(source, target, strict=False), 1) if len(set(pair)) > 1), None)
        if depth and depth > 1:
            graph[".".join(source[:depth])].add(".".join(target[:depth]))
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_imports_run_down_the_layers():
    assert {layer(name) for name in FILES} == {*LAYERS, "__init__", "__main__"}
    rank = {name: n for n, name in enumerate(LAYERS)}
    layered = [(source, target) for source, target in EDGES if {layer(source), layer(target)} <= rank.keys()]
    assert [(source, target) for source, target in layered if rank[layer(source)] > rank[layer(target)]] == []


def test_no_circle():
    # The top's __init__ holds the version, and finds its public names only when they are asked for.
    assert circle(edge for edge in EDGES if edge[0] != ("pntrack", "__init__")) == []


@pytest.mark.parametrize("back", [("pntrack", "a", "x"), ("pntrack", "a", "y")])
def test_a_circle_of_files_or_of_folders_is_found(back):
    assert circle([(("pntrack", "a", "x"), ("pntrack", "b")), (("pntrack", "b"), back)])


def test_the_bit_true_model_stands_on_no_float_design():
    used = {layer(target) for source, target in EDGES if source[:2] == ("pntrack", "fixed")}
    assert used.isdisjoint({"estimators", "link", "io"})


def test_the_reference_needs_only_the_plan():
    used = {target[:3] for source, target in EDGES if source[:3] == ("pntrack", "fixed", "blocks")}
    assert used == {("pntrack", "fixed", "blocks"), ("pntrack", "fixed", "plan")}
