"""Phase estimators in floating point."""
