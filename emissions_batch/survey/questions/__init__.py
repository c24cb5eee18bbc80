"""Questions and answers (对照表): what is open, what can answer it, and the workbook in which a person does."""
