"""No number of a dump is skipped in silence, wherever it stands."""

import os
import random

import pytest
from table_dumps import check, iq, llrs_of, soft, stored, verdict, words_of

from pntrack.errors import InputError
from pntrack.vectors.compare.check import compare

__all__ = ["check", "soft", "stored"]


def test_no_odd_line_of_a_log_hides_a_word(stored, check):
    lines = [f"out {word:06x}" for word in words_of(stored)]
    assert check(["Seed 5", *lines, "Done after 120 words"]).passed
    for odd in ("out 12g456", "late out 123456"):
        with pytest.raises(InputError, match="line 121"):
            check([*lines, odd])


ARRAYS = [
    ("soft = [", "\n", "\n];"),
    ("y=[ ", "; ", "]';"),
    ("% 12 dB\nout.llr2 = int32([", ", ...\n", "]); % ok"),
    ("llr = np.array([", ", ", "], dtype=np.int32)"),
    ("array([", ",\n       ", "])"),
    ("static const int32_t dump[180] = {", ",\n  ", "};"),
    ("int dump [0:179] = '{\n", ", ", "\n};"),
    ("constant DUMP : words(0 to 179) := (", ",\n", ");"),
    ('{"words": [', ", ", "]}"),
    ("[", ",", "]"),
    ("Output of run 3\n", "\n", "\nErrors: 0, Warnings: 0\ntb.sv:20: $finish called at 25"),
]
HIDEOUTS = ["first: {}\n@", "Results={}\n@", "{} came early\n@", "# {}\n@", "% {}\n@", "@\n// {}", "@ // {}"]
HIDEOUTS += [
    "@\n/* {} */",
    "@\n{}",
    "@\nlast = {};",
    "@\nflushed {} at the end",
    "@\n{}Simulation done",
    "@\nz = [{}];",
]
HIDEOUTS += ["@\n{}tb.sv:9: $finish called", "z = [{}];\n@", "@\nz.append({})", "@ {}"]


@pytest.mark.slow
def test_no_extra_word_passes_wherever_it_stands(stored, soft, tmp_path):
    def check(text, against, **options):
        (tmp_path / "dump.m").write_text(text)
        return compare(against, tmp_path / "dump.m", **options)

    llrs, words = llrs_of(soft), words_of(stored)
    forms = [
        (soft, [str(llr) for llr in llrs]),
        (soft, [str(llr % 256) for llr in llrs]),
        (soft, [f"0x{llr % 256:02x}" for llr in llrs]),
        (stored, [f"0x{word:06x}" for word in words]),
        (stored, ["{} {}".format(*iq(word)) for word in words]),
        (stored, ["{}{:+}i".format(*iq(word)) for word in words]),
        (stored, ["{} + j*({})".format(*iq(word)) for word in words]),
        (stored, ["{} {}".format(*(part % 65536 for part in iq(word))) for word in words]),
    ]
    for seed in range(int(os.environ.get("PNTRACK_DUMPS", 60))):
        draw = random.Random(seed)
        (against, cells), (opening, between, closing) = draw.choice(forms), draw.choice(ARRAYS)
        right, extra = opening + between.join(cells) + closing, draw.choice(cells)
        assert check(right + "\n" * draw.randrange(2), against).passed, (seed, right[:60])
        wrong = [opening + between.join(more) + closing for more in ([extra, *cells], [*cells, extra])]
        wrong += [hideout.format(extra).replace("@", right) for hideout in draw.sample(HIDEOUTS, 2)]
        for text in wrong:
            assert not verdict(check, text, {}, against=against), (seed, text[:60], text[-60:])


@pytest.mark.parametrize("odd", ["123456", "flush: 123456", "t=9 late=123456", "// out 123456", "# 123456"])
def test_a_line_of_another_kind_in_a_log_may_be_a_word(stored, check, odd):
    lines = [f"out {word:06x}" for word in words_of(stored)]
    for place in (0, 50, 120):
        with pytest.raises(InputError, match=f"line {place + 1}, .* one more word"):
            check([*lines[:place], odd, *lines[place:]])


def test_the_notes_name_the_numbers_that_were_not_read(stored, soft, check):
    result = check(["Board 3", "n,data,gain", *(f"{n},{word:06x},5" for n, word in enumerate(words_of(stored)))])
    assert result.passed and "line 1, 'Board 3'" in result.notes[0] and "gain (3)" in result.notes[1]
    result = check([f"{llr} // {n}" for n, llr in enumerate(llrs_of(soft))], soft)
    assert result.passed and "line 1, '// 0'" in result.notes[0]


@pytest.mark.parametrize("end", ["{}DONE", "'{}'", "then {}.", "\nlast={0}\nlast={0}", "valid/ready=1/0"])
def test_no_value_at_the_end_of_a_log_is_dropped(stored, check, end):
    *lines, last = (f"out={word:06x}" for word in words_of(stored))
    assert not verdict(check, [*lines, f"{last} {end.format('1a2b3c')}"], {})


BANNER = ["** simulator v2023.2 (64-bit)", "SW Build 4029153 on Fri Oct 13 20:13:54 MDT 2023", "UVM-1.2", "run -all"]
CLOSING = ["S i m u l a t i o n   R e p o r t", "INFO: [Common 17-206] Exiting the simulator at Fri Dec 25"]


@pytest.mark.parametrize("row", ["i={} q={}", "{} {}"])
def test_a_simulators_banner_is_noted_and_passes(stored, check, row):
    rows = [row.format(*iq(word)) for word in words_of(stored)]
    result = check([*BANNER[:2], *BANNER[2 + ("=" not in row) :], *rows, *CLOSING[("=" not in row) :]])
    assert result.passed and "numbers outside its rows" in result.notes[0]
