"""3GPP NR building blocks: QAM, the Gold sequence, PT-RS and LDPC."""
