"""The parts that a kit's benches play behind the set and the sign-off. tb/parts/README.md gives their steps."""
