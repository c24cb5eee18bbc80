"""Tables to workbooks, and marks on other people's workbooks."""
