"""One estimator at one SNR: its counts so far, and the rule that says when it has enough."""

import hashlib
from dataclasses import dataclass

import numpy as np

from pntrack.measure.stretch import Load
from pntrack.measure.sweep.chunk import Counts, Receiver, cluster_symbols, model_digest
from pntrack.measure.tally import CLUSTERS, Tally


@dataclass(frozen=True)
class Stop:
    errors: int
    max_symbols: int


class Point:
    """It takes chunks 0, 1, 2, ... in order, and never one more than the rule asks for.

    A count only grows, so a wish for more is never withdrawn. That makes the final counts independent of the order in
    which points are served, and so of the workers.
    """

    def __init__(self, receiver: Receiver, coded: bool, below: "Point | None") -> None:
        """`below` is the point of the same curve at the next lower SNR."""
        config = receiver.config
        self.receiver, self.below = receiver, below
        keys = config.model_dump_json(exclude={"rtl", "vectors", "loss"})  # These change no count.
        identity = f"{model_digest()} {receiver.estimator} {coded} {keys}"
        self.key = hashlib.sha256(identity.encode()).hexdigest()[:32]
        self.cluster_symbols = cluster_symbols(config, coded)
        load = Load.of(config, self.cluster_symbols)
        self.tallies = {metric: Tally(load.trials(metric)) for metric in (("ber", "tbler") if coded else ("ber",))}
        self.events = dict.fromkeys(self.tallies, 0)
        """What the rule counts: symbols with a wrong bit, so that a burst is one event, and failed blocks."""
        self.error_power = np.zeros(CLUSTERS)
        self.chunks = self.saturations = self.lost_bits = 0

    @property
    def symbols(self) -> int:
        return self.chunks * CLUSTERS * self.cluster_symbols

    @property
    def fingerprint(self) -> tuple[float, ...]:
        """Equal for points that have counted the same."""
        return *(tally.errors for tally in self.tallies.values()), self.saturations, *self.error_power

    def add(self, counts: Counts) -> None:
        self.chunks += 1
        self.saturations += counts.saturations
        self.lost_bits += counts.lost_bits
        self.error_power += counts.error_power
        self.tallies["ber"].add(counts.bit_errors)
        self.events["ber"] += counts.wrong_symbols
        if "tbler" in self.tallies:
            self.tallies["tbler"].add(counts.block_errors)
            self.events["tbler"] += sum(counts.block_errors)

    def most_chunks(self, stop: Stop) -> int:
        return -(-stop.max_symbols // (CLUSTERS * self.cluster_symbols))

    def wants_more(self, stop: Stop) -> bool:
        return self.progress(stop) < 1

    def progress(self, stop: Stop) -> float:
        """From 0 to 1. Nothing is to be found above a point that has no errors, so one chunk does there."""
        if not self.chunks:
            return 0
        counts = [count for metric, count in self.events.items() if not self.below or self.below.events[metric]]
        return min(1, max(min(counts, default=stop.errors) / stop.errors, self.symbols / stop.max_symbols))
