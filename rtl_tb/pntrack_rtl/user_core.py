"""The user's own core or block: its files and build options, and which of its ports plays the part of each of ours."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from pntrack.config.arguments import listed, path_of
from pntrack.errors import InputError, suggest
from pntrack_rtl.file_list import FileList, read_file_list
from pntrack_rtl.port_roles import ABSENT

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
_VERILOG, _VHDL, _HEADER, _LIST = (".sv", ".v"), (".vhd", ".vhdl"), (".svh", ".vh"), ".f"


@dataclass(frozen=True)
class UserCore:
    """`ports` maps our port's name to theirs: one name, several joined by commas (highest first), or "none".

    A source that ends in .f is a file list, as are all `file_lists`. A define's value may be empty.
    """

    sources: Sequence[Path | str]
    top: str
    ports: Mapping[str, str] = field(default_factory=dict)
    includes: Sequence[Path | str] = ()
    defines: Mapping[str, str | int] = field(default_factory=dict)
    parameters: Mapping[str, str | int] = field(default_factory=dict)
    file_lists: Sequence[Path | str] = ()

    def __post_init__(self) -> None:
        if not re.fullmatch(_NAME, self.top):
            raise InputError(f"--top {self.top!r} is no module name; name the top module of the --source files")
        self._check_files()
        for role, names in self.ports.items():
            if not re.fullmatch(f"{_NAME}(,{_NAME})*", names):
                raise InputError(f"--port {role}={names}: give the name of a port, as in --port clk_i=aclk")
        for name in (*self.files.defines, *self.files.parameters):
            if not re.fullmatch(_NAME, name):
                raise InputError(f"{name!r} is no name for a define or a parameter; write NAME=VALUE")
        if empty := [name for name, value in self.files.parameters.items() if not value]:
            raise InputError(f"--parameter {empty[0]} has no value; write {empty[0]}=VALUE")

    def _check_files(self) -> None:
        files = self.files
        if not self.hdl:
            raise InputError("no --source ends in .sv, .v or .vhd; give the core's HDL files")
        if self.is_vhdl and (verilog := _ending_in(self.hdl, _VERILOG)):
            raise InputError(
                f"{verilog[0]} is Verilog among VHDL, and these simulators take one language at a time; "
                "run the kit's bench in a simulator that takes both"
            )
        if self.is_vhdl and (files.includes or files.defines or files.libraries):
            raise InputError(
                "VHDL has no include folders or defines; leave them out, and set generics with --parameter"
            )
        names = [file.name for file in self.data]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"two sources are named {twice[0]}, and both would go to one folder; rename one")

    def check_roles(self, roles: Sequence[str], needed: Iterable[str], block: str) -> None:
        """Raises InputError unless `ports` names only those roles, and leaves out none that is needed."""
        for role in self.ports:
            if role not in roles:
                raise InputError(
                    f"--port {role}: no such port of {block}; {suggest(role, roles) if roles else 'omit it'}"
                )
        for role in needed:
            if self.ports.get(role) == ABSENT:
                raise InputError(f"--port {role}={ABSENT}: give the name of a port, as in --port clk_i=aclk")

    @cached_property
    def files(self) -> FileList:
        """All that the lists and the other fields give, in their order. The fields override the lists."""
        found = FileList()
        for listing in self.file_lists:
            read_file_list(Path(listing), found)
        for source in (path_of("a source", name) for name in listed("sources", self.sources)):
            if not source.is_file():
                raise InputError(f"--source {source}: no such file")
            if source.suffix.lower() == _LIST:
                read_file_list(source, found)
            else:
                found.sources.append(source)
        for folder in map(Path, self.includes):
            if not folder.is_dir():
                raise InputError(f"--include {folder}: no such folder")
        found.sources = list({source.resolve(): source for source in found.sources}.values())
        found.includes = [*map(Path, self.includes), *found.includes]
        found.includes += [header.parent for header in _ending_in(found.sources, _HEADER)]
        found.defines |= {name: str(value) for name, value in self.defines.items()}
        found.parameters |= {name: str(value) for name, value in self.parameters.items()}
        return found

    @property
    def hdl(self) -> list[Path]:
        return _ending_in(self.files.sources, _VERILOG + _VHDL)

    @property
    def is_vhdl(self) -> bool:
        return bool(_ending_in(self.hdl, _VHDL))

    @property
    def data(self) -> list[Path]:
        """The other files, such as memory images. They are copied to the folder of the run."""
        return [source for source in self.files.sources if source.suffix.lower() not in _VERILOG + _VHDL + _HEADER]


def _ending_in(files: Iterable[Path], suffixes: Sequence[str]) -> list[Path]:
    return [file for file in files if file.suffix.lower() in suffixes]
