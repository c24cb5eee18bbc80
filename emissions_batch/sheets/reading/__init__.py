"""Each file format to grids of cell text."""
