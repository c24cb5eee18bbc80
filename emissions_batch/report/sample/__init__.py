"""The sheet of a package on which an auditor checks a sample of the lines, and signs."""
