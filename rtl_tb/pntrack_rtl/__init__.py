"""The SystemVerilog core, its benches, and the drivers of simulators and synthesis. The names here are public."""

from pntrack.lazy import exports

_MODULES = {
    "run": "main_job",
    "write_kit": "kit.write",
    "simulate": "simulation.sim",
    "UserCore": "user_core",
    "rtl_tracker": "simulation.engine",
    "synthesise": "synthesis.synth",
}
__all__ = list(_MODULES)
__getattr__, __dir__ = exports(__name__, _MODULES)
