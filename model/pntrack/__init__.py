"""Phase-noise tracking for sub-THz DFT-s-OFDM, from the float link to test vectors."""

__version__ = "0.1.0"
