"""Error rates over SNR and configuration keys. The entry point is `pntrack.analysis.sweep.run.sweep`."""
