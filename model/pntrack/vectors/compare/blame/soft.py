"""What points to the level or to the demapper. Each piece of evidence holds the symbols of one shape."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

import numpy as np

from pntrack.fixed.blocks.cell import cell
from pntrack.fixed.catalogue import Context
from pntrack.fixed.plan.formats import Words
from pntrack.vectors.compare.blame.evidence import FEWEST, Evidence, holds
from pntrack.vectors.signoff.level.probe import scales

_MOST_SYMBOLS = 8
_NEAR = 24
"""An entry of the exponential is at most so far from the next."""
_TRIED_SAMPLES = 1 << 18


def other_scales(parts: Sequence[Evidence]) -> str | None:
    """Says so, if some other scale gives each wrong symbol word for word."""
    found, words = [], 0
    for evidence, row in islice(_wrong_symbols(parts), _MOST_SYMBOLS):
        if (scale := _other_scale(evidence, row)) is None:
            return None
        found.append((scale, int(evidence.trial.taps["scale"][row, 0])))
        words += int(evidence.wrong[row].sum())
    # One or two samples that cross an edge may do so under another scale by chance.
    if words < 4 * FEWEST and len(found) <= FEWEST + 1:
        return None
    # The demapper sees only the product of the scale and the samples.
    one_way = len({scale > right for scale, right in found}) == 1
    doubt = " (a wrong constant in gain looks the same)" if one_way else ""
    return f"with other scales the model gives these words, as with {found[0][0]} for {found[0][1]}{doubt}"


def _wrong_symbols(parts: Sequence[Evidence]) -> Iterator[tuple[Evidence, int]]:
    for evidence in parts:
        rows = np.flatnonzero(evidence.wrong.any(axis=1))
        yield from ((evidence, row) for row in rows[:: rows.size * len(parts) // _MOST_SYMBOLS + 1].tolist())


def _other_scale(evidence: Evidence, row: int) -> int | None:
    """First among those that a right level can give, then around the best of them, and last among all small ones."""
    plan, right = evidence.plan, int(evidence.trial.taps["scale"][row, 0])
    assert plan.level
    tried = np.union1d(scales(plan.level), np.arange(0, right, 4))
    tried = np.append(tried[:: tried.size * plan.pattern.dft_size // _TRIED_SAMPLES + 1], right)
    for _ in range(2):
        misses = _misses(evidence, row, tried)
        best, gaps = int(tried[misses.argmin()]), np.sort(np.abs(tried - tried[misses.argmin()]))
        if not misses.min():
            return best
        reach = max(_NEAR, int(gaps[min(2, gaps.size - 1)]))
        tried = np.unique((best + np.arange(-reach, reach + 1)).clip(0, (1 << plan.level.scale_bits) - 1))
    return None


def _misses(evidence: Evidence, row: int, tried: Words) -> Words:
    """For each scale, the words of the symbol that are not the core's."""
    trial = evidence.trial
    first = "derotated" if "derotated" in trial.taps else "output"
    taps = {first: trial.taps[first][:, [row] * tried.size], "scale": tried[:, None]}
    context = Context(evidence.plan, trial.scope.rom, np.empty(0, np.int8), trial.banks)
    for name in ("refine", "demap"):
        if name in trial.scope.blocks and evidence.tap not in taps:
            taps |= trial.scope.blocks[name].run(context, taps)
    differs = taps[evidence.tap].reshape(len(evidence.got), tried.size, -1) != evidence.got[:, row, None]
    return np.asarray(differs.sum(axis=(0, 2)))


def in_demapper(evidence: Evidence) -> str | None:
    """Why no block ahead of the demapper gives these soft bits, if none can."""
    plan, trial = evidence.plan.demap, evidence.trial
    assert plan
    table, data = (
        plan.checked(trial.scope.rom.llr_table),
        trial.taps["output"][..., evidence.plan.pattern.data_positions],
    )
    got, right = (words.reshape(-1, plan.qm).astype(np.int64) for words in (evidence.got, trial.taps["llr"]))
    wrong, cells = (got != right).any(axis=1), np.indices((len(table),) * 2).reshape(2, -1)
    rails = table[cells, cells[::-1] >> plan.cell_bits - plan.cross_bits]
    possible = rails.transpose(1, 2, 0).reshape(-1, plan.qm)
    # The first bit of a rail takes either sign.
    signs = np.ones((4, 1, plan.qm), np.int64)
    signs[:, 0, :2] = list(product((1, -1), repeat=2))
    if (strange := int((~np.isin(_keys(got[wrong]), _keys(possible * signs))).sum())) > 1:
        return f"no sample at all has the soft bits that {strange} have here"

    own, negative = cell(data, trial.taps.get("scale", evidence.plan.scale), plan.scale_shift, plan.cell_bits)
    places = _keys(np.concatenate([own, negative * 1]).reshape(4, -1).T)
    failing = np.isin(places, places[wrong])
    _, first, index, counts = np.unique(places[failing], return_index=True, return_inverse=True, return_counts=True)
    repeated = (counts[index] > 1) & (np.arange(index.size) != first[index])
    alike = (got[failing] == got[failing][first[index]]).all(axis=1)[repeated]
    if alike.size >= 4 * FEWEST and holds(alike) and not _mirrored(got[wrong], right[wrong]):
        return "samples in the same cells always have the same wrong soft bits"
    return None


def _keys(rows: Words) -> Words:
    """Up to eight bytes as one number."""
    return np.asarray((rows.reshape(-1, rows.shape[-1]) % 256 << 8 * np.arange(rows.shape[-1])).sum(axis=1))


def _mirrored(got: Words, right: Words) -> bool:
    """Whether the samples may be right but for a sign or for the order of I and Q, which any block can get wrong."""
    ours, theirs = (np.abs(words).reshape(len(words), -1, 2) for words in (right, got))
    return bool(((theirs == ours).all(axis=(1, 2)) | (theirs == ours[..., ::-1]).all(axis=(1, 2))).mean() > 0.5)
