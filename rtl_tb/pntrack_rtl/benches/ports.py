"""Finds the stream ports of a core, ours or the user's."""

from typing import Any

from pntrack.errors import InputError
from pntrack_rtl.benches.case import CORE, JOB, PLAN, known
from pntrack_rtl.user_core import ABSENT, INVERTED_RESET


class Port:
    """One signal, or several side by side with the first highest. An absent port reads as `default`."""

    def __init__(self, dut: Any, role: str, optional: bool = False, default: int | None = None) -> None:
        names = JOB.ports.get(role, role)
        absent = names == ABSENT or (optional and role not in JOB.ports and not hasattr(dut, role))
        self.default = default
        self.signals = [] if absent else [_signal(dut, role, name) for name in reversed(names.split(","))]
        self.widths = [len(signal) for signal in self.signals]
        self.bits = sum(self.widths)
        self._written: int | None = None

    def write(self, value: int) -> None:
        if value != self._written:
            self._written = value
            for signal, bits in zip(self.signals, self.widths, strict=True):
                signal.value = value & ((1 << bits) - 1)
                value >>= bits

    def read(self, mask: int = -1) -> int | None:
        value, shift = 0, 0
        for signal, bits in zip(self.signals, self.widths, strict=True):
            value |= known(signal, mask >> shift) << shift
            shift += bits
        return value if self.signals else self.default


def _signal(dut: Any, role: str, name: str) -> Any:
    if not hasattr(dut, name):
        raise InputError(f"{dut._name} has no port {name}; give its name with --port {role}=NAME")
    return getattr(dut, name)


class StreamPorts:
    def __init__(self, dut: Any) -> None:
        whole_beats = PLAN.pattern.dft_size % CORE.lanes == 0
        self.clock = Port(dut, "clk_i").signals[0]
        self.reset_level = int(INVERTED_RESET not in JOB.ports)
        self.reset = Port(dut, "rst_i" if self.reset_level else INVERTED_RESET)
        self.in_data = Port(dut, "s_axis_tdata")
        self.in_keep = Port(dut, "s_axis_tkeep", optional=True)
        self.in_user = Port(dut, "s_axis_tuser", optional=PLAN.banks == 1)
        self.in_last = Port(dut, "s_axis_tlast")
        self.in_valid = Port(dut, "s_axis_tvalid")
        self.in_ready = Port(dut, "s_axis_tready", default=1)
        self.out_data = Port(dut, "m_axis_tdata")
        self.out_keep = Port(dut, "m_axis_tkeep", optional=whole_beats)
        self.out_last = Port(dut, "m_axis_tlast")
        self.out_valid = Port(dut, "m_axis_tvalid")
        self.out_ready = Port(dut, "m_axis_tready")
        self.framing_error = Port(dut, "framing_error_o", optional=True, default=0)
        self.bus_inputs = [
            Port(dut, f"s_axil_{name}", optional=True) for name in ("awvalid", "wvalid", "arvalid", "bready", "rready")
        ]
        self.in_stride = _stride(self.in_data, "s_axis_tdata", "input")
        self.out_stride = _stride(self.out_data, "m_axis_tdata", "output")


def _stride(port: Port, role: str, tap: str) -> int:
    bits = 2 * PLAN.taps[tap].format.bits
    if port.bits % CORE.lanes or port.bits < bits * CORE.lanes:
        raise InputError(
            f"{role} has {port.bits} bits, but {CORE.lanes} lanes of {{Q, I}} need {bits} each; "
            f"check rtl.lanes and fixed.{tap}_bits"
        )
    return port.bits // CORE.lanes
