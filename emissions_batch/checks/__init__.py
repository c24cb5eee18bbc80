"""What can be computed but is hard to believe, the audits, and what each doubt weighs. Nothing here holds a row back."""
