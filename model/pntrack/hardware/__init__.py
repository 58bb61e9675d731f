"""The core around the datapath: its sizes, latency, registers and generated constants."""
