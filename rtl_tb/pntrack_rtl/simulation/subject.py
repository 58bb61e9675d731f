"""Whose HDL a simulation runs: pntrack's, a kit's, or the user's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pntrack.errors import InputError
from pntrack.fixed.catalogue import blocks_of
from pntrack.hardware.constant_files import VHDL_FILE, vhdl_package
from pntrack.hardware.core import Core
from pntrack.hardware.prefix import prefixed
from pntrack.hardware.sv_package import PACKAGE_FILE, sv_package
from pntrack.vectors.stored import TOP, VectorSet
from pntrack_rtl import tools
from pntrack_rtl.file_list import FileList, read_file_list
from pntrack_rtl.port_roles import CORE_ROLES, NEEDED_BY_CORE, block_roles
from pntrack_rtl.simulation.build import Design
from pntrack_rtl.user_core import UserCore

LATER_REGISTERS = ("WEAK_ESTIMATE", "TABLES_LAYOUT")
"""The first release had none of these, so its kits, and cores that were written to its datasheet, may lack them."""
_KIT_LIST = "files.f"
_NAMED_FILES = 3


@dataclass(frozen=True)
class Subject:
    design: Design
    description: str
    latency: int
    """Of our core or block."""
    user: UserCore | None = None
    optional_registers: Sequence[str] = ()


def given_sources(core: Core, block: str, sources: Sequence[Path]) -> Subject:
    """Our files, or a copy of them with changes. Their names have no prefix."""
    ours = list(sources) == tools.hdl_sources()
    design = Design(sv_package(core), sources, _module(block), cached=ours)
    return Subject(design, "pntrack's own" if ours else "a copy of pntrack's", _latency(core, block))


def our_hdl(core: Core, block: str, folder: Path) -> Subject:
    """As a kit would have it. `folder` takes the files."""
    files = _our_files(core)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    package, top = (prefixed(text, core.prefix) for text in (sv_package(core), _module(block)))
    return Subject(Design(package, [folder / name for name in files], top), "pntrack's own", _latency(core, block))


def has_hdl(stored: VectorSet) -> bool:
    return (stored.folder / "hdl").is_dir()


def kit_hdl(core: Core, block: str, stored: VectorSet) -> Subject:
    """What the kit's run.sh would compile, edits and all. Other [rtl] keys than the kit's give it another package."""
    made, listed = Core.of(stored.config), FileList()
    package_file = stored.folder / prefixed(PACKAGE_FILE, made.prefix)
    if (stored.folder / _KIT_LIST).exists():
        read_file_list(stored.folder / _KIT_LIST, listed, only_beside=True)
    else:
        listed.sources += sorted((stored.folder / "hdl").glob("*.sv"))
    sources = [source for source in listed.sources if source.name != package_file.name]
    if core.prefix != made.prefix:
        raise InputError(f"the HDL of {stored.folder} has the prefix {made.prefix}; leave rtl.prefix at that")

    package, latency = package_file.read_text(encoding="utf-8"), stored.manifest.latency
    lacking = [name for name in LATER_REGISTERS if f" REG_{name} " not in package]
    cycles = latency.cycles if block == stored.block else latency.blocks[block]
    if (core.lanes, core.reloadable, core.packing) != (made.lanes, made.reloadable, made.packing):
        package, cycles = prefixed(sv_package(core), core.prefix), _latency(core, block)

    ours = _our_files(core)
    texts = {source.name: source.read_text(encoding="utf-8", errors="replace") for source in sources}
    changed = sorted(name for name in ours | texts if ours.get(name) != texts.get(name))
    named = ", ".join(changed[:_NAMED_FILES]) + (
        f" and {len(changed) - _NAMED_FILES} more" * (len(changed) > _NAMED_FILES)
    )
    description = "the kit's hdl/, which " + (
        f"differs from pntrack's in {named}" if changed else "equals pntrack's own"
    )
    design = _design(package, sources, prefixed(_module(block), core.prefix), listed, cached=not changed)
    return Subject(design, description, cycles, optional_registers=lacking)


def users_hdl(core: Core, block: str, stored: VectorSet, user: UserCore) -> Subject:
    blocks, grants = blocks_of(core.plan), bool(core.plan.grants)
    roles = CORE_ROLES if block == TOP else block_roles(block, blocks[block], grants) if block in blocks else ()
    needed = NEEDED_BY_CORE if block == TOP else [role for role in roles if role.endswith("_data")]
    user.check_roles(roles, needed, block)

    name, text = (VHDL_FILE, vhdl_package(core, stored.rom)) if user.is_vhdl else (PACKAGE_FILE, sv_package(core))
    # A user who lists the kit's own package gets that one, and no second one beside it.
    listed = [source for source in user.hdl if source.name == prefixed(name, core.prefix)]
    sources = [*listed, *(source for source in user.hdl if source not in listed)]
    design = _design("" if listed else prefixed(text, core.prefix), sources, user.top, user.files, cached=False)
    files = ", ".join(source.name for source in sources) if len(sources) <= _NAMED_FILES else f"{len(sources)} files"
    return Subject(design, f"yours, {user.top} from {files}", _latency(core, block), user, LATER_REGISTERS)


def _design(package: str, sources: Sequence[Path], top: str, options: FileList, cached: bool) -> Design:
    design = Design(package, sources, top, cached=cached, includes=options.includes, libraries=options.libraries)
    return replace(design, defines=options.defines, parameters=options.parameters)


def _our_files(core: Core) -> dict[str, str]:
    texts = {source.name: source.read_text(encoding="utf-8") for source in tools.hdl_sources()}
    return {prefixed(name, core.prefix): prefixed(text, core.prefix) for name, text in texts.items()}


def _module(block: str) -> str:
    return tools.TOP if block == TOP else f"pnt_{block}"


def _latency(core: Core, block: str) -> int:
    return core.latency if block == TOP else core.latencies[block]
