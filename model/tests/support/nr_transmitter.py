"""A terminal written from TS 38.211 V18.7.0, clause by clause. It shares no code with pntrack."""

import cmath
import math

BITS = {"qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}
BOOST = {"qpsk": 1, "16qam": 3 / 5**0.5, "64qam": 7 / 21**0.5, "256qam": 15 / 85**0.5}
COVERS = {2: ["++", "+-"], 4: ["++++", "+-+-", "++--", "+--+"]}


def gold(c_init, length):
    """5.2.1"""
    x1, x2 = [1] + [0] * 30, [c_init >> i & 1 for i in range(31)]
    for n in range(1600 + length):
        x1.append((x1[n + 3] + x1[n]) % 2)
        x2.append((x2[n + 3] + x2[n + 2] + x2[n + 1] + x2[n]) % 2)
    return [(x1[n + 1600] + x2[n + 1600]) % 2 for n in range(length)]


def qam(bits):
    """5.1"""

    def axis(own):
        size = 2 ** (len(own) - 1) - axis(own[1:]) if len(own) > 1 else 1
        return (1 - 2 * own[0]) * size

    return complex(axis(bits[0::2]), axis(bits[1::2])) / math.sqrt(2 * (2 ** len(bits) - 1) / 3)


def ptrs_positions(m, groups, per_group):
    """Table 6.4.1.2.2.2-1"""
    if per_group == 2:
        centres = [s * (m // 4) for s in (1, 3)] if groups == 2 else [s * m // 8 for s in (1, 3, 5, 7)]
        return [centre + k - 1 for centre in centres for k in (0, 1)]
    inner = [s * m // groups + m // (2 * groups) + k - 2 for s in range(1, groups - 1) for k in range(4)]
    return [0, 1, 2, 3, *inner, m - 4, m - 3, m - 2, m - 1]


def ptrs_symbols(start, length, dmrs, density):
    """6.4.1.2.2.2, in its own steps."""
    found, i, reference = [], 0, start
    while reference + i * density < start + length:
        interval = range(max(reference + (i - 1) * density + 1, reference), reference + i * density + 1)
        if overlap := [symbol for symbol in interval if symbol in dmrs]:
            i, reference = 1, overlap[0] + (overlap[0] + 1 in dmrs)
            continue
        found.append(reference + i * density)
        i += 1
    return found


def send(grant, slot, rng):
    """The symbols ahead of the DFT, as a mapping from the symbol in the slot to its samples; and those with PT-RS."""
    m, start, length, dmrs = 12 * grant["prbs"], grant["start_symbol"], grant["length"], grant["dmrs_symbols"]
    carrying = ptrs_symbols(start, length, dmrs, grant["time_density"]) if grant["groups"] else []
    pilots = {}
    if carrying:
        positions, n_id, size = (
            ptrs_positions(m, grant["groups"], grant["per_group"]),
            grant["n_id"],
            grant["per_group"],
        )
        c = gold((2**17 * (14 * slot + carrying[0] + 1) * (2 * n_id + 1) + 2 * n_id) % 2**31, len(positions))
        for i, position in enumerate(positions):
            w = int(COVERS[size][grant["rnti"] % size][i % size] + "1")
            r = w * cmath.exp(1j * math.pi / 2 * (position % 2)) * (1 - 2 * c[i]) * (1 + 1j) / math.sqrt(2)
            pilots[position] = BOOST[grant["modulation"]] * r
    points = [qam([label >> k & 1 for k in range(BITS[grant["modulation"]])]) for label in range(256)]
    return {
        symbol: [pilots[k] if symbol in carrying and k in pilots else rng.choice(points) for k in range(m)]
        for symbol in range(start, start + length)
        if symbol not in dmrs
    }, carrying
