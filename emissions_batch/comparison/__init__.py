"""`compare`: two results workbooks are read back, and each change is split into its causes."""
