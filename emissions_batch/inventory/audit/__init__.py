"""Plausibility, declared against computed amounts, and what could be cut."""
