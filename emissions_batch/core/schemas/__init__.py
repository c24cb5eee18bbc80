"""The tables that pass from one folder to the next. Each schema is the one place that explains its columns."""
