"""From the files that came in to validated tables: the enterprises' forms, and the bureau's own sheets."""
