"""The results workbook, with a module for each of its sheets."""
