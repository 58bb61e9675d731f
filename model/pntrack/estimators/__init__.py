"""Phase estimators in floating point, and the design of the interpolation filter Z."""
