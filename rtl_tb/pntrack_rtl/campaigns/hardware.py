"""Latency, resources and routed clock rates of some cores, and the size of each CORDIC."""

from concurrent.futures import ThreadPoolExecutor

from pntrack.config import Config
from pntrack.io.configfile import load_config
from pntrack_rtl.synthesis.synth import routes, synthesise, table

SIXTEEN = ("input_bits", "output_bits", "estimate_bits", "angle_bits", "arg_iterations", "rotate_iterations")
_GRANTS = "nr-mixed tracker.refine=0 rtl.max_prbs=270"
_ROUTED = {"nr-2ghz": 2, "line-rate rtl.lanes=16": 1, "line-rate tracker.refine=2": 3, _GRANTS: 1, "line-rate": 1}
"""With how many placements. The largest take the longest, so they start first."""
_COUNTED = ("line-rate", _GRANTS)


def _config(core: str) -> Config:
    preset, *overrides = core.split()
    return load_config(preset, overrides)


def main() -> None:
    wide = load_config("line-rate", [f"fixed.{key}=16" for key in SIXTEEN])
    with ThreadPoolExecutor(2) as pool:
        routed = {core: pool.submit(routes, _config(core), range(1, n + 1)) for core, n in _ROUTED.items()}
        counted = {core: pool.submit(synthesise, _config(core), "xc7") for core in _COUNTED}
        blocks = [pool.submit(synthesise, wide, "xc7", block=name) for name in ("cordic_arg", "cordic_rotate", "gain")]
        for core, placements in routed.items():
            paths = (f"Critical path: {result.critical_path}" for result in placements.result())
            print(core, table(placements.result()), *paths, sep="\n", end="\n\n")
        for core, job in counted.items():
            print(core, table([job.result()]), sep="\n", end="\n\n")
        print(table(job.result() for job in blocks))


if __name__ == "__main__":
    main()
