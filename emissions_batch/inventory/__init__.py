"""From accounted lines to an inventory: double counting, gaps, the ledger, its summaries and the audit."""
