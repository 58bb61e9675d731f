"""Watches the pilots of a capture as it streams by, and says in the end whether they fit and what might be wrong."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pntrack.captures.fit import Prediction, Tally, symbol_fits
from pntrack.captures.fit_search import SYMBOLS, Lead, search
from pntrack.config import Config
from pntrack.errors import warn
from pntrack.estimators.filter.covariance import pilot_moments
from pntrack.estimators.filter.learn import Learned
from pntrack.estimators.pilots import demodulate

_DOUBTFUL_SHARE = 0.8
"""Of the predicted fit. Above the limit but below this, the pilots are wrong only if others fit."""
_MOST_CHANCE = 0.15
_SUSPECTS = "pilots.n_id, pilots.rnti, the pattern, link.dft_size, and the capture's first sample and symbol"


@dataclass(frozen=True)
class PilotFit:
    fit: float
    predicted: float
    fits: bool
    stray_symbols: int
    """Those that fit far worse than the rest."""
    likely: list[dict[str, Any]]
    """Each set of settings under which the search found the pilots to fit."""
    warning: str | None


@lru_cache(maxsize=8)
def predict(config: Config) -> Prediction:
    """For the noisiest link that the filter is designed for."""
    tracker = config.tracker
    if tracker.filter == "learned":
        return Prediction.of(Learned.of(config).covariances(config).pilots)
    ranged = tracker.filter in ("robust", "bank")
    moments = pilot_moments(config, tracker.noise_range_db * ranged)
    return Prediction.of(moments.at(config.link.snr_db - tracker.snr_range_db * ranged, config.pilot_amplitude).pilots)


class PilotCheck:
    """`cut` is the --skip and --trim of a file, whose cures are then worded as options; None for an array."""

    def __init__(self, config: Config, first_symbol: int, source: str, cut: tuple[int, int] | None = None) -> None:
        self._config, self._first_symbol, self._source, self._cut = config, first_symbol, source, cut
        self._tally, self._head = Tally(), np.empty((0, config.link.dft_size), np.complex64)

    def add(self, rows: NDArray[Any]) -> None:
        """Takes the next symbols."""
        if len(self._head) < SYMBOLS:
            self._head = np.concatenate([self._head, rows[: SYMBOLS - len(self._head)]])
        self._tally.add(symbol_fits(demodulate(self._config, rows, self._first_symbol + self._tally.symbols)))

    def result(self, link: Config | None = None) -> PilotFit | None:
        """None if a symbol has a single pilot, which fits anything. `link` predicts the fit, if it knows better."""
        if self._config.pattern.count < 2 or not self._tally.symbols:
            return None
        prediction, fit, symbols = predict(link or self._config), self._tally.mean, self._tally.symbols
        strays, first_stray = self._tally.strays(prediction)
        wrong = fit < prediction.limit(symbols)
        doubtful = fit < min(prediction.least(symbols), _DOUBTFUL_SHARE * prediction.fit)
        leads = self._leads(prediction.fit, strict=not (wrong or strays)) if wrong or strays or doubtful else []
        if not (wrong or strays or leads):
            return PilotFit(fit, prediction.fit, True, 0, [], None)
        figures = f"{fit:.2f}, where the configuration predicts {prediction.fit:.2f}"
        if strays and not wrong:
            problem = (
                f"the pilots do not fit in {strays} of {symbols} symbols, first in symbol {first_stray} of the capture"
            )
        else:
            problem = f"the pilots do not fit: their correlation is {figures}"
        if best := likeliest(leads, prediction.fit):
            likely = [self._settings(lead) for lead in best]
            cure = f"They fit ({best[0].fit:.2f}) " + ", or ".join(map(self._worded, likely))
        elif strays and first_stray and not leads:
            likely, cure = [], "Were samples lost there, or does the signal pause or change its pilots?"
        else:
            likely, cure = [], f"Check {_SUSPECTS}; or the link is far noisier than configured"
        return PilotFit(fit, prediction.fit, False, strays, likely, f"{self._source}: {problem}. {cure}")

    def report(self, link: Config) -> PilotFit | None:
        """The result, with its warning given."""
        if (fit := self.result(link)) and fit.warning:
            warn(fit.warning)
        return fit

    def _leads(self, predicted: float, strict: bool) -> list[Lead]:
        """Settings that make up a good part of what the fit lacks; if `strict`, nearly all of it."""
        samples = self._tally.symbols * self._config.link.dft_size
        own, leads = search(self._config, self._head, self._first_symbol, samples)
        least = own.fit + max((0.85 if strict else 0.4) * (predicted - own.fit), 0.01)
        # Among patterns of two or three pilots, one always fits by luck.
        leads = [lead for lead in leads if lead.signs >= own.signs or lead.chance(predicted) < _MOST_CHANCE]
        return [lead for lead in leads if lead.change and lead.fit > least]

    def _settings(self, lead: Lead) -> dict[str, Any]:
        """A later start needs an earlier end, and both count from the ends of the file."""
        if not (later := lead.change.get("skip")):
            return dict(lead.change)
        skip, trim = self._cut or (0, 0)
        earlier = -later if trim >= later else self._config.link.dft_size - later
        return {**lead.change, "skip": skip + later, "trim": trim + earlier}

    def _worded(self, settings: dict[str, Any]) -> str:
        modulo = f" (modulo {self._config.pattern.per_group})" * ("pilots.rnti" in settings)
        return worded(settings, self._cut is not None) + modulo


def worded(settings: dict[str, Any], as_options: bool) -> str:
    if "conjugate" in settings:
        return "if the samples are conjugated (or I and Q swapped)"
    if as_options:
        options = (
            f"--set {k}={value}" if "." in k else f"--{k.replace('_', '-')} {value}" for k, value in settings.items()
        )
        return f"with {' '.join(options)}"
    words = [f"{key} = {value}" for key, value in settings.items() if key not in ("skip", "trim")]
    words += [f"the flat samples [{settings['skip']}:-{settings['trim']}]"] if "skip" in settings else []
    return f"with {' and '.join(words)}"


def likeliest(leads: list[Lead], predicted: float) -> list[Lead]:
    """The lead that luck explains least, and any that are as good: on many patterns a conjugate looks like a cover."""
    ranked = sorted(
        (lead for lead in leads if lead.chance(predicted) < _MOST_CHANCE), key=lambda x: x.chance(predicted)
    )
    alike = [lead for lead in ranked if lead.fit > ranked[0].fit - 0.01 and lead.signs >= ranked[0].signs]
    return [lead for at, lead in enumerate(alike) if all(lead.change != other.change for other in alike[:at])][:3]
