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
    force: ForceOption = False,
    overrides: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write test vectors, memories, constants and a self-checking bench.

    The keys vectors.stimulus (link, corners or random) and vectors.symbols choose the stimulus.
    """
    from pntrack_rtl.kit.write import write_kit

    config = load(source, overrides)
    with progress_bars() as progress:
        manifest = write_kit(config, out, block.strip().lower(), progress, bare, force=force)
    counts = ", ".join(f"{count} at {tap}" for tap, count in manifest.saturations.items() if count)
    lines = [
        f"Wrote {manifest.symbols} symbols of {manifest.stimulus} stimulus for {manifest.block} to {out}.",
        f"Taps: {', '.join(manifest.formats)}.",
        f"Saturations: {counts or 'none'}.",
        f"Latency: {manifest.latency.cycles} cycles.",
        *([] if bare else [f"Start with {out / 'datasheet.md'}."]),
    ]
    result = {
        "out": out,
        "block": manifest.block,
        "stimulus": manifest.stimulus,
        "symbols": manifest.symbols,
        "samples": manifest.symbols * config.link.dft_size,
        "taps": list(manifest.formats),
        "latency": manifest.latency.cycles,
        "saturations": manifest.saturations,
    }
    finish(result, "\n".join(lines), as_json)
