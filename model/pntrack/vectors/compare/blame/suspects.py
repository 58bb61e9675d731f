"""Narrows the suspects from the output backwards, by what each block can and cannot do to a word.

If some phase gives each wrong word, the fault lies in the phase. If those phases lie on the interpolator's lines, it
lies in the angles. And a block without memory gives the same wrong word whenever it gets the same input.
"""

from dataclasses import dataclass, replace

import numpy as np

from pntrack.fixed.fast.refine_rotate import refine_rotate
from pntrack.fixed.plan.formats import Words, rounded, wrapped
from pntrack.vectors.compare.blame.evidence import FEWEST, Evidence, holds, partners, some
from pntrack.vectors.compare.blame.linear import Angles

_FILTER = ("pilot_demod", "group_sum", "z_filter")
_ANGLES = (*_FILTER, "cordic_arg")
_PHASES = (*_ANGLES, "phase_interp", "knot_interp", "cordic_rotate")
_NEAREST = 7


@dataclass(frozen=True)
class Suspects:
    """The fault lies in one of `blocks`. Unless a known fault says otherwise, `reason` points to `likely`."""

    blocks: tuple[str, ...]
    likely: str | None = None
    reason: str = ""


def suspects(evidence: Evidence) -> Suspects:
    blocks, taps = evidence.trial.scope.blocks, list(evidence.plan.taps)
    ahead = tuple(
        name for name, block in blocks.items() if max(map(taps.index, block.inputs)) < taps.index(evidence.tap)
    )
    if len(ahead) == 1:
        return Suspects(ahead, ahead[0], "no other block lies ahead of this tap")
    if evidence.tap == "llr":
        return Suspects(ahead)
    if "z_filter" in ahead and not evidence.plan.grants and _in_one_row(evidence):
        return Suspects(("z_filter",), "z_filter", "the words are wrong in the same row of Z in several symbols")
    if evidence.tap == "angle":
        return _in_angles(evidence, np.flatnonzero(evidence.wrong), evidence.flat_got[0, evidence.wrong.ravel()])
    if "refine" in ahead:
        return _in_refinement(evidence, ahead)
    if not {"phase_interp", "knot_interp"} & {*ahead}:
        return Suspects(ahead)
    places = some(np.flatnonzero(evidence.wrong.ravel() & evidence.telling))
    turned = evidence.gives(places, evidence.phases(places)).any(axis=0)
    if holds(turned):
        return _in_phases(evidence, places, tuple(name for name in _PHASES if name in ahead))
    # The search for a phase is tried on the model's own words first: in some formats it fails.
    control, right = some(np.flatnonzero(evidence.telling)), evidence.flat(evidence.tap)
    found = replace(evidence, got=evidence.trial.taps[evidence.tap]).gives(control, evidence.phases(control, right))
    rate = found.any(axis=0).mean() if control.size else 0
    sure = (~turned).sum() >= FEWEST / 2 and (rate > 0.99 or turned.mean() < rate - 0.3)
    return _in_samples(evidence, ahead, bool(sure))


def _in_samples(evidence: Evidence, ahead: tuple[str, ...], sure: bool) -> Suspects:
    """`sure` says that no error of the phase explains the words."""
    blocks, size = ahead[-2 if "gain" in ahead else -1 :] if sure else ahead, evidence.wrong.shape[1]
    cases = []
    for rotated, got, right in zip(
        evidence.flat("rotated"), evidence.flat_got, evidence.flat(evidence.tap), strict=True
    ):
        places, others = partners(rotated, some(np.flatnonzero(got != right)), np.ones(got.size, np.bool_), size)
        differ = (evidence.flat("input")[:, places] != evidence.flat("input")[:, others]).any(axis=0)
        cases.append((got[places] == got[others])[differ])
    alike = holds(np.concatenate(cases))
    if alike and "gain" in ahead:
        return Suspects(ahead[-2:], "gain", "equal words of rotated always give the same wrong word")
    wrong = evidence.wrong.ravel()
    sizes = [np.hypot(*words[:, wrong]) for words in (evidence.flat_got, evidence.flat(evidence.tap))]
    near = np.median(np.abs(sizes[0] - sizes[1])) < 0.05 * np.median(sizes[1])
    related = near or (min(map(np.ptp, sizes)) > 0 and np.corrcoef(*sizes)[0, 1] > 0.3)
    if sure and related and (alike is False or "gain" not in ahead):
        reason = "no error of the phase gives these words, and they do not follow from rotated alone"
        return Suspects(blocks, "cordic_rotate", reason)
    return Suspects(blocks)


def _in_phases(evidence: Evidence, places: Words, blocks: tuple[str, ...]) -> Suspects:
    plan, (_, size), wrong = evidence.plan, evidence.wrong.shape, evidence.wrong.ravel()
    if plan.grants:
        # No sample shows one knot alone.
        by_phase = "cordic_rotate" in blocks and _follows(evidence, evidence.flat("phase")[0], places, evidence.telling)
        return Suspects(blocks, "cordic_rotate" if by_phase else None, "equal phases always give the same wrong turn")
    starts = np.arange(wrong.size) % size % plan.row_step == 0
    if not wrong[starts].any() and wrong.sum() >= FEWEST * plan.row_step:
        return Suspects(("phase_interp",), "phase_interp", "the phase is right at each row, and wrong between rows")
    on_lines = _on_lines(evidence, places)
    by_phase = _follows(evidence, evidence.flat("phase")[0], places, evidence.telling)
    if on_lines is False:
        if by_phase and "cordic_rotate" in blocks:
            return Suspects(blocks[-2:], "cordic_rotate", "equal phases always give the same wrong turn")
        likely = "phase_interp" if by_phase is False or "cordic_rotate" not in blocks else None
        return Suspects(blocks[4:], likely, "only the phase is wrong, and it leaves the straight line between rows")
    places = some(np.flatnonzero(wrong & starts & evidence.telling))
    phases = evidence.phases(places)
    angles = phases[evidence.gives(places, phases).argmax(axis=0), np.arange(places.size)]
    rows = places // size * plan.taps["angle"].length + places % size // plan.row_step
    found = _in_angles(evidence, rows, angles)
    if by_phase is False:
        return found
    # An error that follows from the phase alone can arise anywhere on its way.
    if on_lines is None and by_phase and plan.row_step == 1:
        return Suspects(blocks, "cordic_rotate", "equal phases always give the same wrong turn")
    return replace(found, blocks=blocks)


def _follows(evidence: Evidence, keys: Words, places: Words, among: np.ndarray) -> bool | None:
    """Whether a wrong word's phase gives the core's word wherever else its key occurs."""
    places, others = partners(keys, places, among, evidence.wrong.shape[1])
    phases = evidence.phases(places)
    return holds((evidence.gives(places, phases) & evidence.gives(others, phases)).any(axis=0))


def _on_lines(evidence: Evidence, places: Words) -> bool | None:
    """Whether the interpolator gives the words of each wrong row, from some angles at its two ends."""
    plan, size = evidence.plan, evidence.wrong.shape[1]
    step, cut = plan.row_step, plan.phase_cut
    first = np.unique(places - places % size % step)
    first = first[first % size + step < size]
    first = first[evidence.telling[first] & evidence.telling[first + step]][:: step // 4 + 1]
    if step == 1 or not evidence.exact:
        return None
    begin, end = evidence.phases(first)[:_NEAREST, None], evidence.phases(first + step)[None, :_NEAREST]
    ends = evidence.gives(first, begin) & evidence.gives(first + step, end)
    line = ends.copy()
    for offset in range(1, step):
        line &= evidence.gives(first + offset, rounded(begin * step + wrapped(end - begin, cut.bits) * offset, cut))
    fits, known = (np.asarray(each.any(axis=(0, 1))) for each in (line, ends))
    # A whole quadrant that is turned wrongly still lies on lines, except where a line leaves it.
    phase = evidence.flat("phase")[0]
    errors = [wrapped(found - phase[at], cut.bits) for found, at in ((begin[0, 0], first), (end[0, 0], first + step))]
    leaves = known & (np.abs(wrapped(errors[1] - errors[0], cut.bits)) > cut.high // 16)
    return False if leaves.sum() >= FEWEST and fits[leaves].mean() < 0.5 else holds(fits[known])


def _in_angles(evidence: Evidence, rows: Words, angles: Words) -> Suspects:
    """`angles` are the core's at `rows`, which count through all symbols and are all wrong."""
    plan, count, (re, im) = evidence.plan, evidence.plan.taps["angle"].length, evidence.flat("estimate")
    cut, keys, size = plan.estimate_cut, re << 32 ^ im & 0xFFFFFFFF, evidence.wrong.shape[1]
    exact = rounded(evidence.flat("accumulator")[:, rows], cut)
    if rows.size and ((exact < cut.low) | (exact > cut.high)).any(axis=0).all():
        return Suspects(_ANGLES, "z_filter", "the angles are wrong only where the estimate saturates")
    if evidence.tap == "angle":
        places, others = partners(keys, rows, np.ones(keys.size, np.bool_), count)
        by_estimate = holds(evidence.flat_got[0, places] == evidence.flat_got[0, others])
    else:
        sample = np.arange(evidence.wrong.size)
        row, starts = sample // size * count + sample % size // plan.row_step, sample % size % plan.row_step == 0
        places = rows // count * size + rows % count * plan.row_step
        by_estimate = _follows(evidence, keys[row], places, evidence.telling & starts)
    found = Angles(evidence, rows, angles)
    if by_estimate:
        return Suspects(_ANGLES, "cordic_arg", "equal estimates always give the same wrong angle")
    blocks = _ANGLES if by_estimate is None else _FILTER
    if block := found.other_weights():
        return Suspects(blocks, block, "the angles are those of other sums of the pilots' I and Q")
    if by_estimate is None:
        return Suspects(blocks)
    if found.beyond_the_filter():
        return Suspects(blocks, "z_filter", "the angles do not follow from the estimate, nor from any other pilots")
    return Suspects(blocks)


def _in_one_row(evidence: Evidence) -> bool:
    """Whether in several symbols only the words of one row are wrong, its own angle among them."""
    step = 1 if evidence.tap in ("accumulator", "estimate", "angle") else evidence.plan.row_step
    places = np.flatnonzero(evidence.wrong.any(axis=0))
    rows = places[places % step == 0]
    alone = rows.size == 1 and np.abs(places - rows).max() < step and 4 * step < evidence.wrong.shape[1]
    return bool(alone and evidence.wrong.any(axis=1).sum() > 1 and (rows[0] > 0 or places.size > 1))


def _in_refinement(evidence: Evidence, ahead: tuple[str, ...]) -> Suspects:
    """The passes smear what comes from ahead of them. Their own errors of angle keep to the last pass's input."""
    plan = evidence.plan.refine
    if evidence.tap != "output":
        return Suspects(ahead)
    places = some(np.flatnonzero(evidence.wrong.ravel() & evidence.telling))
    (re, im), got = evidence.flat(plan.sample_taps[-2])[:, places], evidence.flat_got[:, places]
    nearest = np.rint((got[0] * im - got[1] * re) / np.maximum(1, re * re + im * im) * 2**plan.correction.frac)
    tried = (nearest + np.arange(-4, 5)[:, None]).clip(plan.correction.low, plan.correction.high).astype(np.int32)
    words = refine_rotate(plan, np.stack([np.broadcast_to(part, tried.shape) for part in (re, im)]), tried)[0]
    if holds((words == got[:, None]).all(axis=0).any(axis=0)):
        return Suspects(ahead, "refine", "with another correction, the last pass makes them of the right samples")
    return Suspects(ahead)
