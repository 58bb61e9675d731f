"""The model with a wrong rounding rule, in one place or in all: what a core with that slip would give."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pntrack.config.fixed import Rounding
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import ROUNDING_CODES
from pntrack.vectors.stimulus.generate import respond
from pntrack.vectors.stored import Chunk, VectorSet

Place = tuple[str, ...]
"""The attributes that lead from the Plan to one of its cuts."""
_STAGES: dict[Place, tuple[str, str]] = {
    ("estimate_cut",): ("estimate", "z_filter"),
    ("arg", "cut"): ("angle", "cordic_arg"),
    ("phase_cut",): ("phase", "phase_interp"),
    ("gain", "cut"): ("gain", "gain"),
    ("refine", "cut"): ("refine", "refine"),
}
"""The stage and the block of each cut."""


def other_roundings(stored: VectorSet, chunk: Chunk) -> Iterator[tuple[Rounding, str, str | None, Chunk]]:
    """The rule, where it is applied and in which block, and all taps of the chunk's symbols."""
    plan = Plan.of(stored.config)
    choices: list[tuple[str, str | None, list[Place]]] = [
        (f"the {stage} stage", block, [place]) for place, (stage, block) in _STAGES.items()
    ]
    for rule in ROUNDING_CODES:
        for where, block, chosen in [*choices, ("every stage", None, list(_STAGES))] if rule != plan.rounding else ():
            changed = plan
            for place in chosen:
                changed = _with_rule(changed, place, rule)
            words = respond(
                changed, stored.rom, stored.block, chunk.first_symbol, chunk.taps, chunk.banks, chunk.packets
            )
            yield rule, where, "knot_interp" if plan.grants and block == "phase_interp" else block, words


def _with_rule(value: Any, place: Place, rule: Rounding) -> Any:
    if place:
        return replace(value, **{place[0]: _with_rule(getattr(value, place[0]), place[1:], rule)})
    return replace(value, rounding=rule)
