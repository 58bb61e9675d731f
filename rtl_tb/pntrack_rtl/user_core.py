"""The user's own core: its files, and which of its ports plays the part of each of ours."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pntrack.errors import InputError, suggest

ABSENT = "none"
INVERTED_RESET = "rst_ni"
_NEEDED = ("clk_i", "rst_i", INVERTED_RESET, "s_axis_tdata", "s_axis_tvalid", "m_axis_tdata", "m_axis_tvalid")
_DISPENSABLE = (
    *("s_axis_tready", "s_axis_tlast", "s_axis_tkeep", "s_axis_tuser"),
    *("m_axis_tready", "m_axis_tlast", "m_axis_tkeep"),
)
_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_HDL_SUFFIXES = (".sv", ".v")


@dataclass(frozen=True)
class UserCore:
    """`ports` maps our port's name to theirs: one name, several joined by commas (highest first), or "none"."""

    sources: Sequence[Path]
    top: str
    ports: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not re.fullmatch(_NAME, self.top):
            raise InputError(f"--top {self.top!r} is no module name; name the top module of the --source files")
        for source in map(Path, self.sources):
            if not source.is_file():
                raise InputError(f"--source {source}: no such file")
            if source.suffix.lower() in (".vhd", ".vhdl"):
                raise InputError(f"--source {source}: these simulators take no VHDL; dump its output and use `compare`")
        if not self.hdl:
            raise InputError("no --source ends in .sv or .v; give the core's HDL files")
        for role, names in self.ports.items():
            if role not in _NEEDED + _DISPENSABLE:
                raise InputError(f"--port {role}: no such port; {suggest(role, _NEEDED + _DISPENSABLE)}")
            if not re.fullmatch(f"{_NAME}(,{_NAME})*", names) or (names == ABSENT and role in _NEEDED):
                raise InputError(f"--port {role}={names}: give the name of a port, as in --port clk_i=aclk")

    @property
    def hdl(self) -> list[Path]:
        return [source for source in map(Path, self.sources) if source.suffix.lower() in _HDL_SUFFIXES]

    @property
    def data(self) -> list[Path]:
        """The other files, such as memory images. They are copied to the folder of the run."""
        return [source for source in map(Path, self.sources) if source not in self.hdl]
