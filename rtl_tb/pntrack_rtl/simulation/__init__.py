"""Builds HDL for a simulator, runs a bench on it and gives the verdict."""
