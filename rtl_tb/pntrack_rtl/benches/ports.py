"""Finds the ports of a core or a block, ours or the user's."""

from typing import Any

from pntrack.errors import InputError
from pntrack.nr.grant import SUBCARRIERS
from pntrack_rtl.benches.case import CORE, JOB, PLAN, known
from pntrack_rtl.port_roles import ABSENT, BUS, INVERTED_RESET, port_names


class Port:
    """One signal, or several side by side with the first highest. An absent port reads as `default`."""

    def __init__(
        self, dut: Any, role: str, optional: bool = False, default: int | None = None, names: str | None = None
    ) -> None:
        names = names or port_names(JOB.ports, role)
        absent = names == ABSENT or (optional and role not in JOB.ports and not hasattr(dut, names))
        self.default = default
        self.signals = [] if absent else [_signal(dut, role, name) for name in reversed(names.split(","))]
        self.widths = [len(signal) for signal in self.signals]
        self.bits = sum(self.widths)
        self._written: int | None = None

    def __bool__(self) -> bool:
        return bool(self.signals)

    def write(self, value: int) -> None:
        if value != self._written:
            self._written = value
            for signal, bits in zip(self.signals, self.widths, strict=True):
                signal.value = value & ((1 << bits) - 1)
                value >>= bits

    def read(self, mask: int = -1) -> int | None:
        if len(self.signals) == 1:
            return known(self.signals[0], mask)
        value, shift = 0, 0
        for signal, bits in zip(self.signals, self.widths, strict=True):
            value |= known(signal, mask >> shift) << shift
            shift += bits
        return value if self.signals else self.default


def _signal(dut: Any, role: str, name: str) -> Any:
    if not hasattr(dut, name):
        untested = f", or leave the registers untested with --port {BUS}={ABSENT}" if role.startswith(BUS) else ""
        raise InputError(f"{dut._name} has no port {name}; give its name with --port {role}=NAME{untested}")
    return getattr(dut, name)


class Reset(Port):
    """Of either polarity."""

    def __init__(self, dut: Any, optional: bool = False) -> None:
        self._inverted = INVERTED_RESET in JOB.ports or (not hasattr(dut, "rst_i") and hasattr(dut, INVERTED_RESET))
        self._inverted &= "rst_i" not in JOB.ports
        super().__init__(dut, INVERTED_RESET if self._inverted else "rst_i", optional)

    def hold(self, active: bool) -> None:
        self.write(active != self._inverted)


class StreamPorts:
    def __init__(self, dut: Any) -> None:
        whole_beats = (SUBCARRIERS if PLAN.grants else PLAN.pattern.dft_size) % CORE.lanes == 0
        self.clock = Port(dut, "clk_i").signals[0]
        self.reset = Reset(dut)
        self.in_data = Port(dut, "s_axis_tdata")
        self.in_keep = Port(dut, "s_axis_tkeep", optional=True)
        self.in_user = Port(dut, "s_axis_tuser", optional=PLAN.banks == 1 and not PLAN.grants)
        self.in_last = Port(dut, "s_axis_tlast")
        self.in_valid = Port(dut, "s_axis_tvalid")
        self.in_ready = Port(dut, "s_axis_tready", default=1)
        self.out_data = Port(dut, "m_axis_tdata")
        self.out_keep = Port(dut, "m_axis_tkeep", optional=whole_beats and not PLAN.demap)
        self.out_last = Port(dut, "m_axis_tlast")
        self.out_valid = Port(dut, "m_axis_tvalid")
        self.out_ready = Port(dut, "m_axis_tready")
        self.framing_error = Port(dut, "framing_error_o", optional=JOB.foreign, default=0)
        if PLAN.grants and self.in_user.bits < CORE.user_bits:
            raise InputError(
                f"s_axis_tuser has {self.in_user.bits} bits, but with [[grants]] it needs {CORE.user_bits}"
            )
        self.in_stride = _stride(self.in_data, "s_axis_tdata", "input")
        self.out_stride = _stride(self.out_data, "m_axis_tdata", "output")
        # Also a register port that is not to be tested must be quiet.
        for role in (
            f"{BUS}_{name}" for name in ("awvalid", "wvalid", "arvalid", "bready", "rready", "awprot", "arprot")
        ):
            names = port_names(JOB.ports, role)
            Port(dut, role, optional=True, names=role if names == ABSENT and hasattr(dut, role) else names).write(0)


def _stride(port: Port, role: str, tap: str) -> int:
    if tap == "output" and PLAN.demap:
        if port.bits != (bits := CORE.lanes * CORE.lane_bits(tap)):
            raise InputError(
                f"{role} has {port.bits} bits, but {CORE.lanes} lanes of {PLAN.demap.qm} soft bits need {bits}; "
                "check rtl.lanes and tracker.output"
            )
        return CORE.lane_bits(tap)
    bits = 2 * CORE.lane(tap).im_lsb
    if port.bits % CORE.lanes or port.bits < bits * CORE.lanes:
        raise InputError(
            f"{role} has {port.bits} bits, but {CORE.lanes} lanes of {{Q, I}} need {bits} each; "
            f"check rtl.lanes, rtl.packing and fixed.{tap}_bits"
        )
    return port.bits // CORE.lanes
