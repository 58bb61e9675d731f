"""Warnings of settings that do nothing in a sweep: by rule before the work, and by the counts after it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from pntrack.config.idle import because, idle_keys, warn_idle
from pntrack.errors import warn
from pntrack.io.configfile import Settings
from pntrack.measure.sweep.plan import OWN_OPTIONS, YARDSTICKS, Curve, Vary, axis_keys
from pntrack.measure.sweep.results import Measured

_CHANNEL = ("waveform", "carrier_ghz", "sample_rate_mhz", "fft_size", "cp_length", "window_advance")
_LEVEL = ("tracker.level", "link.level_range_db")


def warn_ahead(curves: Sequence[Curve], coded: bool, settings: Settings | None, options: Mapping[str, object]) -> None:
    """`options` has, for each key that an option can overrule, the option's value.

    A file serves other commands too, so its keys get a warning only if they do nothing in any.
    """
    varied = [key for key, _ in curves[0].settings]
    warn_idle(varied, *(_idle(curve, coded) for curve in curves))
    if settings:
        overruled = dict.fromkeys(varied, "beside --vary") | {"link.snr_db": "in a sweep; give --snr"}
        overruled |= {key: f"beside {OWN_OPTIONS[key]}" for key, value in options.items() if value is not None}
        targets = {"loss.target_ber", "loss.target_tbler"} if coded else {"loss.target_ber"}
        used = [key for key in settings.overridden if key in overruled or key not in targets]
        warn_idle(used, *(_idle(curve, coded) | overruled for curve in curves))
        warn_idle(settings.filed, *(idle_keys(curve.config) for curve in curves))


def warn_of_equal_counts(measured: Sequence[Measured], vary: Vary, coded: bool) -> None:
    """For what no rule foresees, such as more coefficients than the filter has inputs."""
    for keys in map(axis_keys, vary):
        counts = defaultdict(list)
        for one in measured:
            others = [setting for setting in one.curve.settings if setting[0] not in keys]
            counts[one.curve.estimator, repr(others)].append(tuple(point.fingerprint for point in one.points))
        is_equal = all(len(steps) > 1 and len(set(steps)) == 1 for steps in counts.values())
        if is_equal and not all(_idle(one.curve, coded).keys() >= set(keys) for one in measured):
            warn(f"varying {' and '.join(keys)} had no effect: each value gave the same counts")


def _idle(curve: Curve, coded: bool) -> dict[str, str]:
    idle = idle_keys(curve.config, "fixed" if curve.estimator == "fixed" else "float")
    soft = curve.config.gives_soft_bits
    if curve.estimator != "fixed":
        idle |= because("in floating point; add fixed to --estimators", "fixed", "llr")
        idle |= because("on a float estimator, which has the nominal level; add fixed to --estimators", *_LEVEL)
    if curve.estimator in YARDSTICKS:
        idle |= because(f"on {curve.estimator}, which estimates nothing", "tracker", "refine")
    if curve.estimator == "ideal":
        idle |= because("on ideal, which has no phase noise", "phase_noise", *(f"link.{key}" for key in _CHANNEL))
    if not coded:
        idle |= because("on the counts with --uncoded", "code")
    # With soft bits, the BER of a float estimator is that of its fitted demapper.
    idle.pop("tracker.output", None)
    if soft and curve.estimator == "fixed":
        idle |= because("on fixed with soft bits, which has its own demapper", "code.demapper")
    elif soft:
        idle.pop("code.demapper", None)
    return idle | because("on the counts of a sweep", "rtl", "vectors", "loss")
