"""The SystemVerilog core, its benches, and the drivers of simulators and synthesis."""
