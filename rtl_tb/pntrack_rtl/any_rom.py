"""Random contents for all memories of a core."""

import numpy as np

from pntrack.config.fourth_power import set_inputs
from pntrack.config.refine import UNIT_GAIN
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import levels
from pntrack.fixed.plan.refine import RefineRom
from pntrack.fixed.plan.rom import Rom


def any_rom(plan: Plan, rng: np.random.Generator) -> Rom:
    """A designed filter is smooth and mostly positive, and a designed pass may do nothing. This one has any words."""
    shape, inputs, refinement = (plan.banks, plan.rom_rows), np.array(plan.taps["group"].length), plan.refine
    if plan.grants:
        inputs = np.repeat(set_inputs(refinement.passes), plan.taps["angle"].length)
    starts = rng.integers(np.maximum(inputs - plan.row_coefs, 0) + 1, size=shape, dtype=np.int32)
    coefs = rng.integers(plan.coef.low, plan.coef.high + 1, (*shape, plan.row_coefs), dtype=np.int32)
    # Only rows of small coefficients stay out of saturation.
    coefs >>= rng.integers(min(levels(plan.row_coefs) + 2, plan.coef.bits - 1), size=(*shape, 1), dtype=np.int32)
    soft = None
    if demap := plan.demap:
        soft = rng.integers(-demap.llr.high, demap.llr.high + 1, demap.table_shape, dtype=np.int32)
    if not refinement.passes:
        return Rom(starts, coefs, llr_table=soft)
    error, kinds = refinement.error, (refinement.passes, *refinement.kind_shape)
    tables = rng.integers(error.low, error.high + 1, (refinement.passes, *refinement.table_shape), dtype=np.int32)
    stages = rng.integers(refinement.stages + 1, size=kinds, dtype=np.int32)
    stages.flat[0] = refinement.stages
    gains = rng.integers(UNIT_GAIN + 1, size=kinds, dtype=np.int32) if plan.grants else None
    return Rom(starts, coefs, RefineRom(tables, stages, gains), soft)
