"""Handbook-layout sheets to validated coefficient tables; matching."""
