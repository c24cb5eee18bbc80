"""Plausibility, declared against computed, reduction potential and comparison."""
