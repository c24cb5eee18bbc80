"""The sheets that the bureau keeps beside the forms: how each is known and read, and rewritten without loss."""
