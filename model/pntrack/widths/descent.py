"""A search for the cheapest point of a grid whose loss is within a limit.

The axes fall into groups whose costs and losses nearly add. Each round measures moves within each group alone, finds
the best combinations of them as a knapsack problem, and measures those. No point is taken on a prediction.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

Point = tuple[int, ...]
Moves = Callable[[Point], list[list[Point]]]
"""For each group, the points that differ from the given one only within that group."""

_TRIED = (-2, -1, 0, 1, 2, 4, 8, 16, 32)
"""Combinations to measure, counted from the cheapest that is predicted to be within the limit."""


@dataclass
class Landscape:
    cost: Callable[[Point], float]
    """Infinite for a point that does not exist."""
    measure: Callable[[list[Point]], Iterable[float]]
    losses: dict[Point, float] = field(default_factory=dict)

    def explore(self, points: Iterable[Point]) -> None:
        new = [point for point in dict.fromkeys(points) if point not in self.losses and math.isfinite(self.cost(point))]
        self.losses.update(zip(new, self.measure(new), strict=True))

    def best(self, limit: float) -> Point:
        """The cheapest point known to be within the limit, or else the one nearest to it."""
        return min(
            self.losses, key=lambda point: (max(self.losses[point], limit), self.cost(point), self.losses[point])
        )

    def descend(self, moves: Moves, limit: float, patience: int = 0, rounds: int = 40) -> Point:
        """Goes on from the best known point. At a standstill it tries `patience` cheaper points that miss the limit."""
        visited: set[Point] = set()
        for _ in range(rounds):
            centre = self.best(limit)
            if centre in visited:
                price = self.cost(centre)
                misses = [point for point in self.losses if self.cost(point) < 0.98 * price and point not in visited]
                if not (patience and misses and self.losses[centre] <= limit):
                    break
                centre, patience = min(misses, key=self.losses.__getitem__), patience - 1
            visited.add(centre)
            groups = moves(centre)
            self.explore(point for group in groups for point in group)
            self.explore(self._combinations(centre, groups, limit))
        return self.best(limit)

    def _combinations(self, centre: Point, groups: list[list[Point]], limit: float) -> list[Point]:
        cost, loss = self.cost(centre), self.losses[centre]
        front = [(cost, loss, centre)]
        for group in groups:
            steps = efficient((self.cost(x), self.losses[x], x) for x in [centre, *group] if x in self.losses)
            front = efficient(
                (cost_a + cost_b - cost, loss_a + loss_b - loss, _moved(a, b, centre))
                for cost_a, loss_a, a in front
                for cost_b, loss_b, b in steps
            )
        first = next((index for index, (_, predicted, _) in enumerate(front) if predicted <= limit), len(front) - 1)
        return [front[first + offset][2] for offset in _TRIED if 0 <= first + offset < len(front)]


def efficient(entries: Iterable[tuple[float, float, Point]]) -> list[tuple[float, float, Point]]:
    """Of (cost, loss, point), those that no other beats in both; the cheapest first."""
    kept: list[tuple[float, float, Point]] = []
    for entry in sorted(entries):
        if not kept or entry[1] < kept[-1][1]:
            kept.append(entry)
    return kept


def _moved(a: Point, b: Point, centre: Point) -> Point:
    return tuple(x + y - z for x, y, z in zip(a, b, centre, strict=True))
