"""Grids to validated stage, material and estimate tables; the survey template."""
