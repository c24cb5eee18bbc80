"""The forms that go out filled in: one small workbook for each site that is due."""
