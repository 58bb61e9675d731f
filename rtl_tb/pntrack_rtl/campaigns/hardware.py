"""Latency, resources and routed clock rate of the preset line-rate by lane count, and the size of each CORDIC."""

from concurrent.futures import ThreadPoolExecutor

from pntrack.io.configfile import load_config
from pntrack_rtl.synth import synthesise, table

LANES = (1, 2, 4, 8)
SIXTEEN = ("input_bits", "output_bits", "estimate_bits", "angle_bits", "arg_iterations", "rotate_iterations")


def main() -> None:
    by_lanes = {lanes: load_config("line-rate", [f"rtl.lanes={lanes}"]) for lanes in LANES}
    wide = load_config("line-rate", [f"fixed.{key}=16" for key in SIXTEEN])
    with ThreadPoolExecutor(2) as pool:
        routed = [pool.submit(synthesise, by_lanes[lanes], "ecp5", route=True) for lanes in reversed(LANES)]
        counted = [pool.submit(synthesise, by_lanes[lanes], "xc7") for lanes in LANES]
        counted.append(pool.submit(synthesise, by_lanes[8], "xcup"))
        blocks = [pool.submit(synthesise, wide, "xc7", block=name) for name in ("cordic_arg", "cordic_rotate", "gain")]
        print(table(job.result() for job in [*reversed(routed), *counted]), end="\n\n")
        print(table(job.result() for job in blocks))


if __name__ == "__main__":
    main()
