"""The bit-true model: integers only. `blocks` is the reference, `fast` its twin, and `plan` has their formats."""
