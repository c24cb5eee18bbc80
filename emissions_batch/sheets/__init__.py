"""Files to grids, and tables to workbooks. It knows nothing of emissions."""
