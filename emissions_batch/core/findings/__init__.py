"""What a run has to tell its user: the codes, and the tables of findings that the steps return."""
