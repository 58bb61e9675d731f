"""The ports of pnt_tracker with their widths, for the languages that cannot read its package."""

from dataclasses import dataclass

from pntrack.hardware.core import Core
from pntrack.hardware.registers import ADDRESS_BITS


@dataclass(frozen=True)
class Port:
    name: str
    is_input: bool
    bits: int | None = None
    """None for a scalar. A vector stays one even with a single bit."""


def _channel(name: str, is_input: bool, **payload: int | None) -> list[Port]:
    """An AXI channel: the payload and valid go one way, and ready the other."""
    ports = [Port(name + signal, is_input, bits) for signal, bits in (payload | {"valid": None}).items()]
    return [*ports, Port(f"{name}ready", not is_input)]


def core_ports(core: Core) -> list[Port]:
    """In the module's order."""
    in_bits, out_bits = (core.lanes * core.lane_bits(tap) for tap in ("input", "output"))
    return [
        Port("clk_i", True),
        Port("rst_i", True),
        *_channel("s_axis_t", True, data=in_bits, keep=in_bits // 8, user=core.user_bits, last=None),
        *_channel("m_axis_t", False, data=out_bits, keep=out_bits // 8, last=None),
        Port("framing_error_o", False),
        *_channel("s_axil_aw", True, addr=ADDRESS_BITS),
        *_channel("s_axil_w", True, data=32, strb=4),
        *_channel("s_axil_b", False, resp=2),
        *_channel("s_axil_ar", True, addr=ADDRESS_BITS),
        *_channel("s_axil_r", False, data=32, resp=2),
    ]
