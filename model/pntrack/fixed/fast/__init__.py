"""The reference's compiled twin: the same files and functions, written for the processor's vector instructions."""
