"""The designs that a search may try, as the points of a grid: their cost, and the moves from one to others."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

from pntrack.config import Config
from pntrack.errors import InputError, suggest
from pntrack.hardware.core import Core
from pntrack.measure.designs import design_space, value_of
from pntrack.measure.reference import Penalty
from pntrack.widths.cost import Resources, estimate
from pntrack.widths.descent import Point
from pntrack.widths.optimum import Design

_STRUCTURE = ("fixed.sum_groups", "fixed.taps", "fixed.row_step")
_GROUPS = (
    _STRUCTURE,
    ("fixed.input_bits", "fixed.output_bits", "fixed.backoff_db"),
    ("fixed.estimate_bits", "fixed.arg_iterations", "fixed.arg_guard_bits"),
    ("fixed.angle_bits", "fixed.rotate_iterations", "fixed.rotate_guard_bits"),
    ("refine.cell_bits", "refine.error_bits"),
    ("llr.bits", "llr.fraction_bits"),
    ("llr.cell_bits", "llr.cross_bits"),
)
"""Keys whose effects do not add. Any other key is a group of its own."""
_REACH = {"fixed.backoff_db": 4, "fixed.gain_bits": 4}


class Grid:
    def __init__(self, config: Config, values: Mapping[str, Sequence[Any]]) -> None:
        """`values` limits some keys to those given."""
        space = design_space(config)
        for key, allowed in values.items():
            if key not in space or not allowed:
                raise InputError(f"{key} has no values to search; {suggest(str(key), space)}")
        self.space, self.config = space | dict(values), config
        here = {key: value_of(config, key) for key in space}
        self.start = tuple(
            axis.index(here[key]) if here[key] in axis else len(axis) - 1 for key, axis in self.space.items()
        )
        self.design, self._resources = cache(self._design), cache(self._estimated)
        Core.of(self.design(self.start))
        groups = [*_GROUPS, *((key,) for key in space if not any(key in group for group in _GROUPS))]
        self._groups = [[index for index, key in enumerate(space) if key in group] for group in groups]

    def cost(self, point: Point) -> float:
        resources = self._resources(point)
        return resources.cost if resources else math.inf

    def measured(self, point: Point, penalty: Penalty) -> Design:
        config = self.design(point)
        keys = {key: value_of(config, key) for key, axis in self.space.items() if len(axis) > 1}
        return Design(config, keys, estimate(Core.of(config)), penalty)

    def moves(self, centre: Point) -> list[list[Point]]:
        """A step in any of a group's keys at once, or a few in one. Of the structures: all but the much dearer."""
        keys, sizes = list(self.space), [len(axis) for axis in self.space.values()]

        def around(reaches: Mapping[int, int]) -> Iterable[Point]:
            spans = ((at, reaches.get(axis, 0), sizes[axis]) for axis, at in enumerate(centre))
            return product(*(range(max(at - reach, 0), min(at + reach + 1, size)) for at, reach, size in spans))

        moves = []
        for group in self._groups:
            points = [*around(dict.fromkeys(group, 1))]
            points += [point for axis in group for point in around({axis: _REACH.get(keys[axis], 2)})]
            if tuple(keys[axis] for axis in group) == _STRUCTURE:
                ceiling = 1.1 * self.cost(centre)
                points += [
                    point for point in around({axis: sizes[axis] for axis in group}) if self.cost(point) < ceiling
                ]
            moves.append(points)
        return moves

    def _design(self, point: Point) -> Config:
        return self.config.replace({key: axis[at] for (key, axis), at in zip(self.space.items(), point, strict=True)})

    def _estimated(self, point: Point) -> Resources | None:
        """None for a design that the model or the RTL does not support, or that repeats one with fewer taps."""
        try:
            config = self.design(point)
            enough = [count for count in self.space["fixed.taps"] if count >= config.filter_inputs]
            return None if config.fixed.taps in enough[1:] and point != self.start else estimate(Core.of(config))
        except InputError:
            return None
