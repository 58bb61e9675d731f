"""3GPP NR building blocks: QAM, the Gold sequence, PT-RS and LDPC."""

from pntrack.lazy import exports

__getattr__, __dir__ = exports(__name__, {})
