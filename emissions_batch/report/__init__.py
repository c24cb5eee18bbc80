"""Workbooks and exports. Computes nothing."""
