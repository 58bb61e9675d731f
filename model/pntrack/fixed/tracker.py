"""pnt_datapath: the blocks in their order."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.cordic_arg import cordic_arg
from pntrack.fixed.cordic_rotate import cordic_rotate
from pntrack.fixed.datapath import Datapath
from pntrack.fixed.formats import Words
from pntrack.fixed.gain import gain
from pntrack.fixed.group_sum import group_sum
from pntrack.fixed.phase_interp import phase_interp
from pntrack.fixed.pilot_demod import pilot_demod
from pntrack.fixed.refine import refine
from pntrack.fixed.rom import Rom
from pntrack.fixed.z_filter import z_filter


@dataclass(frozen=True)
class Trace:
    """The words of each tap, and for each tap that can saturate, how many I or Q values did.

    The count of `output` takes in the samples ahead of each refinement pass too, as the register SAT_OUTPUT does.
    """

    taps: dict[str, Words]
    saturations: Counter[str]


def track(path: Datapath, rom: Rom, samples: Words, signs: Words, banks: NDArray[np.integer]) -> Trace:
    """Tracks `samples` (2, symbols, dft_size), given the pilots' `signs` and the bank of each symbol."""
    pilot = pilot_demod(path, samples, signs)
    group = group_sum(path, pilot)
    accumulator, estimate, estimate_saturations = z_filter(path, rom, group, banks)
    angle = cordic_arg(path.arg, estimate)
    phase = phase_interp(path, angle)
    rotated = cordic_rotate(path.rotate, samples, phase)
    derotated, gain_saturations = gain(path.gain, rotated)
    passes, pass_saturations = refine(path.refine, rom.refine, derotated)
    words = (samples, pilot, group, accumulator, estimate, angle, phase, rotated, derotated, *passes)
    saturations = Counter(estimate=estimate_saturations, output=gain_saturations + pass_saturations)
    return Trace(dict(zip(path.taps, words, strict=True)), saturations)
