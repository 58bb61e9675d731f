"""`pntrack vectors`: a vector set as a kit that stands alone."""

from pathlib import Path
from typing import Annotated

import typer

from pntrack.cli.common import ConfigArgument, ForceOption, JsonOption, SetOption, finish, load, progress_bars


def command(
    source: ConfigArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Gets the kit.")],
    block: Annotated[str, typer.Option(metavar="NAME", help="`top`, or one block alone, such as cordic_arg.")] = "top",
    bare: Annotated[bool, typer.Option("--bare", help="Only what `sim` and `compare` need: no kit around it.")] = False,
    stimulus: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own integer words for the input: .npy, .mem or text.")
    ] = None,
    radix: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of that text, if it is ambiguous: hex, bin, dec or unsigned.")
    ] = None,
    columns: Annotated[
        str, typer.Option(metavar="I,Q", help="Its data columns, by name or by number from 1.", show_default=False)
    ] = "",
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write test vectors, memories, constants, a sign-off and a self-checking bench.

    The keys vectors.stimulus (link, corners or random) and vectors.symbols choose the stimulus.
    """
    from pntrack_rtl.kit.write import write_kit

    config = load(source, overrides)
    block, named = block.strip().lower(), [name.strip() for name in columns.split(",") if name.strip()]
    with progress_bars() as progress:
        manifest = write_kit(
            config, out, block, progress, bare, force=force, stimulus=stimulus, radix=radix, columns=named
        )
    counts = ", ".join(f"{count} at {tap}" for tap, count in manifest.saturations.items() if count)
    lines = [
        f"Wrote {manifest.symbols} symbols of {manifest.stimulus} stimulus for {manifest.block} to {out}.",
        f"Taps: {', '.join(manifest.taps)}.",
        f"Saturations: {counts or 'none'}.",
        f"Latency: {manifest.latency.cycles} cycles.",
        *([manifest.coverage.line] if manifest.coverage else []),
        *([] if bare else [f"Start with {out / 'datasheet.md'}."]),
    ]
    result = {
        "out": out,
        "block": manifest.block,
        "stimulus": manifest.stimulus,
        "symbols": manifest.symbols,
        "samples": manifest.samples,
        "taps": manifest.taps,
        "latency": manifest.latency.cycles,
        "saturations": manifest.saturations,
        "coverage": manifest.coverage and manifest.coverage.line,
    }
    finish(result, "\n".join(lines), as_json)
