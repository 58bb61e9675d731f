"""Processor time and peak memory of `pntrack compare`, at the usual size, at ten times that, and on 1 GB waveforms.

python model/studies/compare_scaling.py FOLDER [CASE ...]

FOLDER takes about 2 GB. The waveforms are written here: a set replayed from reset, beside signals that are not read.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

GIGABYTE = 10**9
PORTS = {"rst_i": 1, "s_axis_tdata": 24, "s_axis_tvalid": 1, "m_axis_tdata": 24, "m_axis_tvalid": 1}
PORTS |= {"m_axis_tready": 1, "m_axis_tlast": 1, "s_axis_tready": 1}
SIZE, LATENCY = 1024, 1100
CASES = {
    "dump": (16, 1, None, 0),
    "dump-10": (160, 1, None, 0),
    "waveform": (16, 1, 60, 0),
    "waveform-10": (160, 1, 60, 0),
    "1gb-design": (160, 1, 60, GIGABYTE),
    "1gb-8-lanes": (160, 8, 0, GIGABYTE),
    "most-cycles": (160, 1, 0, 230_000_000),
    "too-many-cycles": (160, 1, 0, GIGABYTE),
}
"""Symbols; lanes; the other buses that change in each cycle, or None for a text dump; the least size in bytes."""


def _cycles(folder: Path, lanes: int, others: int) -> Iterator[str]:
    """The changes in each cycle of one run."""
    words = ((folder / f"{tap}.mem").read_text().split() for tap in ("input", "output"))
    given, due = ([int("".join(w[k : k + lanes][::-1]), 16) for k in range(0, len(w), lanes)] for w in words)
    before: tuple[int | None, ...] = (None,) * len(PORTS)
    for n in range(-2, len(given) + LATENCY + 1):
        feeds, gives, k = 0 <= n < len(given), 0 <= n - LATENCY < len(due), n - LATENCY
        last = (k + 1) * lanes % SIZE == 0
        now = (n < 0, given[n] if feeds else 0, feeds, due[k] if gives else 0, gives, 1, last, 1)
        changes = [f"b{value:b} {chr(65 + at)}\n" for at, value in enumerate(now) if value != before[at]]
        yield "".join(changes) + "".join(f"b{now[1] ^ n & 255:b} o{other}\n" for other in range(others))
        before = now


def _write_waveform(path: Path, folder: Path, lanes: int, others: int, least_bytes: int) -> None:
    widths = {name: bits * lanes if name.endswith("data") else bits for name, bits in PORTS.items()}
    declared = [f"$var wire {bits} {chr(65 + at)} {name} $end\n" for at, (name, bits) in enumerate(widths.items())]
    declared += [f"$var wire 24 o{other} other_{other} $end\n" for other in range(others)]
    with path.open("w") as file:
        file.write("$timescale 1ns $end\n$scope module core $end\n$var wire 1 ! clk_i $end\n")
        file.write("".join(declared) + "$upscope $end\n$enddefinitions $end\n")
        time, run = 0, list(_cycles(folder, lanes, others))
        while not time or file.tell() < least_bytes:
            file.writelines(
                f"#{t}\n1!\n{changes}#{t + 5}\n0!\n" for t, changes in zip(range(time, 1 << 62, 10), run, strict=False)
            )
            time += 10 * len(run)


def _pntrack(*arguments: object) -> tuple[str, float, float]:
    """Its first line, processor seconds and peak megabytes."""
    command = [sys.executable, "-m", "pntrack", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout
        said = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return said.partition("\n")[0] or "refused", usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    scratch = Path(sys.argv[1])
    if sys.argv[2:3] == ["--write"]:
        symbols, lanes, others, least_bytes = CASES[sys.argv[3]]
        return _write_waveform(scratch / "waves.vcd", scratch / f"set-{symbols}", lanes, others or 0, least_bytes)
    for case in sys.argv[2:] or CASES:
        symbols, _, others, _ = CASES[case]
        folder = scratch / f"set-{symbols}"
        if not folder.exists():
            _pntrack(
                "vectors",
                "paper-140ghz",
                "--bare",
                "--set",
                f"vectors.symbols={symbols}",
                "--set",
                "rtl.lanes=1",
                "--out",
                folder,
            )
        path = folder / "output.mem" if others is None else scratch / "waves.vcd"
        if others is not None:
            # In a process of its own, since a child's peak memory starts at its parent's.
            subprocess.run([sys.executable, __file__, scratch, "--write", case], check=True)
        verdict, seconds, megabytes = _pntrack("compare", folder, path)
        print(
            f"{case:16}{path.stat().st_size / 1e6:8.1f} MB{seconds:7.1f} s{megabytes:7.0f} MB  {verdict[:40]}",
            flush=True,
        )


if __name__ == "__main__":
    main()
