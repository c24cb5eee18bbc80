"""Files to grids of cell text. Knows nothing of emissions."""
