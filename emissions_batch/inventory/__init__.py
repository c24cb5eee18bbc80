"""From accounted lines to an inventory: what counts, who owes which period, the ledger and its summaries."""
