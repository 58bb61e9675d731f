"""A table of cycles is judged with its own ready, so a core that loses beats under backpressure fails."""

import os
import random
from collections import Counter

import pytest
from table_dumps import check, cycles, stored, verdict, words_of

from pntrack.errors import InputError

__all__ = ["check", "stored"]


READIES = ["m_axis_tready", "m_axis.tready", "tb/m_if.tready", "ready_i", "sink_rdy", "accept", "take", "rd_en", "p3"]
READIES += ["u_fifo/s_axis_tready", "in_ready", "dma_ready", "ack", "probe2[0]"]
BITS = [str, "1'b{}".format, "{:.18e}".format, "{}.0".format, lambda bit: str(bool(bit))]


@pytest.mark.slow
def test_no_core_that_loses_beats_under_backpressure_passes(stored, check):
    words, outcomes = words_of(stored), Counter()
    for seed in range(int(os.environ.get("PNTRACK_DUMPS", 100))):
        draw = random.Random(seed)
        data, ready, bit = draw.choice(["m_axis_tdata", "dout", "y"]), draw.choice(READIES), draw.choice(BITS)
        valid = draw.choice(["m_axis_tvalid", "valid", "go"] + [None] * (seed % 3 == 0))
        drops, dumped = draw.random() < 0.5, valid != "m_axis_tvalid" or draw.random() < 0.6
        rows = [(w, v, r) for w, v, r in cycles(words, seed) if valid or v]
        if drops:
            # Each word is offered for one cycle only, whether or not it is taken.
            rows = [(w, v, draw.random() < 0.8) for w, v, r in rows if r or not v]
        decoys = draw.sample(["cfg_ready", "s_axis_tready", "pll/ready", "locked", "rst"], draw.randrange(3))
        names = [data, *[valid] * bool(valid), *[ready] * dumped, *decoys]
        draw.shuffle(names)
        table = [
            [{data: f"{w:06x}", valid: bit(v), ready: bit(int(r))}.get(name, bit(1)) for name in names]
            for w, v, r in rows
        ]
        lines = [",".join(row) for row in [names, *table]]
        if bit is str and draw.random() < 0.5 and "[" not in ready:
            lines = [" ".join(map("{}={}".format, names, row)) for row in table]
        cures = {"columns": [data]} | ({"ready": ready} if dumped else {})
        passed = verdict(check, lines, cures, valid=valid if valid == "go" else None)
        assert passed == (not drops if dumped else None), (seed, lines[:3])
        outcomes[passed, "ready" in cures] += 1
    assert len(outcomes) == 5 and min(outcomes.values()) > 3


def test_an_axi_stream_needs_its_ready_and_a_plain_valid_does_not(stored, check):
    words = words_of(stored)
    idle = ["tdata,tvalid", "000000,0", *(f"{word:06x},1" for word in words)]
    for lines in (idle, [idle[0], *idle[2:]], [idle[0], *idle[2:], "000000,0"]):
        with pytest.raises(InputError, match="dump it in each row, or give --ready none"):
            check(lines)
        result = check(lines, ready="none")
        assert result.passed and "Without a ready" in result.summary()
    assert "Without a ready" in (plain := check(["data,valid", *idle[1:]])).notes[0] and plain.passed
    assert check([f"{word:06x}" for word in words]).notes == ()
    with pytest.raises(InputError, match="line 2: the handshake '2' is not 0, 1 or X"):
        check(["data,valid,ready", *(f"{word:06x},2,1" for word in words)])
    for row in ("ready={1}\nout {0:06x}", "out={0:06x} state={1}", "out={0:06x} valid=1 s_axis_tready=1"):
        with pytest.raises(InputError, match="--ready none"):
            check([row.format(word, n % 2) for n, word in enumerate(words)])
    assert not check(["data,valid,ready", "123456,1,x", *(f"{word:06x},1,1" for word in words)]).passed


def lossy_cycles(words, drops):
    """A core that drops offers each word for one cycle only. Every seventh cycle has backpressure."""
    rows = []
    for word in words:
        rows += [(word, 0)] * (not drops and len(rows) % 7 == 3)
        rows.append((word, int(not drops or len(rows) % 7 != 3)))
    return rows


@pytest.mark.parametrize(
    ("header", "row", "ready"),
    [
        ("data_out,valid_out,ready_out,ready_in", "{:06x},1,1,{}", "ready_in"),
        ("dout,dout_valid,ready,sink_rdy", "{:06x},1,1,{}", "sink_rdy"),
        ("dout,dout_valid,ready,accept", "{:06x},1,1,{}", "accept"),
        ("dut/m_axis_tdata,dut/m_axis_tvalid,dut/ready,fifo/s_axis_tready", "{:06x},1,1,{}", "s_axis_tready"),
        ("m00_axis_tdata,m00_axis_tvalid,m00_axis_tready", "{:06x},1,{}", None),
        ("", "tdata={:06X} tvalid='1' tready='{}'", None),
        ("", "tdata={:06x} tvalid=Logic('1') tready=Logic('{}')", None),
    ],
)
@pytest.mark.parametrize("drops", [False, True])
def test_the_right_ready_is_used_or_asked_for(stored, check, header, row, ready, drops):
    lines = [header, *(row.format(*cycle) for cycle in lossy_cycles(words_of(stored), drops))]
    columns = {"columns": [header.partition(",")[0]]} if ready else {}
    if ready:
        with pytest.raises(InputError, match=f"{ready}.* name it with --ready"):
            check(lines, **columns)
    assert check(lines, ready=ready, **columns).passed == (not drops)
