"""Whether a core's angles come from other sums of the pilots: a wrong sign, a swap, or a term that is lost."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.blocks.group_sum import group_sum
from pntrack.fixed.fast.z_filter import z_filter
from pntrack.fixed.plan.formats import Words
from pntrack.vectors.compare.blame.evidence import FEWEST, Evidence
from pntrack.vectors.signoff.trial import Trial

_FEWEST_ROWS = 40
_MOST_SYMBOLS = 32


@dataclass(frozen=True, eq=False)
class Angles:
    """The core's wrong `angles` at `rows`, which count through all symbols."""

    evidence: Evidence
    rows: Words
    angles: Words

    @cached_property
    def radians(self) -> NDArray[np.float64]:
        return np.asarray(self.angles * (2 * np.pi * self.evidence.plan.arg.angle.lsb), np.float64)

    @cached_property
    def errors(self) -> NDArray[np.float64]:
        """In radians."""
        right = self.evidence.flat("angle")[0, self.rows] * (2 * np.pi * self.evidence.plan.arg.angle.lsb)
        return np.asarray(np.abs((self.radians - right + np.pi) % (2 * np.pi) - np.pi))

    @cached_property
    def noise(self) -> NDArray[np.float64]:
        """What the roundings of a right path do to each angle."""
        plan = self.evidence.plan
        coarsest = 2.0 ** -min(len(plan.arg.atan) - 1, len(plan.rotate.atan), plan.gain.cut.bits - 3)
        sizes = np.maximum(1, np.hypot(*self.evidence.flat("estimate")[:, self.rows]))
        return np.asarray(1 / sizes + 2 * np.pi * plan.arg.angle.lsb + coarsest)

    def other_weights(self) -> str | None:
        """The block whose terms give the angles with other weights."""
        plan = self.evidence.plan
        symbols, row = np.divmod(self.rows, plan.taps["angle"].length)
        used, index = np.unique(symbols, return_inverse=True)
        kept = (index < _MOST_SYMBOLS) & (self.errors > 3 * self.noise)
        if kept.sum() < _FEWEST_ROWS or np.unique(index[kept]).size < FEWEST:
            return None
        trial, misfits = self.evidence.trial.pick(used[:_MOST_SYMBOLS]), {}
        for block, terms in _terms(trial):
            sums = (z_filter(plan, trial.scope.rom, group_sum(plan, term), trial.banks)[0] for term in terms)
            misfits[block] = self._misfit(np.concatenate([one[:, index[kept], row[kept]] for one in sums]).T, kept)
        return next((block for block, misfit in misfits.items() if misfit < 1.5), None)

    def beyond_the_filter(self) -> bool:
        """Whether in most symbols no inputs at all make a right filter give these angles."""
        plan, trial, misfits = self.evidence.plan, self.evidence.trial, []
        symbols, row = np.divmod(self.rows, plan.taps["angle"].length)
        for symbol in np.unique(symbols)[:_MOST_SYMBOLS]:
            mine, bank = symbols == symbol, trial.banks[symbol]
            if mine.sum() > 2 * plan.taps["group"].length + FEWEST:
                matrix = np.zeros((mine.sum(), plan.taps["group"].length))
                columns = trial.scope.rom.starts[bank, row[mine], None] + np.arange(plan.row_coefs)
                np.put_along_axis(matrix, columns, trial.scope.rom.coefs[bank, row[mine]], axis=1)
                misfits.append(self._misfit(matrix, mine))
        return len(misfits) > 1 and bool(np.median(misfits) > 4)

    def _misfit(self, sums: np.ndarray, kept: NDArray[np.bool_]) -> float:
        """The usual error with the best complex weights, over the noise. Turned back, an estimate is positive."""
        sums = sums / np.maximum(1, np.linalg.norm(sums, axis=1, keepdims=True))
        cos, sin = np.cos(self.radians[kept, None]), np.sin(self.radians[kept, None])
        along, across = np.hstack([sums * cos, sums * sin]), np.hstack([-sums * sin, sums * cos])
        weights = np.linalg.solve(across.T @ across + 1e-9 * np.eye(across.shape[1]), along.sum(axis=0))
        return float(np.median(np.abs(np.arctan2(across @ weights, along @ weights)) / self.noise[kept]))


def _terms(trial: Trial) -> Iterator[tuple[str, list[Words]]]:
    plan, (sign_re, sign_im) = trial.scope.plan, trial.context.signs
    samples, members = trial.taps["input"][..., plan.pattern.positions], plan.summed_pilots
    yield "pilot_demod", [samples * ((sign_re == re) & (sign_im == im)) for re, im in product((1, -1), repeat=2)]
    if members > 1:
        member = np.arange(plan.pattern.count) % members
        yield "group_sum", [trial.taps["pilot"] * (member == k) for k in range(members)]
