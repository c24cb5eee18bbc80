"""What each command does, and what it prints. Imported only once the arguments are parsed."""
