"""A user's own words for the input: an array, a .npy file, or text such as a kit's .mem."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from pntrack.captures.npy import MAGIC
from pntrack.config import Config
from pntrack.engines import chosen_banks, fixed_tracker, input_words
from pntrack.errors import InputError
from pntrack.fixed.plan.datapath import Plan
from pntrack.fixed.plan.formats import Words
from pntrack.io.signals.choice import Choice, choose
from pntrack.io.signals.table import Table
from pntrack.io.text import check_file
from pntrack.vectors.compare.dump import Dumped, Reading, readings
from pntrack.vectors.stimulus.generate import seen_by
from pntrack.vectors.stored import Chunk, layout, spans

OWN = "user"
"""The name of this stimulus in a manifest."""
Stimulus = Path | str | ArrayLike
MAX_BYTES = 1 << 30


def own_words(config: Config, stimulus: Stimulus, choice: Choice) -> Words:
    """The `input` tap. Raises InputError unless the stimulus is whole symbols of integers that fit it."""
    plan = Plan.of(config)
    if not isinstance(stimulus, Path | str):
        return input_words(plan, stimulus, "stimulus")
    path = Path(stimulus)
    if str(path) in ("link", "corners", "random") and not path.exists():
        raise InputError(f"--stimulus takes a file of words; for that class, give --set vectors.stimulus={path}")
    check_file(path, MAX_BYTES)
    with path.open("rb") as file:
        is_array = file.read(len(MAGIC)) == MAGIC
    if is_array and choice != Choice():
        raise InputError(f"{path} is an array, which has no radix or columns; leave those options out")
    words = _array(path) if is_array else _text(config, path, choice)
    size = config.link.dft_size
    if not plan.grants and words.ndim == 2 and words.shape[1] == 2:
        if len(words) % size or not len(words):
            raise InputError(
                f"{path} has {len(words)} samples, which is no whole number of symbols of link.dft_size = {size}; "
                "give whole symbols, pilots included"
            )
        words = words.reshape(-1, size, 2)
    return input_words(plan, words, str(path))


def own_chunks(config: Config, block: str, words: Words) -> Iterator[Chunk]:
    """The model's response. Each symbol's bank is chosen from its pilots, as `track` does."""
    tracker = fixed_tracker(config)
    for first, count, packets in spans(config):
        if packets:
            part = words[:, config.schedule.first_sample(first) : config.schedule.first_sample(first + count)]
        else:
            part = words[:, first : first + count]
        samples = np.ascontiguousarray(part)
        yield seen_by(tracker.plan, tracker.rom, block, first, samples, chosen_banks(tracker, samples, first), packets)


def own_symbols(config: Config, words: Words) -> int:
    """Raises InputError if the words end inside a symbol of a grant."""
    return config.schedule.count_symbols("the stimulus", words.shape[1]) if config.grants else words.shape[1]


def _array(path: Path) -> np.ndarray:
    try:
        return np.asarray(np.load(path, mmap_mode="r"))
    except Exception as error:  # A damaged header can raise almost anything.
        raise InputError(
            f"{path} is not a whole .npy file of numbers ({error}); save it again with numpy.save"
        ) from None


def _text(config: Config, path: Path, choice: Choice) -> np.ndarray:
    """(samples, 2). The file must have one meaning: there are no expected words to tell two apart."""
    tap = Plan.of(config).taps["input"]
    radix = choice.radix or ("hex" if path.suffix.lower() in (".mem", ".hex") else None)
    stream = choose(Table.of(path), choice, 2, "in", tap.format.bits)
    found, errors = [], []
    # The symbols' lengths repeat, so one round of them is enough.
    packets = config.schedule.packets(0, config.schedule.round_symbols) if config.grants else None
    for reading in readings(
        stream, "input", tap, layout(Plan.of(config), "input", 1, packets), config.rtl.lanes, radix
    ):
        try:
            found.append((reading.notations[0].radix, _whole(reading, None if config.grants else tap.length)))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    if rivals := [radix for radix, words in found if not np.array_equal(words, found[0][1])]:
        raise InputError(
            f"{path} can be read as {found[0][0]} or as {rivals[0]}, with different values; say which with --radix"
        )
    return found[0][1]


def _whole(reading: Reading, size: int | None) -> np.ndarray:
    words, tap = Dumped.join([Dumped.blank(2, 0), *reading.words()]), reading.tap
    for bad, fault in (
        (words.unknown, "is X, Z or lacks its Q"),
        (words.misfit, f"does not fit fixed.input_bits = {tap.format.bits}"),
    ):
        if bad.any():
            place = int(bad.argmax())
            sample = f"{place % size} of symbol {place // size}" if size else place
            raise InputError(
                f"{reading.stream.table.path}: sample {sample} {fault} (read as {reading}); "
                f"give signed words from {tap.format.low} to {tap.format.high}"
            )
    return words.parts.T
