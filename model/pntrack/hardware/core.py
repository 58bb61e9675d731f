"""What the lane count adds to the datapath: beats, buffer depths and latencies."""

from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.config.fixed import DEFAULT_PREFIX, Packing
from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import levels
from pntrack.hardware.lane import Lane

MAX_ROW_COEFS = 256
STREAM_LATENCY = 5
"""Cycles to start a stored symbol (2) and to cross the output FIFO (3)."""


@dataclass(frozen=True)
class Core:
    plan: Plan
    lanes: int
    reloadable: bool
    _: KW_ONLY
    packing: Packing = "tight"
    prefix: str = DEFAULT_PREFIX

    @classmethod
    def of(cls, config: Config) -> Self:
        """Raises InputError, with the reason, for a configuration that the RTL cannot support."""
        rtl = config.rtl
        core = cls(Plan.of(config), rtl.lanes, rtl.reloadable, packing=rtl.packing, prefix=rtl.prefix)
        coefs = core.plan.row_coefs
        if core.beats < 2:
            raise InputError(f"rtl.lanes = {core.lanes} leaves one beat a symbol, and the core needs two; lower it")
        if coefs > MAX_ROW_COEFS:
            raise InputError(
                f"fixed.taps gives rows of {coefs} taps, and the core takes {MAX_ROW_COEFS} at most; lower it"
            )
        if (burst := int(np.bincount(core.group_ends // core.lanes).max())) > coefs:
            raise InputError(
                f"with rtl.lanes = {core.lanes}, one beat brings {burst} filter inputs, but the core stores one per "
                f"tap and clock; raise fixed.taps to {burst} or lower rtl.lanes"
            )
        return core

    @property
    def beats(self) -> int:
        """Per symbol. Each symbol starts in lane 0 of a new beat."""
        return -(-self.plan.pattern.dft_size // self.lanes)

    @property
    def group_ends(self) -> NDArray[np.intp]:
        """The samples at which an input of the filter is complete."""
        return self.plan.pattern.positions[self.plan.summed_pilots - 1 :: self.plan.summed_pilots]

    @property
    def rows_per_beat(self) -> int:
        return max(1, self.lanes // self.plan.row_step)

    @property
    def beats_per_row(self) -> int:
        return max(1, self.plan.row_step // self.lanes)

    def lane(self, tap: str) -> Lane:
        """A lane of tdata, for `input` or `output`."""
        return Lane.of(self.plan.taps[tap].format.bits, self.packing)

    def lane_bits(self, tap: str) -> int:
        return self.lane(tap).bits

    @property
    def latencies(self) -> dict[str, int]:
        """Cycles through each block."""
        plan = self.plan
        return {
            "pilot_sequence": 4,
            "pilot_demod": 2,
            "group_sum": levels(plan.summed_pilots),
            "pilot_store": 2,
            "z_filter": 10 + levels(plan.row_coefs),
            "cordic_arg": plan.arg.latency,
            "phase_interp": self.beats_per_row + 3 if plan.row_step > 1 else 0,
            "cordic_rotate": plan.rotate.latency,
            "gain": plan.gain.latency,
            "refine": plan.refine.passes * sum(self.pass_latencies.values()),
        }

    @property
    def pass_latencies(self) -> dict[str, int]:
        """Cycles through each part of a refinement pass. A stage of the window waits for its later side."""
        window = sum(-(-(1 << stage) // self.lanes) + 2 for stage in range(self.plan.refine.stages))
        return {"refine_error": 5, "refine_window": window, "refine_rotate": 5}

    @property
    def store_latency(self) -> int:
        """From a beat at the datapath's input until its pilots can be read."""
        return sum(self.latencies[name] for name in ("pilot_sequence", "pilot_demod", "group_sum", "pilot_store"))

    @property
    def phase_latency(self) -> int:
        """From the request for a beat to its phases."""
        return sum(self.latencies[name] for name in ("z_filter", "cordic_arg", "phase_interp"))

    @property
    def result_latency(self) -> int:
        """From the request for a beat to its tracked samples."""
        return sum(self.latencies.values()) - self.store_latency

    @property
    def latency(self) -> int:
        """From a symbol's first beat in to its first beat out, when neither side pauses."""
        return self.beats + self.store_latency + self.result_latency + STREAM_LATENCY

    @property
    def pages(self) -> int:
        """Symbols that the buffers hold: one being written, and those that wait for their phases or are being read."""
        return 2 + -(-(self.store_latency + self.phase_latency) // self.beats)

    @property
    def fifo_depth(self) -> int:
        """The datapath never stalls: a symbol starts only if the FIFO has room for it and for all beats under way."""
        return self.beats + self.result_latency + 3
