"""The cheapest core whose loss is within a budget.

Thousands of designs are screened by their signal-to-error ratio on a little noise. The search then goes on by the loss
itself, on the noise of `pntrack loss`. A design counts only if the whole confidence interval is within the budget, and
the winner must do that again on noise that the search has not seen.
"""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

from pntrack.config import Config, arguments
from pntrack.errors import InputError, suggest, warn
from pntrack.hardware.core import Core
from pntrack.io.atomic import output_folder
from pntrack.io.configfile import config_toml
from pntrack.measure.designs import design_space, value_of
from pntrack.measure.reference import Penalty
from pntrack.progress import Progress, listening, silent
from pntrack.widths.cost import Resources, estimate
from pntrack.widths.descent import Landscape, Moves, Point, efficient
from pntrack.widths.judges import Judge, Screen, threads
from pntrack.widths.optimise_view import trade_off_figure
from pntrack.widths.optimum import Design, Optimum

_CONFIG, _PLOT, _RECORD = FILES = ("config.toml", "trade_off.png", "optimize.json")
_STRUCTURE = ("fixed.sum_groups", "fixed.taps", "fixed.row_step")
_GROUPS = (
    _STRUCTURE,
    ("fixed.input_bits", "fixed.output_bits", "fixed.backoff_db"),
    ("fixed.estimate_bits", "fixed.arg_iterations", "fixed.arg_guard_bits"),
    ("fixed.angle_bits", "fixed.rotate_iterations", "fixed.rotate_guard_bits"),
    ("refine.cell_bits", "refine.error_bits"),
)
"""Keys whose effects do not add. Any other key is a group of its own."""
_REACH = {"fixed.backoff_db": 4, "fixed.gain_bits": 4}
_LADDER = (1 / 8, 1 / 4, 1 / 2, 2, 4)
"""Further budgets, as multiples, that draw the trade-off."""
_CALIBRATIONS, _EXACT_ROUNDS, _CONFIRMATIONS = 4, 3, 8
_MISSED_DB = 100.0


def optimise(
    config: Config,
    max_loss_db: float | None = None,
    values: Mapping[str, Sequence[Any]] | None = None,
    progress: Progress = silent,
    *,
    out: str | Path | None = None,
    force: bool = False,
) -> Optimum:
    """Searches the formats of `config`, by default within its `loss.budget_db`. With `out`, it writes FILES there.

    `values` limits some dotted keys to the values given, in ascending order.
    """
    arguments.check_job(config, progress)
    budget_db = _budget_db(config, max_loss_db)
    limits = {} if values is None else arguments.key_values("values", values)
    folder = None if out is None else arguments.path_of("out", out)
    with output_folder(folder, "optimize", FILES, force) if folder else nullcontext() as staged, threads() as pool:
        with listening(progress):
            optimum = _Search(config, budget_db, limits, pool, progress).run()
        if folder and optimum.met:
            optimum = replace(optimum, config_file=str(folder / _CONFIG))
        if staged:
            _write(optimum, staged)
    return optimum


def _budget_db(config: Config, max_loss_db: float | None) -> float:
    own_db = config.loss.budget_db
    if max_loss_db is None and own_db is None:
        raise InputError("there is no budget; give --max-loss-db, such as 0.1, or set loss.budget_db")
    budget_db = arguments.number("--max-loss-db", own_db if max_loss_db is None else max_loss_db)
    if own_db is not None and budget_db > own_db:
        warn(f"--max-loss-db {budget_db:g} is above loss.budget_db = {own_db:g}, so `run` may fail the winner")
    return budget_db


def _write(optimum: Optimum, folder: Path) -> None:
    if optimum.met:
        heading = f"# The cheapest design that `pntrack optimize` found within {optimum.max_loss_db:g} dB.\n"
        (folder / _CONFIG).write_text(heading + config_toml(optimum.best.config), encoding="utf-8")
    (folder / _RECORD).write_text(json.dumps(optimum.to_dict(), indent=2) + "\n", encoding="utf-8")
    trade_off_figure(optimum).savefig(folder / _PLOT, dpi=110)


class _Search:
    def __init__(
        self, config: Config, budget_db: float, values: Mapping[str, Sequence[Any]], pool: Executor, progress: Progress
    ) -> None:
        space = design_space(config)
        for key, allowed in values.items():
            if key not in space or not allowed:
                raise InputError(f"{key} has no values to search; {suggest(str(key), space)}")
        self.space, self.config = space | dict(values), config
        self.budget_db, self.progress = budget_db, progress
        here = {key: value_of(config, key) for key in space}
        self.start = tuple(
            axis.index(here[key]) if here[key] in axis else len(axis) - 1 for key, axis in self.space.items()
        )
        self.design, self.resources = cache(self._design), cache(self._resources)
        Core.of(self.design(self.start))
        groups = [*_GROUPS, *((key,) for key in space if not any(key in group for group in _GROUPS))]
        self.groups = [[index for index, key in enumerate(space) if key in group] for group in groups]

        progress("the floating-point reference", 0, 1)
        screen, self.judge = Screen(config), Judge(config)
        progress("the floating-point reference", 1, 1)
        self.penalties: dict[Point, Penalty] = {}

        def landscape(loss: Callable[[Point], float]) -> Landscape:
            return Landscape(self.cost, lambda points: pool.map(loss, points))

        self.rough, self.exact = landscape(lambda point: screen(self.design(point))), landscape(self._upper_loss_db)

    def run(self) -> Optimum:
        budget_db, rough, exact = self.budget_db, self.rough, self.exact
        rough.explore([self.start])
        exact.explore([self.start])
        self._warn_if_blurred(self.penalties[self.start])

        # The two losses are roughly in proportion. Each round brings the screen's limit nearer to the budget.
        limit = budget_db
        for done in range(_CALIBRATIONS):
            self.progress("screening", done, _CALIBRATIONS)
            point = rough.descend(self._all_moves, limit, patience=2 if done == _CALIBRATIONS - 1 else 0)
            exact.explore([point])
            if min(budget_db, exact.losses[point], rough.losses[point]) > 0:
                limit = rough.losses[point] * min(max(budget_db / exact.losses[point], 0.1), 10)
        self.progress("screening", _CALIBRATIONS, _CALIBRATIONS)
        for done, share in enumerate(_LADDER, start=1):
            exact.explore([rough.descend(self._all_moves, limit * share)])
            self.progress("the trade-off", done, len(_LADDER))

        winner, confirmation, rejected = self._confirmed(partial(self._promising_moves, limit))
        return Optimum(
            max_loss_db=budget_db,
            best=self._measured(winner),
            confirmation=confirmation,
            rejected_on_fresh_noise=rejected,
            start=self._measured(self.start),
            designs=[self._measured(point) for point in exact.losses],
            screened=len(rough.losses),
        )

    def _warn_if_blurred(self, given: Penalty) -> None:
        """Ahead of a search that too little noise is likely to make fail."""
        margin_db = given.total.high - given.total.value
        if not given.exceeds(self.budget_db) and 0 < self.budget_db < margin_db:
            symbols = math.ceil((2 * margin_db / self.budget_db) ** 2) * self.judge.symbols
            warn(
                f"the given design's loss is known only to {margin_db:.2f} dB, so hardly any can be shown to be within "
                f"{self.budget_db:g} dB; raise the budget, or loss.symbols to about {symbols}"
            )

    def _design(self, point: Point) -> Config:
        return self.config.replace({key: axis[at] for (key, axis), at in zip(self.space.items(), point, strict=True)})

    def cost(self, point: Point) -> float:
        resources = self.resources(point)
        return resources.cost if resources else math.inf

    def _resources(self, point: Point) -> Resources | None:
        """None for a design that the model or the RTL does not support, or that repeats one with fewer taps."""
        try:
            config = self.design(point)
            enough = [count for count in self.space["fixed.taps"] if count >= config.filter_inputs]
            return None if config.fixed.taps in enough[1:] and point != self.start else estimate(Core.of(config))
        except InputError:
            return None

    def _measured(self, point: Point) -> Design:
        config = self.design(point)
        keys = {key: value_of(config, key) for key, axis in self.space.items() if len(axis) > 1}
        return Design(config, keys, estimate(Core.of(config)), self.penalties[point])

    def _upper_loss_db(self, point: Point) -> float:
        penalty = self.penalties[point] = self.judge(self.design(point))
        return penalty.total.high + _MISSED_DB * (penalty.status == "missed")

    def _all_moves(self, centre: Point) -> list[list[Point]]:
        """A step in any of a group's keys at once, or a few in one. Of the structures: all but the much dearer."""
        keys, sizes = list(self.space), [len(axis) for axis in self.space.values()]

        def around(reaches: Mapping[int, int]) -> Iterable[Point]:
            spans = ((at, reaches.get(axis, 0), sizes[axis]) for axis, at in enumerate(centre))
            return product(*(range(max(at - reach, 0), min(at + reach + 1, size)) for at, reach, size in spans))

        moves = []
        for group in self.groups:
            points = [*around(dict.fromkeys(group, 1))]
            points += [point for axis in group for point in around({axis: _REACH.get(keys[axis], 2)})]
            if tuple(keys[axis] for axis in group) == _STRUCTURE:
                ceiling = 1.1 * self.cost(centre)
                points += [
                    point for point in around({axis: sizes[axis] for axis in group}) if self.cost(point) < ceiling
                ]
            moves.append(points)
        return moves

    def _promising_moves(self, limit: float, centre: Point) -> list[list[Point]]:
        """In each group, the nearest few of the moves that the screen finds efficient and near its `limit`."""
        rough, groups, price = self.rough, self._all_moves(centre), self.cost(centre)
        rough.explore(point for group in groups for point in group)
        moves, hopeless = [], 3 * max(limit, rough.losses[centre])
        for group in groups:
            front = efficient((self.cost(x), rough.losses[x], x) for x in group if x in rough.losses)
            cheaper = [x for cost, loss, x in front if cost < price and loss < hopeless]
            moves.append(cheaper[-3:] + [x for cost, _, x in front if cost >= price and x != centre][:2])
        return moves

    def _confirmed(self, moves: Moves) -> tuple[Point, Penalty | None, int]:
        """Searches by the loss itself. Each winner gets noise of its own, and after a failure the margin grows."""
        exact, limit, rejected = self.exact, self.budget_db, 0
        while rejected < _CONFIRMATIONS:
            self.progress("search by the loss, and confirmation", rejected, rejected + 1)
            point = exact.descend(moves, limit, rounds=1 if rejected else _EXACT_ROUNDS)
            if exact.losses[point] > limit:
                break
            penalty = Judge(self.config, stream=1 + rejected)(self.design(point))
            if penalty.within(self.budget_db):
                self.progress("search by the loss, and confirmation", 1, 1)
                return point, penalty, rejected
            rejected += 1
            limit = exact.losses[point] - 0.02 * rejected * abs(self.budget_db) - 1e-9
        return exact.best(-math.inf), None, rejected
