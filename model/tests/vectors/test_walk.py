"""The walk's signatures are those of the plain reference over every symbol."""

import zlib

import numpy as np

from pntrack.config import Config
from pntrack.engines import build_rom, trace
from pntrack.fixed.plan.datapath import Plan
from pntrack.vectors.walk import signature, walk

CONFIG = Config().replace({"link.dft_size": 6, "pilots.spacing": 2, "tracker.filter": "bank", "fixed.output_bits": 9})


def test_each_checkpoint_is_the_crc_of_all_output_so_far():
    plan = Plan.of(CONFIG)
    frame = walk(plan, build_rom(CONFIG), seed=3)
    assert frame.symbols > 14 * 640 and len(frame.signatures) == 41

    words = np.resize(np.moveaxis(frame.samples, 0, -1), (frame.symbols, 6, 2))
    output = trace(CONFIG, words, engine="reference", banks=np.resize(frame.banks, frame.symbols))["output"]
    data = b"".join((i % 512 + q % 512 * 512).to_bytes(3, "little") for i, q in output.reshape(-1, 2).tolist())
    assert frame.signatures == {symbols: zlib.crc32(data[: 18 * symbols]) for symbols in frame.signatures}

    first, rest = np.split(np.moveaxis(output, -1, 0), [5], axis=1)
    tap = plan.taps["output"]
    assert signature(tap, rest, signature(tap, first)) == zlib.crc32(data)
