"""Phase-noise tracking for sub-THz DFT-s-OFDM: the float link, the bit-true model and their measurements.

The names here and in `pntrack_rtl`, with `encode` and `decode` of `pntrack.nr.ldpc`, are the public interface.
"""

from pntrack.lazy import exports

__version__ = "0.1.0"

_MODULES = {
    "Config": "config",
    "InputError": "errors",
    "InputWarning": "errors",
    "load_config": "io.configfile",
    "simulate": "link.simulate",
    "track": "captures.track",
    "trace": "engines",
    "grant_words": "hardware.user_word",
    "train": "captures.train",
    "measure_loss": "measure.loss",
    "optimise": "widths.optimise",
    "sweep": "measure.sweep.run",
    "open_set": "vectors.stored",
    "compare": "vectors.compare.check",
}
__all__ = list(_MODULES)
__getattr__, __dir__ = exports(__name__, _MODULES)
