"""The links that stand for a schedule of grants in a measurement. All take the same words of the ROM."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import replace

from pntrack.config import Config
from pntrack.config.grants import GrantKeys
from pntrack.nr.grant import Grant

_ROUND_GRANTS = 16


def abridged(config: Config) -> Config:
    """A long schedule cut down to about 16 grants in the same proportions, but with one at least of every sort.

    A measurement takes whole rounds, which must fit in memory. Nothing passes from one grant to the next.
    """
    sorts = _grouped(config, lambda grant: replace(grant, slot=None, n_id=0, rnti=0)).values()
    if (total := len(config.grants)) <= len(sorts) + _ROUND_GRANTS:
        return config
    return _with(config, [grant for alike in sorts for grant in alike[: max(1, _ROUND_GRANTS * len(alike) // total)]])


def kinds(config: Config) -> dict[str, Config]:
    """For each kind of grant, by its name, the link that has no other. Empty unless there are several kinds."""
    found = _grouped(config, kind_name)
    return {str(name): abridged(_with(config, alike)) for name, alike in found.items()} if len(found) > 1 else {}


def kind_name(grant: Grant) -> str:
    return f"{grant.allocation}{', time density 2' * bool(grant.allocation.pattern and grant.time_density > 1)}"


def _grouped(config: Config, key: Callable[[Grant], Hashable]) -> dict[Hashable, list[GrantKeys]]:
    groups = defaultdict(list)
    for keys, grant in zip(config.grants, config.schedule.grants if config.grants else (), strict=True):
        groups[key(grant)].append(keys)
    return groups


def _with(config: Config, grants: list[GrantKeys]) -> Config:
    """In slots that follow each other, which saves making the phase noise between them."""
    return config.model_copy(update={"grants": tuple(grant.model_copy(update={"slot": None}) for grant in grants)})
