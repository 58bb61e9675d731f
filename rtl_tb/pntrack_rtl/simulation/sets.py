"""The vectors that a simulation replays: a stored or a new set, and a sign-off for it."""

from pathlib import Path
from typing import Any

from pntrack.config import Config
from pntrack.engines import build_rom
from pntrack.errors import InputError
from pntrack.progress import Progress
from pntrack.vectors.stimulus.generate import generate
from pntrack.vectors.stored import TOP, VectorSet, open_set
from pntrack.vectors.writer import check_size, write_set, write_signoff
from pntrack_rtl.simulation.schedule import SEQUENCE_BLOCK


def new_set(config: Config, folder: Path, block: str, progress: Progress) -> VectorSet:
    block = TOP if block == SEQUENCE_BLOCK else block
    check_size(config, block, folder, bare=True)
    write_set(folder / "set", config, block, build_rom(config), generate(config, block), progress, bare=True)
    return open_set(folder / "set")


def matching_set(config: Config, folder: Path, block: str) -> VectorSet:
    """A pass speaks of `config`, while the memories are the set's own. So both must describe the same design."""
    stored = open_set(folder)
    if stored.block not in (TOP, block):
        raise InputError(f"{folder} holds the vectors of {stored.block} alone; add --block {stored.block}")
    given, made = _design_keys(config), _design_keys(stored.config)
    if keys := [key for key in given | made if given.get(key) != made.get(key)]:
        changes = ", ".join(f"{key} = {made.get(key)} (not {given.get(key)})"[:80] for key in keys[:4])
        raise InputError(f"{folder} was made with {changes}; make the vectors again, or leave CONFIG out")
    return stored


def signoff_of(stored: VectorSet, folder: Path, block: str, progress: Progress) -> VectorSet | None:
    """The set's own if it has one for this block, or else a new one from the set's ROM. pilot_sequence has none."""
    if block == SEQUENCE_BLOCK:
        return None
    if stored.block == block and stored.signoff:
        return stored.signoff
    write_signoff(folder / "signoff", stored.config, block, stored.rom, progress)
    return open_set(folder / "signoff")


def _design_keys(config: Config) -> dict[str, Any]:
    """The keys that shape the datapath or the contents of its memories."""
    data = config.to_dict()
    sections = data.keys() - {"seed", "rtl", "vectors", "loss", "code", "grants"}
    keys = {f"{name}.{key}": value for name in sorted(sections) for key, value in data[name].items()}
    if config.grants:
        keys |= {"grants": data["grants"], "rtl.terminals": config.rtl.terminals, "rtl.modulations": config.modulations}
    designed_on_noise = config.tracker.refine or config.tracker.filter in ("trained", "online")
    return keys | ({"seed": config.seed} if designed_on_noise else {})
