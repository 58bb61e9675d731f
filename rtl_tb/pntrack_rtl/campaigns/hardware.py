"""Latency, resources and routed clock rate of line-rate and of a core for grants, and the size of each CORDIC."""

from concurrent.futures import ThreadPoolExecutor

from pntrack.io.configfile import load_config
from pntrack_rtl.synthesis.synth import synthesise, table

LANES_AND_PASSES = ((1, 0), (2, 0), (4, 0), (8, 0), (8, 1), (8, 2))
SIXTEEN = ("input_bits", "output_bits", "estimate_bits", "angle_bits", "arg_iterations", "rotate_iterations")


def main() -> None:
    cores = [load_config("line-rate", [f"rtl.lanes={n}", f"tracker.refine={k}"]) for n, k in LANES_AND_PASSES]
    cores.append(load_config("nr-mixed", ["tracker.refine=0", "rtl.max_prbs=270"]))
    wide = load_config("line-rate", [f"fixed.{key}=16" for key in SIXTEEN])
    with ThreadPoolExecutor(2) as pool:
        # The largest take the longest, so they start first.
        routed = [pool.submit(synthesise, core, "ecp5", route=True) for core in reversed(cores)][::-1]
        counted = [pool.submit(synthesise, core, "xc7") for core in cores]
        counted.append(pool.submit(synthesise, load_config("line-rate"), "xcup"))
        blocks = [pool.submit(synthesise, wide, "xc7", block=name) for name in ("cordic_arg", "cordic_rotate", "gain")]
        print(table(job.result() for job in routed + counted), end="\n\n")
        for job in routed:
            result = job.result()
            print(f"Critical path, {result.lanes} lanes and {result.passes} passes: {result.critical_path}")
        print("\n" + table(job.result() for job in blocks))


if __name__ == "__main__":
    main()
