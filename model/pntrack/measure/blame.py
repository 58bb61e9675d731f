"""The key of a design that costs most: the one that wins most back when it alone is made generous.

All keys are tried by the loss's stand-in on a part of the noise, and the best few by the loss itself. But a design for
the wrong SNR makes word lengths look too short that are not, so `link.snr_db` is tried first.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from pntrack.config import Config
from pntrack.engines import fixed_tracker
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
DESIGN_SNR = "link.snr_db"
_FAR_DB = 2
"""A design for an SNR nearer than this to the working point loses next to nothing by it."""
_MOSTLY = 2 / 3
"""`link.snr_db` is named before any word length if moving it leaves less than this share of the loss."""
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
    moved = _at_working_point(reference, progress)
    if (
        moved
        and moved.penalty.status == "reached"
        and moved.penalty.severity < (given.status == "missed", given.total.value * _MOSTLY)
    ):
        return moved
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
    found = [moved] if moved else []
    for done, key in enumerate(sorted(screened, key=lambda key: screened[key][0])[:_FINALISTS], start=len(space)):
        progress(_STEP, done, len(space) + _FINALISTS)
        changes = screened[key][1]
        found.append(
            Blame(key, value_of(config, key), changes, reference.penalty(trackers(config.replace(changes), config)))
        )
    progress(_STEP, 1, 1)
    helpful = (one for one in found if one.penalty.severity < given.severity)
    return min(helpful, key=lambda one: one.penalty.severity, default=None)


def _at_working_point(reference: Reference, progress: Progress) -> Blame | None:
    """The loss if all is designed for the SNR that meets the target. None if that changes little or nothing."""
    config, snr_db = reference.config, reference.working_snr_db
    if abs(snr_db - config.link.snr_db) < _FAR_DB or config.tracker.filter == "learned":
        return None
    progress(_STEP, 0, 1)
    changes = {DESIGN_SNR: float(round(snr_db))}
    link = config.replace(changes)
    return Blame(DESIGN_SNR, config.link.snr_db, changes, reference.on(link).penalty(fixed_tracker(link)))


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
