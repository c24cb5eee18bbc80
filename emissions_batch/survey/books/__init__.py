"""Books: which forms belong together and what governs them, in folders and in packages."""
