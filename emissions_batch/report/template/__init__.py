"""The blank survey with its drop-downs, the blank roster, and the made-up example."""
