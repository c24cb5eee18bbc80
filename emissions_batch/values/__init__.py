"""Single cells to names, numbers and units."""
