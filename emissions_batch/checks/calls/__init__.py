"""The figures that are worth a call, though no check doubts them. They are no findings."""
