"""Names the likely cause of a mismatch, by trying each known fault on the words around the first one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pntrack.fixed.catalogue import blocks_of
from pntrack.fixed.plan.datapath import Plan, Tap
from pntrack.fixed.plan.formats import wrapped
from pntrack.nr.packets import OWN, Ragged, Rows, Shape
from pntrack.nr.ptrs import SYMBOLS_PER_SLOT
from pntrack.vectors.compare.blame.evidence import FEWEST, Evidence
from pntrack.vectors.compare.blame.soft import in_demapper, other_scales
from pntrack.vectors.compare.blame.verdict import Blame, blame
from pntrack.vectors.compare.dump import Dumped
from pntrack.vectors.signoff.scope import Scope
from pntrack.vectors.signoff.trial import Trial
from pntrack.vectors.stored import SIGNOFF, TOP, Chunk, VectorSet, layout

Parts = NDArray[np.int64]
_SURE = 0.97
"""The share of words that a fault must explain."""
_FEWEST_WORDS = 8
_SLIP_WORDS = 24
_MOST_SHAPES = 4
_MOST_SHIFT = 4
_ROUGH = ("slot", "truncation", "wrap", "gain", "scale")
_OUTSIDE_BLOCKS = ("latency", "repeats", "slip", "swap", "tap", "stuck", "slot", "scale")
"""These causes lie in the control, in a convention or in the dump, not in the arithmetic of a block."""


@dataclass(frozen=True)
class Cause:
    name: str
    text: str
    block: str | None = None
    """The block of the core to look at, where the words point to one."""


def errors_lsb(tap: Tap, expected: NDArray[np.integer], got: Parts) -> Parts:
    """got - expected; between angles, the short way round."""
    return wrapped(got - expected, tap.format.bits) if tap.wraps else got - expected


@dataclass(frozen=True)
class Window:
    """Some symbols of the set, and the dump's words from the same place on."""

    stored: VectorSet
    name: str
    chunk: Chunk
    dumped: Dumped

    @classmethod
    def of(cls, stored: VectorSet, name: str, chunks: list[Chunk], dumped: Dumped) -> Self:
        return cls(stored, name, Chunk.joined(chunks), dumped)

    def layout(self, name: str) -> Ragged:
        return layout(Plan.of(self.stored.config), name, len(self.chunk.banks), self.chunk.packets)

    def symbols(self, name: str, places: NDArray[np.intp]) -> NDArray[np.intp]:
        """The symbol of each of a tap's words, counted from the window's first."""
        return np.searchsorted(self.layout(name).starts, places, "right") - 1

    def flat(self, name: str) -> Parts:
        return self.chunk.taps[name].reshape(1 + self.stored.taps[name].is_complex, -1).astype(np.int64)

    @cached_property
    def other_roundings(self) -> list[tuple[str, str, str | None, Parts]]:
        """The rule, where it is applied and in which block, and the words that the model then gives."""
        from pntrack.vectors.compare.rounding import other_roundings

        variants = other_roundings(self.stored, self.chunk)
        return [
            (rule, where, block, replace(self, chunk=chunk).flat(self.name)) for rule, where, block, chunk in variants
        ]


@dataclass(frozen=True)
class _Pairs:
    """The dump's known words beside the places in the window that they are taken to stand for."""

    window: Window
    places: NDArray[np.intp]
    got: Parts

    @classmethod
    def at(cls, window: Window, lag: int, start: int = 0) -> Self:
        """From the expected word `start` on, with the dump `lag` words late."""
        places = np.arange(max(start, -lag), min(window.flat(window.name).shape[1], window.dumped.size - lag))
        places = places[~window.dumped.unknown[places + lag]]
        return cls(window, places, window.dumped.parts[:, places + lag])

    @property
    def tap(self) -> Tap:
        return self.window.stored.taps[self.window.name]

    def of(self, name: str) -> Parts:
        return self.window.flat(name)[:, self.places]

    @cached_property
    def expected(self) -> Parts:
        return self.of(self.window.name)

    @cached_property
    def wrong(self) -> NDArray[np.bool_]:
        return np.asarray((self.got != self.expected).any(axis=0))

    def follows(self, guess: Parts, slack: int) -> bool:
        """Whether `guess` is within `slack` of nearly all words, and of nearly all that are further from the set."""
        modulus = 1 << self.tap.format.bits
        near = np.asarray(((self.got - guess + slack) % modulus <= 2 * slack).all(axis=0))
        far = (np.abs(errors_lsb(self.tap, self.expected, self.got)) > slack).any(axis=0)
        return bool(far.any() and near.mean() >= _SURE and near[far].mean() >= _SURE)


def find_causes(window: Window) -> list[Cause]:
    aligned = _Pairs.at(window, 0)
    causes = _known_faults(window, aligned)
    settled = any(cause.block or cause.name in _OUTSIDE_BLOCKS for cause in causes)
    # A level that runs on into the second slot, or a table that is off by one, looks like one of the rough faults.
    rough = all(cause.name in _ROUGH and not cause.block for cause in causes)
    found = _level_or_demapper(window, aligned) if rough else None
    # No entry of the demapper's table fits LLRs of another scale, which says less than the scale does.
    if found and not (found.block == "demap" and any(cause.name == "scale" for cause in causes)):
        return [Cause("block", str(found), found.block)]
    if settled or not (found := _blame(window, aligned)):
        return causes
    if causes:
        return [Cause(causes[0].name, f"{causes[0].text} Also, {found}", found.block)]
    return [Cause("block", str(found), found.block)]


def _evidence(window: Window, aligned: _Pairs) -> Iterator[tuple[Shape | None, Evidence]]:
    """With grants, for each shape that has wrong words; those with the most wrong packets first."""
    stored, chunk, plan = window.stored, window.chunk, Plan.of(window.stored.config)
    if stored.block != TOP or aligned.wrong.sum() < FEWEST:
        return
    got = window.flat(window.name).copy()
    got[:, aligned.places] = wrapped(aligned.got, aligned.tap.format.bits)
    symbols = window.symbols(window.name, aligned.places)
    wrong, rows = np.bincount(symbols[aligned.wrong], minlength=len(chunk.banks)), np.arange(symbols[-1] + 1)
    shapes: list[tuple[Shape | None, Rows]] = [*chunk.packets[rows].shapes()] if chunk.packets else [(None, rows)]
    for shape, rows in sorted(shapes, key=lambda pair: -np.count_nonzero(wrong[pair[1]])):
        if not wrong[rows].any():
            return
        scope, signs = Scope(plan, stored.rom, TOP), None
        if shape and chunk.packets:
            scope = Scope(plan.of_shape(shape), stored.rom.of_shape(plan, shape), TOP)
            signs = chunk.packets.signs(shape, rows) if shape.source == OWN else None
        taps = {name: window.layout(name).take(window.flat(name), rows) for name in stored.taps}
        taps = {name: words if stored.taps[name].is_complex else words[0] for name, words in taps.items()}
        trial = Trial(scope, chunk.first_symbol + rows, chunk.banks[rows].astype(np.intp), taps, signs)
        yield shape, Evidence(trial, window.name, window.layout(window.name).take(got, rows))


def _level_or_demapper(window: Window, aligned: _Pairs) -> Blame | None:
    plan = Plan.of(window.stored.config)
    if window.name in ("energy", "scale") and window.stored.block == TOP and aligned.wrong.any():
        return Blame("level", "no other block lies ahead of this tap")
    scaled = plan.level and (window.name == "llr" or (window.name == "output" and plan.refine.passes))
    if not (scaled or window.name == "llr"):
        return None
    parts = [evidence for _, evidence in islice(_evidence(window, aligned), _MOST_SHAPES)]
    if scaled and (reason := other_scales(parts)):
        return Blame("level", reason)
    reasons = map(in_demapper, parts if window.name == "llr" else ())
    return next((Blame("demap", reason) for reason in reasons if reason), None)


def _blame(window: Window, aligned: _Pairs) -> Blame | None:
    held = False
    for shape, evidence in _evidence(window, aligned):
        if not shape or shape.source == OWN:
            return blame(evidence) if evidence.wrong.sum() >= FEWEST else None
        held = True
    # The last row of Z shows there alone too, but only by a little. Soft bits do not say how far a sample is off.
    if held and window.name != "llr":
        gross = np.abs(errors_lsb(aligned.tap, aligned.expected, aligned.got)).max() > aligned.tap.format.high / 8
        return Blame("phase_hold", "only packets without PT-RS are wrong") if gross else None
    return None


def _known_faults(window: Window, aligned: _Pairs) -> list[Cause]:
    if len(aligned.places) >= _FEWEST_WORDS and not aligned.wrong.any():
        return []
    if cause := next(_exact_faults(aligned), None):
        return [cause]
    for lag in () if window.chunk.first_symbol else _lags(window):
        late = _Pairs.at(window, lag)
        faults = [] if not late.wrong.any() else [next(_exact_faults(late), None)]
        if len(late.places) >= _FEWEST_WORDS and None not in faults:
            return [_latency(window, lag), *filter(None, faults)]
    return [cause] if (cause := _slip(window, aligned) or next(_rough_faults(aligned), None)) else []


def _lags(window: Window) -> list[int]:
    """By how many words the dump may be late: each run of words that both sides have votes."""

    def keys(parts: Parts) -> Parts:
        """A hash of four values in a row. Overflow does no harm."""
        span = 4 // len(parts)
        runs = [parts[:, k : max(k, parts.shape[1] - span + 1 + k)] for k in range(span)]
        return np.array([1, 1_000_003, 1_000_003**2, 1_000_003**3]) @ np.concatenate(runs)

    (ours, at_ours), (theirs, at_theirs) = (
        np.unique(keys(parts), return_index=True) for parts in (window.flat(window.name), window.dumped.parts)
    )
    _, in_ours, in_theirs = np.intersect1d(ours, theirs, assume_unique=True, return_indices=True)
    lags, votes = np.unique(at_theirs[in_theirs] - at_ours[in_ours], return_counts=True)
    return [lag for lag in lags[np.argsort(-votes, kind="stable")[:4]].tolist() if lag]


def _words(count: int) -> str:
    return f"{count} word{'s' * (count != 1)}"


def _latency(window: Window, lag: int) -> Cause:
    how = f"starts with {_words(lag)} too many" if lag > 0 else f"lacks the first {_words(-lag)}"
    return Cause("latency", f"a latency offset of {lag:+d}: the dump {how}. Delay the valid flag exactly as the data.")


def _slip(window: Window, aligned: _Pairs) -> Cause | None:
    if not aligned.wrong.any():
        return None
    ours, theirs = (
        parts[:, np.diff(parts, axis=1, prepend=parts[:, :1] + 1).any(axis=0)]
        for parts in (window.flat(window.name), window.dumped.parts)
    )
    size = min(ours.shape[1], theirs.shape[1])
    if (
        size >= _SLIP_WORDS
        and window.dumped.size > theirs.shape[1] + 1
        and np.array_equal(ours[:, :size], theirs[:, :size])
    ):
        return Cause("repeats", "words are repeated: write a word only while tvalid and tready are both high.")
    start = int(aligned.places[aligned.wrong.argmax()])
    for lag in dict.fromkeys([*_lags(window), 1, -1]):
        after = _Pairs.at(window, lag, start + max(0, -lag))
        telling = np.unique(after.got[:, :_SLIP_WORDS], axis=1).shape[1] >= _FEWEST_WORDS
        if telling and not after.wrong[:_SLIP_WORDS].any():
            what = f"{_words(abs(lag))} {'inserted' if lag > 0 else 'lost'} at the first mismatch"
            return Cause("slip", f"{what}, with right words behind. Check the handshake, and the end of a symbol.")
    return None


def _exact_faults(pairs: _Pairs) -> Iterator[Cause]:
    """Faults that predict the dumped words."""
    if not pairs.wrong.any():
        return
    expected, got, tap, format = pairs.expected, pairs.got, pairs.tap, pairs.tap.format
    if tap.is_complex or pairs.window.name == "llr":
        yield from _limit_faults(pairs)
    if len(pairs.places) < _FEWEST_WORDS:
        return
    if tap.is_complex:
        re, im = expected
        for name, guess, text in (
            (
                "swap",
                (im, re),
                "I and Q are swapped. A word is {Q, I}, with I in the low bits; in columns, I is first.",
            ),
            ("conjugate", (re, -im), "conjugation: Q has the wrong sign."),
            ("conjugate", (-re, im), "conjugation and half a turn: I has the wrong sign."),
            ("negated", (-re, -im), "both I and Q have the wrong sign, as from a phase that is half a turn off."),
            ("quarter-turn", (-im, re), "the words are turned by +90 degrees; check the quadrants."),
            ("quarter-turn", (im, -re), "the words are turned by -90 degrees; check the quadrants."),
        ):
            if pairs.follows(np.stack(guess), 1):
                yield Cause(name, text)
    elif pairs.window.name == "llr":
        yield from _soft_faults(pairs)
    elif pairs.window.name not in ("energy", "scale") and pairs.follows(-expected, 1):
        yield Cause("conjugate", "conjugation: the angle has the wrong sign.")
    for shift in range(1, _MOST_SHIFT + 1) if tap.is_complex or pairs.window.name == "llr" else ():
        shifted = (wrapped(expected << shift, format.bits), (expected << shift).clip(got.min(), got.max()))
        if got.min() < 0 < got.max() and any(np.array_equal(words, got) for words in shifted):
            yield _factor(pairs, 1 << shift)
    for name in pairs.window.stored.taps:
        alike = pairs.window.chunk.taps[name].shape == pairs.window.chunk.taps[pairs.window.name].shape
        if alike and np.array_equal(pairs.of(name), got):
            yield Cause("tap", f"these are the words of the tap {name}.")
    for rule, where, block, words in pairs.window.other_roundings:
        if np.array_equal(words[:, pairs.places], got):
            name, fault = ("truncation", "truncation for rounding") if rule == "floor" else ("rounding", "another rule")
            proof = f"the model gives these words with {rule} in {where}"
            text = f"{fault}: {proof}, but the set rounds by {pairs.window.stored.manifest.rounding}"
            yield Cause(name, f"{text}: look at {block}." if block else f"{text}.", block)


def _limit_faults(pairs: _Pairs) -> Iterator[Cause]:
    """Words that saturate elsewhere, or not at all. The limits of LLRs are symmetric, so that they can be negated."""
    expected, got, name, high = pairs.expected, pairs.got, pairs.window.name, pairs.tap.format.high
    low, differs = -high if name == "llr" else pairs.tap.format.low, got != expected
    blocks = blocks_of(Plan.of(pairs.window.stored.config))
    block = next((each for each in blocks if name in blocks[each].outputs), None)
    cure = f"Clamp them to the limits {low} .. {high}{f' in {block}' if block else ''}."
    saturated, flipped = np.isin(expected, (low, high)), (got < 0) != (expected < 0)
    span = f"the words run from {got.min()} to {got.max()}"
    # So many LLRs saturate that any fault may change only those. Other limits show in the range of the words.
    telling = saturated.mean() < 0.5 if flipped.any() else (got.min(), got.max()) != (expected.min(), expected.max())
    if saturated[differs].all() and (name != "llr" or telling):
        if flipped[differs].all():
            text = f"wrap for saturation: only saturated values differ, and they change sign. {cure}"
            yield Cause("wrap", text, block)
        elif differs.sum() > 1 or got.min() < low or got.max() > high:
            yield Cause("limits", f"other limits: only saturated values differ, and {span}. {cure}", block)
    elif differs.sum() > 1 and got.min() < 0 < got.max() and np.array_equal(expected.clip(got.min(), got.max()), got):
        yield Cause("limits", f"narrower limits: {span}, and are right between those. {cure}", block)


def _soft_faults(pairs: _Pairs) -> Iterator[Cause]:
    """The conventions in which decoders differ."""
    window, places = pairs.window, pairs.places
    packets, right, symbols = window.chunk.packets, window.flat("llr"), window.symbols("llr", places)
    qm = 2 * (packets.modulation[symbols] + 1) if packets else window.stored.config.link.qm
    bit = (places - window.layout("llr").starts[symbols]) % qm
    for name, guess, text in (
        ("negated", -pairs.expected, "the LLRs have the wrong sign: a positive one stands for a zero."),
        ("swap", right[:, places ^ 1], "I and Q are swapped: a sample's first LLR is the sign of I."),
        ("swap", right[:, places + qm - 1 - 2 * bit], "a sample's LLRs are in reverse: the first is in byte 0."),
    ):
        if pairs.follows(guess, 0):
            # Half a turn ahead of the demapper would change only the first two bits of a sample.
            yield Cause(name, text, "demap" if name == "negated" and np.max(qm) > 2 else None)


def _rough_faults(pairs: _Pairs) -> Iterator[Cause]:
    """Faults that only the statistics or the places of the errors show."""
    if pairs.wrong.sum() < _FEWEST_WORDS:
        return
    window, tap, errors = pairs.window, pairs.tap, errors_lsb(pairs.tap, pairs.expected, pairs.got).astype(float)
    if np.ptp(pairs.got, axis=1).max() == 0:
        yield Cause("stuck", "every word is the same: the core is held in reset, or its memory was not loaded.")
    symbols = window.symbols(window.name, pairs.places)
    for name in list(window.stored.taps)[: list(window.stored.taps).index(window.name)]:
        if name != "input" and window.stored.saturations[name]:
            format = window.stored.taps[name].format
            at_limit = np.flatnonzero(np.isin(window.flat(name), (format.low, format.high)).any(axis=0))
            clamped = np.isin(np.arange(len(window.chunk.banks)), window.symbols(name, at_limit))
            if not clamped.all() and clamped[symbols[pairs.wrong]].all():
                yield Cause("wrap", f"wrap for saturation in {name}: only symbols in which it saturates differ.")
    small = np.sqrt(np.mean(errors**2)) <= max(1.0, min(4.0, 0.02 * pairs.expected.std()))
    if small and np.mean(errors * np.sign(pairs.expected)) <= -0.25 and np.all(errors * pairs.expected <= 0):
        yield Cause("truncation", "truncation for rounding: every error is small and towards zero.")
    if small and -1.6 <= errors.mean() <= -0.25:
        yield Cause(
            "truncation", f"truncation for rounding: the errors are small, with a mean of {errors.mean():.2f} LSB."
        )
    if tap.is_complex or window.name == "llr":
        yield from _gain_faults(pairs)
    first = window.chunk.first_symbol + int(symbols[pairs.wrong.argmax()])
    if (
        first == SYMBOLS_PER_SLOT
        and not window.chunk.packets
        and window.stored.manifest.stimulus != SIGNOFF  # Its corners start there too.
        and "pilot" in window.stored.taps
        and pairs.wrong[symbols >= symbols[pairs.wrong.argmax()]].mean() > 0.4
    ):
        yield Cause("slot", "the errors start with the second slot: the pilot sequence starts anew every 14 symbols.")


def _factor(pairs: _Pairs, gain: complex) -> Cause:
    if pairs.window.name == "llr":
        format = pairs.tap.format
        cure = f"In the set an LSB is {format.lsb:g}, and the limits are {-format.high} .. {format.high}."
        return Cause("scale", f"another scale: the LLRs are {gain.real:.3g} times the right ones. {cure}")
    hint = " The CORDIC's gain is 1.1644." if abs(abs(gain) - 1.1644) < 0.01 else ""
    turn = f"turned by {np.degrees(np.angle(gain)):z.1f} degrees"
    return Cause("gain", f"another scale or phase: the words are {abs(gain):.4f} times the right ones, {turn}.{hint}")


def _gain_faults(pairs: _Pairs) -> Iterator[Cause]:
    """Fitted to the words that saturate neither in the set nor in the dump."""
    format, window = pairs.tap.format, pairs.window
    clamped = (pairs.got == pairs.got.min()) | (pairs.got == pairs.got.max())
    inside = ~(clamped | (np.abs(pairs.expected) >= format.high)).any(axis=0)
    expected, got = (np.array([1, 1j])[: len(parts)] @ parts[:, inside] for parts in (pairs.expected, pairs.got))
    if np.count_nonzero(expected) < _FEWEST_WORDS:
        return
    missed = np.linalg.norm(got - expected)
    gain = complex(np.vdot(expected, got) / np.vdot(expected, expected))
    # LLRs have few bits, so their rounding leaves more of a residue.
    share = 0.1 if pairs.tap.is_complex else 0.3
    if np.linalg.norm(got - gain * expected) < min(share * missed, 0.5 * np.linalg.norm(got)):
        yield _factor(pairs, gain)
    phase = window.stored.taps.get("phase")
    if phase and pairs.tap.is_complex and window.layout("phase").total == window.layout(window.name).total:
        turned = expected * np.exp(4j * np.pi * phase.format.lsb * pairs.of("phase")[0, inside])
        if np.linalg.norm(got - turned) < 0.1 * missed:
            yield Cause("conjugate", "conjugation of the correction: the samples are turned by the phase, not back.")
