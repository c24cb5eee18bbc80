"""Printed tables and rule sheets to the catalog's entries and rules."""
