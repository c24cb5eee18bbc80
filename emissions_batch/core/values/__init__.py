"""One cell to a name, number, unit, period, region or industry."""
