"""Faults planted in the source of the reference and in its tables. Rules find the places; none is chosen by hand.

Every fault runs. The rules leave out what is no circuit, such as an unknown name or an index beyond an array.
"""

import ast
import inspect
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from pntrack.fixed.blocks import datapath, refine
from pntrack.fixed.catalogue import blocks_of
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import ROUNDING_CODES, Words, wrapped
from pntrack.fixed.plan.rom import Rom
from pntrack.nr.ptrs import slot_starts
from pntrack.vectors.stored import TOP, Chunk, ports

_OPERATORS: dict[type, type] = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd, ast.Invert: ast.USub},
    **{ast.USub: ast.Invert, ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq},
}
_NAMES = {"x": "y", "y": "x", "dx": "dy", "dy": "dx", "left": "right", "right": "left", "total": "difference"}
_CALLS = {
    "rounded": [f"rounded({{0}}, replace({{1}}, rounding={rule!r}))" for rule in ROUNDING_CODES],
    "saturated": ["({0}, 0)", "(np.clip({0}, 1 - (1 << {1} - 1), (1 << {1} - 1) - 1), 0)", "saturated({0}, {1} - 1)"],
    "wrapped": ["{0}", "wrapped({0}, {1} - 1)", "np.clip({0}, -(1 << {1} - 1), (1 << {1} - 1) - 1)"],
    "np.where": ["{1} + 0 * {0}", "{2} + 0 * {0}"],
    "np.minimum": ["{0} & {1}"],
}
_VALUES = ["narrowed({0})", "{0} & ~1"]
"""For the value of each assignment."""
_MODULES = {
    "level": ("energy", "level"),
    "refine": ("refine_error", "refine_window", "refine_rotate"),
    "demap": ("cell", "demap"),
}
_PORTS = ("angle", "window")
"""These are the very wires that leave the block ahead, so that a fault in them has no one right block."""
_OUT_OF_RANGE = {
    "cordic_arg": r"normalise\(plan, 1 << step \+ 1",
    "level": r"(kept|exponent) = (narrowed|\[.* & ~1)|1 << plan.mantissa_bits \+ 1"
    r"|limited >> plan.log_frac (- 1 )?- plan.mantissa_bits"
    r"|limited = .*scale_bits << plan.log_frac \+ 1( \+ 1\)|\) \+ 1|\)\n)",
}
"""By module, the changed lines that shift by a negative count, read beyond a table, or take a list for a word."""


@dataclass(frozen=True)
class ModelFault:
    block: str
    text: str
    output: Callable[[Chunk], Words]
    """The faulty core's words for a chunk's input."""


def model_faults(plan: Plan, rom: Rom) -> Iterator[ModelFault]:
    for block in blocks_of(plan):
        for name in _MODULES.get(block, (block,)):
            # The demapper's source comes along, so that it calls the changed cell.
            trees = {one: ast.parse(_source(one)) for one in ("demap",) * (name == "cell")}
            for text, changed in _mutants(name):
                yield ModelFault(block, f"{name}.py:{text}", _core(plan, rom, trees | {name: changed}))
    for block, stage in (("cordic_arg", "arg"), ("cordic_rotate", "rotate")):
        cordic = getattr(plan, stage)
        for i, error in np.ndindex(len(cordic.atan), 2):
            atan = tuple(word + (k == i) * (1, -4)[error] for k, word in enumerate(cordic.atan))
            changed_plan = replace(plan, **{stage: replace(cordic, atan=atan)})
            yield ModelFault(block, f"atan[{i}] = {atan[i]}", _core(changed_plan, rom, {}))
    for constant in (plan.gain.constant - 1, plan.gain.constant + 1):
        changed_plan = replace(plan, gain=replace(plan.gain, constant=constant))
        yield ModelFault("gain", f"constant = {constant}", _core(changed_plan, rom, {}))
    for n, entry in enumerate(range(0, rom.coefs.size, rom.coefs.size // 8 + 1)):
        coefs = rom.coefs.copy()
        coefs.flat[entry] ^= 1 << n % (plan.coef.bits - 1)
        yield ModelFault("z_filter", f"coefficient {entry} is wrong", _core(plan, replace(rom, coefs=coefs), {}))


def _source(module: str) -> str:
    return inspect.getsource(import_module(f"pntrack.fixed.blocks.{module}"))


def _mutants(module: str) -> Iterator[tuple[str, ast.Module]]:
    tree = ast.parse(text := _source(module))
    spared, names = set(_not_arithmetic(tree)), _local_names(tree)
    for index, node in enumerate(ast.walk(tree)):
        for source in () if node in spared else _replacements(node, names.get(node, set())):
            changed = ast.parse(text)
            old = list(ast.walk(changed))[index]
            statement = ast.parse(source).body[0]
            new = statement.value if isinstance(statement, ast.Expr) else statement
            old.__class__, old.__dict__ = new.__class__, new.__dict__
            if not (module in _OUT_OF_RANGE and re.search(_OUT_OF_RANGE[module], ast.unparse(changed))):
                yield f"{getattr(node, 'lineno', 0)}: {ast.unparse(node)} -> {source}", changed


def _not_arithmetic(tree: ast.Module) -> Iterator[ast.AST]:
    """Type annotations, axes, and the bounds of a slice that count from its end."""
    for node in ast.walk(tree):
        for annotation in filter(None, (getattr(node, name, None) for name in ("annotation", "returns"))):
            yield from ast.walk(annotation)
        if isinstance(node, ast.keyword) and node.arg == "axis":
            yield node.value
        if isinstance(node, ast.Slice):
            yield from (bound for bound in (node.lower, node.upper) if isinstance(bound, ast.UnaryOp))


def _local_names(tree: ast.Module) -> dict[ast.AST, set[str]]:
    """For each node of a function, the arguments and variables of that function."""
    names: dict[ast.AST, set[str]] = {}
    for function in (node for node in tree.body if isinstance(node, ast.FunctionDef)):
        nodes = list(ast.walk(function))
        known = {node.arg for node in nodes if isinstance(node, ast.arg)}
        names |= dict.fromkeys(nodes, known | {node.id for node in nodes if isinstance(node, ast.Name)})
    return names


def _replacements(node: ast.AST, names: set[str]) -> Iterator[str]:
    if isinstance(node, ast.BinOp | ast.UnaryOp) and type(node.op) in _OPERATORS:
        yield ast.unparse(type(node)(**vars(node) | {"op": _OPERATORS[type(node.op)]()}))
    if isinstance(node, ast.Compare) and type(node.ops[0]) in _OPERATORS:
        yield ast.unparse(ast.Compare(node.left, [_OPERATORS[type(node.ops[0])]()], node.comparators))
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.LShift | ast.RShift):
        yield f"{ast.unparse(node)} + 1"
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        yield ast.unparse(node.left)
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
        yield from {_NAMES.get(node.id) or node.id.replace("_re", "_im")} & names - {node.id}
    if isinstance(node, ast.Call):
        arguments = [f"({ast.unparse(argument)})" for argument in node.args]
        yield from (form.format(*arguments) for form in _CALLS.get(ast.unparse(node.func), []))
    if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name) and node.targets[0].id not in _PORTS:
        yield from (f"{node.targets[0].id} = {form.format(f'({ast.unparse(node.value)})')}" for form in _VALUES)


def _core(plan: Plan, rom: Rom, trees: dict[str, ast.Module]) -> Callable[[Chunk], Words]:
    """The reference's datapath around the changed modules. As in hardware, each port keeps its width."""
    widths: dict[str, int] = {}

    def narrowed(words: Words) -> Words:
        """By one bit less than its first words need."""
        return wrapped(words, widths.setdefault("", max(1, int(np.max(words ^ words >> 63)).bit_length())))

    def output(chunk: Chunk) -> Words:
        names: dict[str, Any] = {"replace": replace, "narrowed": narrowed}
        for tree in (*map(ast.parse, map(inspect.getsource, (datapath, refine))), *trees.values()):
            exec(compile(ast.fix_missing_locations(tree), "a planted fault", "exec"), names)
        for name, block in blocks_of(plan).items():
            if name != "refine":
                names[name] = _kept_to(plan.taps[block.outputs[-1]].format.bits, len(block.outputs) - 1, names[name])
        if measured := plan.level:
            unsigned = names["level"]
            names["level"] = lambda *arguments: unsigned(*arguments) % (1 << measured.scale_bits)
        if "cell" in trees:
            names["cell"] = _cell_kept_to_its_bits(names["cell"])
        signs = plan.pattern.signs(chunk.first_symbol, len(chunk.banks))
        firsts, port = slot_starts(chunk.first_symbol, len(chunk.banks)), ports(plan, TOP)[1][-1]
        words = names["datapath"](plan, rom, chunk.taps["input"], signs, chunk.banks, firsts).taps[port]
        return wrapped(words, plan.taps[port].format.bits)

    return output


def _cell_kept_to_its_bits(cell: Callable[..., Any]) -> Callable[..., Any]:
    def kept(samples: Words, scale: Words | int, shift: int, bits: int) -> Any:
        own, negative = cell(samples, scale, shift, bits)
        return own % (1 << bits), negative

    return kept


def _kept_to(bits: int, port: int, block: Callable[..., Any]) -> Callable[..., Any]:
    def kept(*arguments: Any) -> Any:
        words = block(*arguments)
        if isinstance(words, tuple):
            return (*words[:port], wrapped(words[port], bits), *words[port + 1 :])
        return wrapped(words, bits)

    return kept
