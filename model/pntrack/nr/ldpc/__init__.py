"""The UL-SCH channel code of TS 38.212: a transport block to its transmitted bits, and back."""

from pntrack.nr.ldpc.layout import transport_block_size
from pntrack.nr.ldpc.transport import decode, encode

__all__ = ["decode", "encode", "transport_block_size"]
