"""Prints the tables of docs/studies/grants.md: SNRs at which a tenth of the transport blocks fail.

python model/studies/grants.py [table] [density] [gaps] [window] [tolerances]
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import product
from typing import Any

import numpy as np

from pntrack.config import Config
from pntrack.engines import fixed_tracker
from pntrack.estimators.track import float_tracker
from pntrack.io.configfile import load_config
from pntrack.link.coded import calibrate, simulate_coded
from pntrack.link.simulate import Batch
from pntrack.link.waveform import Samples, rotor
from pntrack.nr.ptrs import GROUP_PATTERNS

TARGET, STEP_DB, HIGHEST_DB = 0.1, 0.2, 30
STREAM = 1 << 41
"""Nothing is designed or calibrated on it."""
BLOCKS = {10: 500, 20: 300, 80: 150, 270: 80}
"""By PRBs."""
GAP_BLOCKS, GAP_SNR_DB = 1000, 16
Impairment = Callable[[Batch], Batch]


class Bench:
    """Every receiver sees the same blocks and noise, so that differences are paired."""

    def __init__(self, link: Config, blocks: int) -> None:
        self.link, self.blocks, self._run = link, blocks, simulate_coded(link, blocks, stream=STREAM)

    def failures(self, engine: str, snr_db: float, passes: int, impair: Impairment = lambda batch: batch) -> int:
        config = self.link.replace({"link.snr_db": snr_db, "tracker.refine": passes})
        tracker = float_tracker(config) if engine == "float" else fixed_tracker(config)

        def receive(batch: Batch) -> Samples:
            return tracker(impair(batch).received(snr_db), 0)

        return int(self._run.block_errors(receive(self._run.batch), calibrate(config, receive)).sum())

    def required(self, engine: str, near_db: float, impair: Impairment = lambda batch: batch, passes: int = 0) -> float:
        """Searches in growing steps, halves the bracket to STEP_DB, and joins its ends on a log scale. NaN: a floor."""
        impaired = lru_cache(maxsize=2)(impair)

        @cache
        def tbler(step: int) -> float:
            return max(self.failures(engine, step * STEP_DB, passes, impaired), 0.5) / self.blocks

        low, top = int(np.nan_to_num(near_db, nan=HIGHEST_DB - 1) / STEP_DB), round(HIGHEST_DB / STEP_DB)
        high, stride = low + 1, 1
        while tbler(low) <= TARGET:
            low, high, stride = low - stride, low, 3 * stride
        while tbler(high) > TARGET:
            if high == top:
                return np.nan
            low, high, stride = high, min(high + stride, top), 3 * stride
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if tbler(middle) > TARGET else (low, middle)
        return STEP_DB * float(low + np.log(tbler(low) / TARGET) / np.log(tbler(low) / tbler(high)))


def granted(prbs: int, blocks: int = 0, **keys: Any) -> Bench:
    """The same grant in every slot, at 140 GHz and 960 kHz."""
    link = {"fft_size": 4096, "sample_rate_mhz": 3932.16} if prbs > 162 else {}
    grant = {"prbs": prbs, "dmrs_symbols": [2, 11]} | keys
    return Bench(Config.from_dict({"link": link, "pilots": {"boost": True}, "grants": [grant]}), blocks or BLOCKS[prbs])


def table() -> Iterator[Iterable[object]]:
    yield "Pattern", "Size", "Own dense filter, float", "The table, fixed point", "Loss"
    for groups, per_group in reversed(GROUP_PATTERNS):
        own = 10.0 if groups > 2 else 11.0
        for prbs in (10, 80, 270):
            bench = granted(prbs, groups=groups, per_group=per_group)
            own = bench.required("float", own)
            fixed = bench.required("fixed", own)
            yield f"({groups},{per_group})", 12 * prbs, own, fixed, fixed - own


def density() -> Iterator[Iterable[object]]:
    yield "Size", "DM-RS", "Density 1, no pass", "Density 2, two passes", "Difference"
    for prbs, dmrs in (*product((10, 20, 80), ([2, 11], [2])), (270, [2, 11])):
        one = granted(prbs, dmrs_symbols=dmrs).required("fixed", 10)
        two = granted(prbs, dmrs_symbols=dmrs, time_density=2).required("fixed", one, passes=2)
        yield 12 * prbs, dmrs, one, two, two - one


def gaps() -> Iterator[Iterable[object]]:
    """The blocks that are lost at an SNR so high that white noise loses none."""
    yield "Size", "DM-RS", "Lost at density 1, %", "Lost at density 2, %"
    for prbs, dmrs in product((20, 80), ([2], [2, 11], [2, 7, 11])):
        links = (granted(prbs, GAP_BLOCKS, dmrs_symbols=dmrs, time_density=density) for density in (1, 2))
        yield 12 * prbs, dmrs, *(100 * link.failures("fixed", GAP_SNR_DB, 2) / GAP_BLOCKS for link in links)


def window() -> Iterator[Iterable[object]]:
    yield "Preset", "Passes", "On time", "Half a prefix early", "Loss"
    for preset, near_db in (("paper-140ghz", 10.4), ("paper-300ghz-l8", 17.5), ("paper-300ghz-l64", 19.5)):
        on_time, early = (Bench(load_config(preset, [f"link.window_advance={n}"]), 1120) for n in (0, 72))
        for passes in (0, 1):
            near_db = on_time.required("fixed", near_db, passes=passes)
            snr_db = early.required("fixed", near_db, passes=passes)
            yield f"`{preset}`", passes, near_db, snr_db, snr_db - near_db


def delayed(samples: float, batch: Batch) -> Batch:
    """A delay that the equaliser has left, in samples behind the IDFT. It turns the middle subcarrier by nothing."""
    size = batch.waveform.size
    slope = np.exp(-2j * np.pi * samples * (np.arange(size) - (size - 1) / 2) / size)
    return replace(batch, noiseless=np.fft.ifft(np.fft.fft(batch.noiseless.reshape(-1, size)) * slope).ravel())


def detuned(share: float, batch: Batch) -> Batch:
    """A frequency offset, as a share of the subcarrier spacing. Its phase is 0 in the middle of symbol 2, the DM-RS."""
    waveform = batch.waveform
    symbols = np.resize(np.delete(np.arange(14), [2, 11]), len(batch.phase))[:, None]
    ticks = (symbols - 2) * (waveform.prefix + waveform.span) + np.arange(waveform.span) - waveform.span / 2
    rotors = rotor(batch.phase + 2 * np.pi * share * ticks / waveform.span)
    return replace(batch, noiseless=waveform.transmit(batch.sent.reshape(-1, waveform.size), rotors).ravel())


def tolerances() -> Iterator[Iterable[object]]:
    impairments = {f"Delay {n}": partial(delayed, n) for n in (0.02, 0.05, 0.1)}
    impairments |= {f"Offset {100 * n:g}%": partial(detuned, n) for n in (0.01, 0.02, 0.05, 0.1)}
    yield "Grant", "SNR", *impairments
    for modulation, time_density, passes, near_db in (("16qam", 1, 0, 10), ("64qam", 1, 0, 15.6), ("16qam", 2, 2, 10)):
        bench = granted(20, modulation=modulation, time_density=time_density)
        clean = bench.required("fixed", near_db, passes=passes)
        losses = (bench.required("fixed", clean, impair, passes) - clean for impair in impairments.values())
        yield f"{modulation}, density {time_density}, {passes} passes", clean, *losses


STUDIES = {study.__name__: study for study in (table, density, gaps, window, tolerances)}


def main(names: list[str]) -> None:
    for name in names or STUDIES:
        for number, row in enumerate(STUDIES[name]()):
            cells = [f"{x:z.2f}".replace("nan", "floor") if isinstance(x, float) else str(x) for x in row]
            print(f"| {' | '.join(cells)} |" + (f"\n|{'---|' * len(cells)}" if not number else ""), flush=True)
        print()


if __name__ == "__main__":
    main(sys.argv[1:])
