"""The command line and the page. They hold no accounting."""
