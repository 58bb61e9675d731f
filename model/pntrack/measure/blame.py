"""The key of a design that costs most: the one that wins most back when it alone is made generous.

All keys are tried by the loss's stand-in on a part of the noise, and the best few by the loss itself.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pntrack.config import Config
from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Plan
from pntrack.hardware.core import MAX_ROW_COEFS
from pntrack.measure.designs import Trackers, design_space, value_of
from pntrack.measure.record import Record
from pntrack.measure.reference import Penalty, Reference, quality_loss_db
from pntrack.progress import Progress, silent

Changes = dict[str, Any]

_MORE_BITS, _MORE_COEFS = 4, 8
_BACKOFF_STEPS_DB = (-6, -3, 3, 6, 12)
_FINALISTS = 3
_STEP = "the key that costs most"


@dataclass(frozen=True)
class Blame(Record):
    key: str
    value: Any
    changes: Changes
    """The generous value, and what must move with it."""
    penalty: Penalty
    """With the changes."""

    def to_dict(self) -> dict[str, Any]:
        return {"key": self.key, "value": self.value, "changes": self.changes} | self.penalty.to_dict()


def blame(reference: Reference, given: Penalty, progress: Progress = silent) -> Blame | None:
    """For the design of `reference.config`, whose penalty is `given`. None if no key alone lowers that."""
    config, trials, snr_db = reference.config, reference.trials, reference.working_snr_db
    trackers, space = Trackers(), design_space(config)
    dense = trials.quality(reference.curve.tracker, snr_db, trials.scout_runs).sum(axis=0)

    def rough_db(changes: Changes) -> float:
        quality = trials.quality(trackers(config.replace(changes), config), snr_db, trials.scout_runs)
        return float(quality_loss_db(config, quality.sum(axis=0), dense))

    screened: dict[str, tuple[float, Changes]] = {}
    for done, (key, axis) in enumerate(space.items()):
        progress(_STEP, done, len(space) + _FINALISTS)
        for changes in _generous(config, key, axis):
            if (loss_db := rough_db(changes)) < screened.get(key, (math.inf,))[0]:
                screened[key] = loss_db, changes
    found = []
    for done, key in enumerate(sorted(screened, key=lambda key: screened[key][0])[:_FINALISTS], start=len(space)):
        progress(_STEP, done, len(space) + _FINALISTS)
        changes = screened[key][1]
        found.append(
            Blame(key, value_of(config, key), changes, reference.penalty(trackers(config.replace(changes), config)))
        )
    progress(_STEP, 1, 1)
    helpful = (one for one in found if one.penalty.severity < given.severity)
    return min(helpful, key=lambda one: one.penalty.severity, default=None)


def _generous(config: Config, key: str, axis: Sequence[Any]) -> Iterator[Changes]:
    """The changes worth trying for a key, as far as the model supports them."""
    given = value_of(config, key)
    for value in dict.fromkeys(_values(config, key, axis)):
        changes = {key: value}
        if key == "fixed.sum_groups" and config.fixed.taps:  # A row shall still reach the same pilots.
            changes["fixed.taps"] = config.row_coefs * config.pattern.per_group
        with suppress(InputError):
            if value != given and Plan.of(config.replace(changes)):
                yield changes


def _values(config: Config, key: str, axis: Sequence[Any]) -> Sequence[Any]:
    given, usual = value_of(config, key), value_of(Config(), key)
    match key:
        case "fixed.backoff_db":
            return [usual, *(given + step_db for step_db in _BACKOFF_STEPS_DB)]
        case "fixed.taps":
            return [max(given, min(_MORE_COEFS * given, config.filter_inputs, MAX_ROW_COEFS))]
        case "fixed.row_step":
            return [1] if 1 in axis else []
        case "fixed.sum_groups":
            return [False] if False in axis else []
        case "llr.fraction_bits":
            return [config.llr.model_copy(update={"fraction_bits": None}).frac, given - 1, given + 1]
        case "llr.cross_bits":
            return [config.llr.cell_bits]
        case _:
            return [min(max(given + _MORE_BITS, usual), axis[-1])] if isinstance(axis, range) else axis
