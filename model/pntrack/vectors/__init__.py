"""Vector sets: their format, stimulus, sign-off and exports, and the comparison of a dump with one."""
