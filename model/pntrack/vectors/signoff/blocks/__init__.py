"""One file for each block of the catalogue, with two functions.

`probe(context, wire, *inputs)` is the block made from the reference's own steps, with each inner signal on a wire.
`situations(scope)` lists what matters in it.
"""

from importlib import import_module

from pntrack.fixed.catalogue import BLOCKS

PROBED = {name: import_module(f"{__name__}.{name}") for name in BLOCKS}
