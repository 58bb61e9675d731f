"""A short search, over a capture's first symbols, for the one setting under which its pilots fit."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import rel_entr

from pntrack.captures.fit import steps
from pntrack.captures.stored import Samples
from pntrack.config import Config
from pntrack.config.link import Pilots
from pntrack.nr.ptrs import GROUP_PATTERNS, MAX_N_ID, SLOTS_PER_FRAME, SYMBOLS_PER_SLOT, PilotPattern, c_init

SYMBOLS = 4 * SYMBOLS_PER_SLOT
_MOST_PILOTS = 64
_SPACINGS = (*range(2, 65), 96, 100, 120, 128, 256, 512)
_DFT_SIZES = sorted({*range(12, 3301, 12), *(1 << power for power in range(4, 14))})
_OFFSET_SYMBOLS = 4
"""Few enough that most lie in one slot."""


@dataclass(frozen=True)
class Lead:
    """`change` has keys of the configuration, or `first_symbol`, `skip` or `conjugate`."""

    change: Mapping[str, Any]
    fit: float
    signs: int
    """How many signs had to agree for this fit."""
    rivals: int
    """How many others of its kind were tried."""

    def chance(self, predicted: float) -> float:
        """Chernoff's bound on how many of its kind would fit so well by luck."""
        agree = (1 + min(max(self.fit / predicted, 0), 1)) / 2
        return self.rivals * math.exp(-self.signs * (rel_entr(agree, 0.5) + rel_entr(1 - agree, 0.5)))


def search(config: Config, rows: Samples, first_symbol: int, samples: int) -> tuple[Lead, list[Lead]]:
    """The fit of `rows` as configured, and under other settings. `samples` is the length of the whole capture."""
    pattern = _shortened(config.pattern)
    rows = (rows / (np.abs(rows).max() or 1)).astype(np.complex64)
    covers = [({"pilots.rnti": rnti}, replace(pattern, rnti=rnti)) for rnti in range(pattern.per_group)]
    leads = [
        _lead({"conjugate": True}, pattern, rows.conj(), first_symbol, 1),
        _identity(pattern, rows, first_symbol),
        *_starts(pattern, rows, first_symbol),
    ]
    for kind in (covers, list(_patterns(config)), list(_sizes(config, samples, rows.size))):
        tried = [(change, short) for change, other in kind if (short := _shortened(other)) != pattern]
        leads += [_lead(change, other, rows, first_symbol, len(tried)) for change, other in tried if other.count > 1]
    return _lead({}, pattern, rows, first_symbol, 1), leads


def _shortened(pattern: PilotPattern) -> PilotPattern:
    return replace(pattern, indices=pattern.indices[:_MOST_PILOTS])


def _slots(first_symbol: Any, symbols: int) -> NDArray[np.intp]:
    return np.add.outer(first_symbol, np.arange(symbols)) // SYMBOLS_PER_SLOT % SLOTS_PER_FRAME


def sent_steps(pattern: PilotPattern, seeds: NDArray[np.int64]) -> Samples:
    """What turns the steps of the received pilots into those of the demodulated ones; a row for each c_init."""
    re, im = pattern.slot_signs(seeds).astype(np.float32)
    sent = re + 1j * im
    return sent[:, :-1] * sent[:, 1:].conj() / 2


def _signs(pattern: PilotPattern, symbols: int) -> int:
    return (pattern.count - 1) * math.ceil(symbols / SYMBOLS_PER_SLOT)


def _lead(change: Mapping[str, Any], pattern: PilotPattern, rows: Samples, first_symbol: int, rivals: int) -> Lead:
    size = pattern.dft_size
    rows = rows.reshape(-1)[: rows.size // size * size].reshape(-1, size)[:SYMBOLS]
    slots, which = np.unique(_slots(first_symbol, len(rows)), return_inverse=True)
    products = steps(rows[:, pattern.positions]) * sent_steps(pattern, c_init(slots, pattern.n_id))[which]
    return Lead(change, float(products.real.sum()) / len(rows), _signs(pattern, len(rows)), rivals)


def _identity(pattern: PilotPattern, rows: Samples, first_symbol: int) -> Lead:
    heard, slots = steps(rows[:, pattern.positions]), _slots(first_symbol, len(rows))
    identities: Any = np.arange(MAX_N_ID + 1)
    fits = np.zeros(len(identities))
    for slot in np.unique(slots):
        seeds = c_init(slot, identities)
        fits += (sent_steps(pattern, seeds) @ heard[slots == slot].sum(axis=0)).real / len(rows)
    signs = _signs(pattern, len(rows))
    return Lead({"pilots.n_id": int(fits.argmax())}, float(fits.max()), signs, len(fits))


def _starts(pattern: PilotPattern, rows: Samples, first_symbol: int) -> Iterator[Lead]:
    """Another number of the first symbol; and another first sample, in the slot as given or in any."""
    size, flat = pattern.dft_size, rows.reshape(-1)
    frame = sent_steps(pattern, c_init(np.arange(SLOTS_PER_FRAME), pattern.n_id))
    # Of numbers that fit alike the first wins, so they begin with the given one.
    numbers = (first_symbol + np.arange(SLOTS_PER_FRAME * SYMBOLS_PER_SLOT)) % (SLOTS_PER_FRAME * SYMBOLS_PER_SLOT)

    def numbered(skip: int, tried: NDArray[np.intp], rivals: int) -> Lead:
        whole = flat[skip : skip - size].reshape(-1, size) if skip else rows
        by_slot = (steps(whole[:, pattern.positions]) @ frame.T).real
        fits = by_slot[np.arange(len(whole)), _slots(tried, len(whole))].mean(axis=1)
        number = int(tried[fits.argmax()])
        change = ({"skip": skip} if skip else {}) | ({"first_symbol": number} if number != numbers[0] else {})
        return Lead(change, float(fits.max()), _signs(pattern, len(whole)), rivals)

    yield numbered(0, numbers, SLOTS_PER_FRAME)
    if symbols := min(len(rows) - 1, _OFFSET_SYMBOLS):
        places = np.arange(1, size)[:, None] + pattern.positions
        heard = np.sum([steps(flat[places + symbol * size]) for symbol in range(symbols)], axis=0)
        fits = (heard @ frame.T).real
        near = numbers[:SYMBOLS_PER_SLOT]
        yield numbered(1 + int(fits[:, np.unique(_slots(near, 1))].max(axis=1).argmax()), near, 2 * size)
        yield numbered(1 + int(fits.max(axis=1).argmax()), numbers, size * SLOTS_PER_FRAME)


def _patterns(config: Config) -> Iterator[tuple[dict[str, int], PilotPattern]]:
    size = config.link.dft_size
    kinds = [{"groups": groups, "per_group": per_group} for groups, per_group in GROUP_PATTERNS]
    for keys in (*kinds, *({"spacing": spacing} for spacing in _SPACINGS)):
        with suppress(ValueError):  # The groups do not fit in so short a symbol.
            pilots = Pilots.model_validate(keys | {"n_id": config.pilots.n_id, "rnti": config.pilots.rnti})
            yield {f"pilots.{key}": value for key, value in keys.items()}, pilots.pattern(size)


def _sizes(config: Config, samples: int, most: int) -> Iterator[tuple[dict[str, int], PilotPattern]]:
    for size in _DFT_SIZES:
        if samples % size == 0 and size <= most:
            with suppress(ValueError):
                yield {"link.dft_size": size}, config.pilots.pattern(size)
