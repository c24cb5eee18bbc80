"""Cell text to validated tables."""
