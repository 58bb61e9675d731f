"""Configurations from TOML files, presets and overrides, and back to TOML."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pntrack.config import Config
from pntrack.config.idle import idle_keys, warn_idle
from pntrack.config.phase_noise import MODELS, SIDES, TABLE_OPTIONS, model_named
from pntrack.config.root import known_keys, unnumbered, with_changes
from pntrack.config.section import Section, alternatives
from pntrack.errors import InputError, suggest, warn
from pntrack.io.loose_toml import dotted_key, flatten, parse_value, read_entries, to_toml
from pntrack.io.noise_table import read_table
from pntrack.io.text import excerpt, parse_frequency, parse_number, plain, split_unit

__all__ = [
    "DEFAULT_PRESET",
    "PRESETS",
    "Settings",
    "config_toml",
    "load_config",
    "override",
    "parse_overrides",
    "parse_value",
    "read_settings",
    "typed_value",
]

DEFAULT_PRESET = "paper-140ghz"
PRESETS = {path.stem: path for path in sorted((Path(__file__).parents[1] / "presets").glob("*.toml"))}
_DEFAULTS = {key: value for name, section in Config().to_dict().items() for key, value in flatten(name, section)}
_FULL_KEYS = 40
"""Every version of pntrack has written more keys than this, and nobody types so many."""
_IDLE_REMARK = "# no effect"


@dataclass(frozen=True)
class Settings:
    """A configuration, and the keys that the user set."""

    config: Config
    overridden: tuple[str, ...]
    filed: tuple[str, ...]
    """Those of the user's file. Of a file that lists every key, as pntrack writes it, only the changed ones."""
    is_full: bool

    @property
    def keys(self) -> tuple[str, ...]:
        return (*self.filed, *self.overridden)


def load_config(source: str | Path = DEFAULT_PRESET, overrides: Iterable[str] = ()) -> Config:
    """Reads a TOML file or a preset, and lays `section.key=value` overrides over it.

    A noise table's path is relative to the file that names it, or in an override to the working folder. A key that is
    set but can have no effect gets a warning.
    """
    settings = read_settings(source, overrides)
    warn_idle(settings.keys, idle_keys(settings.config))
    return settings.config


def read_settings(source: str | Path, overrides: Iterable[str] = ()) -> Settings:
    """`load_config` without its warning, for a job that knows better which keys it uses."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"source = {excerpt(repr(source))}; give the path of a TOML file or the name of a preset")
    name = os.fsdecode(source)
    path = _find(name)
    entries = read_entries(path, known_keys(), "grants")
    places = {key: f"{name}, line {entry.line}" for key, entry in entries.items()}
    values = {key: typed_value(key, entry.value, places[key]) for key, entry in entries.items()}
    changes = parse_overrides(overrides)
    try:
        data = with_changes({}, values)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    config = _validated(_laid_over(data, changes), places | dict.fromkeys(changes, "--set"), name, path.parent)
    is_full = len(values.keys() & _DEFAULTS.keys()) >= _FULL_KEYS
    filed = [
        key
        for key, entry in entries.items()
        if not (
            path in PRESETS.values() or _IDLE_REMARK in entry.text or (is_full and values[key] == _DEFAULTS.get(key))
        )
    ]
    return Settings(config, tuple(changes), tuple(filed), is_full)


def override(config: Config, changes: Mapping[str, Any]) -> Config:
    """`Config.replace` for what a user typed: it also takes units, decimal commas and noise-table files."""
    typed = {dotted_key(key): typed_value(dotted_key(key), value, "configuration") for key, value in changes.items()}
    noise = {key: typed.pop(key) for key in list(typed) if key.startswith("phase_noise.")}
    config = config.replace(typed)
    return _validated(_laid_over(config.to_dict(), noise), {}, "configuration", Path()) if noise else config


def config_toml(config: Config) -> str:
    """Every key as TOML that loads back equal. Noise tables are inlined, so it needs no other file.

    A changed key that has no effect says so in a remark, which takes the place of the warning.
    """
    data = config.to_dict()
    changed = {key for name in data for key, value in flatten(name, data[name]) if value != _DEFAULTS.get(key)}
    return to_toml(data, {key: f"{_IDLE_REMARK} {why}" for key, why in idle_keys(config).items() if key in changed})


def parse_overrides(overrides: Iterable[str]) -> dict[str, Any]:
    """Dotted keys and their values from `section.key=value` texts. The last one of a key wins."""
    if isinstance(overrides, str | bytes | Mapping) or not isinstance(overrides, Iterable):
        raise InputError(f'overrides = {excerpt(repr(overrides))}; give a list of texts, as in ["link.snr_db=25"]')
    changes: dict[str, Any] = {}
    for text in overrides:
        if not isinstance(text, str):
            raise InputError(f'the override {excerpt(repr(text))} is no text; write it as in "link.snr_db=25"')
        key, _, value = text.partition("=")
        if not (value.strip() and all(dotted_key(key).split("."))):
            raise InputError(f"--set {excerpt(text)}: write section.key=value, as in --set link.snr_db=25")
        for name, item in flatten(dotted_key(key), parse_value(value)):
            typed = typed_value(name, item, "--set")
            if name in changes and changes[name] != typed:
                warn(f"--set {name}={changes[name]} has no effect, since a later one sets it to {typed}")
            changes.pop(name, None)
            changes[name] = typed
    return changes


def _find(source: str) -> Path:
    """A preset's exact name wins over a file of that name, which ./ reaches."""
    if source not in PRESETS and os.path.isfile(source):  # noqa: PTH113 - Path.is_file raises on an overlong name
        return Path(source)
    if preset := PRESETS.get(plain(source).lower()):
        return preset
    raise InputError(f"{source} is no file and no preset; {suggest(source, PRESETS)}")


def _allowed(key: str) -> list[Any]:
    """The types and literal values of a dotted key; nothing if it is unknown."""
    allowed: list[Any] = [Config]
    for name in unnumbered(key).split("."):
        sections = [kind for kind in allowed if isinstance(kind, type) and issubclass(kind, Section)]
        field = sections[0].model_fields.get(name) if sections else None
        allowed = alternatives(field.annotation) if field else []
    return allowed


def typed_value(key: str, value: Any, place: str) -> Any:
    """Text becomes a number where the key wants one, and a number becomes text where it wants only that."""
    if key == "grants" and isinstance(value, list):
        return [typed_value(f"{key}.{number}", grant, place) for number, grant in enumerate(value)]
    if key.startswith("grants.") and isinstance(value, Mapping):
        return {dotted_key(name): typed_value(f"{key}.{dotted_key(name)}", item, place) for name, item in value.items()}
    allowed = _allowed(key)
    numeric = any(kind in (int, float) or type(kind) is int for kind in allowed)
    if str in allowed and not numeric:
        return str(value) if type(value) in (int, float) else value
    if not isinstance(value, str):
        return int(value) if isinstance(value, float) and value.is_integer() and float not in allowed else value
    text = plain(value).strip()
    if not (numeric and (parts := split_unit(text))):
        return text
    digits, unit = parts
    try:
        if wanted := re.search(r"(?<!dbc)_([kmg]?hz)$", key):
            return parse_frequency(text, unit=wanted[1], into=wanted[1])
        if unit and not (unit in ("db", "dbc", "dbc/hz", "dbfs") and "_db" in key):
            return text
        return int(digits) if digits.isdecimal() and len(digits) < 30 else typed_value(key, parse_number(digits), place)
    except ValueError as error:
        raise InputError(f"{place}: {key}: {error}") from None


def _laid_over(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A model that takes the place of a table drops that table's options; a new file is found from here."""
    data, changes = dict(data), dict(changes)
    for side in SIDES:
        if not isinstance(source := changes.get(f"phase_noise.{side}"), str):
            continue
        if not model_named(plain(source)):
            changes[f"phase_noise.{side}"] = _table_path(source, Path(), side, "--set")
        elif isinstance(section := data.get("phase_noise"), Mapping):
            data["phase_noise"] = {key: value for key, value in section.items() if not key.startswith(f"{side}_")}
    return with_changes(data, changes)


def _table_path(name: str, folder: Path, side: str, place: str) -> Path:
    """The file, also if it was named on Windows: with backslashes, or in another letter case."""
    spellings = (name, name.strip().replace("\\", "/"))
    typed = [folder / os.path.expanduser(spelling) for spelling in spellings]  # noqa: PTH111 - it never raises
    for path in typed:
        if os.path.lexists(path):
            return path
    found = Path()
    for part in typed[-1].parts:
        if not os.path.lexists(found / part) and os.access(found, os.R_OK) and found.is_dir():
            matches = [entry.name for entry in found.iterdir() if entry.name.lower() == part.lower()]
            part = matches[0] if len(matches) == 1 else part
        found /= part
    if os.path.lexists(found) and name.strip():
        return found
    if re.search(r"[/\\]|\.[a-z]+$", name, re.IGNORECASE):
        raise InputError(f"{place}: phase_noise.{side}: there is no file {typed[-1].absolute()}; check the path")
    raise InputError(f"{place}: phase_noise.{side} = {name} is no model and no file; {suggest(name, MODELS)}")


def _validated(data: dict[str, Any], places: Mapping[str, str], source: str, folder: Path) -> Config:
    """Inlines the noise tables and validates. An error begins with the place of the key that it names."""
    section = data.get("phase_noise")
    for side in SIDES if isinstance(section, dict) else ():
        assert section is not None
        name = section.get(side)
        if isinstance(name, str) and (model := model_named(plain(name))):
            section[side] = model
        elif isinstance(name, str | Path):
            place = places.get(f"phase_noise.{side}", source)
            path = name if isinstance(name, Path) else _table_path(name, folder, side, place)
            trace = section.pop(f"{side}_trace", None)
            section[side], notes = read_table(path, None if trace is None else str(trace), f"phase_noise.{side}_trace")
            if notes:
                warn(f"{path}: {'; '.join(notes)}")
    try:
        return Config.from_dict(data, "")
    except InputError as error:
        raise InputError("\n".join(_placed(line, places, source) for line in str(error)[2:].splitlines())) from None


def _placed(message: str, places: Mapping[str, str], source: str) -> str:
    option = rf"(phase_noise\.[tr]x)\.({'|'.join(TABLE_OPTIONS)})\b"
    message = re.sub(option, lambda key: key[0] if key[0] in places else f"{key[1]}_{key[2]}", message)
    for word in re.findall(r"[a-z_][\w.]*\w", message):
        # A grant's key may have been set for all grants, or not at all; then its grant's place has to do.
        spellings = (word, unnumbered(word), word.rpartition(".")[0], "grants") if word != unnumbered(word) else (word,)
        if place := next(filter(None, map(places.get, spellings)), None):
            return f"{place}: {message}"
    return f"{source}: {message}"
