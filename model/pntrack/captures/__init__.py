"""A user's sample files, and the trackers over them."""
