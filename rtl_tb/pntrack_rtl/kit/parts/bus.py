"""The steps that access the registers."""

from pntrack.hardware.registers import REGISTERS
from pntrack_rtl.kit.parts.script import Script

_OKAY, _EITHER, _SLVERR = 0, 1, 2
_OPTIONAL = ("WEAK_ESTIMATE",)
"""The first register map had none of these, so a right core may refuse them."""
SETTLE = 32
"""Cycles for an event to reach its counter, and for a beat to get from the port to the core's own framing."""


def _address(register: str | int) -> str:
    return f"{REGISTERS[register].address if isinstance(register, str) else register:02x}"


def write(script: Script, register: str | int, value: int, taken: bool = True, strobes: int = 0xF) -> None:
    script.step("write", _address(register), f"{value:08x}", f"{strobes:x}", _OKAY if taken else _SLVERR)


def read(script: Script, register: str | int, value: int = 0) -> None:
    """It expects a refusal where the core has nothing to read."""
    readable = (
        register in REGISTERS and "r" in REGISTERS[register].access and register not in script.core.absent_registers
    )
    answer = _SLVERR if not readable else _EITHER if register in _OPTIONAL else _OKAY
    script.step("read", _address(register), f"{value:08x}", answer)


def expect(script: Script, **values: int) -> None:
    """AXI4-Lite keeps no order between reads and writes, so these wait for all that is open, and are waited for."""
    script.step("answered")
    script.step("wait", SETTLE)
    for name, value in values.items():
        read(script, name, value)
    script.step("answered")
