"""What can be computed but is hard to believe, the audits, and what a doubt weighs. Nothing here holds a row back."""
