"""The page in the browser: a thin layer over the pipeline, on one folder."""
