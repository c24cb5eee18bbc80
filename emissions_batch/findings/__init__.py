"""What a run has to tell its user: the codes, and the log that collects them."""
