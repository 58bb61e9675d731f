"""The model with a wrong rounding rule, in one place or in all: what a core with that slip would give."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any

from pntrack.config.fixed import Rounding
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import ROUNDING_CODES, Cut
from pntrack.vectors.stimulus.generate import respond
from pntrack.vectors.stored import Chunk, VectorSet

Place = tuple[str, ...]
"""The attributes that lead from the Plan to one of its cuts."""
_TAPS = {("estimate_cut",): "estimate", ("arg", "cut"): "angle", ("phase_cut",): "phase", ("gain", "cut"): "gain"}


def other_roundings(stored: VectorSet, chunk: Chunk) -> Iterator[tuple[Rounding, str, Chunk]]:
    """The rule, where it is applied, and all taps of the chunk's symbols."""
    plan = Plan.of(stored.config)
    places = list(_cuts(plan, ()))
    choices = {
        f"the {_TAPS.get(place, ' '.join(place).removesuffix('cut').strip('_ '))} stage": [place] for place in places
    }
    for rule in ROUNDING_CODES:
        for where, chosen in (choices | {"every stage": places}).items() if rule != plan.rounding else ():
            changed = plan
            for place in chosen:
                changed = _with_rule(changed, place, rule)
            yield rule, where, respond(changed, stored.rom, stored.block, chunk.first_symbol, chunk.taps, chunk.banks)


def _cuts(value: Any, place: Place) -> Iterator[Place]:
    if isinstance(value, Cut):
        yield from [place] if value.drop else []
    elif is_dataclass(value):
        for field in fields(value):
            yield from _cuts(getattr(value, field.name), (*place, field.name))


def _with_rule(value: Any, place: Place, rule: Rounding) -> Any:
    if place:
        return replace(value, **{place[0]: _with_rule(getattr(value, place[0]), place[1:], rule)})
    return replace(value, rounding=rule)
