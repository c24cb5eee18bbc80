"""Regions, periods, double counting and summaries."""
