"""The kit that a hardware engineer gets: vectors, our core, and benches that need no Python."""
