"""The handbooks' tables and rules as a catalog, and what a survey's words mean in it."""
