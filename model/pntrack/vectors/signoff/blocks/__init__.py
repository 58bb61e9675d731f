"""One file for each block of the catalogue but `level`, with two functions.

`probe(context, wire, *inputs)` is the reference's block with each inner signal on a wire; a test holds them equal.
`situations(scope)` lists what matters in it. A third, `domain(scope)`, may give all of its inputs, where they are few.
"""

from importlib import import_module

from pntrack.fixed.catalogue import BLOCKS, GRANT_BLOCKS

PROBED = {name: import_module(f"{__name__}.{name}") for name in (*BLOCKS, *GRANT_BLOCKS, "demap")}
