"""Error rates over SNR and configuration keys. The entry point is `pntrack.measure.sweep.run.sweep`."""
