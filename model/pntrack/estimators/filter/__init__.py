"""The design of the interpolation filter Z."""
