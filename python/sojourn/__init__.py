"""Sojourn: expected years of residence in a place, from a census migration question."""

__version__ = "1.0.0"
