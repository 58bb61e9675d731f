"""Phase-noise tracking for sub-THz DFT-s-OFDM: the float link, the bit-true model and their measurements.

The names here and in `pntrack_rtl`, with `pntrack.nr.ldpc.encode`, are the public interface.
"""

from pntrack.lazy import exports

__version__ = "0.1.0"

_MODULES = {
    "Config": "config",
    "InputError": "errors",
    "load_config": "io.configfile",
    "simulate": "link.simulate",
    "track": "analysis.tracking",
    "train": "estimators.learn",
    "measure_loss": "analysis.loss",
    "optimise": "analysis.optimise",
    "sweep": "analysis.sweep.run",
    "open_set": "io.vectors",
    "compare": "analysis.compare",
}
__all__ = list(_MODULES)
__getattr__ = exports(__name__, _MODULES)
