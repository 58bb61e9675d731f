"""pnt_refine: the decision-directed passes behind the paper's path; with none, only wires."""

from pntrack.fixed.blocks.refine_error import refine_error
from pntrack.fixed.blocks.refine_rotate import refine_rotate
from pntrack.fixed.blocks.refine_window import refine_window
from pntrack.fixed.plan.formats import Words
from pntrack.fixed.plan.refine import RefinePlan
from pntrack.fixed.plan.rom import Rom


def refine(plan: RefinePlan, rom: Rom, samples: Words, scale: Words | None = None) -> tuple[list[Words], int]:
    """`derotated` to the error, correction and samples of each pass, and how many I or Q values saturated."""
    words, saturations = [], 0
    for (table, stages), gain in zip(rom.passes, rom.gains, strict=True):
        error = refine_error(plan, table, samples, scale)
        correction = refine_window(plan, stages, error, gain)
        samples, count = refine_rotate(plan, samples, correction)
        words += [error, correction, samples]
        saturations += count
    return words, saturations
