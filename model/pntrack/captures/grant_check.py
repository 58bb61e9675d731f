"""The pilot check for grants. Each entry of the schedule has its own pilots, and so its own verdict."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pntrack.captures.fit import Tally, steps, symbol_fits
from pntrack.captures.fit_search import SYMBOLS, Lead, sent_steps
from pntrack.captures.pilot_check import PilotFit, likeliest, predict, worded
from pntrack.captures.stored import Samples
from pntrack.config import Config
from pntrack.errors import warn
from pntrack.nr.grant import pilot_pattern
from pntrack.nr.packets import OWN, Packets
from pntrack.nr.ptrs import MAX_N_ID, SYMBOLS_PER_SLOT, c_init

_MOST_STARTS = 256
_SUSPECTS = "each grant's slot, symbols, n_id, rnti and pattern, and the capture's first sample and symbol"


def _fits(packets: Packets, samples: Samples) -> np.ndarray:
    """Each symbol's; NaN without PT-RS."""
    fits = np.full(len(packets), np.nan)
    for shape, rows in packets.shapes():
        if shape.source == OWN:
            heard = samples[packets.samples.starts[rows, None] + shape.pilots.positions]
            fits[rows] = symbol_fits(heard * packets.pilot_values(shape, rows).conj())
    return fits


class GrantCheck:
    """As `PilotCheck`, for flat samples."""

    def __init__(self, config: Config, first_symbol: int, source: str, cut: tuple[int, int] | None = None) -> None:
        self._schedule, self._source, self._is_file = config.schedule, source, cut is not None
        self._first_symbol = self._next_symbol = first_symbol
        self._tallies = defaultdict[int, Tally](Tally)
        self._head: Samples = np.empty(0, np.complex64)
        # By entry: the pilots of its first grant in the capture, and the packet of one of its symbols.
        self._firsts: dict[int, tuple[Samples, Packets]] = {}
        start = self._schedule.first_symbol(self._schedule.number(first_symbol))
        sources = self._schedule.packets(start, first_symbol - start + 1).source
        if sources[-1] != OWN and OWN in sources:
            warn(f"{source} starts without PT-RS inside a grant, so its first symbol is not turned; start earlier")

    def add(self, samples: Samples) -> None:
        """Takes the next symbols."""
        packets = self._schedule.packets_in(len(samples), self._next_symbol)
        numbers, fits = self._schedule.numbers(self._next_symbol, len(packets)), _fits(packets, samples)
        entries, own = numbers % len(self._schedule.grants), packets.source == OWN
        for entry in np.unique(entries[own]).tolist():
            rows = np.flatnonzero(own & (entries == entry))
            self._tallies[entry].add(fits[rows])
            if entry not in self._firsts:
                rows, kind = rows[numbers[rows] == numbers[rows[0]]], self._schedule.grant(entry).allocation
                places = packets.samples.starts[rows, None] + pilot_pattern(kind.prbs, kind.pattern).positions
                self._firsts[entry] = samples[places], packets[rows[:1]]
        if not self._head.size:
            self._head = samples[: packets.samples.starts[min(len(packets), SYMBOLS)]].copy()
        self._next_symbol += len(packets)

    def report(self, link: Config) -> PilotFit | None:
        """The result, with its warning given. None if no symbol has PT-RS."""
        if not (tallies := dict(sorted(self._tallies.items()))):
            return None
        kinds = {entry: self._schedule.grant(entry).allocation for entry in tallies}
        by_kind = {kind: predict(link.alone(kind)) for kind in set(kinds.values())}
        due = {entry: by_kind[kind] for entry, kind in kinds.items()}
        weights = [tally.symbols for tally in tallies.values()]
        fit = float(np.average([tally.mean for tally in tallies.values()], weights=weights))
        predicted = float(np.average([prediction.fit for prediction in due.values()], weights=weights))
        strays = {entry: tally.strays(due[entry])[0] for entry, tally in tallies.items()}
        wrong = [
            entry for entry, tally in tallies.items() if tally.mean < due[entry].limit(tally.symbols) or strays[entry]
        ]
        if not wrong:
            return PilotFit(fit, predicted, True, 0, [], None)
        first, named = wrong[0], ", ".join(f"grants.{entry}" for entry in wrong[:5]) + ", ..." * (len(wrong) > 5)
        leads = [*self._own_leads(first), *(self._common_leads() if 2 * len(wrong) > len(tallies) else ())]
        best = likeliest([lead for lead in leads if lead.fit > 0.8 * min(predicted, due[first].fit)], predicted)
        likely = [dict(lead.change) for lead in best]
        cure = ", or ".join(worded(settings, self._is_file) for settings in likely)
        cure = f"They fit ({best[0].fit:.2f}) {cure}" if best else f"Check {_SUSPECTS}"
        warning = (
            f"{self._source}: the pilots do not fit in {named}: in grants.{first} their correlation is "
            f"{tallies[first].mean:.2f}, where the configuration predicts {due[first].fit:.2f}. {cure}"
        )
        warn(warning)
        return PilotFit(fit, predicted, False, sum(strays.values()), likely, warning)

    def _own_leads(self, entry: int) -> Iterator[Lead]:
        """Another n_id, slot or RNTI for this entry."""
        (pilots, packet), kind = self._firsts[entry], self._schedule.grant(entry).allocation
        slot, n_id, symbol = int(packet.slot[0]), int(packet.n_id[0]), int(packet.ptrs_symbol[0])
        pattern, heard = (
            replace(pilot_pattern(kind.prbs, kind.pattern), rnti=int(packet.rnti[0])),
            steps(pilots).mean(axis=0),
        )
        seed = c_init([slot], n_id, symbol)
        tried: dict[str, Any] = {
            "n_id": sent_steps(pattern, c_init(slot, np.arange(MAX_N_ID + 1), symbol)),
            "slot": sent_steps(pattern, c_init(np.arange(self._schedule.slots_per_frame), n_id, symbol)),
            "rnti": np.vstack([sent_steps(replace(pattern, rnti=rnti), seed) for rnti in range(pattern.per_group)]),
        }
        for key, sent in tried.items():
            fits = (sent @ heard).real
            if fits.max() > fits[{"n_id": n_id, "slot": slot, "rnti": pattern.rnti % pattern.per_group}[key]] + 0.01:
                yield Lead(
                    {f"grants.{entry}.{key}": int(fits.argmax())}, float(fits.max()), pattern.count - 1, len(fits)
                )

    def _common_leads(self) -> Iterator[Lead]:
        """The conjugate, one n_id or RNTI for all, or another first symbol."""
        schedule, first = self._schedule, self._first_symbol

        def lead(change: dict[str, Any], packets: Packets, samples: Samples, rivals: int) -> Iterator[Lead]:
            fits = _fits(packets, samples)
            if not np.isnan(fits).all():
                pilots = sum(shape.pilots.count * len(rows) for shape, rows in packets.shapes())
                yield Lead(change, float(np.nanmean(fits)), max(1, pilots // SYMBOLS_PER_SLOT), rivals)

        packets = schedule.packets_in(len(self._head), first)
        yield from lead({"conjugate": True}, packets, self._head.conj(), 1)
        for own in self._own_leads(min(self._firsts)):
            [(key, value)] = own.change.items()
            if (key := key.rpartition(".")[2]) != "slot":
                alike = replace(packets, **{key: np.full(len(packets), value)})
                yield from lead({f"grants.{key}": value}, alike, self._head, own.rivals)
        rounds = first % schedule.round_symbols + schedule.round_symbols * np.arange(_MOST_STARTS // 2)
        for other in sorted({*range(_MOST_STARTS // 2), *rounds.tolist()} - {first}):
            packets = schedule.packets(other, schedule.whole_symbols(len(self._head), other))
            yield from lead({"first_symbol": other}, packets, self._head, _MOST_STARTS)
