"""A user's dump against a vector set."""
