"""Warnings of options that a command which measures the loss cannot use."""

from pathlib import Path
from typing import TYPE_CHECKING

from pntrack.errors import warn

if TYPE_CHECKING:
    from pntrack.config import Config


def warn_of_unused_keys(command: str, config: "Config", overrides: list[str] | None, *unused: str) -> None:
    """`unused` are keys and sections. Only --set counts, since a file serves other commands too."""
    from pntrack.config.idle import because, warn_idle
    from pntrack.io.configfile import parse_overrides

    uncoded = {} if config.loss.target_tbler else because("without loss.target_tbler", "code")
    warn_idle(parse_overrides(overrides or ()), uncoded | because(f"on `{command}`", *unused))


def warn_of_unused_force(force: bool, out: Path | None) -> None:
    if force and not out:
        warn("--force has no effect without --out")
