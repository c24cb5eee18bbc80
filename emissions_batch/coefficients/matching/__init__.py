"""From the words of a survey row to its coefficients and efficiencies, or to a question."""
