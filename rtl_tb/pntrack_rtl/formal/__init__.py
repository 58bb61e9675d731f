"""Proofs of the flow control, with SymbiYosys and z3."""
