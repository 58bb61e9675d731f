"""What the lane count adds to the datapath: beats, buffer depths and latencies."""

from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pntrack.config import Config
from pntrack.config.fixed import DEFAULT_PREFIX, Packing
from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import index_bits, levels
from pntrack.fixed.plan.refine import GAIN_BITS
from pntrack.hardware.lane import Lane
from pntrack.hardware.registers import TABLE_REGISTERS
from pntrack.hardware.tables import table_shapes
from pntrack.hardware.user_word import USER_BITS
from pntrack.nr.grant import PATTERNS, SUBCARRIERS, least_prbs, pilot_pattern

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
        if core.beats < 2 and not config.grants:
            raise InputError(f"rtl.lanes = {core.lanes} leaves one beat a symbol, and the core needs two; lower it")
        if coefs > MAX_ROW_COEFS:
            raise InputError(
                f"fixed.taps gives rows of {coefs} taps, and the core takes {MAX_ROW_COEFS} at most; lower it"
            )
        if (burst := core.burst) > coefs:
            raise InputError(
                f"with rtl.lanes = {core.lanes}, one beat brings {burst} filter inputs, but the core stores one per "
                f"tap and clock; raise fixed.taps to {burst} or lower rtl.lanes"
            )
        return core

    @property
    def beats(self) -> int:
        """Per symbol; with grants, of the largest. Each symbol starts in lane 0 of a new beat."""
        return -(-self.plan.taps["input"].length // self.lanes)

    @property
    def beat_bits(self) -> int:
        """With grants a row of the ROM takes the place of the beat in the filter's request, so it must fit too."""
        return index_bits(max(self.beats, self.plan.rom_rows if self.plan.grants else 0))

    @property
    def least_cycles(self) -> int:
        """That a packet takes. With grants, the rows of Z are computed one a cycle, however few its beats."""
        return self.plan.grants.knots.rows if self.plan.grants else self.beats

    @property
    def burst(self) -> int:
        """The most inputs of the filter that one beat completes."""
        if not self.plan.grants:
            return int(np.bincount(self.group_ends // self.lanes).max())
        counts = self.plan.grants.prb_counts
        patterns = (pilot_pattern(n, code) for code in range(1, len(PATTERNS)) for n in counts if n >= least_prbs(code))
        ends = (one.positions[one.per_group - 1 :: one.per_group] for one in patterns)
        return max(int(np.bincount(places // self.lanes).max()) for places in ends)

    @property
    def group_ends(self) -> NDArray[np.intp]:
        """The samples at which an input of the filter is complete."""
        return self.plan.pattern.positions[self.plan.summed_pilots - 1 :: self.plan.summed_pilots]

    @property
    def rows_per_beat(self) -> int:
        return 1 if self.plan.grants else max(1, self.lanes // self.plan.row_step)

    @property
    def beats_per_row(self) -> int:
        return max(1, self.plan.row_step // self.lanes)

    @property
    def user_bits(self) -> int:
        return USER_BITS if self.plan.grants else index_bits(self.plan.banks)

    @property
    def reloads_tables(self) -> bool:
        return self.reloadable and bool(table_shapes(self.plan))

    @property
    def absent_registers(self) -> tuple[str, ...]:
        """Those of the map that this core answers with SLVERR."""
        present = {
            ("SEQUENCE",): not self.plan.grants,
            ("BAD_GRANT",): self.plan.grants,
            ("DECISION_SCALE",): self.plan.scale and not self.plan.level,
            ("FILTER_BEGIN", "FILTER_DATA", "FILTER_COMMIT"): self.reloadable,
            TABLE_REGISTERS: self.reloads_tables,
        }
        return tuple(name for names, there in present.items() if not there for name in names)

    def lane(self, tap: str) -> Lane:
        """A lane of tdata, for `input` or `output`."""
        return Lane.of(self.plan.taps[tap].format.bits, self.packing)

    def lane_bits(self, tap: str) -> int:
        """With soft bits, a lane of the output has a byte for each."""
        return 8 * self.plan.demap.qm if tap == "output" and self.plan.demap else self.lane(tap).bits

    @property
    def latencies(self) -> dict[str, int]:
        """Cycles through each block. The level is measured beside the path, and adds nothing to it."""
        plan, interp = self.plan, {"phase_interp": self.beats_per_row + 3 if self.plan.row_step > 1 else 0}
        if plan.grants:
            interp = {"phase_hold": 1, "knot_interp": self.least_cycles + levels(plan.grants.fraction_bits) + 5}
        sequence = 7 if plan.grants else 4
        return {
            "pilot_sequence": sequence,
            "pilot_demod": 2,
            "group_sum": levels(plan.summed_pilots),
            "pilot_store": 2,
            "z_filter": (11 if plan.grants else 10) + levels(plan.row_coefs),
            "cordic_arg": plan.arg.latency,
            **interp,
            **({"level": self.energy_latency + 10} if plan.level else {}),
            "cordic_rotate": plan.rotate.latency,
            "gain": plan.gain.latency,
            "refine": plan.refine.passes * sum(self.pass_latencies.values()),
            **({"demap": max(7, sequence)} if plan.demap else {}),
        }

    @property
    def energy_latency(self) -> int:
        return 4 + levels(self.lanes)

    @property
    def scales_kept(self) -> int:
        """The symbols whose level may be known and not yet used up: those in the buffers, and those being rotated."""
        return self.pages + -(-(self.latencies["cordic_rotate"] + self.latencies["gain"]) // self.least_cycles)

    @property
    def pass_latencies(self) -> dict[str, int]:
        """Cycles through each part of a refinement pass. A stage of the window waits for its later side."""
        window = sum(-(-(1 << stage) // self.lanes) + 2 for stage in range(self.plan.refine.stages))
        gain = levels(GAIN_BITS) if self.plan.grants else 0
        return {"refine_error": 5, "refine_window": gain + window, "refine_rotate": 5}

    @property
    def store_latency(self) -> int:
        """From a beat at the datapath's input until its pilots can be read."""
        return sum(self.latencies[name] for name in ("pilot_sequence", "pilot_demod", "group_sum", "pilot_store"))

    @property
    def phase_latency(self) -> int:
        """From the request for a beat to its phases."""
        blocks = ("z_filter", "cordic_arg", "phase_interp", "phase_hold", "knot_interp")
        return sum(self.latencies.get(name, 0) for name in blocks)

    @property
    def result_latency(self) -> int:
        """From the request for a beat to its tracked samples, or their soft bits."""
        return sum(self.latencies.values()) - self.latencies.get("level", 0) - self.store_latency

    @property
    def header_latency(self) -> int:
        """With grants, tuser is decoded ahead of the framer."""
        return 3 if self.plan.grants else 0

    @property
    def latency(self) -> int:
        """From a symbol's first beat in to its first beat out, when neither side pauses. With grants, of every size."""
        return self.header_latency + self.beats + self.store_latency + self.result_latency + STREAM_LATENCY

    @property
    def pages(self) -> int:
        """Symbols that the buffers hold: one being written, and those that wait for their phases or are being read."""
        if self.plan.grants:
            return 2 + self.page_slack + -(-self._buffered_cycles // self.least_cycles)
        return 2 + -(-(self.store_latency + self.phase_latency) // self.beats)

    @property
    def buffer_depth(self) -> int:
        """In beats. With grants, packets lie end to end, and tready falls while `buffer_slack` beats are still free.

        It rises as late as it falls. A second slack keeps that from costing cycles at the output.
        """
        return self._buffered_cycles + 2 * (self.buffer_slack + 1) if self.plan.grants else self.pages * self.beats

    @property
    def page_slack(self) -> int:
        """With grants: the packets that can still be completed before the count of pages has reached tready."""
        return -(-(self.header_latency + 1) // -(-SUBCARRIERS // self.lanes)) if self.plan.grants else 0

    @property
    def buffer_slack(self) -> int:
        """The beats that can still come in before the buffer's fill has reached tready."""
        return self.header_latency + 4

    @property
    def _buffered_cycles(self) -> int:
        """For which a beat stays in the buffer, when neither side pauses."""
        return self.beats + self.store_latency + self.phase_latency

    @property
    def fifo_depth(self) -> int:
        """The datapath never stalls: a symbol starts only if the FIFO has room for it and for all beats under way."""
        return self.beats + self.result_latency + (5 if self.plan.grants else 3)
