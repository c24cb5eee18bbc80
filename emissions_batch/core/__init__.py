"""What every other folder speaks in: values, findings, answers, schemas and the two languages."""
