"""The bit-true model: integers only, one file per RTL module."""
