"""cocotb benches. They run inside the simulator, started by pntrack_rtl.simulation.sim."""
