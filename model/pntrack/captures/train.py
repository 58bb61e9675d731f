"""Learns Z from a user's own samples, and checks that they hold the configuration's pilots."""

from collections.abc import Iterable, Iterator
from typing import Any

from pntrack.captures.capture import checked_samples
from pntrack.captures.framing import Framing
from pntrack.captures.pilot_check import PilotCheck
from pntrack.config import Config
from pntrack.config.arguments import check_job
from pntrack.config.grants import no_grants
from pntrack.errors import InputError, whole_number
from pntrack.estimators.filter import learn

_PAIRS = "give pairs of received and sent symbols, as in [(received, None)]"


def trainable(config: Config) -> Config:
    if config.grants:
        raise no_grants("train")
    return config


def train(config: Config, chunks: Iterable[learn.Chunk], first_symbol: int = 0, source: str = "the capture") -> Config:
    """`config` with Z learned from consecutive pairs of received and sent symbols; sent may be None."""
    check_job(config)
    framing = Framing.of(trainable(config), whole_number("first_symbol", first_symbol))
    first_symbol = framing.first_symbol
    if not isinstance(chunks, Iterable):
        raise InputError(f"chunks is of type {type(chunks).__name__}; {_PAIRS}")

    def checked(chunk: Any) -> learn.Chunk:
        if not (isinstance(chunk, tuple | list) and len(chunk) == 2):
            raise InputError(f"a chunk is of type {type(chunk).__name__} and no pair; {_PAIRS}")
        received, sent = chunk
        return checked_samples(source, received, framing), None if sent is None else checked_samples(
            "sent", sent, framing
        )

    check = PilotCheck(config, first_symbol, source)
    trained = train_checked(config, map(checked, chunks), first_symbol, source, check)
    check.report(trained)
    return trained


def train_checked(
    config: Config, chunks: Iterable[learn.Chunk], first_symbol: int, source: str, check: PilotCheck
) -> Config:
    """`check` sees the symbols of which only the pilots are known. If they cannot be learned from, it may say why."""
    all_read = False

    def watched() -> Iterator[learn.Chunk]:
        nonlocal all_read
        for received, sent in chunks:
            if sent is None:
                check.add(received)
            yield received, sent
        all_read = True

    try:
        return learn.train(config, watched(), first_symbol, source)
    except InputError:
        if all_read and (fit := check.result()) and fit.likely:
            raise InputError(fit.warning) from None
        raise
