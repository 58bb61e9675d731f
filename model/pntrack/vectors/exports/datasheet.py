"""A kit's datasheet. Its arithmetic is the reference's own source, with this configuration's constants filled in."""

import ast
import inspect
import textwrap
from dataclasses import dataclass
from importlib import import_module
from importlib.resources import files
from operator import attrgetter
from typing import Any

from pntrack.config import Config
from pntrack.config.refine import SIZE_CLASSES
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.rom import RomLayout
from pntrack.hardware import user_word
from pntrack.hardware.core import Core
from pntrack.hardware.prefix import prefixed
from pntrack.hardware.registers import REGISTERS
from pntrack.nr import ptrs
from pntrack.nr.grant import MODULATIONS, PATTERNS, Allocation, least_prbs
from pntrack.nr.packets import HELD, OWN, Shape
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
_REFINEMENT = ("refine", "cell", "refine_error", "refine_window", "refine_rotate")
_MODULES = {"pilot_demod": _PAPER[:2], "level": ("energy", "level"), "refine": _REFINEMENT, "demap": ("cell", "demap")}
"""Of the blocks that have several."""
_PARTS = {
    **{"cordic_arg": "arg", "cordic_rotate": "rotate", "gain": "gain", "weak_estimate": "weak"},
    **{"phase_hold": "grants", "fourth_power": "fourth", "energy": "level", "level": "level", "demap": "demap"},
    **dict.fromkeys(_REFINEMENT, "refine"),
}
"""The part of the whole plan that a block gets as its `plan`."""
_POSITIONS = f"group_positions(12 * PRBS, *{dict(enumerate(PATTERNS[1:], start=1))}[PATTERN])"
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
        registers={name: one for name, one in REGISTERS.items() if name not in core.absent_registers},
        max_memory_words=MAX_MEMORY_WORDS,
        shared=_functions(_source("plan", "formats"), _SHARED),
        datapath=_functions(_source("blocks", "datapath")),
        positions=_functions(inspect.getsource(ptrs), ("group_positions",)),
        pilot_positions=_POSITIONS if core.plan.grants else _literal(core.plan.pattern.indices),
        user_fields=user_word.USER_FIELDS,
        illegal=list(user_word.faults(grants, user_word.unpack([])[0])) if (grants := core.plan.grants) else [],
        modulations=[MODULATIONS[code] for code in grants.modulations] if grants else [],
        size_classes=SIZE_CLASSES,
        listings=[_listing(core.plan, name) for name in _modules(core.plan, manifest.block)],
    )
    return prefixed(text, core.prefix)


def _modules(plan: Plan, block: str) -> tuple[str, ...]:
    if block != TOP:
        return _MODULES.get(block, (block,))
    knots = ("fourth_power",) * bool(plan.fourth and plan.grant_plan.prb_counts[-1] > SIZE_CLASSES[0]) + (
        "phase_hold",
        "knot_interp",
    )
    paper = (name for one in _PAPER for name in (knots if plan.grants and one == "phase_interp" else (one,)))
    built = {"level": plan.level, "refine": plan.refine.passes, "demap": plan.demap}
    return tuple(dict.fromkeys([*paper, *(name for one in built if built[one] for name in _MODULES[one])]))


def _source(folder: str, name: str) -> str:
    return files(f"pntrack.fixed.{folder}").joinpath(f"{name}.py").read_text(encoding="utf-8")


def _functions(source: str, names: tuple[str, ...] | None = None) -> str:
    found = (node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef))
    return "\n\n".join(ast.get_source_segment(source, node) or "" for node in found if not names or node.name in names)


def _listing(plan: Plan, name: str) -> Listing:
    source = _source("blocks", name)
    # With grants, the core counts no slots.
    code = _functions(source, ("pilot_signs", "shift_gold") if plan.grants and name == "pilot_sequence" else None)
    tree, known = ast.parse(code), vars(import_module(f"pntrack.fixed.blocks.{name}"))
    used = sorted(
        {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and type(known.get(node.id)) is int}
    )
    lines = [f"{constant} = {known[constant]}" for constant in used]
    lines += [f"plan.{field} = {_value(plan, name, field)}" for field in _plan_fields(tree)]
    constants = "\n".join(_wrapped(line) for line in lines)
    return Listing(name, (ast.get_docstring(ast.parse(source)) or "").partition(": ")[2], constants, code)


def _wrapped(line: str) -> str:
    return textwrap.fill(line, _WIDTH, subsequent_indent="    ")


def _value(plan: Plan, block: str, field: str) -> str:
    """With grants, a value that differs between packets is looked up by their field PRBS or PATTERN."""
    read = attrgetter(f"{_PARTS[block]}.{field}" if block in _PARTS else field)
    if not plan.grants:
        return _literal(read(plan))
    if field == "pattern.indices":
        return _POSITIONS
    source, modulation = HELD if block == "fourth_power" else OWN, plan.grants.modulations[0]
    pairs = ((n, code) for n in plan.grants.prb_counts for code in range(1, len(PATTERNS)) if n >= least_prbs(code))
    plans = {pair: plan.of_shape(Shape(Allocation(*pair, modulation), source)) for pair in pairs}
    values = {pair: read(one) for pair, one in plans.items() if source == OWN or one.fourth}
    if len(set(values.values())) == 1:
        return repr(next(iter(values.values())))
    by_prbs, by_pattern = ({pair[k]: value for pair, value in values.items()} for k in (0, 1))
    if all(value == by_prbs[prbs] for (prbs, _), value in values.items()):
        return f"{by_prbs}[PRBS]"
    return f"{dict(sorted(by_pattern.items()))}[PATTERN]"


def _plan_fields(tree: ast.AST) -> list[str]:
    """The dotted fields that the code reads from `plan`, or from its `grant_plan`, without those inside another."""
    attributes = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
    inner = {node.value for node in attributes}
    names = {ast.unparse(node) for node in attributes if node not in inner} - {"plan.grant_plan"}
    fields = {name.removeprefix("plan.") for name in names if name.startswith(("plan.", "grant_plan."))}
    return sorted(field for field in fields if field.rpartition(".")[0] not in fields)


def _literal(value: Any) -> str:
    """Evenly spaced pilots can be thousands."""
    if isinstance(value, tuple) and len(value) > 8 and value[1] > value[0]:
        even = range(value[0], value[-1] + 1, value[1] - value[0])
        return repr(even if tuple(even) == value else value)
    return repr(value)
