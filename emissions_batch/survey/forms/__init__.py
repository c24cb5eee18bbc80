"""Grids to cell text by field: headers, layouts and the column declarations. No pandas."""
