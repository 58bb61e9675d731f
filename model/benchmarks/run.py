"""Prints each speed beside its baseline from the same run, in processor time on one core.

python model/benchmarks/run.py [TOPIC ...]
"""

import importlib
import os
import sys
from pathlib import Path

TOPICS = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(TOPICS):
        print(f"{min(unknown)} is no benchmark; choose from {', '.join(TOPICS)}", file=sys.stderr)
        sys.exit(2)
    # NumPy reads these when it is imported. Idle threads of its BLAS would spin, and count as processor time.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    print(f"{'':78}{'ours':>9}{'baseline':>10}{'':8}{'ratio':>6}")
    for topic in sys.argv[1:] or TOPICS:
        for label, ours, baseline, unit in importlib.import_module(f"bench_{topic}").measure():
            print(f"{label:78}{ours:9.3g}{baseline:10.3g} {unit:7}{ours / baseline:6.2f}", flush=True)


if __name__ == "__main__":
    main()
