"""The golden link, in floating point: oscillators, waveforms and the channel."""
