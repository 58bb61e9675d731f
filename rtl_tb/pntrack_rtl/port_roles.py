"""The parts that the ports of a user's HDL can play, each under the name of our own port."""

from collections.abc import Mapping

from pntrack.fixed.catalogue import Block

ABSENT = "none"
INVERTED_RESET = "rst_ni"
BUS = "s_axil"
BUS_CHANNELS = {"aw": ("awaddr",), "w": ("wdata", "wstrb"), "b": ("bresp",), "ar": ("araddr",), "r": ("rresp", "rdata")}
GROUPS = ("s_axis", "m_axis", BUS)
"""Each renames all the ports that start with it."""

_BUS_SIGNALS = [name for key, payload in BUS_CHANNELS.items() for name in (*payload, f"{key}valid", f"{key}ready")]
CLOCK_AND_RESET = ("clk_i", "rst_i", INVERTED_RESET)
NEEDED_BY_CORE = (
    *CLOCK_AND_RESET,
    *("s_axis", "s_axis_tdata", "s_axis_tvalid"),
    *("m_axis", "m_axis_tdata", "m_axis_tvalid"),
    *(f"{BUS}_{name}" for name in _BUS_SIGNALS if name != "wstrb"),
)
CORE_ROLES = (
    *NEEDED_BY_CORE,
    *("s_axis_tready", "s_axis_tlast", "s_axis_tkeep", "s_axis_tuser"),
    *("m_axis_tready", "m_axis_tlast", "m_axis_tkeep", "framing_error_o", BUS, f"{BUS}_wstrb"),
)

SIDE_INPUTS = {"pilot_demod": ("signs",), "z_filter": ("banks",)}
_BLIND_TO_PACKETS = ("cordic_arg", "cordic_rotate", "gain")
_SAMPLE = ("sample_im_i", "sample_re_i")
PINS: dict[str, dict[str, tuple[str, ...]]] = {
    "pilot_demod": {"input": _SAMPLE, "signs": ("sign_im_i", "sign_re_i"), "pilot": ("pilot_im_o", "pilot_re_o")},
    "cordic_arg": {"estimate": ("estimate_im_i", "estimate_re_i"), "angle": ("angle_o",)},
    "cordic_rotate": {"input": _SAMPLE, "phase": ("phase_i",), "rotated": ("rotated_im_o", "rotated_re_o")},
    "gain": {"rotated": ("rotated_i",), "output": ("output_o",), "derotated": ("output_o",)},
}
"""The blocks that turn one word into one word. For each of their streams, the ports of our module that carry it."""


def streams_of(name: str, block: Block, grants: bool) -> tuple[str, ...]:
    """A block's streams of words, the one that comes out last. With grants, tuser has the bank."""
    sides = [side for side in SIDE_INPUTS.get(name, ()) if not (grants and side == "banks")]
    return (*block.inputs, *sides, *["tuser"] * (grants and name not in _BLIND_TO_PACKETS), block.outputs[-1])


def block_roles(name: str, block: Block, grants: bool) -> tuple[str, ...]:
    signals = (f"{stream}_{end}" for stream in streams_of(name, block, grants) for end in ("data", "valid", "ready"))
    pins = (pin for pins in PINS.get(name, {}).values() for pin in pins)
    return (*CLOCK_AND_RESET, *signals, *pins)


def port_names(ports: Mapping[str, str], role: str) -> str:
    """What the user's `ports` call the role: one name, several joined by commas, or ABSENT."""
    if role in ports:
        return ports[role]
    group, _, signal = role.rpartition("_")
    if group in GROUPS and group in ports:
        return ABSENT if ports[group] == ABSENT else f"{ports[group]}_{signal}"
    return role
