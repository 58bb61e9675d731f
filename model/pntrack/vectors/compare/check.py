"""A user's dump or waveform against a vector set and its sign-off."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from pntrack.config.arguments import path_of
from pntrack.errors import InputError, suggest
from pntrack.io.signals.choice import Choice
from pntrack.io.text import read_lines
from pntrack.progress import Progress, silent
from pntrack.vectors.compare.causes import Cause
from pntrack.vectors.compare.result import Comparison
from pntrack.vectors.compare.runs import compare_waveform
from pntrack.vectors.compare.tables import compare_tables
from pntrack.vectors.compare.waveform import is_waveform
from pntrack.vectors.stored import VectorSet, open_set

_CLOSING_SECONDS = 1
"""A testbench may close its two files in either order."""
_FAILURE_MARK = "// FAIL:"
"""A kit's testbench ends its dumps with this and its verdict whenever the run fails."""
_SEQUENCES = "the test sequences for backpressure, resets, framing, registers and the full frame"
_RUN_SH = "only a kit's run.sh judges those, and its verdict counts."


def compare(
    vectors: VectorSet | Path | str,
    dump: Path | str,
    tap: str | None = None,
    *,
    q_dump: Path | str | None = None,
    radix: str | None = None,
    columns: Sequence[str] = (),
    valid: str | None = None,
    ready: str | None = None,
    scope: str | None = None,
    ports: Mapping[str, str] | None = None,
    window: bool = False,
    progress: Progress = silent,
) -> Comparison:
    """`tap` is the set's output unless given. With `q_dump`, `dump` is I alone. The other options are the command's.

    Raises InputError where a pass would rest on a guess.
    """
    stored = vectors if isinstance(vectors, VectorSet) else open_set(vectors)
    name, choice = tap or stored.manifest.outputs[-1], Choice(tuple(columns), valid, ready, radix)
    paths = [path_of("dump", dump), *([path_of("q_dump", q_dump)] if q_dump else [])]
    if name not in stored.taps:
        raise InputError(f"--tap {name}: the set has no such tap; {suggest(name, stored.taps)}")
    if is_waveform(paths[0]):
        if columns or radix or q_dump:
            raise InputError(f"{dump} is a waveform: give it alone, and name its signals with --scope and --port")
        mapped = dict(ports or {})
        for port, signal in (("m_axis_tvalid", valid), ("m_axis_tready", ready)):
            if signal and mapped.setdefault(port, signal) != signal:
                raise InputError(f"--{port[8:]} {signal} contradicts --port {port}={mapped[port]}; give only one")
        result = compare_waveform(stored, name, paths[0], scope, mapped, window, progress)
        coverage = _coverage(stored, result, "the waveform does not hold all of it")
        return replace(result, coverage=f"{coverage} A waveform does not stand in for {_SEQUENCES}: {_RUN_SH}")
    if scope or ports:
        raise InputError(f"{dump} is no waveform; name a table's signals with --columns, --valid and --ready")
    result = compare_tables(stored, name, paths, choice, window, progress)
    beside = [path.with_name(f"{path.name}.signoff") for path in paths]
    absence = f"there is no {beside[0].name} beside the dump"
    if stored.signoff and not window and all(path.is_file() for path in beside):
        absence = f"{beside[0].name} is older than the dump"
        if beside[0].stat().st_mtime + _CLOSING_SECONDS >= paths[0].stat().st_mtime:
            signoff = compare_tables(stored.signoff, name, beside, choice, False, progress)
            result = replace(result, signoff=signoff, judged=f"{result.judged}, and those in {beside[0].name}")
    # Where the two parts point to different blocks, only the sign-off's is named.
    causes = tuple(cause for cause in result.causes if cause.block in (None, result.block))
    coverage = f"{_coverage(stored, result, absence)} The dump does not hold {_SEQUENCES}: {_RUN_SH}"
    return _with_testbench_failure(replace(result, causes=causes, coverage=coverage), [*paths, *beside])


def _with_testbench_failure(result: Comparison, paths: Sequence[Path]) -> Comparison:
    """Right words do not pass if the testbench that wrote them says that it failed."""
    for path in filter(Path.is_file, paths):
        for number, line in read_lines(path):
            if _FAILURE_MARK in line:
                said = line[line.index(_FAILURE_MARK) :].strip()
                note = f'The testbench left "{said}" in {path}, line {number}.'
                if not result.mismatches:
                    note += " The dump does not hold the test sequence that failed; see the output of run.sh."
                    result = replace(result, causes=(Cause("testbench", note),))
                return replace(result, testbench_failure=said.removeprefix("// "), notes=(*result.notes, note))
    return result


def _coverage(stored: VectorSet, result: Comparison, absence: str) -> str:
    """What the verdict did not reach. `absence` says why the sign-off's words would be missing."""
    if result.window:
        return f"Not reached: the set's other {result.window.set_words - result.window.words} words, and any sign-off."
    if stored.signoff and not result.signoff:
        return f"Not reached: the sign-off, as {absence}."
    if stored.manifest.coverage:
        return stored.manifest.coverage.line
    own = f"{stored.symbols} symbol{'s' * (stored.symbols > 1)} of {stored.manifest.stimulus} stimulus"
    return f"Not reached: all beyond {own}, as the set has no sign-off."
