"""Measurements made with the link and the trackers."""
