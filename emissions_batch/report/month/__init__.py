"""The report of a month, a quarter or a year (月报, 季报, 年报): two pages to sign."""
