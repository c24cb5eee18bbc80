"""`verify`: whether a package or a results workbook is still as it was written."""
