"""The monthly report (月报): two pages to sign."""
