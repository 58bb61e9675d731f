import json
from pathlib import Path

import numpy as np
import pytest
from ldpc_reference import numpy_min_sum

from pntrack import InputWarning
from pntrack.nr import ldpc
from pntrack.nr.ldpc import crc, minsum
from pntrack.nr.ldpc.graph import LIFTING_SETS, ROWS, add_parity, lift
from pntrack.nr.ldpc.layout import SMALL_SIZES, layout

# Encodings of random bits by srsRAN 4G, in hex with the first bit highest.
CASES = json.loads(Path(__file__).with_name("ldpc_known_answers.json").read_text())
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['tb_bits']}-bits")


def bits_of(text, count):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))[:count]


def through_awgn(bits, snr_db, rng):
    """The LLRs of bits sent as QPSK."""
    snr = 10 ** (snr_db / 10)
    return 2 * snr * (1 - 2.0 * bits + rng.standard_normal(bits.shape) / np.sqrt(snr))


@each_case
def test_the_encoder_gives_the_known_answer(case):
    size, rate, qm, length = case["tb_bits"], case["code_rate"], case["Qm"], case["G"]
    assert ldpc.transport_block_size(length, rate) == size
    sent = ldpc.encode(bits_of(case["input"], size).tolist(), rate=rate, qm=qm, length=length)
    assert np.array_equal(sent, bits_of(case["output"], length))
    plan = layout(size, rate, qm, length)
    assert (plan.base_graph, plan.blocks, plan.graph.lifting) == (case["base_graph"], case["code_blocks"], case["Zc"])


@each_case
def test_the_decoder_corrects_the_known_answer(case):
    sent = bits_of(case["output"], case["G"])
    llr = through_awgn(sent, 5.5, np.random.default_rng(1))
    assert ((llr < 0) != sent).any()
    decoded = ldpc.decode(llr, rate=case["code_rate"], qm=case["Qm"], payload=case["tb_bits"])
    assert np.array_equal(decoded.bits, bits_of(case["input"], case["tb_bits"]))
    assert decoded.crc_ok and decoded.iterations < 15


@pytest.mark.parametrize(("polynomial", "check"), [(crc.CRC24A, 0xCDE703), (crc.CRC24B, 0x23EF52), (crc.CRC16, 0x31C3)])
def test_crc_check_values(polynomial, check):
    digits = np.unpackbits(np.frombuffer(b"123456789", np.uint8))[None]
    assert crc.remainder(digits, polynomial) == check
    assert crc.remainder(digits[:, 2:], polynomial) == check  # "1" starts with two zeros.
    assert crc.remainder(crc.attach(digits, polynomial), polynomial) == 0


@pytest.mark.parametrize(("base_graph", "columns", "entries"), [(1, 22, 316), (2, 10, 197)])
def test_every_lifting_size_satisfies_its_parity_checks(base_graph, columns, entries):
    table = np.loadtxt(Path(ldpc.__file__).with_name(f"bg{base_graph}.csv"), dtype=int, delimiter=",", skiprows=1)
    assert (len(table), len(LIFTING_SETS)) == (entries, 51)
    rng = np.random.default_rng(2)
    for z, shift_set in LIFTING_SETS.items():
        info = rng.integers(2, size=(2, columns * z), dtype=np.uint8)
        word = add_parity(lift(base_graph, z, ROWS[base_graph]), info)
        checks = np.zeros((ROWS[base_graph], 2, z), dtype=np.uint8)
        for row, column, *shifts in table:
            checks[row] ^= word[:, column * z + (np.arange(z) + shifts[shift_set]) % z]
        assert not checks.any() and np.array_equal(word[:, : columns * z], info), z


@pytest.mark.parametrize("base_graph", [1, 2])
def test_the_decoder_equals_plain_numpy_at_every_lifting_size(base_graph):
    rng = np.random.default_rng(3)
    for z in LIFTING_SETS:
        graph = lift(base_graph, z, int(rng.integers(4, ROWS[base_graph] + 1)))
        llr = rng.standard_normal((2, graph.width * z), dtype=np.float32) + np.float32(0.6)
        bits, taken = minsum.decode_blocks(graph, llr, 3, early_stop=False)
        assert np.array_equal(bits, numpy_min_sum(graph, llr, 3, minsum.SCALE)), z
        assert (taken == 3).all()


def test_the_waterfall_lies_between_capacity_and_two_db_above():
    # QPSK carries 2 * 0.7 bits from an SNR of 2.67 dB upwards.
    rng = np.random.default_rng(4)
    payload = rng.integers(2, size=(100, 4224), dtype=np.uint8)
    sent = ldpc.encode(payload, rate=0.7, qm=2, length=6048)
    below, above = (ldpc.decode(through_awgn(sent, snr, rng), rate=0.7, qm=2, payload=4224) for snr in (2.4, 4.6))
    assert not below.crc_ok.any() and (below.iterations == 15).all()
    assert above.crc_ok.all() and np.array_equal(above.bits, payload)


def test_repeated_bits_add_up():
    rng = np.random.default_rng(5)
    payload = rng.integers(2, size=(20, 256), dtype=np.uint8)
    sent = ldpc.encode(payload, rate=0.05, qm=2, length=12000)  # Seven times round a buffer that needs about -4 dB.
    assert ldpc.decode(through_awgn(sent, -10, rng), rate=0.05, qm=2, payload=256).crc_ok.all()


def test_one_lost_code_block_fails_the_transport_block():
    rng = np.random.default_rng(6)
    payload = rng.integers(2, size=(2, 8456), dtype=np.uint8)
    llr = through_awgn(ldpc.encode(payload, rate=0.7, qm=6, length=12096), 10, rng)
    llr[1, 6048:] = rng.standard_normal(6048)
    decoded = ldpc.decode(llr, rate=0.7, qm=6, payload=8456)
    assert decoded.crc_ok.tolist() == [True, False]
    assert np.array_equal(decoded.bits[1, :4000], payload[1, :4000])


def test_infinite_confidence_decodes():
    payload = np.random.default_rng(7).integers(2, size=272)
    llr = np.where(ldpc.encode(payload, rate=0.7, qm=4, length=384), -np.inf, np.inf)
    assert np.array_equal(ldpc.decode(llr, rate=0.7, qm=4, payload=272).bits, payload)


def test_every_transport_block_size_can_be_encoded():
    assert len(SMALL_SIZES) == 93
    rng = np.random.default_rng(8)
    for length, rate in zip(6 * rng.integers(200, 30_000, 60), rng.uniform(0.05, 0.92, 60), strict=True):
        size = ldpc.transport_block_size(length, rate)
        assert size == pytest.approx(length * rate, rel=0.06, abs=8)
        assert len(layout(size, rate, 6, length).sources) == length


@pytest.mark.parametrize(
    ("bits", "changes", "complaint"),
    [
        ([0, 2], {}, "zeros and ones"),
        ([], {}, "empty"),
        ([1] * 24, {"rate": 1.0}, "between 0 and 1"),
        ([1] * 24, {"qm": 3}, "modulation order"),
        ([1] * 24, {"length": 102}, "multiple of qm"),
        ([1] * 8457, {"length": 12000}, "equal code blocks"),
    ],
)
def test_bad_arguments_are_refused(bits, changes, complaint):
    with pytest.raises(ValueError, match=complaint):
        ldpc.encode(bits, **{"rate": 0.7, "qm": 4, "length": 100} | changes)


def test_nan_is_refused():
    with pytest.raises(ValueError, match="NaN"):
        ldpc.decode(np.full(160, np.nan), rate=0.7, qm=4, payload=112)


CODE = {"rate": 0.7, "qm": 6}


@pytest.mark.parametrize("payload", [120, 4224, 17424])
@pytest.mark.parametrize("share", [0, 0.01, 0.5])
def test_silence_does_not_decode_though_a_block_of_zeros_does(payload, share):
    """`share` of the LLRs are those of zeros, and nothing is known of the other bits."""
    length, rng = 6 * round(payload / 4), np.random.default_rng(9)
    clear = through_awgn(np.zeros(length), 8, rng)
    decoded = ldpc.decode([clear * (rng.random(length) < share), clear, np.ones(length)], payload=payload, **CODE)
    assert decoded.crc_ok.tolist() == [False, True, True] and not decoded.bits[1:].any()
    assert not ldpc.decode(np.zeros(length, np.uint8), payload=payload, **CODE).crc_ok


@pytest.mark.parametrize("kind", [np.uint8, np.int64, float])
def test_hard_bits_and_unsigned_words_are_refused(kind):
    payload = np.random.default_rng(10).integers(2, size=4224)
    sent = ldpc.encode(payload, length=6048, **CODE)
    words = np.rint(through_awgn(sent, 6, np.random.default_rng(11))).clip(-31, 31).astype(np.int8)
    assert np.array_equal(ldpc.decode(words, payload=4224, **CODE).bits, payload)
    for hard in (sent.astype(kind), sent.astype(bool), sent.astype(np.int8)):
        with pytest.raises(ValueError, match="hard bits"):
            ldpc.decode(hard, payload=4224, **CODE)
    for unsigned in (words.view(np.uint8), words & 63, words + 32):
        with pytest.raises(ValueError, match="unsigned"):
            ldpc.decode(unsigned.astype(kind), payload=4224, **CODE)
    for doubtful in (np.abs(words), np.where(sent, 0.9, 0.1)):
        with pytest.warns(InputWarning, match="can only decode as zeros"):
            assert not ldpc.decode(doubtful, payload=4224, **CODE).bits.any()
