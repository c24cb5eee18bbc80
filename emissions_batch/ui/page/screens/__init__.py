"""One module for each screen of the page, with the routes of its forms. Each has a template of its name."""
