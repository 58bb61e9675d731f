"""Formats and tables, decided once from the configuration."""
