"""One frozen, validated configuration. `pntrack.io.configfile` reads it from files and presets."""

from pntrack.config.root import Config

__all__ = ["Config"]
