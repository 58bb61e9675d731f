"""The proofs of the flow control and of the register port, each with its cover statements."""

from typing import Annotated

import typer

from pntrack.hardware.core import Core
from pntrack_rtl.campaigns.command import conclude, main, say
from pntrack_rtl.formal.sby import check, cover_names, short_core

SHAPES = (
    # DFT size, lanes, banks, and the latencies to the stored pilots, to the phase and to the result.
    (7, 4, 3, (1, 3, 4)),
    (5, 2, 2, (2, 4, 6)),
    (4, 1, 1, (1, 3, 5)),
    (33, 8, 3, (1, 3, 4)),
)
PACKET_SHAPE = (36, 8, 2, (2, 5, 6))
"""With grants: packets of 2, 3 and 5 beats, beside 3 rows."""


def prove(harness: str, core: Core, cover_depth: int) -> list[str]:
    """What is wrong, if anything."""
    proof = check(harness, core, "prove")
    if proof.status != "PASS":
        return [f"{harness}: the induction fails at {', '.join(proof.failed)}"]
    cover = check(harness, core, "cover", cover_depth)
    if cover.status != "PASS" or cover.reached != cover_names(harness):
        return [
            f"{harness}: not reached: {', '.join(sorted({*cover_names(harness), *cover.failed} - {*cover.reached}))}"
        ]
    return []


def command(
    shapes: Annotated[int, typer.Option(min=1, max=len(SHAPES), help="How many sizes of the stream.")] = len(SHAPES),
    packets: Annotated[bool, typer.Option(help="Also with grants, which takes some minutes.")] = True,
) -> None:
    """Proves the flow control by induction, at small sizes."""
    cores = [short_core(*shape) for shape in SHAPES[:shapes]]
    problems = prove("registers_proof", cores[0], 10)
    say(f"register port: {'FAIL' if problems else 'proved'}")
    for core in cores:
        found = prove("stream_proof", core, core.pages * core.beats + core.fifo_depth + core.latency + 4)
        sizes = f"{core.beats} beats, {core.pages} pages, a FIFO of {core.fifo_depth}"
        say(f"DFT size {core.plan.pattern.dft_size}, {core.lanes} lanes ({sizes}): {'FAIL' if found else 'proved'}")
        problems += found
    if packets:
        found = prove("packet_proof", short_core(*PACKET_SHAPE, grants=True), 40)
        say(f"packets of changing length: {'FAIL' if found else 'proved'}")
        problems += found
    grants = ", and with grants" * packets
    conclude(f"the register port, and the stream at {shapes} of {len(SHAPES)} sizes{grants}", problems)


if __name__ == "__main__":
    main(command)
