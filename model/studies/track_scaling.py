"""CPU time and peak memory of `pntrack track --engine fixed` at 10^4 and 10^5 symbols. Needs Linux and 2 GB of disk.

python model/studies/track_scaling.py --out DIR
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from pntrack.captures.npy import npy_writer
from pntrack.io.atomic import output_folder

DFT_SIZES = {"npy": 1024, "ci16": 1024, "csv": 60}
BLOCK_SYMBOLS = 100
MEASURED_RUN = """
import atexit, re, sys, time
from pathlib import Path
from pntrack.cli import main
peak_kb = lambda: re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]
atexit.register(lambda: print(time.process_time(), peak_kb()))
main()
"""


def write_capture(path: Path, symbols: int, dft_size: int) -> None:
    pairs = np.random.default_rng(1).normal(0, 0.5**0.5, (BLOCK_SYMBOLS * dft_size, 2)).astype(np.float32)
    blocks = range(symbols // BLOCK_SYMBOLS)
    if path.suffix == ".npy":
        with npy_writer(path, (symbols, dft_size), np.dtype(np.complex64)) as append:
            for _ in blocks:
                append(pairs.view(np.complex64))
        return
    text = path.suffix == ".csv"
    block = (
        "".join(f"{re:.5f},{im:.5f}\n" for re, im in pairs).encode() if text else (pairs * 4096).astype("<i2").tobytes()
    )
    with path.open("wb") as file:
        file.writelines(block for _ in blocks)


def measure(kind: str, symbols: int) -> dict[str, object]:
    with tempfile.TemporaryDirectory() as folder:
        write_capture(capture := Path(folder) / f"in.{kind}", symbols, DFT_SIZES[kind])
        options = ["--engine=fixed", f"--out={folder}/out.npy", f"--set=link.dft_size={DFT_SIZES[kind]}"]
        command = [sys.executable, "-c", MEASURED_RUN, "track", "paper-140ghz", str(capture), *options]
        seconds, peak_kb = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()[-2:]
    return {"format": kind, "symbols": symbols, "cpu_s": round(float(seconds), 2), "peak_mb": int(peak_kb) // 1000}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    with output_folder(parser.parse_args().out, "track_scaling study", ["track_scaling.json"]) as folder:
        measure("npy", BLOCK_SYMBOLS)  # Compiles the kernels, if they are not cached.
        rows = [measure(kind, symbols) for kind in DFT_SIZES for symbols in (BLOCK_SYMBOLS, 10**4, 10**5)]
        (folder / "track_scaling.json").write_text(json.dumps(rows, indent=1) + "\n", encoding="utf-8")
    print(*rows, sep="\n")


if __name__ == "__main__":
    main()
