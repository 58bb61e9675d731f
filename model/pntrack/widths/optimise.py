"""The cheapest core whose loss is within a budget.

Thousands of designs are screened by their signal-to-error ratio on a little noise. The search then goes on by the loss
itself, on the noise of `pntrack loss`. A design counts only if the whole confidence interval is within the budget, and
the winner must do that again on noise that the search has not seen. Grants and soft bits take guided.py's search.
"""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pntrack.config import Config, arguments
from pntrack.errors import InputError, warn
from pntrack.io.atomic import output_folder
from pntrack.io.configfile import config_toml
from pntrack.measure.reference import Penalty, check_symbols, warn_of_codes
from pntrack.progress import Progress, listening, silent
from pntrack.widths.descent import Landscape, Moves, Point, efficient
from pntrack.widths.grid import Grid
from pntrack.widths.guided import GuidedSearch
from pntrack.widths.judges import Judge, Screen, threads
from pntrack.widths.optimise_view import trade_off_figure
from pntrack.widths.optimum import Design, Optimum

_CONFIG, _PLOT, _RECORD = FILES = ("config.toml", "trade_off.png", "optimize.json")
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
    check_symbols(config)
    warn_of_codes(config)
    limits = {} if values is None else arguments.key_values("values", values)
    folder = None if out is None else arguments.path_of("out", out)
    with output_folder(folder, "optimize", FILES, force) if folder else nullcontext() as staged, threads() as pool:
        with listening(progress):
            search = GuidedSearch if config.grants or config.gives_soft_bits else _Search
            optimum = search(Grid(config, limits), budget_db, pool, progress).run()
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
    """Where the loss itself is quick enough to search by."""

    def __init__(self, grid: Grid, budget_db: float, pool: Executor, progress: Progress) -> None:
        self.grid, self.budget_db, self.pool, self.progress = grid, budget_db, pool, progress
        progress("the floating-point reference", 0, 1)
        screen, self.judge = Screen(grid.config), Judge(grid.config)
        progress("the floating-point reference", 1, 1)
        self.penalties: dict[Point, Penalty] = {}

        def landscape(loss: Callable[[Point], float]) -> Landscape:
            return Landscape(self.grid.cost, lambda points: pool.map(loss, points))

        self.rough, self.exact = (
            landscape(lambda point: screen(self.grid.design(point))),
            landscape(self._upper_loss_db),
        )

    def run(self) -> Optimum:
        budget_db, rough, exact = self.budget_db, self.rough, self.exact
        rough.explore([self.grid.start])
        exact.explore([self.grid.start])
        self.judge.warn_if_blurred(self.judge.each(self.grid.design(self.grid.start), self.pool), budget_db)

        # The two losses are roughly in proportion. Each round brings the screen's limit nearer to the budget.
        limit = budget_db
        for done in range(_CALIBRATIONS):
            self.progress("screening", done, _CALIBRATIONS)
            point = rough.descend(self.grid.moves, limit, patience=2 if done == _CALIBRATIONS - 1 else 0)
            exact.explore([point])
            if min(budget_db, exact.losses[point], rough.losses[point]) > 0:
                limit = rough.losses[point] * min(max(budget_db / exact.losses[point], 0.1), 10)
        self.progress("screening", _CALIBRATIONS, _CALIBRATIONS)
        for done, share in enumerate(_LADDER, start=1):
            exact.explore([rough.descend(self.grid.moves, limit * share)])
            self.progress("the trade-off", done, len(_LADDER))

        winner, confirmation, rejected = self._confirmed(partial(self._promising_moves, limit))
        return Optimum(
            max_loss_db=budget_db,
            best=self._measured(winner),
            confirmation=confirmation,
            rejected_on_fresh_noise=rejected,
            start=self._measured(self.grid.start),
            designs=[self._measured(point) for point in exact.losses],
            screened=len(rough.losses),
        )

    def _measured(self, point: Point) -> Design:
        return self.grid.measured(point, self.penalties[point])

    def _upper_loss_db(self, point: Point) -> float:
        penalty = self.penalties[point] = self.judge(self.grid.design(point))
        return penalty.total.high + _MISSED_DB * (penalty.status == "missed")

    def _promising_moves(self, limit: float, centre: Point) -> list[list[Point]]:
        """In each group, the nearest few of the moves that the screen finds efficient and near its `limit`."""
        rough, groups, price = self.rough, self.grid.moves(centre), self.grid.cost(centre)
        rough.explore(point for group in groups for point in group)
        moves, hopeless = [], 3 * max(limit, rough.losses[centre])
        for group in groups:
            front = efficient((self.grid.cost(x), rough.losses[x], x) for x in group if x in rough.losses)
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
            penalty = Judge(self.grid.config, stream=1 + rejected)(self.grid.design(point))
            if penalty.within(self.budget_db):
                self.progress("search by the loss, and confirmation", 1, 1)
                return point, penalty, rejected
            rejected += 1
            limit = exact.losses[point] - 0.02 * rejected * abs(self.budget_db) - 1e-9
        return exact.best(-math.inf), None, rejected
