"""A kit's datasheet. Its arithmetic is the reference's own source, with this configuration's constants filled in."""

import ast
import textwrap
from dataclasses import dataclass
from importlib.resources import files
from operator import attrgetter
from typing import Any

from pntrack.config import Config
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.rom import RomLayout
from pntrack.hardware.core import Core
from pntrack.hardware.prefix import prefixed
from pntrack.hardware.registers import REGISTERS
from pntrack.vectors.exports.memories import MAX_MEMORY_WORDS
from pntrack.vectors.manifest import Manifest
from pntrack.vectors.stored import TOP

DATASHEET_FILE = "datasheet.md"
_PAPER = (
    "pilot_sequence",
    "pilot_demod",
    "group_sum",
    "z_filter",
    "weak_estimate",
    "cordic_arg",
    "phase_interp",
    "cordic_rotate",
    "gain",
)
_REFINEMENT = ("refine", "refine_error", "refine_window", "refine_rotate")
_PARTS = {"cordic_arg": "arg", "cordic_rotate": "rotate", "gain": "gain", "weak_estimate": "weak"} | dict.fromkeys(
    _REFINEMENT, "refine"
)
"""The part of the whole plan that a block gets as its `plan`."""
_SHARED = ("rounded", "saturated", "wrapped")
_WIDTH = 116


@dataclass(frozen=True)
class Listing:
    name: str
    purpose: str
    constants: str
    """An assignment for each value of the plan that the source reads."""
    source: str


def datasheet(config: Config, manifest: Manifest) -> str:
    from jinja2 import StrictUndefined, Template

    source = files(__package__).joinpath("datasheet.md.j2").read_text(encoding="utf-8")
    core = Core.of(config)
    template = Template(source, undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    text = template.render(
        set=manifest,
        config=config,
        core=core,
        plan=core.plan,
        layout=RomLayout.of(core.plan),
        registers=REGISTERS,
        max_memory_words=MAX_MEMORY_WORDS,
        shared=_functions(_source("plan", "formats"), _SHARED),
        datapath=_functions(_source("blocks", "datapath")),
        listings=[_listing(core.plan, name) for name in _modules(core.plan, manifest.block)],
    )
    return prefixed(text, core.prefix)


def _modules(plan: Plan, block: str) -> tuple[str, ...]:
    if block == TOP:
        return _PAPER + (_REFINEMENT if plan.refine.passes else ())
    return {"pilot_demod": _PAPER[:2], "refine": _REFINEMENT}.get(block, (block,))


def _source(folder: str, name: str) -> str:
    return files(f"pntrack.fixed.{folder}").joinpath(f"{name}.py").read_text(encoding="utf-8")


def _functions(source: str, names: tuple[str, ...] | None = None) -> str:
    found = (node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef))
    return "\n\n".join(ast.get_source_segment(source, node) or "" for node in found if not names or node.name in names)


def _listing(plan: Plan, name: str) -> Listing:
    source = _source("blocks", name)
    tree, part = ast.parse(source), getattr(plan, _PARTS[name]) if name in _PARTS else plan
    lines = [f"plan.{field} = {_literal(attrgetter(field)(part))}" for field in _plan_fields(tree)]
    constants = "\n".join(textwrap.fill(line, _WIDTH, subsequent_indent="    ") for line in lines)
    return Listing(name, (ast.get_docstring(tree) or "").partition(": ")[2], constants, _functions(source))


def _plan_fields(tree: ast.AST) -> list[str]:
    """The dotted fields that the code reads from `plan`, without those that lie inside another."""
    attributes = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
    inner = {node.value for node in attributes}
    names = {ast.unparse(node) for node in attributes if node not in inner}
    fields = {name.removeprefix("plan.") for name in names if name.startswith("plan.")}
    return sorted(field for field in fields if field.rpartition(".")[0] not in fields)


def _literal(value: Any) -> str:
    """Evenly spaced pilots can be thousands."""
    if isinstance(value, tuple) and len(value) > 8 and value[1] > value[0]:
        even = range(value[0], value[-1] + 1, value[1] - value[0])
        return repr(even if tuple(even) == value else value)
    return repr(value)
