"""The reference: plain NumPy on 64-bit integers, one file for each RTL module. It defines every bit."""
