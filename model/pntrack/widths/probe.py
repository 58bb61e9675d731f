"""A short stretch of the link with every tap of the bit-true model: what ranges, budget and report look at."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.config.refine import pass_kind
from pntrack.engines import FixedTracker, fixed_tracker
from pntrack.estimators.filter.banded import BandedFilter, design_banks
from pntrack.estimators.filter.table import pattern_banks
from pntrack.estimators.level import amplitude
from pntrack.estimators.refine.design import design_passes
from pntrack.estimators.refine.families import design_families
from pntrack.estimators.refine.one_pass import Pass
from pntrack.estimators.track import float_tracker
from pntrack.fixed.packets import tap_layout
from pntrack.fixed.plan.datapath import Plan, Trace
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.rom import Rom
from pntrack.link.simulate import Batch, simulate
from pntrack.link.waveform import Real, Samples
from pntrack.measure.kinds import abridged
from pntrack.measure.reception import yardstick
from pntrack.measure.stretch import Load, turned, whole_slots
from pntrack.nr.packets import Packets, Rows

_SAMPLES = 1 << 18
_MOST_SYMBOLS = 2240


def probe_symbols(config: Config) -> int:
    """Whole slots, or rounds of grants, of about 2**18 samples in all."""
    unit = whole_slots(config, coded=False)
    return unit * min(-(-_SAMPLES // Load.of(config, unit).samples), -(-_MOST_SYMBOLS // unit))


@dataclass(frozen=True, eq=False)
class Part:
    """The symbols of one shape, as the rows of arrays, with the plan and the tables that they take."""

    name: str
    """Empty without grants."""
    link: Config
    """If the shape has pilots: the link without grants that has only such symbols."""
    plan: Plan
    rom: Rom
    filters: list[BandedFilter]
    passes: list[Pass]
    """These two as designed in float."""
    banks: NDArray[np.intp]
    pilots: Samples
    """As sent, at unit magnitude."""
    sent: Samples
    carrier: Samples
    """What each symbol was turned by."""
    rotation: Samples
    """The true alpha_k, without the carrier."""
    received: Samples
    dense: Samples
    """Tracked by the dense float filter, at the nominal level."""
    level: Real
    float_level: Real
    fixed_level: Real
    """Amplitudes over the nominal one, shape (symbols, 1): the true ones, and those that float and the model take."""
    taps: dict[str, Words]

    @property
    def places(self) -> Real:
        """Where each sample lies among the rows of Z."""
        size, grants = self.plan.pattern.dft_size, self.plan.grants
        if grants:
            return grants.knots.places(size, grants.wrap(size))
        return np.minimum(np.arange(size) / self.plan.row_step, self.plan.taps["angle"].length - 1)

    def values(self, name: str) -> Real:
        """A real tap in its own unit: turns or radians."""
        return self.taps[name].astype(np.float64) * self.plan.taps[name].format.lsb

    def samples(self, name: str) -> Samples:
        """A complex tap at the scale of the float link."""
        re, im = self.values(name) / self.plan.unit
        return re + 1j * im


@dataclass(frozen=True, eq=False)
class Probe:
    config: Config
    tracker: FixedTracker
    batch: Batch
    carrier: Samples
    received: Samples
    trace: Trace

    @classmethod
    def of(cls, config: Config) -> Self:
        config = abridged(config)
        tracker, batch = fixed_tracker(config), simulate(config, probe_symbols(config))
        carrier = turned(config, batch)[1]
        received = batch.received(config.link.snr_db) * carrier
        return cls(config, tracker, batch, carrier, received, tracker.trace(received))

    @property
    def symbols(self) -> int:
        return len(self.batch.phase)

    @cached_property
    def levels(self) -> tuple[Real, Real, Real]:
        """The three of a `Part`, for all symbols."""
        config, packets, ones = self.config, self.batch.packets, np.ones((self.symbols, 1))

        def by_symbol(level: Real) -> Real:
            return level[packets.samples.starts[:-1], None] if packets else level

        true = ones if self.batch.level is None else by_symbol(self.batch.level)
        if not config.measures_level:
            return true, ones, ones
        # The scale counts the noise in, and the tables reach so much further.
        qms = (2 * packets.modulation + 2).tolist() if packets else [config.link.qm]
        scale = self.trace.taps["scale"].reshape(-1) * [config.span_factor(qm) for qm in qms]
        return true, by_symbol(amplitude(config, self.received, 0)), self.tracker.plan.scale / scale[:, None]

    @cached_property
    def parts(self) -> list[Part]:
        """Those with pilots first, and among them the one with the most samples."""
        config, tracker, batch = self.config, self.tracker, self.batch
        dense = float_tracker(yardstick(config))(self.received / (1 if batch.level is None else batch.level), 0)
        if packets := batch.packets:
            return sorted(self._parts(packets, dense), key=lambda part: (not part.pilots.size, -part.sent.size))
        tables = (tracker.plan, tracker.rom, design_banks(config), list(design_passes(config)))
        samples = (batch.sent, self.carrier, batch.rotation, self.received, dense)
        pilots, taps = config.pattern.values(0, self.symbols), self.trace.taps
        return [Part("", config, *tables, tracker.select(self.received, 0), pilots, *samples, *self.levels, taps)]

    def _parts(self, packets: Packets, dense: Samples) -> Iterator[Part]:
        config, plan, banks = self.config, self.tracker.plan, self.tracker.select(self.received, 0)
        layouts = {name: tap_layout(plan, name, packets) for name in plan.taps}

        def taps(rows: Rows) -> dict[str, Words]:
            return {name: at.take(self.trace.taps[name], rows) for name, at in layouts.items() if at.lengths[rows[0]]}

        for shape, rows in packets.shapes():
            kind, has_pilots = shape.allocation, bool(shape.pilots.count)
            families = design_families(config, kind.modulation) if config.tracker.refine else ()
            flat = (self.batch.sent, self.carrier, self.batch.rotation, self.received, dense)
            sent, carrier, rotation, received, tracked = (packets.samples.take(samples, rows) for samples in flat)
            level, float_level, fixed_level = (one[rows] for one in self.levels)
            yield Part(
                name=str(kind),
                link=config.alone(kind) if has_pilots else config,
                plan=plan.of_shape(shape),
                rom=self.tracker.rom.of_shape(plan, shape),
                filters=pattern_banks(config, kind.pattern) if has_pilots else [],
                passes=[family.member(*pass_kind(shape)) for family in families],
                banks=banks[rows],
                pilots=packets.pilot_values(shape, rows),
                sent=sent,
                carrier=carrier,
                rotation=rotation,
                received=received,
                dense=tracked,
                level=level,
                float_level=float_level,
                fixed_level=fixed_level,
                taps=taps(rows),
            )
