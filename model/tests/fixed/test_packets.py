"""The bit-true path with grants, and the word that tells it about each packet."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest
from random_grants import random_packets, random_rom, random_samples

import pntrack
from pntrack import Config, InputError
from pntrack.engines import build_rom
from pntrack.fixed.blocks.knot_interp import knot_places
from pntrack.fixed.blocks.refine_window import refine_window
from pntrack.fixed.fast import refine_window as twin_window
from pntrack.fixed.packets import REFERENCE, TWIN, packet_datapath, tap_layout
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.refine import RefineRom
from pntrack.fixed.plan.rom import Rom, RomLayout
from pntrack.hardware import user_word
from pntrack.hardware.constant_files import c_header
from pntrack.hardware.core import Core

GRANTS = [{"prbs": 5, "time_density": 2, "rnti": 1}, {"prbs": 2, "groups": 2, "modulation": "qpsk", "time_density": 2}]
SMALL = Config.from_dict({"link": {"fft_size": 128, "sample_rate_mhz": 122.88}, "grants": GRANTS})
WORDS = np.random.default_rng(1).integers(-900, 900, (13 * 60 + 13 * 24, 2))


@pytest.mark.parametrize(
    "keys",
    [
        {"tracker.refine": 2, "link.window_advance": 9, "rtl.max_prbs": 10, "refine.cell_bits": 3},
        {"fixed.taps": 3, "fixed.angle_bits": 26, "fixed.rounding": "half-even", "tracker.filter": "bank"},
        {"tracker.refine": 1, "rtl.max_prbs": 10, "tracker.level": "auto", "tracker.output": "llr"},
        {"tracker.output": "llr", "rtl.modulations": "qpsk 16qam 256qam", "llr.bits": 8, "llr.cross_bits": 0},
    ],
    ids=str,
)
def test_the_twin_equals_the_reference_at_every_tap(keys):
    plan, rng = Plan.of(SMALL.replace(keys)), np.random.default_rng(2)
    rom, packets = random_rom(plan, rng), random_packets(plan, rng, 40)
    inputs = (plan, rom, random_samples(plan, rng, packets), packets, rng.integers(plan.banks, size=40))
    plain, fast = packet_datapath(REFERENCE, *inputs), packet_datapath(TWIN, *inputs)
    assert [name for name in plan.taps if not np.array_equal(plain.taps[name], fast.taps[name])] == []
    assert (plain.saturations, plain.weak.tolist()) == (fast.saturations, fast.weak.tolist())
    followed = (packets.source != 0) & (packets.pattern > 0) & (packets.prbs > 6)
    for name, has_words in ({"angle": packets.source == 0} | ({"power_angle": followed} if rom.refine else {})).items():
        assert has_words.any() and np.array_equal(tap_layout(plan, name, packets).lengths > 0, has_words)
    again = Rom.from_words(plan, rom.words(RomLayout.of(plan)))
    assert np.array_equal(again.coefs, rom.coefs) and np.array_equal(again.starts, rom.starts)
    if rom.refine:
        back = RefineRom.from_words(plan.refine, rom.refine.table_words(plan.refine), rom.refine.window_words())
        assert all(np.array_equal(getattr(back, x), getattr(rom.refine, x)) for x in ("tables", "stages", "gains"))


@pytest.mark.parametrize("advance", [0, 1, 144, 256, 288])
def test_the_position_accumulator_follows_every_size(advance):
    plan = Plan.of(Config().replace({"grants": [{"prbs": 270}], "link.window_advance": advance})).grants
    for size in 12 * np.array(plan.prb_counts):
        segment, fraction = knot_places(plan, size)
        time = ((np.arange(size) * 4096 + advance * size) % (4096 * size) / size - advance) / 256 + plan.knots.lead
        assert np.abs(segment + (fraction + 0.5) / 64 - time).max() < 0.5 / 64 + 0.0032
        assert segment.min() >= 0 and segment.max() <= plan.knots.rows - 2


@pytest.mark.parametrize("window", [refine_window, twin_window.refine_window])
def test_a_pass_smooths_each_side_of_the_wrap_alone(window):
    plan, error = Plan.of(Config().replace({"tracker.refine": 1})).refine, WORDS[:200, 0].reshape(4, 50) >> 3
    apart = np.hstack([refine_window(plan, 4, part, 5) for part in np.hsplit(error, [43])])
    assert np.array_equal(window(replace(plan, wrap=43), 4, error, 5), apart)


def test_terminals_that_interleave_get_what_they_get_alone():
    config = SMALL.replace({"tracker.refine": 1})
    plain = pntrack.trace(config, WORDS)
    order, starts = np.arange(26).reshape(2, 13).T.ravel(), np.cumsum([60] * 13 + [24] * 12)
    mixed, expected = (np.vstack([np.split(x, starts)[n] for n in order]) for x in (WORDS, plain["output"]))
    assert np.array_equal(pntrack.trace(config, mixed, tuser=plain["tuser"][order])["output"], expected)
    one_terminal = plain["tuser"][order] & ~(31 << 43)
    assert not np.array_equal(pntrack.trace(config, mixed, tuser=one_terminal)["output"], expected)
    assert plain["tuser"].tolist() == [
        word for n, grant in enumerate(GRANTS) for word in pntrack.grant_words(config, grant | {"slot": n}, terminal=n)
    ]


def test_a_larger_build_changes_no_bit():
    config = SMALL.replace({"tracker.refine": 1})
    larger = config.replace({"rtl.max_prbs": 10, "rtl.modulations": "qpsk 16qam 64qam", "rtl.terminals": 1})
    assert np.array_equal(pntrack.trace(config, WORDS)["output"], pntrack.trace(larger, WORDS)["output"])


@pytest.mark.parametrize(
    ("words", "options", "cure"),
    [
        (WORDS[:120].reshape(2, 60, 2), {}, r"give \(samples, 2\)"),
        (WORDS[:61], {}, "60 or 120"),
        (WORDS[:60] * 9, {}, "does not fit"),
        (WORDS[:84], {"tuser": [7 | 1 << 14]}, "in word 0, PRBS is no product"),
        (WORDS[:61], {"tuser": [5 | 1 << 14]}, "its packets have 60 samples"),
        (WORDS[:60], {"tuser": [5 | 1 << 14], "banks": 0}, "without first_symbol and banks"),
    ],
)
def test_trace_refuses_what_the_core_could_not_take(words, options, cure):
    with pytest.raises(InputError, match=cure):
        pntrack.trace(SMALL, words, **options)


def test_the_fields_lie_where_the_manual_says():
    grant = {"slot": 639, "prbs": 5, "groups": 4, "start_symbol": 2, "length": 2, "n_id": 1007, "rnti": 6}
    assert pntrack.grant_words(SMALL, grant, terminal=3) == [0x1FEF_8E7F_1805]
    assert user_word.pack(*user_word.unpack([0xF_1234_5678_9ABC])).tolist() == [0xF_1234_5678_9ABC]


MAIN = """#include <stdio.h>
#include "pnt.h"
int main(void) {
  pnt_grant_t g;
  uint64_t words[PNT_SYMBOLS_PER_SLOT];
  while (scanf("%u%u%u%u%u%u%u%u%u%u%u%u%u", &g.slot, &g.prbs, &g.groups, &g.per_group, &g.bits_per_sample,
      &g.start_symbol, &g.length, &g.dmrs_mask, &g.time_density, &g.n_id, &g.rnti, &g.terminal, &g.bank) == 13) {
    unsigned count = pnt_grant_words(&g, words), k;
    for (k = 0; k < count; k++) printf("%llu ", (unsigned long long)words[k]);
    printf("\\n");
  }
  return 0;
}
"""


def test_the_c_function_gives_and_refuses_the_same(tmp_path, need):
    config, rng = SMALL.replace({"rtl.max_prbs": 9}), np.random.default_rng(3)
    (tmp_path / "pnt.h").write_text(c_header(Core.of(config), build_rom(config)))
    (tmp_path / "main.c").write_text(MAIN)
    flags = ["-x", "c", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    subprocess.run([need("g++"), *flags, "main.c", "-o", "main"], cwd=tmp_path, check=True)

    def pick(usual, *rare):
        return int(rng.choice(rare if rare and rng.random() < 0.06 else usual))

    lines, expected = [], []
    for _ in range(600):
        start = pick(range(8), 13, 14)
        length, bits = pick(range(1, max(15 - start, 2)), 0, 14), pick([2, 4], 0, 3, 6, 10)
        dmrs = sorted({pick(range(start, start + length + 1), 0) for _ in range(pick(range(5)))})
        grant = {
            "slot": pick(range(640), 640),
            "prbs": pick([2, 3, 6, 9], 0, 1, 7, 10),
            "groups": pick([0, 2, 4, 8], 3),
        }
        grant |= {"per_group": pick([2, 4, 4], 1), "modulation": {2: "qpsk"}.get(bits, f"{2**bits}qam")}
        grant |= {"start_symbol": start, "length": length, "dmrs_symbols": dmrs, "time_density": pick([1, 2], 0, 3)}
        grant |= {"n_id": pick(range(1008), 1008), "rnti": pick(range(9), 65536)}
        terminal, bank = pick(range(4), 4), pick([0], 1)
        numbers = grant | {"modulation": bits, "dmrs_symbols": sum(1 << symbol for symbol in dmrs)}
        lines.append(" ".join(map(str, [*numbers.values(), terminal, bank])))
        try:
            expected.append(pntrack.grant_words(config, grant, terminal, bank))
        except InputError:
            expected.append([])
    printed = subprocess.run([tmp_path / "main"], input="\n".join(lines), capture_output=True, text=True, check=True)
    assert [list(map(int, line.split())) for line in printed.stdout.splitlines()] == expected
    assert 150 < expected.count([]) < 500
