"""Dense float on stored noise, and another tracker's penalty against it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.estimators.pilots import Tracker
from pntrack.estimators.track import float_tracker
from pntrack.link.coded import warn_if_undecodable
from pntrack.measure.information import effective_snr_db
from pntrack.measure.kinds import abridged, kinds
from pntrack.measure.reception import yardstick
from pntrack.measure.record import Record
from pntrack.measure.statistics import Estimate, Replicates, jackknife
from pntrack.measure.trials import ErrorCurve, Trials

_SHARP = (1 / 10, 1 / 4)
"""An interval should reach half way to the budget, but between these shares of it."""
_GROWTH = (2, 8)
"""At a time. A wide interval is itself a rough figure."""

Status = Literal["reached", "floor", "missed"]
"""`floor`: the target is not clearly above float's error floor. `missed`: float meets it, but the tracker never does.
In both cases the loss is one of `stand_in`."""


def stand_in(config: Config) -> str:
    """What the loss is taken in where no SNR meets the target. The samples would say nothing of a demapper."""
    return "effective SNR" if config.gives_soft_bits else "signal-to-error ratio"


@dataclass(frozen=True)
class Penalty(Record):
    """One tracker against dense float, in dB."""

    status: Status
    total: Estimate

    @property
    def severity(self) -> tuple[bool, float]:
        """To order penalties by. A target that only float meets is worse than any figure."""
        return self.status == "missed", self.total.value

    @property
    def margin_db(self) -> float:
        return self.total.high - self.total.value

    def exceeds(self, budget_db: float) -> bool:
        return self.status == "missed" or self.total.value > budget_db

    def within(self, budget_db: float) -> bool:
        """Whether the whole interval is within the budget."""
        return self.status != "missed" and self.total.high <= budget_db

    def to_dict(self) -> dict[str, Any]:
        return {"status": self.status} | fields_of("loss_db", self.total)


def fields_of(name: str, figure: Estimate | None) -> dict[str, Any]:
    return {name: figure and figure.value, f"{name}_interval": figure and [figure.low, figure.high]}


class Reference:
    """Keep one to judge many trackers of the same link quickly.

    With `coded` the target is `loss.target_tbler`. Another `stream` is fresh noise.
    """

    def __init__(
        self, config: Config, *, coded: bool = False, stream: int = 0, share: int = 1, growth: float = 1
    ) -> None:
        self.config, self.share, self._stream, self._growth = config, share, stream, growth
        self.trials = Trials(config, coded, stream, share, growth)
        self.curve = ErrorCurve(self.trials, float_tracker(yardstick(config)))

    def sharper(self, penalty: Penalty, budget_db: float) -> "Reference | None":
        """One with more noise, if this penalty's interval is too wide for the budget and `loss.symbols` leaves it open.

        Only grants need it: a small one has few errors in its share of the symbols, and they come in bursts.
        """
        if not self.config.grants or self.config.loss.symbols or budget_db <= 0:
            return None
        sharp_db = budget_db * float(np.clip(abs(1 - penalty.total.value / budget_db) / 2, *_SHARP))
        more = min((penalty.margin_db / sharp_db) ** 2, self.trials.room, _GROWTH[1])
        return self.afresh(self._stream, more) if more >= _GROWTH[0] else None

    def afresh(self, stream: int, more: float = 1) -> "Reference":
        """The same on the noise of that stream, with so many times as much of it."""
        growth = self._growth * more
        return Reference(self.config, coded=self.trials.coded, stream=stream, share=self.share, growth=growth)

    def on(self, link: Config) -> "Reference":
        """The same noise, for filters that are designed for another SNR."""
        return Reference(link, coded=self.trials.coded, stream=self._stream, share=self.share, growth=self._growth)

    @cached_property
    def floor(self) -> Estimate:
        return self.curve.floor()

    @cached_property
    def snr_db(self) -> Replicates | None:
        """The SNR that meets the target; None if the target is not clearly above the floor."""
        return None if self.floor.high >= self.trials.target else self.curve.required_snr_db(self.config.link.snr_db)

    @property
    def working_snr_db(self) -> float:
        """The SNR at which the loss is taken."""
        return self.config.link.snr_db if self.snr_db is None else float(self.snr_db[0])

    @cached_property
    def resolution_db(self) -> float:
        """The least margin of a penalty in SNR."""
        return self.curve.resolution_db(self.working_snr_db)

    @cached_property
    def quality(self) -> NDArray[np.float64]:
        return self.trials.quality(self.curve.tracker, self.config.link.snr_db)

    def penalty(self, tracker: Tracker) -> Penalty:
        snr_db = self.required_snr_db(ErrorCurve(self.trials, tracker))
        if self.snr_db is not None and snr_db is not None:
            return Penalty("reached", Estimate.of(snr_db - self.snr_db, self.resolution_db))
        return Penalty("floor" if self.snr_db is None else "missed", Estimate.of(self.stand_in_db(tracker)))

    def required_snr_db(self, curve: ErrorCurve) -> Replicates | None:
        return None if self.snr_db is None else curve.required_snr_db(self.snr_db[0])

    def curves(self, trackers: Mapping[str, Tracker]) -> dict[str, ErrorCurve]:
        """Dense float's, and then those of other trackers on the same noise."""
        return {"dense": self.curve} | {name: ErrorCurve(self.trials, tracker) for name, tracker in trackers.items()}

    def stand_in_db(self, tracker: Tracker) -> Replicates:
        """The loss in `stand_in`, at `link.snr_db`."""
        quality = self.trials.quality(tracker, self.config.link.snr_db)
        return quality_loss_db(self.config, jackknife(quality), jackknife(self.quality))


def links(config: Config) -> list[tuple[str | None, Config, int]]:
    """What the loss is taken on: the whole link, then each kind of grant. Each has its name and its `Trials` share."""
    found = kinds(config)
    return [(None, abridged(config), 1), *((name, link, len(found)) for name, link in found.items())]


def references(link: Config, stream: int, share: int) -> list[Reference]:
    """One for each target that is judged."""
    return [Reference(link, coded=coded, stream=stream, share=share) for coded in _codings(link)]


def check_symbols(config: Config) -> None:
    """Raises InputError at once if `loss.symbols` is too few for one of the measurements, or if no code fits."""
    for _, link, share in links(config):
        for coded in _codings(link):
            Trials(link, coded, share=share)


def warn_of_codes(config: Config) -> None:
    if any(_codings(config)):
        warn_if_undecodable(config)


def _codings(link: Config) -> tuple[bool, ...]:
    """LLRs are for a decoder, so with them only the TBLER is judged."""
    return (True,) if link.gives_soft_bits else (False, True) if link.loss.target_tbler else (False,)


def quality_loss_db(link: Config, quality: NDArray[np.float64], dense: NDArray[np.float64]) -> NDArray[np.float64]:
    """A tracker's loss in `stand_in`, from its `trials.quality` and float's on the same noise."""
    if link.gives_soft_bits:
        return effective_snr_db(link, dense) - effective_snr_db(link, quality)
    return error_ratio_db(quality, dense)


def error_ratio_db(energies: NDArray[np.float64], dense: NDArray[np.float64]) -> NDArray[np.float64]:
    """A tracker's error power over float's, from their `Stretch.energies` on the same noise.

    An output that is a little too small has less error power and no fewer bit errors. So such an output is scaled
    up to float's power, and the gain's own error is then counted in full.
    """
    (error, along, signal), (least, dense_along, _) = energies.T, dense.T
    gain = np.sqrt(np.clip((signal + 2 * along + error) / (signal + 2 * dense_along + least), 0.01, 1))
    scaled = (error + 2 * (1 - gain) * along + (1 - gain) ** 2 * signal) / gain**2
    return 10 * np.log10((scaled + (1 - gain) ** 2 * signal) / least)
