"""The search where one measurement of the loss takes seconds: with grants, or with soft bits.

A glance at each kind of grant guides it. Only the cheapest design that the glances allow is measured, and what that
shows corrects them for the next round.
"""

from concurrent.futures import Executor
from functools import cache

import numpy as np

from pntrack.link.waveform import Real
from pntrack.measure.reference import Penalty
from pntrack.progress import Progress
from pntrack.widths.descent import Landscape, Point
from pntrack.widths.grid import Grid
from pntrack.widths.judges import Glances, Judge, worst
from pntrack.widths.optimum import Optimum

_ROUNDS, _CONFIRMATIONS = 6, 3
_FIRST_STEPS, _LATER_STEPS = 6, 2
"""Of a descent. A later one starts from the best of all designs that were screened before."""
_FACTORS = (0.3, 30)
_LADDER = (1 / 2, 2)
"""Further budgets, as multiples, that draw the trade-off."""
_CLOSE = 0.85
"""A design that uses this share of the budget ends the rounds."""
_LEAST_DB, _MISSED_DB = 0.005, 3.0


class GuidedSearch:
    def __init__(self, grid: Grid, budget_db: float, pool: Executor, progress: Progress) -> None:
        self.grid, self.budget_db, self.pool, self.progress = grid, budget_db, pool, progress
        progress("the floating-point reference", 0, 1)
        self.judge = Judge(grid.config)
        self.penalties = {grid.start: self.judge.sharpened(grid.design(grid.start), budget_db)}
        """Of each measured design, at each of the judge's references."""
        self.judge.warn_if_blurred(self.penalties[grid.start], budget_db)
        glances = Glances(self.judge.references)
        progress("the floating-point reference", 1, 1)
        self.glance = cache(lambda point: glances(grid.design(point)))
        self.screened = {grid.start: None}

    def run(self) -> Optimum:
        grid, limit_db, rejected, confirmation = self.grid, self.budget_db, list[Point](), None
        self._approach(limit_db, _ROUNDS)
        while point := self._candidate(limit_db, rejected):
            self.progress("confirmation on fresh noise", len(rejected), len(rejected) + 1)
            fresh = self.judge.confirm(grid.design(point), self.budget_db, stream=1 + len(rejected))
            if fresh.within(self.budget_db):
                confirmation = fresh
                break
            rejected.append(point)
            if len(rejected) == _CONFIRMATIONS:
                break
            overshoot_db = max(fresh.total.high - self.budget_db, _LEAST_DB)
            limit_db = min(limit_db, self._wary_db(point).max()) - min(overshoot_db, self.budget_db / 4)
            self._approach(limit_db, 2)
        self.progress("confirmation on fresh noise", 1, 1)
        for done, share in enumerate(_LADDER if confirmation else (), start=1):
            self._measure(self._proposal(self.budget_db * share, 1))
            self.progress("the trade-off", done, len(_LADDER))
        designs = {point: grid.measured(point, worst(found)) for point, found in self.penalties.items()}
        return Optimum(
            max_loss_db=self.budget_db,
            best=designs[point if point and confirmation else min(designs, key=lambda x: self._wary_db(x).max())],
            confirmation=confirmation,
            rejected_on_fresh_noise=len(rejected),
            start=designs[grid.start],
            designs=list(designs.values()),
            screened=len(self.screened),
        )

    def _approach(self, limit_db: float, rounds: int) -> None:
        for done in range(rounds):
            self.progress("screening, and measuring the best", done, rounds)
            steps = _LATER_STEPS if len(self.penalties) > 1 else _FIRST_STEPS
            if (point := self._proposal(limit_db, steps)) in self.penalties:
                break
            self._measure(point)
            if _CLOSE * limit_db <= self._wary_db(point).max() and not self._over_db(point, limit_db):
                break
        self.progress("screening, and measuring the best", rounds, rounds)

    def _candidate(self, limit_db: float, rejected: list[Point]) -> Point | None:
        """Of the designs within the budget: the cheapest that is within the limit, or else the nearest to that."""
        passed = (point for point, found in self.penalties.items() if worst(found).within(self.budget_db))
        return min(
            (point for point in passed if point not in rejected),
            key=lambda point: (self._over_db(point, limit_db), self.grid.cost(point)),
            default=None,
        )

    def _measure(self, point: Point) -> None:
        if point not in self.penalties:
            self.penalties[point] = self.judge.each(self.grid.design(point), self.pool)

    def _wary_db(self, point: Point) -> Real:
        """Beyond the interval by half its reach, so that fresh noise is likely to keep the whole of it below that."""
        return np.array([_wary_db(penalty) for penalty in self.penalties[point]])

    def _limits_db(self, limit_db: float) -> Real:
        """Where the given design only just keeps the limit, another need do no better."""
        keeps = [penalty.within(limit_db) for penalty in self.penalties[self.grid.start]]
        return np.maximum(limit_db, np.where(keeps, self._wary_db(self.grid.start) + _LEAST_DB, limit_db))

    def _over_db(self, point: Point, limit_db: float) -> float:
        return float(np.max(self._wary_db(point) - self._limits_db(limit_db), initial=0))

    def _proposal(self, limit_db: float, steps: int) -> Point:
        """The cheapest design at which no reference is expected to be over the limit."""
        factor, grid, limits_db = self._factors(), self.grid, self._limits_db(limit_db)
        # A glance misses the rare errors that too few taps make, so each count of them has its own correction.
        latest = {grid.design(point).row_coefs: point for point in self.penalties}
        allowed = {taps: self.glance(x) + (limits_db - self._wary_db(x)) / factor for taps, x in latest.items()}

        def excess(point: Point) -> float:
            """Over what each reference allows, so that those with little room do not hide the others' growth."""
            most = allowed[min((n for n in allowed if n >= grid.design(point).row_coefs), default=max(allowed))]
            over = (self._wary_db(point) - limits_db) / factor if point in self.penalties else self.glance(point) - most
            return round(float(np.max(over / np.maximum(most, max(limit_db / 10, _LEAST_DB)))), 3)

        landscape = Landscape(self.grid.cost, lambda points: self.pool.map(excess, points))
        landscape.explore(self.screened)
        point = landscape.descend(self.grid.moves, 0, rounds=steps)
        self.screened = dict.fromkeys(landscape.losses)
        return point

    def _factors(self) -> Real:
        """By which each loss grows with its glance. That is 1 until a measurement shows more, as near a floor."""
        *_, last = self.penalties
        glances = np.array([self.glance(point) - self.glance(last) for point in self.penalties])
        losses = np.array([self._wary_db(point) - self._wary_db(last) for point in self.penalties])
        doubt = np.array([max(penalty.margin_db / 10, _LEAST_DB) for penalty in self.penalties[last]]) ** 2
        return np.clip(((glances * losses).sum(axis=0) + doubt) / ((glances**2).sum(axis=0) + doubt), *_FACTORS)


def _wary_db(penalty: Penalty) -> float:
    return penalty.total.high + penalty.margin_db / 2 + _MISSED_DB * (penalty.status == "missed")
