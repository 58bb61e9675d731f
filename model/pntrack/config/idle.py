"""Which keys can have no effect, and why. Every warning about a setting that does nothing comes from here."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Literal

from pntrack.config.grants import GRANT_KEYS
from pntrack.config.root import Config, known_keys
from pntrack.errors import warn

Arithmetic = Literal["fixed", "banded", "float"]
"""How a job tracks: bit-true, in float with the structure of the ROM, or in float with the dense filter."""
_STRUCTURE = ("fixed.sum_groups", "fixed.taps", "fixed.row_step")
_FILTER_KEYS = {
    ("trained", "online"): ("tracker.training_symbols",),
    ("robust", "bank"): ("tracker.noise_range_db", "tracker.snr_range_db"),
    ("bank",): ("tracker.banks",),
    ("learned",): ("tracker.learned_lines", "tracker.learned_snr_db"),
}


def because(reason: str, *names: str) -> dict[str, str]:
    """One reason for each of these keys, and for all keys of these sections."""
    return {key: reason for key in known_keys() if key in names or key.partition(".")[0] in names}


def idle_keys(config: Config, arithmetic: Arithmetic = "fixed") -> dict[str, str]:
    """The keys that can change no result, given the others. Each has a reason that follows "has no effect"."""
    tracker, idle = config.tracker, dict[str, str]()
    for filters, keys in _FILTER_KEYS.items():
        if tracker.filter not in filters:
            idle |= because(f"unless tracker.filter is {' or '.join(filters)}", *keys)
    if config.grants:
        idle |= _idle_with_grants(config)
    else:
        idle |= because("without [[grants]]", *GRANT_KEYS)
    if config.pilots.spacing:
        idle |= because("with pilots.spacing, which makes no groups", "fixed.sum_groups")
    if config.link.waveform == "single-carrier":
        idle |= because("on a single carrier, which has no prefix", "link.cp_length")
    if config.phase_noise.tx == config.phase_noise.rx == "off":
        idle |= because("with both oscillators off", "link.carrier_ghz", "tracker.noise_range_db")
    if arithmetic != "fixed":
        formats = because("in floating point", "fixed", "rtl", "llr", "refine.cell_bits", "refine.error_bits")
        idle |= {key: why for key, why in formats.items() if arithmetic == "float" or key not in _STRUCTURE}
    # Passes are designed on the learned noise, whichever estimator they follow.
    if arithmetic == "float" and tracker.estimator != "if" and not (tracker.refine and tracker.filter == "learned"):
        of_filters = (key for keys in _FILTER_KEYS.values() for key in keys)
        idle |= because(f"on the estimator {tracker.estimator}, which has no Z", "tracker.filter", *of_filters)
    if not tracker.refine:
        idle |= because("without passes; set tracker.refine = 1 or more", "refine")
    if not config.gives_soft_bits:
        idle |= because("without soft bits; set tracker.output = llr", "llr")
    if not config.measures_level:
        idle |= because("unless the level is measured; set tracker.level = auto", "fixed.level_bits")
    if not tracker.refine and not config.gives_soft_bits:
        idle |= because("without passes or soft bits, since nothing else depends on the level", "tracker.level")
    return idle


def _idle_with_grants(config: Config) -> dict[str, str]:
    idle = because("with grants, which give the sizes; rtl.max_prbs gives the largest", "link.dft_size")
    idle |= because("with grants, whose Z has its rows at sixteenths of the symbol", "fixed.row_step")
    idle |= because("with grants, each of which is one transport block", "code.block_symbols")
    for key in ("groups", "per_group", "n_id", "rnti"):
        if all(getattr(grant, key) is not None for grant in config.grants):
            idle |= because("since every grant has its own", f"pilots.{key}")
    return idle


def warn_idle(keys: Iterable[str], *runs: Mapping[str, str]) -> None:
    """Warns of those `keys` that are idle in every run of a job; a run is what `idle_keys` and `because` give."""
    by_reason = defaultdict(list)
    for key in dict.fromkeys(keys):
        if runs and all(key in run for run in runs):
            by_reason[runs[0][key]].append(key)
    for reason, names in by_reason.items():
        warn(f"{', '.join(names)} {'has' if len(names) == 1 else 'have'} no effect {reason}")
