"""The stimulus reaches what it is meant to reach, in a set of the default length."""

import numpy as np
import pytest

from pntrack.config import Config
from pntrack.fixed.catalogue import BLOCKS
from pntrack.fixed.plan.datapath import Plan
from pntrack.link.simulate import simulate
from pntrack.vectors.stimulus.generate import generate

SIXTEEN = {f"fixed.{word}_bits": 16 for word in ("input", "estimate", "angle", "output")} | {"fixed.arg_iterations": 16}
LITERAL = {(-26325, 17177), (-32768, 0), (0, -32768), (-1, 10923), (32767, 32767), (-32768, -32768)}
LITERAL |= {(32767, -32768), (-32768, 32767), *((i, q) for i in (-1, 0, 1) for q in (-1, 0, 1))}


def made(block="top", stimulus="corners", changes=None):
    config = Config().replace({"link.dft_size": 60, "vectors.stimulus": stimulus} | (changes or {}))
    (chunk,) = generate(config, block)
    return Plan.of(config), chunk


def pairs(words):
    return set(zip(words[0].ravel().tolist(), words[1].ravel().tolist(), strict=True))


def tie_kinds(exact, drop):
    """The sign of each tie, and the parity of what is kept."""
    kept, dropped = np.divmod(exact.astype(np.int64).ravel(), 1 << drop)
    return {(word < 0, word % 2) for word in kept[dropped == 1 << drop - 1].tolist()}


@pytest.mark.parametrize(("block", "tap"), [("top", "input"), ("cordic_arg", "estimate"), ("cordic_rotate", "input")])
def test_the_known_hard_words_are_there_at_16_bits(block, tap):
    assert pairs(made(block, changes=SIXTEEN)[1].taps[tap]) >= LITERAL


def test_the_first_symbols_of_the_top_are_the_telling_ones():
    _, chunk = made(changes=SIXTEEN)
    radians = chunk.taps["phase"] * 2 * np.pi / 65536
    assert radians[0] == pytest.approx(2.5635, abs=3e-4)
    assert np.abs(np.degrees(radians[1])).min() > 178.5 and radians[1, 0] > 0 > radians[1, -1]
    assert not chunk.taps["pilot"][:, 3].any() and not radians[3].any()
    assert set((chunk.taps["phase"] >> 13).ravel().tolist()) == set(range(-4, 4))


@pytest.mark.parametrize("changes", [{}, SIXTEEN, {"pilots.spacing": 4}, {"fixed.rounding": "half-even"}])
def test_the_top_meets_every_tie_and_every_saturation(changes):
    plan, chunk = made(changes=changes)
    taps, step = chunk.taps, plan.row_step
    slope = (np.diff(taps["angle"]) + (half := 1 << plan.taps["angle"].format.bits - 1)) % (2 * half) - half
    assert len(tie_kinds(taps["accumulator"], plan.estimate_cut.drop)) == 4
    assert len(tie_kinds(taps["angle"][:, :-1] * step + slope * step // 2, plan.phase_cut.drop)) == 4
    assert len(tie_kinds(taps["rotated"].astype(np.int64) * plan.gain.constant, plan.gain.cut.drop)) == 4
    assert -13 << plan.estimate_cut.drop - 1 in taps["accumulator"]
    assert chunk.saturations["estimate"] > 0 and chunk.saturations["output"] > 0
    assert {plan.taps["output"].format.low, plan.taps["output"].format.high} <= set(taps["output"].ravel().tolist())


def test_the_blocks_meet_their_ties_and_extremes():
    plan, chunk = made("z_filter")
    assert len(tie_kinds(chunk.taps["accumulator"], plan.estimate_cut.drop)) == 4 and chunk.saturations["estimate"]
    plan, chunk = made("gain")
    assert len(tie_kinds(chunk.taps["rotated"] * plan.gain.constant, plan.gain.cut.drop)) == 4
    assert chunk.saturations["output"]
    assert made("group_sum")[1].taps["group"].min() == plan.taps["group"].format.low
    assert made("pilot_demod")[1].taps["pilot"].max() == -2 * plan.taps["input"].format.low
    degrees = made("phase_interp", changes=SIXTEEN)[1].taps["phase"][0, :5] * 360 / 65536
    assert degrees == pytest.approx([179, 179.5, -180, -179.5, -179], abs=0.01)


@pytest.mark.parametrize("stimulus", ["corners", "random"])
@pytest.mark.parametrize("bits", [3, 24])
def test_each_block_stays_in_its_formats_and_visits_each_bank(stimulus, bits):
    changes = {f"fixed.{word}_bits": bits for word in ("input", "coef", "estimate", "output")}
    for block in ("top", *BLOCKS):
        refined = {"tracker.refine": 1} if block.startswith("refine") else {}
        plan, chunk = made(block, stimulus, changes | refined | {"tracker.filter": "bank", "tracker.banks": 5})
        assert set(chunk.banks.tolist()) == set(range(5))
        for name, words in chunk.taps.items():
            tap = plan.taps[name]
            assert words.shape == (2,) * tap.is_complex + (16, tap.length)
            assert tap.format.low <= words.min() <= words.max() <= tap.format.high


def test_random_words_fill_the_range_and_follow_the_seed():
    words = made("cordic_rotate", "random")[1].taps
    for tap in ("input", "phase"):
        assert np.histogram(words[tap], 8, (-2048, 2048))[0].min() > words[tap].size / 16
    assert not np.array_equal(words["phase"], words["input"][0])
    assert not np.array_equal(words["input"], made("cordic_rotate", "random", {"seed": 2})[1].taps["input"])


def test_the_link_class_is_the_link_and_a_block_sees_its_share():
    plan, chunk = made(stimulus="link")
    config = Config().replace({"link.dft_size": 60})
    scaled = simulate(config, 16).received(config.link.snr_db) * 10 ** (-config.fixed.backoff_db / 20)
    quantised = (chunk.taps["input"][0] + 1j * chunk.taps["input"][1]) * plan.taps["input"].format.lsb
    assert np.abs(quantised - scaled).max() < 0.71 * plan.taps["input"].format.lsb
    alone = made("cordic_arg", "link")[1].taps
    assert list(alone) == ["estimate", "angle"] and np.array_equal(alone["angle"], chunk.taps["angle"])


def test_a_refinement_pass_meets_ties_and_saturation():
    plan, chunk = made(changes={"tracker.refine": 1})
    (i, q), correction = chunk.taps["derotated"].astype(np.int64), chunk.taps["correction_1"]
    frac = plan.taps["correction_1"].format.frac
    assert len(tie_kinds(np.stack([(i << frac) + correction * q, (q << frac) - correction * i]), frac)) >= 2
    assert made("refine", changes={"tracker.refine": 1})[1].saturations["output"] > 0
