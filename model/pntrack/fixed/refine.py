"""pnt_refine: the decision-directed passes behind the paper's path."""

from pntrack.errors import InputError
from pntrack.fixed.formats import Words
from pntrack.fixed.refine_error import refine_error
from pntrack.fixed.refine_plan import RefinePlan, RefineRom
from pntrack.fixed.refine_rotate import refine_rotate
from pntrack.fixed.refine_window import refine_window


def refine(plan: RefinePlan, rom: RefineRom | None, samples: Words) -> tuple[list[Words], int]:
    """`derotated` to the error, correction and samples of each pass, and how many I or Q values saturated."""
    words: list[Words] = []
    saturations = 0
    for table, stages in designed_passes(plan, rom):
        error = refine_error(plan, table, samples)
        correction = refine_window(stages, error)
        samples, count = refine_rotate(plan, samples, correction)
        words += [error, correction, samples]
        saturations += count
    return words, saturations


def designed_passes(plan: RefinePlan, rom: RefineRom | None) -> list[tuple[Words, int]]:
    """The table and the stages of each pass. Refuses a ROM that was made for other passes."""
    if rom is None:
        if plan.passes:
            raise InputError(f"tracker.refine = {plan.passes}, but the ROM has no tables for it; design the ROM again")
        return []
    return list(zip(rom.checked(plan).tables, rom.stages.tolist(), strict=True))
